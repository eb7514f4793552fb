"""One step of the random-walk sampler, as the difference between two whole runs on one thread."""

import csv
import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.cases import MEDIUM, MODELS, SMALL, Case
from benchmarks.timing import seconds_each, show
from dsgecli.arrays import Floats
from dsgecli.estimation.posterior import posterior_of
from dsgecli.state.settings import Settings
from dsgecli.subcommands.opening import open_run

# The seconds that the longer run adds, roughly.
_LENGTH = 3.0
_ROUNDS = 3


class Step(NamedTuple):
    """An element for each round."""

    seconds: Floats
    baseline: Floats


def steps_of(*runs: tuple[Case, int]) -> list[Step]:
    """For each case and number of chains, which have a core each. Storage, checkpoints and diagnostics count."""
    added = {}
    for case, _ in runs:
        batch = partial(posterior_of(case.problem).at_each, np.tile(case.problem.start, (50, 1)))
        added[case.name] = int(_LENGTH / seconds_each(batch) * 50)

    def one_round(case: Case, chains: int) -> tuple[float, float]:
        estimate = partial(case.dsge, "estimate", "--chains", chains, "--jobs", chains, "--draws")
        short, long = (estimate(int(share * added[case.name])).seconds for share in (0.1, 1.1))
        return (long - short) / added[case.name], case.baseline_seconds(_LENGTH / 2) if chains == 1 else math.nan

    times = np.array([[one_round(*run) for run in runs] for _ in range(_ROUNDS)])
    return [Step(*times[:, index].T) for index in range(len(runs))]


def show_ratio(what: str, above: Floats, below: Floats, **goal: float) -> None:
    """The median of the rounds' own ratios, since the speed of a shared machine drifts from round to round."""
    ratios = above / below
    detail = f"{ratios.min():.2f} to {ratios.max():.2f}; {np.median(above) * 1e6:,.1f} us over "
    show(what, float(np.median(ratios)), f"{detail}{np.median(below) * 1e6:.1f} us", **goal)


def _beside_baseline(case: Case, step: Step, least: float) -> None:
    show_ratio(f"{case.name}: steps in one baseline likelihood", step.baseline, step.seconds, least=least)


def _with_gaps(case: Case) -> Case:
    """A series that starts late, a ragged edge, and one in twenty of the other values missing."""
    problem = case.problem
    data = np.where(np.random.default_rng(0).random(problem.sample.data.shape) < 0.05, np.nan, problem.sample.data)
    data[:20, 0] = data[-2:, -1] = np.nan
    path = Path(f"{case.model.stem}-gaps.csv").resolve()
    with path.open("w", newline="") as stream:
        before = np.tile(problem.sample.data[0], (problem.sample.first_obs - 1, 1))
        csv.writer(stream).writerows([open_run(Settings(case.model)).model.observed, *before.tolist(), *data.tolist()])
    return replace(case, name=f"{case.name} with gaps", data=path)


def _gradient(case: Case) -> None:
    posterior, start = posterior_of(case.problem), case.problem.start
    value, gradient = (seconds_each(partial(function, start)) for function in (posterior, posterior.with_gradient))
    show(f"{case.name}: evaluations in one with a gradient", gradient / value, f"{gradient * 1e6:.0f} us", most=5)


def run() -> None:
    for case, least in ((SMALL, 50), (MEDIUM, 32)):
        print(
            f"{case.model.name}: {len(case.problem.model.variables)} variables, {len(case.problem.sample.data)} periods"
        )
        gaps = _with_gaps(case)
        alone, together, with_gaps = steps_of((case, 1), (case, 2), (gaps, 1))
        _beside_baseline(case, alone, least)
        show_ratio(f"{case.name}: draws of two chains on two cores", alone.seconds, together.seconds / 2, least=1.7)
        _beside_baseline(gaps, with_gaps, 8)
        _gradient(case)
    numerical = Case("numerical", MODELS / "rbc_observed.mod").with_simulated_data(200)
    function = replace(numerical, name="function", model=MODELS / "rbc_function.mod")
    given, *others = steps_of(
        (replace(numerical, name="given", defines={"CLOSED_FORM": "1"}), 1), (numerical, 1), (function, 1)
    )
    for what, step in zip(("numerical steady state", "_steadystate.m with fsolve"), others, strict=True):
        show_ratio(f"RBC: {what} over closed form", step.seconds, given.seconds, most=2)
