"""Summaries of a variable's distribution over households."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.solution.households.stationary import Stationary

_QUANTILES = (10, 25, 50, 75, 90, 99)
STATISTICS = (
    *("mean", "std", "gini", *(f"p{percent}" for percent in _QUANTILES)),
    *("bottom50", "top10", "top1", "at_lower_bound", "at_upper_bound"),
)


def household_variables(stationary: Stationary) -> dict[str, Floats]:
    """Each one's value at each point; and the sum of the assets, if there are several."""
    households = stationary.problem.households
    found = dict(zip(households.variables, stationary.values, strict=True))
    if households.budget and len(assets := list(households.budget.assets)) > 1:
        found["+".join(households.variables[at] for at in assets)] = stationary.values[assets].sum(axis=0)
    return found


def statistics(stationary: Stationary) -> Floats:
    """(household variables, STATISTICS). Shares are fractions, and NaN where they mean nothing."""
    households, mass, rows = stationary.problem.households, stationary.mass, []
    sides = stationary.policies.policy[len(households.variables) :]
    for position, values in enumerate(household_variables(stationary).values()):
        mean, percentiles = values @ mass, quantiles(values, mass, np.array(_QUANTILES) / 100)
        bottom, below_top10, below_top1 = lorenz_curve(values, mass, np.array([0.5, 0.9, 0.99]))
        at_bounds = [np.nan, np.nan]
        for bound, side in zip(households.bounds, sides, strict=True):
            for end, (level, sign) in enumerate(((bound.lower, -1), (bound.upper, 1))):
                if bound.variable == position and level is not None:
                    at_bounds[end] = mass[side == sign].sum()
        deviation = np.sqrt(np.square(values - mean) @ mass)
        rows.append(
            [mean, deviation, gini(values, mass), *percentiles, bottom, 1 - below_top10, 1 - below_top1, *at_bounds]
        )
    return np.array(rows)


def quantiles(values: Floats, mass: Floats, shares: Floats) -> Floats:
    """The lowest value that this share of households does not exceed. The ends are those of all but one in 10^9."""
    order = np.argsort(values, kind="stable")
    return values[order][np.searchsorted(np.cumsum(mass[order]) / mass.sum(), np.clip(shares, 1e-9, 1 - 1e-9))]


def lorenz_curve(values: Floats, mass: Floats, shares: Floats) -> Floats:
    """The share of the total that these shares of households hold, from the lowest up."""
    return np.interp(shares, *_cumulated(values, mass))


def gini(values: Floats, mass: Floats) -> float:
    people, held = _cumulated(values, mass)
    return float(1 - 2 * np.trapezoid(held, people))


def _cumulated(values: Floats, mass: Floats) -> tuple[Floats, Floats]:
    """A total that is not clearly positive has no shares."""
    order, total = np.argsort(values, kind="stable"), float(values @ mass)
    total = total if total > 1e-6 * (np.abs(values) @ mass) else np.nan
    return np.append(0.0, np.cumsum(mass[order])), np.append(0.0, np.cumsum((values * mass)[order])) / total
