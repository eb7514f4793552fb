"""Conditions as `conditional_forecast` has them: some shocks are chosen, period by period, to meet them."""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.shock_factor import shock_factor


@dataclass(frozen=True, eq=False)
class Conditions:
    """`targets` is (periods, declared variables), NaN where free; the `controlled` shocks meet them."""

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

    def steered(self, solution: FirstOrder, covariance: Floats, inputs: Floats, period: int) -> tuple[Floats, Floats]:
        """The mean [states, shocks] that meet a period's targets, and the rule once its shocks offset all the others.

        If there are more shocks than conditions, they move as little as they can, weighted by their `covariance`.
        """
        rule, used = np.hstack([solution.transition, solution.impact]), self.used(period)
        if not len(held := np.flatnonzero(~np.isnan(self.targets[period]))):
            return inputs, rule
        _check_reach(solution, held, used, period)
        reach, factor = solution.impact[np.ix_(held, used)], shock_factor(covariance[np.ix_(used, used)])
        if len(used) == len(held) or np.linalg.matrix_rank(reach @ factor) < len(held):
            factor = np.eye(len(used))
        inverse, inputs, columns = factor @ np.linalg.pinv(reach @ factor), inputs.copy(), len(solution.states) + used
        inputs[columns] = inverse @ (self.targets[period, held] - rule[held] @ inputs)
        return inputs, rule - rule[:, columns] @ inverse @ rule[held]


def _check_reach(solution: FirstOrder, held: Ints, controlled: Ints, period: int) -> None:
    """An impact that is tiny beside the states' coefficients may be so by their units: later responses decide."""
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
