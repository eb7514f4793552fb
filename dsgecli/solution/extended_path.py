"""The extended path (Fair and Taylor 1983): each period's shocks are a surprise, after which agents plan anew."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.model.model import Model
from dsgecli.solution.continuation import continue_to_end
from dsgecli.solution.foresight import ForesightMethod, solve_path
from dsgecli.solution.path_newton import newton
from dsgecli.solution.protocol import responses_by_difference
from dsgecli.solution.shock_tree import ShockTree, TreeSystem
from dsgecli.solution.stacked import PathConditions
from dsgecli.solution.steady_state import SteadyState


@dataclass(frozen=True, eq=False)
class ExtendedPath:
    """Agents look `horizon` periods ahead. With no `tree` they expect no more shocks."""

    model: Model
    steady: SteadyState
    method: ForesightMethod
    horizon: int
    tree: ShockTree | None
    drift: Floats

    def path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        start = self.steady.values if start is None else start
        levels = np.empty((len(shocks), len(start)))
        with messages.progress("extended path", len(shocks)) as tick:
            for period, found in enumerate(self._periods(start, shocks + self.steady.shock_values)):
                levels[period] = found
                tick(1)
        return levels

    def responses(self, impulses: Floats, periods: int) -> Floats:
        return responses_by_difference(self, impulses, periods)

    def announced_path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        """By perfect foresight."""
        steady, levels = self.steady, np.pad(shocks, ((0, self.horizon), (0, 0))) + self.steady.shock_values
        conditions = PathConditions(steady.values if start is None else start, steady, levels)
        return solve_path(self.model, conditions, steady, np.tile(steady.values, (len(levels), 1)), self.method)[
            : len(shocks)
        ]

    def _periods(self, start: Floats, shocks: Floats) -> Iterator[Floats]:
        """The levels in each period, from those of period 0 and the shocks' levels."""
        plan, branches = np.tile(self.steady.values, (self.horizon, 1)), None
        for period, surprise in enumerate(shocks, 1):
            expected = np.vstack([surprise, np.tile(self.steady.shock_values, (self.horizon - 1, 1))])
            conditions = PathConditions(start, self.steady, expected)
            try:
                found = solve_path(self.model, conditions, self.steady, plan, self.method)
                if self.tree:
                    certain = found[self.tree.depth]
                    branches = self._under_risk(conditions, self.tree, certain, branches) - certain
            except ModelError as error:
                details = (*error.problem.details, f"this is the plan made in period {period}, counted here as 1")
                raise ModelError.from_problems([replace(error.problem, details=details)]) from error
            start = found[0] + (0.0 if branches is None else branches[-1])
            for bound in self.method.bounds:
                bound.clip(start[None])
            plan = np.vstack([found[1:], self.steady.values])
            yield start

    def _under_risk(self, conditions: PathConditions, tree: ShockTree, certain: Floats, last: Floats | None) -> Floats:
        """From the `certain` plan and the `last` period's effect of risk; failing that, by letting the risk grow."""

        def solve(share: float, guess: Floats) -> Floats | None:
            scaled = replace(tree, shocks=share * tree.shocks)
            system = TreeSystem(self.model, conditions, self.method.bounds, scaled, share**2 * self.drift)
            with np.errstate(all="ignore"):
                found = newton(system, guess, self.method.tolerance, self.method.iterations, "shortened")
            return found.path if found.converged else None

        if (found := solve(1.0, certain if last is None else certain + last)) is not None:
            return found
        reached, found = continue_to_end(solve, certain)
        if reached < 1:
            message = f"the stochastic extended path has a solution for only {reached:.1%} of the future shocks' size"
            raise ModelError("no-foresight-path", message, help="lower `order`, the number of nodes or the variances")
        return found
