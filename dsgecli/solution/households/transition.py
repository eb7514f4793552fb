"""The households along a given path of prices: choices backwards in time, then the distribution forwards."""

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.kernels.households.grid import NO_AXIS, advance, locate
from dsgecli.memory import require_memory
from dsgecli.solution.households.backward import BackwardStep
from dsgecli.solution.households.stationary import NOBODY, Stationary


class Transition:
    """It ends at the `terminal` policies. Each pass starts from the choices of the one before."""

    def __init__(self, terminal: Stationary, periods: int) -> None:
        self._terminal, self._step, found = terminal, BackwardStep(terminal.problem), terminal.policies
        require_memory(
            periods * (found.policy.size + found.outputs.size),
            "this path",
            "ask for fewer periods, or fewer grid points",
        )
        self._policies, self._outputs = (
            np.empty((periods, *found.policy.shape)),
            np.empty((periods, *found.outputs.shape)),
        )
        self._is_warm = False
        self._unsolved: dict[int, Ints] = {}
        # In the last pass, the largest share of households that chose a state above its grid.
        self.beyond = 0.0

    def totals(self, prices: Floats, first_mass: Floats) -> Floats:
        """(periods, sums), from (periods, prices)."""
        self._choose(prices)
        problem, terms = self._terminal.problem, len(self._terminal.problem.powers)
        states, sums = slice(terms, problem.program.totals.start), problem.program.totals
        mass, spare, lotteries = first_mass[None].copy(), np.empty((1, len(first_mass))), problem.new_stencil()
        tops = np.array([nodes[-1] + 1e-9 * (nodes[-1] - nodes[0]) for nodes in problem.grids.states])[:, None]
        found, self.beyond = np.empty((len(prices), sums.stop - sums.start)), 0.0
        for period, outputs in enumerate(self._outputs):
            if (unsolved := self._unsolved.get(period)) is not None and mass[0, unsolved].sum() > NOBODY:
                raise self._failure(period, unsolved[np.argmax(mass[0, unsolved])])
            found[period] = outputs[sums] @ mass[0]
            if period % 8 == 0:
                self.beyond = max(self.beyond, ((outputs[states] > tops) @ mass[0]).max())
            locate(lotteries, problem.grid, outputs[states], True, NO_AXIS)
            advance(mass, lotteries, problem.grid, 1, spare)
        return found

    def _choose(self, prices: Floats) -> None:
        step, last = self._step, self._terminal.policies
        table, later_policy, self._unsolved = last.table.copy(), last.policy, {}
        was_warm, self._is_warm = self._is_warm, False
        for period in reversed(range(len(prices))):
            policy, outputs = self._policies[period], self._outputs[period]
            if not was_warm:
                policy[:] = later_policy
            if len(failed := step.attempt(prices[period], table, policy, outputs)):
                if not np.isin(failed, last.unsolved).all():
                    failed = step.rescue(prices[period], table, later_policy, policy, outputs)
                step.problem.grids.fill_in(failed, policy, outputs)
                self._unsolved[period] = failed
                if len(failed) > len(policy[0]) / 2:
                    raise self._failure(period, failed[0])
            step.expect(outputs, table)
            later_policy = policy
        self._is_warm = True

    def _failure(self, period: int, point: int) -> ModelError:
        problem = self._terminal.problem
        message = f"in period {period + 1} the households' equations have no solution at {problem.describe(point)}"
        remedy = "a household there must be able to pay its way all along the path: try smaller shocks"
        return ModelError("no-foresight-path", message, problem.households.place, help=remedy)
