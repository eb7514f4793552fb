"""The households along a given path of prices: choices backwards in time, then the distribution forwards."""

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.kernels.households.choices import BLOCK
from dsgecli.kernels.households.paths import Path, move_through, tabulate_in
from dsgecli.kernels.lanes import new_matrix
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
        problem, size = terminal.problem, len(terminal.mass)
        self._policies, self._outputs = (np.empty((periods, *each.shape)) for each in (found.policy, found.outputs))
        self._path = Path(
            grid=problem.grid,
            powers=problem.powers,
            inputs=np.tile(problem.common_inputs(found.prices), (periods, 1)),
            policies=self._policies.reshape(-1, size),
            outputs=self._outputs.reshape(-1, size),
            table=found.table.copy(),
            failed=np.zeros(size, dtype=np.int64),
            mass=np.empty((1, size)),
            lotteries=problem.new_stencil(),
            totals=np.empty((periods, len(terminal.totals))),
            spare_block=new_matrix(3, BLOCK),
            spare_row=np.empty((1, size)),
        )
        self._is_warm = False
        # In the last pass, the largest share of households that chose a state above its grid.
        self.beyond = 0.0

    def totals(self, prices: Floats, first_mass: Floats) -> Floats:
        """(periods, sums), from (periods, prices)."""
        problem, path, unsolved = self._terminal.problem, self._path, self._choose(prices)
        states, mass = slice(len(problem.powers), problem.program.totals.start), path.mass[0]
        tops = np.array([nodes[-1] + 1e-9 * (nodes[-1] - nodes[0]) for nodes in problem.grids.states])[:, None]
        mass[:], self.beyond = first_mass, 0.0
        for period in range(len(prices)):
            if period in unsolved and mass[unsolved[period]].sum() > NOBODY:
                raise self._failure(period, unsolved[period][np.argmax(mass[unsolved[period]])])
            if period % 8 == 0:
                self.beyond = max(self.beyond, ((self._outputs[period, states] > tops) @ mass).max())
            move_through(path, period)
        return path.totals.copy()

    def _choose(self, prices: Floats) -> dict[int, Ints]:
        """Returns the points that have no solution, by period."""
        step, path, last, unsolved = self._step, self._path, self._terminal.policies, {}
        path.inputs[:, len(path.powers) : len(path.powers) + prices.shape[1]], path.table[:] = prices, last.table
        was_warm, self._is_warm = self._is_warm, False
        for period in reversed(range(len(prices))):
            later = self._policies[period + 1] if period + 1 < len(prices) else last.policy
            if not was_warm:
                self._policies[period] = later
            if len(failed := step.attempt_in(path, period)):
                path.failed[:], policy, outputs = 0, self._policies[period], self._outputs[period]
                if not np.isin(failed, last.unsolved).all():
                    failed = step.rescue(prices[period], path.table, later, policy, outputs, failed)
                if len(failed) > len(path.failed) / 2:
                    raise self._failure(period, failed[0])
                step.problem.grids.fill_in(failed, policy, outputs)
                unsolved[period] = failed
            tabulate_in(path, period)
        self._is_warm = True
        return unsolved

    def _failure(self, period: int, point: int) -> ModelError:
        problem = self._terminal.problem
        message = f"in period {period + 1} the households' equations have no solution at {problem.describe(point)}"
        remedy = "a household there must be able to pay its way all along the path: try smaller shocks"
        return ModelError("no-foresight-path", message, problem.households.place, help=remedy)
