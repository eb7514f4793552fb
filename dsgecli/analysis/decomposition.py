"""The historical decomposition: what each shock has added to each variable."""

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.solution.first_order import FirstOrder


def contributions(solution: FirstOrder, shocks: Floats, groups: Floats, variables: Ints) -> Floats:
    """(variables, groups, periods), from shocks (periods, shocks) and a 0-1 matrix of (shocks, groups)."""
    states = solution.states
    drives = shocks[:, :, None] * groups
    transition, lagged = solution.transition[states], np.zeros((len(shocks) + 1, len(states), groups.shape[1]))
    lagged[1:] = solution.impact[states] @ drives
    for period in range(2, len(lagged)):
        lagged[period] += transition @ lagged[period - 1]
    return (solution.transition[variables] @ lagged[:-1] + solution.impact[variables] @ drives).transpose(1, 2, 0)
