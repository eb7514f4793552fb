"""Growth of time and memory with the periods, the draws and the variables."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.cases import MEDIUM, MODELS, SMALL, Case
from benchmarks.timing import Run, best_of, dsge, seconds_each, show
from dsgecli.estimation.posterior import posterior_of
from dsgecli.estimation.problem import EstimationProblem


def _evaluation_seconds(problem: EstimationProblem) -> float:
    return seconds_each(partial(posterior_of(problem), problem.start))


def _tenfold(what: str, small: Run, large: Run) -> None:
    detail = f"{small.seconds:.2f} s to {large.seconds:.2f} s"
    show(f"ten times the {what}: time", large.seconds / small.seconds, detail, most=11)
    detail = f"{small.megabytes:.0f} MB to {large.megabytes:.0f} MB"
    show(f"ten times the {what}: memory", large.megabytes / small.megabytes, detail, most=11)


def _periods() -> None:
    problem = MEDIUM.problem
    short, long = (
        _evaluation_seconds(problem.on(replace(problem.sample, data=np.tile(problem.sample.data, (n, 1)))))
        for n in (1, 10)
    )
    show("ten times the periods: one evaluation", long / short, f"{short * 1e6:.0f} us to {long * 1e6:.0f} us", most=11)
    case = Case("RBC", MODELS / "rbc_observed.mod")
    _tenfold("periods", *(case.with_simulated_data(n).dsge("estimate", "--draws", 100_000) for n in (200, 2000)))
    foresight = partial(dsge, "run", MODELS / "rbc_foresight.mod", "--option")
    _tenfold("periods of perfect foresight", *(best_of(2, partial(foresight, f"periods={n}")) for n in (5000, 50_000)))


def _variables() -> None:
    seconds = {}
    for countries in (2, 4, 20, 40):
        case = Case("ring", MODELS / "countries_observed.mod", {"N": str(countries)}).with_simulated_data(160)
        seconds[countries], baseline = _evaluation_seconds(case.problem), case.baseline_seconds()
        detail = f"{seconds[countries] * 1e3:.3f} ms against {baseline * 1e3:.1f} ms"
        show(f"{5 * countries} variables: evaluations in one baseline", baseline / seconds[countries], detail, least=1)
    for countries in (2, 4):
        power = math.log10(seconds[10 * countries] / seconds[countries])
        show(f"{5 * countries} to {50 * countries} variables: power of the growth", power, most=3)


def run() -> None:
    _periods()
    _tenfold("draws", *(SMALL.dsge("estimate", "--draws", draws) for draws in (100_000, 1_000_000)))
    _variables()
