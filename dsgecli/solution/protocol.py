"""What every kind of solution gives, and the parts that it may give. No solution inherits from another.

Shocks are deviations from their steady values, (periods, shocks). A path is in levels, (periods, variables). It begins
after the period whose levels are `start`, which are by default those of the steady state.
"""

from typing import Protocol, runtime_checkable

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.simulation import Dynamics
from dsgecli.solution.steady_state import SteadyState


class Solution(Protocol):
    @property
    def steady(self) -> SteadyState: ...

    def path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        """Each period's shocks come as a surprise."""

    def responses(self, impulses: Floats, periods: int) -> Floats:
        """(impulses, variables, periods), for the columns of a (shocks, impulses) matrix."""


@runtime_checkable
class Anticipates(Protocol):
    def announced_path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        """All the shocks are known from the first period."""


@runtime_checkable
class Linear(Protocol):
    @property
    def state_space(self) -> FirstOrder:
        """The whole solution, not an approximation to it."""


@runtime_checkable
class Perturbed(Protocol):
    @property
    def expansion(self) -> Perturbation:
        """Its Taylor polynomial, from which the theoretical moments follow."""


@runtime_checkable
class Recursive(Protocol):
    @property
    def dynamics(self) -> Dynamics:
        """Its decision rules, which move many paths at once."""


def responses_by_difference(solution: Solution, impulses: Floats, periods: int) -> Floats:
    """Against the path with no shock."""
    first, baseline = np.eye(periods, 1), solution.path(np.zeros((periods, len(impulses))))
    found = [(solution.path(first * impulse) - baseline).T for impulse in impulses.T]
    return np.array(found).reshape(impulses.shape[1], baseline.shape[1], periods)
