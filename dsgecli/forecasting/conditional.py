"""Dynare's conditional forecast. The state at the origin is known, and each period's shocks meet its targets."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.forecasting.future import effect_of, paths_ahead
from dsgecli.forecasting.normal import Forecast, forecast
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.forecasting.past import Past
from dsgecli.forecasting.results import at_one_point, forecast_result, normal_arrays
from dsgecli.forecasting.steering import least_moves, moved
from dsgecli.memory import require_memory
from dsgecli.results.result import Array, Axis, Result
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.studies.formulas import Paths


def conditional_forecast(
    solution: LinearSolution,
    origin: ForecastOrigin,
    levels: Mapping[tuple[int, int], float],
    controlled: Ints,
    periods: int,
    probability: float,
) -> Result:
    """`levels` are those that variables are held to, by period from 1 and by variable.

    A controlled shock is a surprise where it is used, and else zero.
    """
    model, last = solution.model, max(period for period, _ in levels)
    n, m, periods = len(model.declared), len(model.shocks), max(periods, last)
    require_memory(4 * last**2 * m * (len(model.variables) + m), "this forecast", "hold fewer periods")
    targets = np.full((last, n), np.nan)
    for (period, variable), level in levels.items():
        targets[period - 1, variable] = level
    origin = replace(origin, covariance=np.zeros_like(origin.covariance))
    past = Past.ending_at(solution, origin, np.arange(n + m))
    free = paths_ahead(past, last, calm=controlled)
    paths = _held(past, free, targets, controlled)
    moves, time = (paths.values - free.values)[:, n:], origin.axis(periods)
    held = _with_later_periods(past, paths, controlled, periods)
    arrays = normal_arrays(model, held, model.select(), time)
    result = forecast_result("conditional_forecast", "Conditional forecast", at_one_point(arrays), probability)
    axes, shocks = arrays["mean"].axes, np.pad(moves[:, controlled, 0].T, ((0, 0), (0, periods - last)))
    more = {
        "unconditional": Array(forecast(solution, origin, periods).mean, axes),
        "controlled_shocks": Array(shocks, (Axis("shock", tuple(model.shocks[at] for at in controlled)), time)),
        "start": Array(origin.level + origin.mean[: len(origin.level)], axes[:1]),
    }
    return replace(result, arrays={**result.arrays, **more})


def _held(past: Past, paths: Paths, targets: Floats, controlled: Ints) -> Paths:
    """With one shock for each constrained variable, they pair up in order, and a shock rests with its variable.

    If there are more shocks than conditions, they move as little as they can, weighted by their covariance.
    """
    first, is_held = past.solution.state_space, ~np.isnan(targets)
    constrained = is_held.any(axis=0)
    for period in np.flatnonzero(is_held.any(axis=1)).tolist():
        held = np.flatnonzero(is_held[period])
        used = controlled[is_held[period, constrained]] if constrained.sum() == len(controlled) else controlled
        _check_reach(first, held, used, period)
        factor = shock_factor(past.origin.shock_covariance(past.solution.covariance, period)[np.ix_(used, used)])
        if len(used) == len(held) or np.linalg.matrix_rank(first.impact[np.ix_(held, used)] @ factor) < len(held):
            factor = np.eye(len(used))
        shocks = np.zeros((len(targets), first.impact.shape[1], len(used)))
        shocks[period, used] = factor
        effect, gaps = effect_of(past, shocks), paths.values[period, held] - np.outer(targets[period, held], paths.unit)
        paths = moved(paths, effect, least_moves(effect[period, held], gaps, 0.0))
    return paths


def _with_later_periods(past: Past, paths: Paths, controlled: Ints, periods: int) -> Forecast:
    """After the last condition, the states that the shocks have left are the origin of an ordinary forecast."""
    solution, origin, first = past.solution, past.origin, past.solution.state_space
    last, n = len(paths.values), len(origin.level)
    shocks = paths.values[:, n:] - solution.steady.shock_values[:, None] * paths.unit
    state, announced = np.outer(origin.mean[first.states], paths.unit), origin.announced
    if announced is not None:
        announced = origin.announced_over(last + 1)
        shocks[:, :, 0] -= announced[:last]
    for surprises in shocks:
        state = first.transition[first.states] @ state + first.impact[first.states] @ surprises
    mean = np.zeros_like(origin.mean) if announced is None else solution.effect_of_announced(announced)[last - 1]
    mean[first.states] += state[:, 0]
    is_random = ~np.isin(np.arange(len(solution.covariance)), controlled)
    unusual, kept = origin.shock_covariances, np.outer(is_random, is_random)
    later = replace(
        origin,
        mean=mean,
        covariance=state[:, 1:] @ state[:, 1:].T,
        level=origin.levels(last)[:, -1],
        announced=None if announced is None else announced[last:],
        shock_covariances=None if unusual is None else unusual[last:] * kept,
    )
    after = forecast(replace(solution, covariance=solution.covariance * kept), later, periods - last)
    deviations = np.linalg.norm(paths.values[:, :n, 1:], axis=2)
    return Forecast(np.hstack([paths.values[:, :n, 0].T, after.mean]), np.hstack([deviations.T, after.std]))


def _check_reach(solution: FirstOrder, held: Ints, controlled: Ints, period: int) -> None:
    """An impact that is tiny beside the states' coefficients may be so by their units: later responses decide."""
    reach = solution.impact[np.ix_(held, controlled)]
    whole = np.hstack([solution.transition[held], solution.impact[held]])
    if np.linalg.matrix_rank(reach, tol=1e-10 * np.abs(whole).max()) == len(held):
        return
    largest, moved = np.abs(solution.impact[held]).max(), solution.impact[solution.states]
    observed, transition = solution.transition[held], solution.transition[solution.states]
    for _ in range(len(moved)):
        largest, moved = max(largest, np.abs(observed @ moved).max()), transition @ moved
    if np.linalg.matrix_rank(reach, tol=1e-10 * largest) < len(held):
        raise ModelError(
            "conditions-out-of-reach",
            f"in period {period + 1} the controlled shocks cannot move the constrained variables independently",
            help="name in `controlled_varexo` one shock for each variable, in the order of `var`, to move it at once",
        )
