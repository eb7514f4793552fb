"""The historical decomposition: what each shock has added to each variable."""

from collections.abc import Sequence

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.solution.first_order import FirstOrder


def contributions(solutions: Sequence[FirstOrder], shocks: Floats, groups: Floats, variables: Ints) -> Floats:
    """(draws, variables, groups, periods), from shocks (draws, periods, shocks) and a 0-1 matrix (shocks, groups)."""
    (draws, periods, _), k = shocks.shape, len(solutions[0].states)
    rows = np.concatenate([solutions[0].states, variables])
    rules = np.array([np.hstack([each.transition[rows], each.impact[rows]]) for each in solutions])
    inputs = np.zeros((draws, rules.shape[2], groups.shape[1]))
    found = np.empty((periods, draws, len(variables), groups.shape[1]))
    for period in range(periods):
        inputs[:, k:] = shocks[:, period, :, None] * groups
        inputs[:, :k], found[period] = np.split(rules @ inputs, [k], axis=1)
    return found.transpose(1, 2, 3, 0)
