"""The historical decomposition: what each shock has added to each variable."""

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.recursion import accumulate


def contributions(solution: FirstOrder, shocks: Floats, groups: Floats, variables: Ints) -> Floats:
    """(variables, groups, periods), from shocks (periods, shocks) and a 0-1 matrix (shocks, groups)."""
    by_group = shocks[:, :, None] * groups
    states = solution.impact[solution.states] @ by_group
    accumulate(solution.transition[solution.states], states)
    found = solution.impact[variables] @ by_group
    found[1:] += solution.transition[variables] @ states[:-1]
    return np.asarray(found.transpose(1, 2, 0))
