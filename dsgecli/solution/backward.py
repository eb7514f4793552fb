"""A model with no leads, simulated period by period from its history. It needs no steady state."""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.model import Model
from dsgecli.solution.protocol import responses_by_difference
from dsgecli.solution.steady_state import SteadyState


@dataclass(frozen=True, eq=False)
class BackwardSolution:
    """`steady` is only the file's guess, and `initial` are the levels of period 0."""

    model: Model
    steady: SteadyState
    initial: Floats

    def path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        from dsgecli.solution.foresight import ForesightMethod, solve_path
        from dsgecli.solution.stacked import PathConditions

        start = self.initial if start is None else start
        guess = np.tile(np.where(start == 0, self.steady.values, start), (len(shocks), 1))
        conditions = PathConditions(start, self.steady, shocks + self.steady.shock_values)
        return solve_path(self.model, conditions, self.steady, guess, ForesightMethod(homotopy=False))

    def responses(self, impulses: Floats, periods: int) -> Floats:
        return responses_by_difference(self, impulses, periods)

    def announced_path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        """Nobody looks ahead."""
        return self.path(shocks, start)
