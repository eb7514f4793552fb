"""The households' problem of one period, on given grids and at given parameters."""

import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.kernels.households.grid import NO_AXIS, Grid, Stencil, locate
from dsgecli.model.households.block import Households
from dsgecli.solution.households.grids import Grids
from dsgecli.solution.households.program import HouseholdProgram

Item = TypeVar("Item")
Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class HouseholdProblem:
    """A *policy* has a row for each variable, and then one for each bound: -1 on the lower level, 1 on the upper.

    A *table* has a row for each expectation, at today's shocks and choice of the states, raised to one over its
    element of `powers`.
    """

    program: HouseholdProgram
    grids: Grids
    parameters: Floats
    powers: Floats
    threads: int = 1

    @property
    def households(self) -> Households:
        return self.program.households

    @cached_property
    def grid(self) -> Grid:
        states = self.grids.states
        nodes, reciprocals = np.zeros((2, len(states), max(map(len, states))))
        for axis, own in enumerate(states):
            nodes[axis, : len(own)], reciprocals[axis, : len(own) - 1] = own, 1 / np.diff(own)
        sizes = np.array([len(own) for own in states], dtype=np.int64)
        strides = sizes.prod() // sizes.cumprod()
        corners = np.array(list(itertools.product((0, 1), repeat=len(states)))) @ strides
        transitions = np.ascontiguousarray(self.grids.transitions)
        return Grid(nodes, reciprocals, sizes, strides, corners, int(sizes.prod()), transitions, self.grids.coordinates)

    def common_inputs(self, prices: Floats) -> Floats:
        return np.concatenate([np.zeros(len(self.powers)), prices, [0.0], self.parameters, self.powers])

    def new_stencil(self) -> Stencil:
        size = self.grids.size
        return Stencil(np.empty(size, dtype=np.int64), np.empty((2 ** len(self.grids.states), size)))

    def stencil(self, policy: Floats, *, clipped: bool, by_axis: int = NO_AXIS) -> Stencil:
        stencil = self.new_stencil()
        locate(stencil, self.grid, policy[list(self.households.states)], clipped, by_axis)
        return stencil

    def describe(self, point: int) -> str:
        households = self.households
        names = (*households.shocks, *(f"{name}(-1)" for name in households.state_names))
        return ", ".join(f"{name} = {x:.4g}" for name, x in zip(names, self.grids.coordinates[:, point], strict=True))

    def in_threads(self, work: Callable[[Item], Found], items: Sequence[Item]) -> list[Found]:
        if min(self.threads, len(items)) < 2:
            return [work(item) for item in items]
        with ThreadPoolExecutor(min(self.threads, len(items))) as threads:
            return list(threads.map(work, items))
