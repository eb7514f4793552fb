"""Groups of households, as they are in the steady state when something happens. Each is followed from there."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.solution.households.stationary import Stationary

_QUINTILES = np.linspace(0, 1, 6)
# A shock with more values than this is left to the income groups.
_MOST_VALUES = 4


def groups_of(stationary: Stationary) -> dict[str, Floats]:
    """Each group's mass at each point: the fifths by wealth and by income, and the values of each coarse shock.

    Wealth is the assets that the period starts with. Income is consumption plus the change in wealth.
    """
    households, grids, mass = stationary.problem.households, stationary.problem.grids, stationary.mass
    assets = households.budget.assets if households.budget else households.states[:1]
    wealth = sum(grids.coordinates[len(households.shocks) + households.states.index(at)] for at in assets)
    rankings = {"wealth": wealth + np.zeros(grids.size)}
    if households.budget:
        rankings["income"] = stationary.values[[households.budget.consumption, *assets]].sum(axis=0) - wealth
    groups = {}
    for name, values in rankings.items():
        for number, part in enumerate(_fifths(values, mass)):
            groups[f"{name} {20 * number}-{20 * number + 20}%"] = part
    for name, chain, values in zip(households.shocks, grids.chains, grids.coordinates, strict=False):
        for value in np.unique(chain.values) if 1 < len(chain.values) <= _MOST_VALUES else ():
            if (part := mass * (values == value)).sum() > 1e-12:
                groups[f"{name} = {value:.6g}"] = part
    return groups


def _fifths(values: Floats, mass: Floats) -> Floats:
    """Households that tie, as those at a bound do, are shared out in proportion."""
    _, level = np.unique(values, return_inverse=True)
    at_level = np.bincount(level, mass)
    below = np.cumsum(at_level) - at_level
    reached = np.clip((_QUINTILES[:, None] - below) / np.maximum(at_level, 1e-300), 0, 1)
    reached[0], reached[-1] = 0, 1
    return np.asarray(np.diff(reached, axis=0)[:, level] * mass)
