"""Forecasts of a first-order solution, which are normal: their means and standard deviations."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.quantiles import sorted_quantiles
from dsgecli.solution.first_order import FirstOrder

MIXTURE_POINTS = 20_000


@dataclass(frozen=True, eq=False)
class Conditions:
    """`targets` is (periods, variables), in deviations and NaN where free; the `controlled` shocks meet them."""

    targets: Floats
    controlled: Ints

    def used(self, period: int) -> Ints:
        """With one shock for each constrained variable, they pair up in order, and a shock rests with its variable."""
        is_held = ~np.isnan(self.targets)
        constrained = is_held.any(axis=0)
        return (
            self.controlled[is_held[period, constrained]]
            if constrained.sum() == len(self.controlled)
            else self.controlled
        )


@dataclass(frozen=True, eq=False)
class Forecast:
    """`mean` and `std` are (variables, periods), in deviations; `shocks` are the means of the shocks."""

    mean: Floats
    std: Floats
    shocks: Floats


def forecast(
    solution: FirstOrder,
    covariance: Floats,
    state: Floats,
    uncertainty: Floats,
    periods: int,
    conditions: Conditions | None = None,
) -> Forecast:
    """From states with this mean and covariance. A controlled shock is a surprise where it is used, and else zero."""
    k, rule = len(solution.states), np.hstack([solution.transition, solution.impact])
    joint = np.zeros((rule.shape[1],) * 2)
    joint[k:, k:] = covariance
    if conditions:
        joint[k + conditions.controlled] = joint[:, k + conditions.controlled] = 0
    means, stds, shocks = [], [], []
    for period in range(periods):
        inputs, mapping = np.concatenate([state, np.zeros(len(covariance))]), rule
        if conditions and period < len(conditions.targets):
            targets, controlled = conditions.targets[period], k + conditions.used(period)
            _check_reach(solution, np.flatnonzero(~np.isnan(targets)), controlled - k, period)
            inputs, mapping = _steered(rule, inputs, targets, controlled)
        joint[:k, :k] = uncertainty
        spread = mapping @ joint
        means.append(rule @ inputs)
        stds.append(np.sqrt(np.maximum(np.sum(spread * mapping, axis=1), 0)))
        shocks.append(inputs[k:])
        state, uncertainty = means[-1][solution.states], spread[solution.states] @ mapping[solution.states].T
    return Forecast(np.array(means).T, np.array(stds).T, np.array(shocks).T)


def _check_reach(solution: FirstOrder, held: Ints, controlled: Ints, period: int) -> None:
    """An impact that is tiny beside the states' coefficients may be so by their units: later responses decide."""
    if not len(held):
        return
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


def _steered(rule: Floats, inputs: Floats, targets: Floats, controlled: Ints) -> tuple[Floats, Floats]:
    """The mean inputs that meet the targets, and the rule once the controlled shocks offset all the others."""
    held = np.flatnonzero(~np.isnan(targets))
    if not len(held):
        return inputs, rule
    inverse, inputs = np.linalg.pinv(rule[np.ix_(held, controlled)]), inputs.copy()
    inputs[controlled] = inverse @ (targets[held] - rule[held] @ inputs)
    return inputs, rule - rule[:, controlled] @ inverse @ rule[held]


def mixture_quantiles(means: Floats, stds: Floats, shares: Floats) -> Floats:
    """Exact for one draw. Over many, each draw stands for a few evenly spread points of its normal."""
    if len(means) == 1:
        return np.asarray(means + stds * ndtri(shares)[:, None, None])
    each = -(-MIXTURE_POINTS // len(means))
    offsets = (np.arange(len(means)) * (5**0.5 - 1) / 2 + 0.5) % 1
    normals = ndtri((np.arange(each)[:, None] + np.clip(offsets, 1e-9, 1)) / each)[:, :, None]
    rows = ((means[:, row] + stds[:, row] * normals).reshape(-1, means.shape[2]) for row in range(means.shape[1]))
    return np.stack([sorted_quantiles(np.sort(points.T), shares).T for points in rows], axis=1)
