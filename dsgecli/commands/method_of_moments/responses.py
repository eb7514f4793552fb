"""Impulse responses to match, from `matched_irfs` or from a table."""

import csv
import math
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.commands.method_of_moments.given_files import read_lines, read_matrix
from dsgecli.commands.method_of_moments.options import MatchingOptions
from dsgecli.errors import InputError, ModelError, Place
from dsgecli.estimation.matching.distance import Matching
from dsgecli.estimation.matching.economy import Economy
from dsgecli.language.expressions import Expression
from dsgecli.language.statements import MatchedResponse, Statement
from dsgecli.memory import require_memory
from dsgecli.model.declarations import position_of
from dsgecli.solution.nonlinear import Averaging
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.responses import impulse_responses, impulses_of_size
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.simulation import PerturbationDynamics
from dsgecli.state.calendar import numbered_spans
from dsgecli.state.estimation_plan import EstimationPlan
from dsgecli.state.evaluation import evaluate, evaluate_series
from dsgecli.state.files import Files
from dsgecli.state.values import CurrentValues

_COLUMNS = ("shock", "variable", "period", "value")
_LAST_PERIOD = 10_000


@dataclass(frozen=True)
class _Point:
    """`weight` is one over the variance of `value`, or NaN if none is given."""

    shock: str
    variable: str
    period: int
    value: float
    weight: float
    place: Place


def response_matching(
    statement: Statement,
    options: MatchingOptions,
    economy: Economy,
    current: CurrentValues,
    plan: EstimationPlan,
    files: Files,
    seed: int,
) -> Matching:
    model, points = economy.model, _points(statement, options, current, plan, files)
    points, covariance = _with_covariance(statement, options, points, current, plan, files)
    shocks = [position_of(point.shock, point.place, model.shocks, "a shock") for point in points]
    variables = [position_of(point.variable, point.place, model.declared, "a variable") for point in points]
    periods = [point.period - 1 for point in points]

    def responses(position: Floats) -> Floats:
        solution, _ = economy.solve(position)
        found = _responses(solution, options, max(periods) + 1, seed, is_linear=options.order == 1 or model.linear)
        if function := options.irf_matching_file:
            place, name = statement.place_of("irf_matching_file"), function.removesuffix(".m")
            found = current.workspace.transformed_responses(name, found, solution.first.steady, place)
        return np.asarray(found[shocks, variables, periods])

    return Matching(
        tuple(f"{point.variable} to {point.shock}, period {point.period}" for point in points),
        np.array([point.value for point in points]),
        responses,
        None if covariance is None else lambda centre: covariance,
        usual_weighting=("optimal",) if plan.response_weights else ("diagonal",),
    )


def _with_covariance(
    statement: Statement,
    options: MatchingOptions,
    points: list[_Point],
    current: CurrentValues,
    plan: EstimationPlan,
    files: Files,
) -> tuple[list[_Point], Floats | None]:
    """The points that have any weight, and their covariance if anything is said of it."""
    weights = _weighting_matrix(points, current, plan)
    kept = np.flatnonzero(weights.any(axis=0))
    points, weights = [points[at] for at in kept], weights[np.ix_(kept, kept)]
    if not points:
        help = "give them in a `matched_irfs` block, or in a CSV file with `irf_file = 'FILE'`"
        raise InputError("matched-response", "there are no responses to match", statement.place, help=help)
    if options.irf_covariance_file:
        place = statement.place_of("irf_covariance_file")
        if plan.response_weights:
            message = "`irf_covariance_file` and `matched_irfs_weights` both give the responses' precision"
            raise InputError("matched-response", message, place, help="do without one of the two")
        return points, read_matrix(files, options.irf_covariance_file, "irf_covariance", len(points), place)
    if not plan.response_weights and all(math.isnan(point.weight) for point in points):
        return points, None
    try:
        root = np.linalg.inv(np.linalg.cholesky(weights))
    except np.linalg.LinAlgError:
        message, place = "these weights do not make a positive definite matrix", plan.response_weights[0].place
        help = "they are the elements of the inverse of the responses' covariance"
        raise InputError("matched-response", message, place, help=help) from None
    return points, root.T @ root


def _weighting_matrix(points: list[_Point], current: CurrentValues, plan: EstimationPlan) -> Floats:
    weights = np.diag([1.0 if math.isnan(point.weight) else point.weight for point in points])
    places = {(point.shock, point.variable, point.period): at for at, point in enumerate(points)}
    for row in plan.response_weights:
        for shock, variable, period in (each for each in row.responses if each not in places):
            message = f"the response of `{variable}` to `{shock}` in period {period} has a weight, but is not matched"
            raise InputError("matched-response", message, row.place, help="give its value in `matched_irfs`")
        if not math.isfinite(weight := evaluate(current, row.weight)):
            raise InputError("matched-response", "a weight must be finite", row.place)
        i, j = (places[each] for each in row.responses)
        weights[i, j] = weights[j, i] = weight
    return weights


def _responses(solution: Perturbation, options: MatchingOptions, periods: int, seed: int, *, is_linear: bool) -> Floats:
    """As `stoch_simul` has them. Every trial meets the same shocks, so they are smooth in the parameters."""
    factor = shock_factor(solution.covariance)
    impulses = impulses_of_size(factor, 100 if is_linear else 0.01) if options.relative_irf else factor
    if is_linear:
        return impulse_responses(solution.first, impulses, periods)
    paths, steps = options.replic, periods + options.drop
    require_memory(6 * len(solution.first.impact) * steps * paths, "these responses", "lower `replic`")
    dynamics, generator = PerturbationDynamics(solution, options.pruning), np.random.default_rng([seed, *b"matching"])
    found = Averaging(factor, paths, options.drop, generator).responses(dynamics, impulses, periods)
    if not np.isfinite(found).all():
        raise ModelError("explosive-simulation", "the simulated responses pass all bounds", help="add `pruning`")
    return found


def _points(
    statement: Statement, options: MatchingOptions, current: CurrentValues, plan: EstimationPlan, files: Files
) -> list[_Point]:
    if files.data is not None or options.irf_file:
        points = _from_table(files, options.irf_file, statement.place_of("irf_file"))
    else:
        points = [point for response in plan.matched_responses for point in _from_block(current, response)]
    seen = set()
    for point in points:
        key, fault = (point.shock, point.variable, point.period), ""
        if key in seen:
            fault = "is given twice"
        elif not 1 <= point.period <= _LAST_PERIOD:
            fault = f"is out of range: periods run from 1, the impact, to {_LAST_PERIOD:,}"
        elif not math.isfinite(point.value) or point.weight < 0 or point.weight == math.inf:
            fault = "needs a finite value, and a finite weight that is not negative"
        if fault:
            message = f"the response of `{point.variable}` to `{point.shock}` in period {point.period} {fault}"
            raise InputError("matched-response", message, point.place)
        seen.add(key)
    return points


def _from_block(current: CurrentValues, response: MatchedResponse) -> list[_Point]:
    path = response.path
    spans = [range(first, min(last, _LAST_PERIOD + 1) + 1) for first, last in numbered_spans(path)]

    def spread_over_periods(expressions: tuple[Expression, ...], what: str) -> list[float]:
        series = [evaluate_series(current, expression).tolist() for expression in expressions]
        lengths = [len(span) for span in spans] if len(series) == len(spans) else [sum(map(len, spans))]
        if len(series) != len(lengths) or any(len(x) not in (1, n) for x, n in zip(series, lengths, strict=True)):
            message = f"the {what} do not fit the periods"
            help = "give one number, or one vector of the right length, for each item of `periods`"
            raise InputError("matched-response", message, path.place, help=help)
        return [value for x, n in zip(series, lengths, strict=True) for value in (x * n if len(x) == 1 else x)]

    periods, values = [period for span in spans for period in span], spread_over_periods(path.values, "values")
    weights = spread_over_periods(response.weights, "weights") if response.weights else [math.nan] * len(periods)
    return [
        _Point(response.shock.name, path.name.name, *numbers, path.place)
        for numbers in zip(periods, values, weights, strict=True)
    ]


def _from_table(files: Files, name: str | None, place: Place) -> list[_Point]:
    file, lines = read_lines(files, name, place, may_be_data=True)
    table, points = csv.DictReader(lines, skipinitialspace=True), []
    if missing := [column for column in _COLUMNS if column not in (table.fieldnames or ())]:
        help = f"the columns are {', '.join(_COLUMNS)} and, if known, std_error"
        raise InputError("matched-response", f"there is no column `{missing[0]}`", Place(file, 1), help=help)
    for row in table:
        where = Place(file, table.line_num, text=lines[table.line_num - 1])
        try:
            error = float(row.get("std_error", "nan"))
            if "std_error" in row and not error > 0:
                raise ValueError(error)
            points.append(
                _Point(row["shock"], row["variable"], int(row["period"]), float(row["value"]), error**-2, where)
            )
        except (TypeError, ValueError, OverflowError):
            message = "each row needs a whole period, a value and, if there is such a column, a positive std_error"
            raise InputError("matched-response", message, where) from None
    return points
