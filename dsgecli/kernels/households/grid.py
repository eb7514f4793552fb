"""The grid of shocks and states, and what moves values and mass across it.

A point's number counts the states fastest, the last of them first. So a row of values is a matrix of
(shock states, state points).
"""

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.households.rows import clear_row
from dsgecli.kernels.lanes import LANES, broadcast, load, store, times_plus
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Indices, Matrix, Strided, Vector

NO_AXIS = -1


class Grid(Record):
    """Each state has a row of `nodes`, of which its `sizes` count, and of `reciprocals` of the cells' widths.

    `corners` are the distances from a cell's first point to each of its own. Bit k of a corner's number, from the
    highest, tells whether it is at the far end along state k. `coordinates` has each point's shocks and states.
    """

    nodes: Matrix
    reciprocals: Matrix
    sizes: Indices
    strides: Indices
    corners: Indices
    state_points: int
    transitions: Matrix
    coordinates: Matrix


class Stencil(Record):
    """For each point, the first point of the cell that its choice falls in, and the weight of each corner."""

    first: Indices
    weights: Matrix


@inline
def cell_of(nodes: Vector, size: int, value: float, near: int) -> int:
    """The outer cells reach on for ever. The answer is most often `near`, or the next."""
    if nodes[near] <= value:
        if near < size - 2 and value < nodes[near + 2]:
            return near + int(nodes[near + 1] <= value)
        if near >= size - 3:
            return size - 2
    elif near == 0 or nodes[near - 1] <= value:
        return max(near - 1, 0)
    low, high = 0, size - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if nodes[middle] <= value:
            low = middle
        else:
            high = middle
    return low


@kernel
def locate(stencil: Stencil, grid: Grid, choices: Matrix, clipped: bool, by_axis: int) -> None:
    """The weights of multilinear interpolation at the `choices`, or their derivatives by the choice of one state.

    `clipped` weights are Young's (2010) lotteries: a choice beyond the grid counts as its edge.
    """
    first, weights, points = stencil.first, stencil.weights, grid.state_points
    for axis in range(len(grid.sizes)):
        nodes, reciprocals, size, cell = grid.nodes[axis], grid.reciprocals[axis], grid.sizes[axis], 0
        chosen, stride, known = choices[axis], grid.strides[axis], 1 << axis
        for start in range(0, len(first), points):
            for point in range(start, start + points):
                cell = cell_of(nodes, size, chosen[point], cell)
                slope = reciprocals[cell]
                share = (chosen[point] - nodes[cell]) * slope
                if clipped and not 0.0 <= share <= 1.0:
                    slope = slope if -1e-9 < share < 1 + 1e-9 else 0.0
                    share = 1.0 if share > 1.0 else 0.0
                near, far = (-slope, slope) if axis == by_axis else (1.0 - share, share)
                if not axis:
                    first[point], weights[0, point], weights[1, point] = start + cell * stride, near, far
                    continue
                first[point] += cell * stride
                for corner in range(known - 1, -1, -1):
                    weight = weights[corner, point]
                    weights[2 * corner, point], weights[2 * corner + 1, point] = weight * near, weight * far


@kernel
def gather(out: Vector, stencil: Stencil, grid: Grid, values: Vector) -> None:
    """The values at each point's choice."""
    first = stencil.first
    for corner in range(0, len(grid.corners), 2):
        near, far, shifted = stencil.weights[corner], stencil.weights[corner + 1], values[grid.corners[corner] :]
        for point in range(len(first)):
            pair = near[point] * shifted[first[point]] + far[point] * shifted[first[point] + 1]
            out[point] = out[point] + pair if corner else pair


@kernel
def scatter(out: Vector, stencil: Stencil, grid: Grid, mass: Vector) -> None:
    """Add each point's mass at its choice."""
    first = stencil.first
    for corner in range(0, len(grid.corners), 2):
        near, far, shifted = stencil.weights[corner], stencil.weights[corner + 1], out[grid.corners[corner] :]
        # Neighbours choose the same points, and would wait for each other's sums; other shock states do not.
        for offset in range(grid.state_points):
            for point in range(offset, len(first), grid.state_points):
                at, amount = first[point], mass[point]
                shifted[at] += near[point] * amount
                shifted[at + 1] += far[point] * amount


@kernel
def mix(out: Matrix, row: int, weights: Strided, values: Matrix, source: int) -> None:
    """A row of `out` is `weights` times a row of `values`, as matrices of (shock states, state points)."""
    count = len(weights)
    width = out.shape[1] // count
    whole = width - width % (4 * LANES)
    for today in range(count):
        for offset in range(0, whole, 4 * LANES):
            a = b = c = d = broadcast(0.0)
            for other in range(count):
                if weights[today, other] != 0.0:
                    weight, at = broadcast(weights[today, other]), other * width + offset
                    a = times_plus(weight, load(values, source, at), a)
                    b = times_plus(weight, load(values, source, at + LANES), b)
                    c = times_plus(weight, load(values, source, at + 2 * LANES), c)
                    d = times_plus(weight, load(values, source, at + 3 * LANES), d)
            at = today * width + offset
            store(out, row, at, a)
            store(out, row, at + LANES, b)
            store(out, row, at + 2 * LANES, c)
            store(out, row, at + 3 * LANES, d)
        for offset in range(whole, width if width >= LANES else 0, LANES):
            # The last group overlaps the one before it.
            start, a = min(offset, width - LANES), broadcast(0.0)
            for other in range(count):
                if weights[today, other] != 0.0:
                    a = times_plus(broadcast(weights[today, other]), load(values, source, other * width + start), a)
            store(out, row, today * width + start, a)
        for offset in range(width if width < LANES else 0):
            total = 0.0
            for other in range(count):
                if weights[today, other] != 0.0:
                    total += weights[today, other] * values[source, other * width + offset]
            out[row, today * width + offset] = total


@kernel
def advance(mass: Matrix, lotteries: Stencil, grid: Grid, periods: int, spare: Matrix) -> None:
    """Move each row's distribution on by so many periods: by the choices, and then by the shocks."""
    for row in range(len(mass)):
        for _ in range(periods):
            clear_row(spare)
            scatter(spare[0], lotteries, grid, mass[row])
            mix(mass, row, grid.transitions.T, spare, 0)


@kernel
def expect_ahead(out: Matrix, lotteries: Stencil, grid: Grid, values: Matrix) -> None:
    """Row k is the expectation of `values` k + 1 periods on, given today's shocks and choices. `values` is used up."""
    for row in range(len(out)):
        mix(out, row, grid.transitions, values, 0)
        gather(values[0], lotteries, grid, out[row])
