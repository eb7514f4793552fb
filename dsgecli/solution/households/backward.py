"""One step back in time: today's choices from next period's table, and today's table from those."""

from itertools import pairwise

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.kernels.households.choices import BLOCK, choose, differentiate, set_common
from dsgecli.kernels.households.paths import Path, choose_in, tabulate
from dsgecli.kernels.households.responses import Linearised
from dsgecli.kernels.lanes import new_matrix
from dsgecli.solution.households.plain_choices import choose_plainly
from dsgecli.solution.households.problem import HouseholdProblem

# A thread repays its start from this many blocks on.
_BLOCKS_A_THREAD = 64
_MOST_PLAIN_POINTS = 2000


class BackwardStep:
    """It has workspaces of its own, so each caller makes one."""

    def __init__(self, problem: HouseholdProblem) -> None:
        self.problem, blocks = problem, -(-problem.grids.size // BLOCK)
        ends = np.linspace(0, blocks, max(1, min(problem.threads, blocks // _BLOCKS_A_THREAD)) + 1).astype(int)
        self._parts = [(problem.program.workspace(problem.grid), *span) for span in pairwise(ends.tolist())]
        self._failed = np.zeros(problem.grids.size, dtype=np.int64)
        self._spare = new_matrix(3, BLOCK)

    def attempt(self, prices: Floats, table: Floats, policy: Floats, outputs: Floats) -> Ints:
        """Solve from `policy`, in place, and write the first `outputs`. Returns the points that failed."""
        self._set_prices(prices)
        self._failed[:] = 0
        counts = self.problem.in_threads(
            lambda part: choose(part[0], table, policy, outputs, self._failed, *part[1:]), self._parts
        )
        return np.flatnonzero(self._failed) if any(counts) else self._failed[:0]

    def attempt_in(self, path: Path, period: int) -> Ints:
        """The same for a period of a path, whose `failed` must be all zero."""
        counts = self.problem.in_threads(lambda part: choose_in(path, period, *part), self._parts)
        return np.flatnonzero(path.failed) if any(counts) else path.failed[:0]

    def rescue(
        self, prices: Floats, table: Floats, start: Floats, policy: Floats, outputs: Floats, failed: Ints
    ) -> Ints:
        """Try the points that have failed from their neighbours' choices, then plainly from `start`."""
        for _ in range(2):
            failed = self._from_neighbours(prices, table, policy, outputs, failed)
            if not 0 < len(failed) <= _MOST_PLAIN_POINTS:
                break
            found, solved = choose_plainly(self.problem, prices, table, start[:, failed], failed)
            if not solved.any():
                break
            policy[:, failed] = found
            failed = self.attempt(prices, table, policy, outputs)
        return failed

    def expect(self, outputs: Floats, table: Floats) -> None:
        """Write the table that the period before sees. It is NaN where an expectation lacks the sign for its power."""
        tabulate(table, self.problem.grid, outputs, self.problem.powers, self._spare)

    def linearised(
        self, prices: Floats, table: Floats, policy: Floats, own_table: Floats, outputs: int, unsolved: Ints
    ) -> Linearised:
        """About the `policy` that solves `table` and gives `own_table`, for so many of the first outputs."""
        problem, powers = self.problem, self.problem.powers[:, None]
        slopes = np.empty((outputs * (len(table) + len(prices) + 1), problem.grids.size))
        self._set_prices(prices)
        problem.in_threads(lambda part: differentiate(part[0], table, policy, slopes, *part[1:]), self._parts)
        problem.grids.fill_in(unsolved, slopes)
        scales = own_table ** (1 - powers) / powers
        return Linearised(problem.grid, problem.stencil(policy, clipped=False), slopes, scales)

    def _set_prices(self, prices: Floats) -> None:
        inputs = self.problem.common_inputs(prices)
        for work, _, _ in self._parts:
            set_common(work, inputs)

    def _from_neighbours(self, prices: Floats, table: Floats, policy: Floats, outputs: Floats, failed: Ints) -> Ints:
        grids, stalled, sweep = self.problem.grids, 0, 0
        while 0 < len(failed) < grids.size and stalled < 2 and sweep < 30:
            solved = np.delete(np.arange(grids.size), failed)
            # The nearest below and the nearest above take turns.
            nearest = np.searchsorted(solved, failed) - sweep % 2
            policy[:, failed] = policy[:, solved[np.clip(nearest, 0, len(solved) - 1)]]
            left = self.attempt(prices, table, policy, outputs)
            failed, stalled, sweep = left, stalled + 1 if len(left) >= len(failed) else 0, sweep + 1
        return failed
