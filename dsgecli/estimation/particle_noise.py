"""The likelihood by a particle filter: its estimate, its noise, and the particles that sampling needs."""

import math

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import Problem
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.likelihood.protocol import Noisy
from dsgecli.results.result import Array, Fact, Result, Table
from dsgecli.sampling.workers import local_workers

REPLICATIONS = 10
# A chain does best for its cost with a standard deviation of 1 to 1.7 (Doucet, Pitt, Deligiannidis and Kohn 2015).
_WANTED_NOISE, _STICKY_NOISE = 1.0, 3.0


def noise_result(problem: EstimationProblem, position: Floats, where: str, seed: int, jobs: int | None) -> Result:
    """From independent runs of the filter. Their mean likelihood is the estimate."""
    likelihood, calibration = problem.likelihood, problem.anchored(position).calibration_at(position)
    assert isinstance(likelihood, Noisy)
    count, name, order = likelihood.particles, likelihood.filter_name, likelihood.traits.order
    first, *seeds = np.random.default_rng([seed, *b"particles"]).integers(1, 2**62, REPLICATIONS).tolist()
    # The first run builds what the others share.
    runs = [likelihood.estimate(calibration, first)]
    with local_workers(jobs) as workers:
        runs += workers.map(type(likelihood).estimate, likelihood, [(calibration, each) for each in seeds], [])
    estimate, noise = float(np.logaddexp.reduce(runs)) - math.log(len(runs)), float(np.std(runs, ddof=1))
    needed = 100 * max(math.ceil(count * (noise / _WANTED_NOISE) ** 2 / 100), 1)
    rows = [
        (f"log likelihood, from {len(runs)} runs", estimate),
        ("standard deviation of one run", noise),
        ("particles", count),
        (f"particles for a standard deviation of {_WANTED_NOISE:g}", needed),
    ]
    arrays = {"log_likelihood": Array.scalar(estimate), "noise": Array.scalar(noise)}
    facts: dict[str, Fact] = {"filter": name, "order": order, "particles": count, "particles_needed": needed}
    table = Table(f"The {name} filter at order {order}, {where}", ["", "value"], rows)
    return Result("particle_filter", arrays, [table], facts)


def warn_of_noise(result: Result, consequence: str) -> None:
    if (noise := float(result.arrays["noise"].values)) > _STICKY_NOISE:
        message = f"the log likelihood varies by {noise:.3g} from one run of the filter to the next, so {consequence}"
        other = ", `--filter tempered`" if result.facts["filter"] == "bootstrap" else ""
        help = (
            f"use more particles (--particles {result.facts['particles_needed']}){other} or larger measurement errors"
        )
        messages.warn(Problem("noisy-likelihood", message, help=help))
