"""One step of the random-walk sampler, as the difference between two whole runs on one thread."""

import csv
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.cases import MEDIUM, MODELS, SMALL, Case
from benchmarks.timing import best_of, seconds_each, show
from dsgecli.estimation.posterior import Posterior
from dsgecli.tasks.runner import open_session
from dsgecli.tasks.settings import Settings

# The seconds that the longer run adds, roughly.
_LENGTH = 6.0


def step_seconds(case: Case, chains: int = 1) -> float:
    """Storage, checkpoints and diagnostics count. Each chain has a core, and a step is one of each chain."""
    posterior = Posterior(case.problem)
    added = int(_LENGTH / seconds_each(partial(posterior.at_each, np.tile(case.problem.start, (50, 1))), 0.3) * 50)
    short, long = (
        best_of(2, partial(case.dsge, "estimate", "--chains", chains, "--jobs", chains, "--draws", draws)).seconds
        for draws in (added // 10, added // 10 + added)
    )
    return (long - short) / added


def _beside_baseline(case: Case, least: float) -> float:
    before, step, after = case.baseline_seconds(), step_seconds(case), case.baseline_seconds()
    baseline = min(before, after)
    detail = f"{step * 1e6:.1f} us against {baseline * 1e6:,.0f} us"
    show(f"{case.name}: steps in one baseline likelihood", baseline / step, detail, least=least)
    return step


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
        step = _beside_baseline(case, least)
        show(f"{case.name}: draws of two chains on two cores", 2 * step / step_seconds(case, chains=2), least=1.7)
        _beside_baseline(_with_gaps(case), 8)
        _gradient(case)
    numerical = Case("RBC", MODELS / "rbc_observed.mod").with_simulated_data(200)
    solved, given = step_seconds(numerical), step_seconds(replace(numerical, defines={"CLOSED_FORM": "1"}))
    detail = f"{solved * 1e6:.1f} us against {given * 1e6:.1f} us"
    show("RBC: numerical steady state over closed form", solved / given, detail, most=2)
