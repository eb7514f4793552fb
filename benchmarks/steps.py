"""One step of the random-walk sampler, as the difference between two whole runs on one thread."""

import csv
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.cases import MEDIUM, MODELS, SMALL, Case
from benchmarks.timing import seconds_each, show
from dsgecli.estimation.posterior import Posterior
from dsgecli.tasks.runner import open_session
from dsgecli.tasks.settings import Settings

# The seconds that the longer run adds, roughly.
_LENGTH = 5.0
_ROUNDS = 3


def _step_seconds(*runs: tuple[Case, int]) -> list[float]:
    """For each case and number of chains, which have a core each. Storage, checkpoints and diagnostics count.

    The runs take turns and the best of each is kept, since the speed of a shared machine drifts.
    """
    added = {}
    for case, _ in runs:
        batch = partial(Posterior(case.problem).at_each, np.tile(case.problem.start, (50, 1)))
        added[case.name] = int(_LENGTH / seconds_each(batch, 0.3) * 50)

    def seconds(case: Case, chains: int, share: float) -> float:
        draws = int(share * added[case.name])
        return case.dsge("estimate", "--chains", chains, "--jobs", chains, "--draws", draws).seconds

    times = np.min([[[seconds(*run, share) for share in (0.1, 1.1)] for run in runs] for _ in range(_ROUNDS)], axis=0)
    return [(long - short) / added[case.name] for (short, long), (case, _) in zip(times, runs, strict=True)]


def _beside_baseline(case: Case, step: float, least: float) -> None:
    baseline = min(case.baseline_seconds() for _ in range(_ROUNDS))
    detail = f"{step * 1e6:.1f} us against {baseline * 1e6:,.0f} us"
    show(f"{case.name}: steps in one baseline likelihood", baseline / step, detail, least=least)


def _with_gaps(case: Case) -> Case:
    """A series that starts late, a ragged edge, and one in twenty of the other values missing."""
    problem = case.problem
    data = np.where(np.random.default_rng(0).random(problem.data.shape) < 0.05, np.nan, problem.data)
    data[:20, 0] = data[-2:, -1] = np.nan
    path = Path(f"{case.model.stem}-gaps.csv").resolve()
    with path.open("w", newline="") as stream:
        before = np.tile(problem.data[0], (problem.first_obs - 1, 1))
        csv.writer(stream).writerows([open_session(Settings(case.model)).observed, *before.tolist(), *data.tolist()])
    return replace(case, name=f"{case.name} with gaps", data=path)


def _gradient(case: Case) -> None:
    posterior, start = Posterior(case.problem), case.problem.start
    value, gradient = (seconds_each(partial(function, start)) for function in (posterior, posterior.with_gradient))
    show(f"{case.name}: evaluations in one with a gradient", gradient / value, f"{gradient * 1e6:.0f} us", most=5)


def run() -> None:
    for case, least in ((SMALL, 30), (MEDIUM, 20)):
        print(f"{case.model.name}: {len(case.problem.model.variables)} variables, {len(case.problem.data)} periods")
        gaps = _with_gaps(case)
        alone, together, with_gaps = _step_seconds((case, 1), (case, 2), (gaps, 1))
        _beside_baseline(case, alone, least)
        show(f"{case.name}: draws of two chains on two cores", 2 * alone / together, least=1.7)
        _beside_baseline(gaps, with_gaps, 8)
        _gradient(case)
    numerical = Case("numerical", MODELS / "rbc_observed.mod").with_simulated_data(200)
    solved, given = _step_seconds((numerical, 1), (replace(numerical, name="given", defines={"CLOSED_FORM": "1"}), 1))
    detail = f"{solved * 1e6:.1f} us against {given * 1e6:.1f} us"
    show("RBC: numerical steady state over closed form", solved / given, detail, most=2)
