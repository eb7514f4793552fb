"""Impulse responses."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.solution.first_order import FirstOrder


def impulse_responses(solution: FirstOrder, impulses: Floats, periods: int) -> Floats:
    """(impulses, variables, periods), for impulses given as the columns of a (shocks, impulses) matrix."""
    responses = np.empty((periods, len(solution.impact), impulses.shape[1]))
    current = solution.impact @ impulses
    for period in range(periods):
        responses[period] = current
        current = solution.transition @ current[solution.states]
    return responses.transpose(2, 1, 0)


def impulses_of_size(factor: Floats, size: float) -> Floats:
    """The factor's columns, scaled so that each moves its own shock by `size`; one with no variance stays zero."""
    return np.asarray(size * factor / np.where(np.diag(factor) > 0, np.diag(factor), np.inf))


def linear_path(solution: FirstOrder, states: Floats, shocks: Floats) -> Floats:
    """Deviations, (periods, variables), from the `states` of period 0."""
    path = shocks @ solution.impact.T
    for row in path:
        row += solution.transition @ states
        states = row[solution.states]
    return path
