"""One period's choices at each point of the grid, given a table of what is expected of the next.

Points go in blocks, each by Newton's method on all its points at once. A step solves the linearised
complementarity problem (Josephy 1979), so it knows which bounds bind.
"""

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.households.arithmetic import magnitude, minus, over, plus, where_less
from dsgecli.kernels.households.grid import Grid, cell_of
from dsgecli.kernels.households.wide_tape import run_wide_tape
from dsgecli.kernels.lanes import LANES, Lanes, broadcast, lane_sum, less, load, store, times
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import IndexTable, Indices, Matrix, Vector

BLOCK = 64
# A step of this share of a value leaves an error of about its square. Values below the floor count as that large.
SETTLED_STEP, VALUE_FLOOR = 3e-4, 1e-2
_ITERATIONS, _FULL_STEPS = 80, 20
_HUGE = 1e300


class Program(Record):
    """The first slots are the variables; then come the `common` ones, the same at every point, the grid's
    coordinates from `first_coordinate`, and from `first_cell` the left end and the reciprocal width along each
    state of the cell that is chosen, and each table's values at its corners.

    A row of `equations` has the slots of an equation's derivatives by the variables, of its residual, and of its
    derivatives by the tables and the prices. After the equations come each bound's two gaps, the variable less
    its lower and its upper level. `outputs` has the same columns. A row of `bounds` has the equation, the variable,
    and whether the levels are given beforehand. No step may change the sign of one of the `guards`.
    """

    slot_count: int
    common: Indices
    first_coordinate: int
    first_cell: int
    states: Indices
    common_code: IndexTable
    point_code: IndexTable
    equation_code: IndexTable
    output_code: IndexTable
    slope_code: IndexTable
    equations: IndexTable
    outputs: IndexTable
    bounds: IndexTable
    guards: Indices


class Workspace(Record):
    """`sides` is -1 on a lower bound and 1 on an upper. `unsettled` is each point's last step, over `SETTLED_STEP`."""

    program: Program
    grid: Grid
    slots: Matrix
    system: Matrix
    sides: Matrix
    before: Matrix
    steps: Matrix
    guards: Matrix
    unsettled: Matrix
    cells: IndexTable


@kernel
def set_common(work: Workspace, values: Vector) -> None:
    for index in range(len(values)):
        for column in range(0, BLOCK, LANES):
            store(work.slots, work.program.common[index], column, broadcast(values[index]))
    run_wide_tape(work.program.common_code, work.slots)


@inline
def _read_block(out: Matrix, source: Matrix, start: int) -> None:
    """The last point stands in for those beyond it."""
    for row in range(len(out)):
        if start + BLOCK <= source.shape[1]:
            for column in range(0, BLOCK, LANES):
                store(out, row, column, load(source, row, start + column))
        else:
            for column in range(BLOCK):
                out[row, column] = source[row, min(start + column, source.shape[1] - 1)]


@inline
def _write_row(out: Matrix, row: int, start: int, block: Matrix, source: int) -> None:
    if start + BLOCK <= out.shape[1]:
        for column in range(0, BLOCK, LANES):
            store(out, row, start + column, load(block, source, column))
    else:
        for column in range(out.shape[1] - start):
            out[row, start + column] = block[source, column]


@kernel
def _open_block(work: Workspace, policy: Matrix, start: int) -> None:
    program, grid, count = work.program, work.grid, len(work.before)
    _read_block(work.slots[:count], policy, start)
    _read_block(work.sides, policy[count:], start)
    _read_block(work.slots[program.first_coordinate : program.first_cell], grid.coordinates, start)
    run_wide_tape(program.point_code, work.slots)
    row_start, last = start - start % grid.state_points, policy.shape[1] - 1
    for column in range(BLOCK):
        if min(start + column, last) >= row_start + grid.state_points:
            row_start += grid.state_points
        work.cells[0, column] = row_start


@kernel
def _evaluate(work: Workspace, table: Matrix) -> None:
    """Look up the cells that the states now fall in, and run the equations."""
    program, grid, slots = work.program, work.grid, work.slots
    axes, first = len(grid.sizes), work.cells[1]
    for axis in range(axes):
        nodes, reciprocals, size, stride = (
            grid.nodes[axis],
            grid.reciprocals[axis],
            grid.sizes[axis],
            grid.strides[axis],
        )
        chosen, known, cell = slots[program.states[axis]], work.cells[min(axis, 1)], 0
        lefts, widths = slots[program.first_cell + axis], slots[program.first_cell + axes + axis]
        for column in range(BLOCK):
            cell = cell_of(nodes, size, chosen[column], cell)
            lefts[column], widths[column] = nodes[cell], reciprocals[cell]
            first[column] = known[column] + cell * stride
    slot = program.first_cell + 2 * axes
    for term in range(len(table)):
        for corner in range(0, len(grid.corners), 2):
            values, near, far = table[term, grid.corners[corner] :], slots[slot], slots[slot + 1]
            for column in range(BLOCK):
                near[column], far[column] = values[first[column]], values[first[column] + 1]
            slot += 2
    run_wide_tape(program.equation_code, slots)


@kernel
def _solve_group(work: Workspace, column: int, width: int) -> None:
    """Gauss-Jordan elimination at eight points, with a gap in the place of each equation whose bound binds.

    Element (row, k) of their systems is in `system[row*width + k]`.
    """
    program, slots, system, count, zero = work.program, work.slots, work.system, len(work.before), broadcast(0.0)
    for row in range(count):
        for k in range(width):
            store(system, row * width + k, 0, load(slots, program.equations[row, k], column))
    for bound in range(len(program.bounds)):
        side, at, gaps = load(work.sides, bound, column), program.bounds[bound, 0] * width, count + 2 * bound
        for k in range(width):
            upper = where_less(zero, side, load(slots, program.equations[gaps + 1, k], column), load(system, at + k, 0))
            store(system, at + k, 0, where_less(side, zero, load(slots, program.equations[gaps, k], column), upper))
    for step in range(count):
        own = step * width
        for other in range(own + width, count * width, width):
            held, offered = magnitude(load(system, own + step, 0)), magnitude(load(system, other + step, 0))
            for k in range(step, width):
                a, b = load(system, own + k, 0), load(system, other + k, 0)
                store(system, own + k, 0, where_less(held, offered, b, a))
                store(system, other + k, 0, where_less(held, offered, a, b))
        reciprocal = over(broadcast(1.0), load(system, own + step, 0))
        for k in range(step + 1, width):
            lanes = times(reciprocal, load(system, own + k, 0))
            for other in range(0, count * width, width):
                store(system, other + k, 0, less(load(system, other + step, 0), lanes, load(system, other + k, 0)))
            store(system, own + k, 0, lanes)


@inline
def _after_step(work: Workspace, row: int, column: int) -> Lanes:
    """A row's linearised value. An infinite slope does not count where the step is zero."""
    count, slots = len(work.before), work.program.equations[row]
    value = load(work.slots, slots[count], column)
    for k in range(count):
        excess = load(work.system, k * (count + 1) + count, 0)
        moved = less(load(work.slots, slots[k], column), excess, value)
        value = where_less(magnitude(excess), broadcast(1e-300), value, moved)
    return value


@kernel
def _change_sides(work: Workspace, column: int) -> bool:
    """Bind what the step takes across a bound, and free what would leave one. Returns whether any changed."""
    program, count, zero, changes = work.program, len(work.before), broadcast(0.0), broadcast(0.0)
    for bound in range(len(program.bounds)):
        side, residual = load(work.sides, bound, column), _after_step(work, program.bounds[bound, 0], column)
        crossed = where_less(zero, _after_step(work, count + 2 * bound + 1, column), broadcast(1.0), zero)
        crossed = where_less(_after_step(work, count + 2 * bound, column), zero, broadcast(-1.0), crossed)
        new = where_less(zero, magnitude(side), where_less(zero, times(side, residual), zero, side), crossed)
        changes = plus(changes, magnitude(minus(new, side)))
        store(work.sides, bound, column, new)
    total: float = lane_sum(changes)
    return total > 0


@kernel
def _step_group(work: Workspace, column: int, length: float) -> float:
    """Where the equations are undefined, go half way back instead. Returns the number of points that still move."""
    program, slots, system, count, zero = work.program, work.slots, work.system, len(work.before), broadcast(0.0)
    width, fault = count + 1, zero
    for _ in range(2 * len(program.bounds) + 1):
        _solve_group(work, column, width)
        for bound in range(len(program.bounds)):
            if program.bounds[bound, 2]:
                side, at = load(work.sides, bound, column), program.bounds[bound, 1] * width + count
                gaps = program.equations[count + 2 * bound :]
                upper = where_less(zero, side, load(slots, gaps[1, count], column), load(system, at, 0))
                store(system, at, 0, where_less(side, zero, load(slots, gaps[0, count], column), upper))
        if not _change_sides(work, column):
            break
    for row in range(count):
        sizes = plus(load(system, row * width + count, 0), load(slots, program.equations[row, count], column))
        fault = where_less(magnitude(sizes), broadcast(_HUGE), fault, broadcast(1.0))
    for guard in range(len(program.guards)):
        product = times(load(work.guards, guard, column), load(slots, program.guards[guard], column))
        fault = where_less(product, zero, broadcast(1.0), fault)
    for guard in range(len(program.guards)):
        now = load(slots, program.guards[guard], column)
        store(work.guards, guard, column, where_less(zero, fault, load(work.guards, guard, column), now))
    unsettled = times(fault, broadcast(_HUGE))
    for row in range(count):
        before = where_less(zero, fault, load(work.before, row, column), load(slots, row, column))
        excess = load(system, row * width + count, 0)
        step = where_less(
            zero, fault, times(broadcast(0.5), load(work.steps, row, column)), times(broadcast(-length), excess)
        )
        size = over(
            magnitude(step), times(broadcast(length * SETTLED_STEP), plus(magnitude(before), broadcast(VALUE_FLOOR)))
        )
        unsettled = where_less(unsettled, size, size, unsettled)
        store(work.before, row, column, before)
        store(work.steps, row, column, step)
        store(slots, row, column, plus(before, step))
    store(work.unsettled, 0, column, unsettled)
    moving: float = lane_sum(where_less(unsettled, broadcast(1.0), zero, broadcast(1.0)))
    return moving


@kernel
def choose(
    work: Workspace, table: Matrix, policy: Matrix, outputs: Matrix, failed: Indices, first: int, end: int
) -> int:
    """Solve the blocks from `first` to `end`, each from its `policy`: the variables, then the bounds' sides.

    Writes the first `outputs`, marks the points that `failed`, whose policy means nothing, and counts them.
    """
    program, count, failures = work.program, len(work.before), 0
    for start in range(first * BLOCK, min(end * BLOCK, policy.shape[1]), BLOCK):
        _open_block(work, policy, start)
        for column in range(0, BLOCK, LANES):
            for row in range(count):
                store(work.before, row, column, load(work.slots, row, column))
                store(work.steps, row, column, broadcast(0.0))
            for guard in range(len(program.guards)):
                store(work.guards, guard, column, broadcast(0.0))
        for iteration in range(_ITERATIONS):
            _evaluate(work, table)
            # Full steps can circle about a kink of the table.
            length, moving = 1.0 if iteration < _FULL_STEPS or iteration % 4 == 0 else 0.5, 0.0
            for column in range(0, BLOCK, LANES):
                moving += _step_group(work, column, length)
            if not moving and length == 1.0:
                break
        run_wide_tape(program.output_code, work.slots)
        for row in range(count):
            _write_row(policy, row, start, work.slots, row)
        for bound in range(len(program.bounds)):
            _write_row(policy, count + bound, start, work.sides, bound)
        for row in range(len(outputs)):
            slot = program.outputs[row, count]
            _write_row(outputs, row, start, work.slots, slot)
            for column in range(0, BLOCK, LANES):
                unsettled, size = load(work.unsettled, 0, column), magnitude(load(work.slots, slot, column))
                store(work.unsettled, 0, column, where_less(size, broadcast(_HUGE), unsettled, broadcast(_HUGE)))
        for column in range(min(BLOCK, policy.shape[1] - start)):
            failed[start + column] = work.unsettled[0, column] >= 1.0
            failures += failed[start + column]
    return failures


@kernel
def differentiate(work: Workspace, table: Matrix, policy: Matrix, slopes: Matrix, first: int, end: int) -> None:
    """The first outputs' derivatives at a solution: for each, a row for each table's value and for each price."""
    program, slots, count = work.program, work.slots, len(work.before)
    width = program.equations.shape[1]
    causes = width - count - 1
    for start in range(first * BLOCK, min(end * BLOCK, policy.shape[1]), BLOCK):
        _open_block(work, policy, start)
        _evaluate(work, table)
        run_wide_tape(program.output_code, slots)
        run_wide_tape(program.slope_code, slots)
        for column in range(0, BLOCK, LANES):
            _solve_group(work, column, width)
            for output in range(len(slopes) // causes):
                for k in range(count + 1, width):
                    slope = load(slots, program.outputs[output, k], column)
                    for row in range(count):
                        own = load(slots, program.outputs[output, row], column)
                        slope = less(own, load(work.system, row * width + k, 0), slope)
                    at = output * causes + k - count - 1
                    if start + column + LANES <= slopes.shape[1]:
                        store(slopes, at, start + column, slope)
                    else:
                        store(work.unsettled, 0, 0, slope)
                        for lane in range(slopes.shape[1] - start - column):
                            slopes[at, start + column + lane] = work.unsettled[0, lane]
