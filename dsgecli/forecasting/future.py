"""The periods to come, as a mean and the effects of independent standard normals; and what moving shocks would add."""

from collections.abc import Sequence

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.forecasting.past import Past, normal_paths
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.studies.formulas import Paths


def paths_ahead(past: Past, periods: int, *, calm: Ints | None = None, only_mean: bool = False) -> Paths:
    """The past's periods and so many more. Its columns come first, then one for each period and shock.

    The `calm` shocks do not occur.
    """
    known, count = past.state.shape[1], len(past.solution.covariance)
    shocks = np.zeros((periods, count, known + (0 if only_mean else periods * count)))
    if not only_mean:
        covariances = shock_covariances(past, periods)
        if calm is not None:
            covariances[:, calm] = covariances[:, :, calm] = 0
        shocks[:, :, known:] = _one_by_one(_factors(covariances), np.arange(count), count)
    values = _after(past.paths.values, _propagated(past, past.state, shocks))
    future = values[len(past.paths.values) :]
    origin, steady = past.origin, past.solution.steady
    future[:, :, 0] += _rows(past, origin.levels(periods).T, np.tile(steady.shock_values, (periods, 1)))
    if origin.announced is not None:
        announced = origin.announced_over(periods)
        future[:, :, 0] += _rows(past, past.solution.effect_of_announced(announced), announced)[:periods]
    return normal_paths(values, past.paths.first, past.paths.series, past.paths.parameters)


def shock_covariances(past: Past, periods: int) -> Floats:
    if past.origin.shock_covariances is None:
        return np.repeat(past.solution.covariance[None], periods, axis=0)
    return np.array([past.origin.shock_covariance(past.solution.covariance, period) for period in range(periods)])


def unit_moves(past: Past, used: Ints, periods: int, *, by_variance: bool = True) -> Floats:
    """(periods, shocks, moves): in each period, as many independent moves as there are `used` shocks.

    Each has the size of one standard deviation, or else of one.
    """
    covariances = shock_covariances(past, periods)[:, used][:, :, used]
    factors = _factors(covariances) if by_variance else np.tile(np.eye(len(used)), (periods, 1, 1))
    return _one_by_one(factors, used, len(past.solution.covariance))


def effect_of(past: Past, shocks: Floats, *, announced: bool = False) -> Floats:
    """What each column of (periods, shocks, columns) adds to the series of `paths_ahead`."""
    if announced:
        future = _rows(past, past.solution.effect_of_announced(shocks), shocks)
    else:
        future = _propagated(past, past.state[:, :0], shocks)
    return _after(past.paths.values[:, :, :0], future)


def _after(earlier: Floats, future: Floats) -> Floats:
    """The `earlier` periods are zero in the columns that they lack."""
    if not len(earlier):
        return future
    values = np.zeros((len(earlier) + len(future), *future.shape[1:]))
    values[: len(earlier), :, : earlier.shape[2]], values[len(earlier) :] = earlier, future
    return values


def _factors(covariances: Floats) -> Sequence[Floats]:
    if len(covariances) and (covariances == covariances[0]).all():
        return [shock_factor(covariances[0])] * len(covariances)
    return [shock_factor(each) for each in covariances]


def _one_by_one(factors: Sequence[Floats] | Floats, used: Ints, count: int) -> Floats:
    periods = np.arange(len(factors))
    shocks = np.zeros((len(periods), count, len(periods), len(used)))
    shocks[periods[:, None], used, periods[:, None]] = np.reshape(factors, (len(periods), len(used), len(used)))
    return shocks.reshape(len(periods), count, len(periods) * len(used))


def _propagated(past: Past, start: Floats, shocks: Floats) -> Floats:
    """The deviations of the series. The states' `start` is zero in the columns that it lacks."""
    first, series = past.solution.state_space, past.paths.series
    (periods, m, columns), k, n = shocks.shape, len(first.states), len(past.origin.level)
    whole, inputs = np.hstack([first.transition, first.impact]), np.empty((periods, k + m, columns))
    inputs[0, :k], inputs[:, k:] = 0, shocks
    inputs[0, :k, : start.shape[1]] = start
    onward = whole[first.states]
    for period in range(periods - 1):
        np.matmul(onward, inputs[period], out=inputs[period + 1, :k])
    rule = np.vstack([whole[:n], np.eye(m + 1, k + m, k)])
    return np.asarray(rule[np.minimum(series, n + m)] @ inputs)


def _rows(past: Past, variables: Floats, shocks: Floats) -> Floats:
    """Those of the past's series. The measurement errors to come are left at zero."""
    whole = np.concatenate([variables[:, : len(past.origin.level)], shocks, np.zeros_like(variables[:, :1])], axis=1)
    return np.asarray(whole[:, np.minimum(past.paths.series, whole.shape[1] - 1)])
