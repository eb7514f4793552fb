"""Forecasts of a first-order solution, which are normal: their means and standard deviations."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from dsgecli.arrays import Floats
from dsgecli.forecasting.conditions import Conditions
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.quantiles import sorted_quantiles
from dsgecli.solution.linear import LinearSolution

MIXTURE_POINTS = 20_000


@dataclass(frozen=True, eq=False)
class Forecast:
    """`mean` and `std` are (declared variables, periods), in levels; `shocks` are the means of the shocks."""

    mean: Floats
    std: Floats
    shocks: Floats


def forecast(
    solution: LinearSolution, origin: ForecastOrigin, periods: int, conditions: Conditions | None = None
) -> Forecast:
    """The targets of the `conditions` are levels. A controlled shock is a surprise where it is used, and else zero."""
    first, count = solution.state_space, len(origin.level)
    k, rule = len(first.states), np.hstack([first.transition, first.impact])
    baseline = origin.levels(periods)
    if origin.announced is not None:
        baseline = baseline + solution.effect_of_announced(origin.announced_over(periods)).T[:count, :periods]
    if conditions:
        conditions = replace(conditions, targets=conditions.targets - baseline.T[: len(conditions.targets)])
    state, joint = origin.mean[first.states], np.zeros((rule.shape[1],) * 2)
    joint[:k, :k] = origin.covariance
    means, stds, shocks = [], [], []
    for period in range(periods):
        joint[k:, k:] = covariance = origin.shock_covariance(solution.covariance, period)
        inputs, mapping = np.concatenate([state, np.zeros(len(covariance))]), rule
        if conditions:
            joint[k + conditions.controlled] = joint[:, k + conditions.controlled] = 0
            if period < len(conditions.targets):
                inputs, mapping = conditions.steered(first, covariance, inputs, period)
        with_inputs = mapping @ joint
        means.append(rule @ inputs)
        stds.append(np.sqrt(np.maximum(np.sum(with_inputs * mapping, axis=1), 0)))
        shocks.append(inputs[k:])
        state, joint[:k, :k] = means[-1][first.states], with_inputs[first.states] @ mapping[first.states].T
    return Forecast(np.array(means).T[:count] + baseline, np.array(stds).T[:count], np.array(shocks).T)


def mixture_quantiles(means: Floats, stds: Floats, shares: Floats) -> Floats:
    """Exact for one draw. Over many, each draw stands for a few evenly spread points of its normal."""
    if len(means) == 1:
        return np.asarray(means + stds * ndtri(shares)[:, None, None])
    each = -(-MIXTURE_POINTS // len(means))
    offsets = (np.arange(len(means)) * (5**0.5 - 1) / 2 + 0.5) % 1
    normals = ndtri((np.arange(each)[:, None] + np.clip(offsets, 1e-9, 1)) / each)[:, :, None]
    rows = ((means[:, row] + stds[:, row] * normals).reshape(-1, means.shape[2]) for row in range(means.shape[1]))
    return np.stack([sorted_quantiles(np.sort(points.T), shares).T for points in rows], axis=1)
