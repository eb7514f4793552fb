"""Where in the prior a model has one stable solution and meets its restrictions, by Monte Carlo filtering."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import stats

from dsgecli import messages
from dsgecli.analysis.restrictions import Bound, bounds_met
from dsgecli.arrays import Bools, Floats
from dsgecli.diagnosis.prior_sample import FAILURES
from dsgecli.errors import ModelError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.results.result import Array, Axis, Cell, Result, Table
from dsgecli.solution.first_order import solve_first_order
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.steady_state import find_steady_state

_UNIQUE, _ALL_MET = "a unique solution", "a unique solution that meets all restrictions"


def stability_map(
    problem: EstimationProblem, draws: Floats, bounds: Sequence[Bound], smirnov_level: float, correlation_level: float
) -> Result:
    """A parameter drives an outcome if its draws with that outcome differ from the others, by Smirnov's test."""
    outcomes, names = _outcomes(problem, draws, bounds), problem.names
    distances = np.full((2, len(outcomes), len(names)), np.nan)
    drivers: list[list[Cell]] = []
    pairs: list[list[Cell]] = []
    for row, (outcome, holds) in enumerate(outcomes.items()):
        # One restriction is judged among the draws that have a solution.
        others = ~holds & (outcomes[_UNIQUE] if any(outcome == each.label for each in bounds) else True)
        if holds.sum() < 3 or others.sum() < 3:
            continue
        inside, outside = draws[holds], draws[others]
        for at, name in enumerate(names):
            test = stats.ks_2samp(inside[:, at], outside[:, at], method="asymp")
            distances[:, row, at] = test.statistic, test.pvalue
            if test.pvalue < smirnov_level:
                side = "higher" if inside[:, at].mean() > outside[:, at].mean() else "lower"
                ends = float(inside[:, at].min()), float(inside[:, at].max())
                drivers.append([outcome, name, side, float(test.statistic), float(test.pvalue), *ends])
        for i, j in combinations(range(len(names)), 2) if outcome in (_UNIQUE, _ALL_MET) else ():
            if (link := stats.pearsonr(inside[:, i], inside[:, j])).pvalue < correlation_level:
                pairs.append([outcome, names[i], names[j], float(link.statistic)])
    kinds, parameters = Axis("outcome", tuple(outcomes)), Axis("parameter", names)
    marks, numbers = np.array(list(outcomes.values()), dtype=np.float64), Axis.counting("draw", len(draws))
    arrays = {
        "share": Array(marks.mean(axis=1), (kinds,)),
        "smirnov_distance": Array(distances[0], (kinds, parameters)),
        "smirnov_p_value": Array(distances[1], (kinds, parameters)),
        "draws": Array(draws.T, (parameters, numbers)),
        "outcomes": Array(marks, (kinds, numbers)),
    }
    shares: list[list[Cell]] = [[outcome, 100 * float(holds.mean())] for outcome, holds in outcomes.items()]
    tables = [Table(f"The model at {len(draws)} draws from the prior", ["outcome", "percent"], shares)]
    header = ["outcome", "parameter", "is", "distance", "p-value", "from", "to"]
    tables += [Table("Parameters that drive each outcome", header, drivers)] if drivers else []
    tables += (
        [Table("Parameters that act together", ["outcome", "one", "other", "correlation"], pairs)] if pairs else []
    )
    return Result("sensitivity", arrays, tables)


def _outcomes(problem: EstimationProblem, draws: Floats, bounds: Sequence[Bound]) -> dict[str, Bools]:
    verdicts, met = [], np.zeros((len(draws), len(bounds)), dtype=bool)
    with messages.progress("solving over the prior", len(draws)) as tick, np.errstate(all="ignore"):
        for row, position in enumerate(draws):
            try:
                calibration = problem.calibration_at(position)
                solution = solve_first_order(problem.model, find_steady_state(problem.model, calibration))
                met[row] = bounds_met(bounds, solution, shock_factor(calibration.shocks.matrix)) if bounds else ()
                verdicts.append(_UNIQUE)
            except ModelError as error:
                verdicts.append(FAILURES.get(error.problem.code, "no solution for another reason"))
            tick(1)
    outcomes = {verdict: np.array(verdicts) == verdict for verdict in dict.fromkeys([_UNIQUE, *verdicts])}
    if bounds:
        outcomes |= {_ALL_MET: met.all(axis=1)} | {each.label: met[:, at] for at, each in enumerate(bounds)}
    return outcomes
