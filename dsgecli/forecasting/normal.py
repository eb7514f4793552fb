"""Forecasts of a first-order solution, which are normal: their means and standard deviations."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from dsgecli.arrays import Floats
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.quantiles import sorted_quantiles
from dsgecli.sampling.workers import available_cores
from dsgecli.solution.linear import LinearSolution

MIXTURE_POINTS = 10_000
_MOST_THREADS = 4


@dataclass(frozen=True, eq=False)
class Forecast:
    """Each is (declared variables, periods), in levels."""

    mean: Floats
    std: Floats


def forecast(solution: LinearSolution, origin: ForecastOrigin, periods: int) -> Forecast:
    """With no conditions each period's distribution follows from the last one's, so any horizon is cheap."""
    first, count = solution.state_space, len(origin.level)
    k, rule = len(first.states), np.hstack([first.transition, first.impact])
    baseline = origin.levels(periods)
    if origin.announced is not None:
        baseline = baseline + solution.effect_of_announced(origin.announced_over(periods)).T[:count, :periods]
    state, joint = origin.mean[first.states], np.zeros((rule.shape[1],) * 2)
    joint[:k, :k] = origin.covariance
    means, variances = np.zeros((2, periods, len(rule)))
    for period in range(periods):
        joint[k:, k:] = origin.shock_covariance(solution.covariance, period)
        with_inputs = rule @ joint
        means[period], variances[period] = first.transition @ state, np.sum(with_inputs * rule, axis=1)
        state, joint[:k, :k] = means[period, first.states], with_inputs[first.states] @ rule[first.states].T
    return Forecast(means.T[:count] + baseline, np.sqrt(np.maximum(variances.T[:count], 0)))


def mixture_quantiles(means: Floats, stds: Floats, shares: Floats) -> Floats:
    """Exact for one draw. Over many, each draw stands for a few evenly spread points of its normal."""
    if len(means) == 1:
        return np.asarray(means + stds * ndtri(shares)[:, None, None])
    each = -(-MIXTURE_POINTS // len(means))
    offsets = (np.arange(len(means)) * (5**0.5 - 1) / 2 + 0.5) % 1
    normals = ndtri((np.arange(each)[:, None] + np.clip(offsets, 1e-9, 1)) / each).astype(np.float32)
    # About its centre, and in units of its spread, a point needs only single precision, which sorts twice as fast.
    centres = means.mean(axis=0)
    units = np.maximum((np.abs(means - centres) + stds).max(axis=0), 1e-300)
    shifts, sizes = (np.moveaxis(part / units, 0, 2).astype(np.float32, order="C") for part in (means - centres, stds))

    def of_one_series(shift: Any, size: Any) -> Floats:
        points = size[:, None] * normals
        points += shift[:, None]
        (ordered := points.reshape(len(points), -1)).sort()
        return sorted_quantiles(ordered, shares).T

    with ThreadPoolExecutor(min(available_cores(), _MOST_THREADS)) as threads:
        return np.asarray(centres + units * np.stack(list(threads.map(of_one_series, shifts, sizes)), axis=1))
