"""One period's choices at each point of the grid, given a table of what is expected of the next.

Points go in blocks, each by Newton's method on all its points at once. A step solves the linearised
complementarity problem (Josephy 1979), so it knows which bounds bind.
"""

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.households.arithmetic import magnitude, minus, over, plus, where_less
from dsgecli.kernels.households.grid import Grid, cell_of
from dsgecli.kernels.households.wide_tape import run_wide_tape
from dsgecli.kernels.lanes import LANES, broadcast, lane_sum, less, load, store, times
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
    """`sides` is -1 on a lower bound and 1 on an upper. `unsettled` is positive at the points that still move.

    The rows of `cells` are each point's shock state and cell, by first points; then the last cell along each state.
    """

    program: Program
    grid: Grid
    slots: Matrix
    system: Matrix
    sides: Matrix
    before: Matrix
    steps: Matrix
    guards: Matrix
    unsettled: Matrix
    spare: Matrix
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
    starts, points = work.cells[0], grid.state_points
    for column in range(BLOCK):
        if min(start + column, last) >= row_start + points:
            row_start += points
        starts[column] = row_start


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
        chosen, known, cell = slots[program.states[axis]], work.cells[min(axis, 1)], work.cells[2, axis]
        lefts, widths = slots[program.first_cell + axis], slots[program.first_cell + axes + axis]
        for column in range(BLOCK):
            cell = cell_of(nodes, size, chosen[column], cell)
            lefts[column], widths[column] = nodes[cell], reciprocals[cell]
            first[column] = known[column] + cell * stride
        work.cells[2, axis] = cell
    slot = program.first_cell + 2 * axes
    for term in range(len(table)):
        for corner in range(0, len(grid.corners), 2):
            values, near, far = table[term, grid.corners[corner] :], slots[slot], slots[slot + 1]
            for column in range(BLOCK):
                near[column], far[column] = values[first[column]], values[first[column] + 1]
            slot += 2
    run_wide_tape(program.equation_code, slots)


@inline
def _by_side(work: Workspace, bound: int, k: int, at: int) -> None:
    """Where the bound binds, put column k of its gap in row `at` of the system."""
    slots, system, sides, zero = work.slots, work.system, work.sides, broadcast(0.0)
    gaps = work.program.equations[len(work.before) + 2 * bound :]
    lower, upper = gaps[0, k], gaps[1, k]
    for column in range(0, BLOCK, LANES):
        side = load(sides, bound, column)
        lanes = where_less(zero, side, load(slots, upper, column), load(system, at, column))
        store(system, at, column, where_less(side, zero, load(slots, lower, column), lanes))


@kernel
def _solve_block(work: Workspace, width: int) -> None:
    """Gauss-Jordan elimination at each point, with a gap in the place of each equation whose bound binds.

    Element (row, k) of the points' systems is in `system[row*width + k]`.
    """
    program, slots, system, count = work.program, work.slots, work.system, len(work.before)
    for row in range(count):
        for k in range(width):
            slot = program.equations[row, k]
            for column in range(0, BLOCK, LANES):
                store(system, row * width + k, column, load(slots, slot, column))
    for bound in range(len(program.bounds)):
        for k in range(width):
            _by_side(work, bound, k, program.bounds[bound, 0] * width + k)
    for step in range(count):
        own = step * width
        for other in range(own + width, count * width, width):
            # The pivots' column goes last, since it decides the exchange.
            for k in range(width - 1, step - 1, -1):
                for column in range(0, BLOCK, LANES):
                    held = magnitude(load(system, own + step, column))
                    offered = magnitude(load(system, other + step, column))
                    a, b = load(system, own + k, column), load(system, other + k, column)
                    store(system, own + k, column, where_less(held, offered, b, a))
                    store(system, other + k, column, where_less(held, offered, a, b))
        for column in range(0, BLOCK, LANES):
            store(system, own + step, column, over(broadcast(1.0), load(system, own + step, column)))
        for k in range(step + 1, width):
            for column in range(0, BLOCK, LANES):
                store(system, own + k, column, times(load(system, own + step, column), load(system, own + k, column)))
            for other in range(0, count * width, width):
                for column in range(0, BLOCK if other != own else 0, LANES):
                    factor, lanes = load(system, other + step, column), load(system, own + k, column)
                    store(system, other + k, column, less(factor, lanes, load(system, other + k, column)))


@kernel
def _after_step(work: Workspace, row: int, out: int) -> None:
    """A row's linearised value, in this spare row. An infinite slope does not count where the step is zero."""
    count, own, slots, system, spare = (
        len(work.before),
        work.program.equations[row],
        work.slots,
        work.system,
        work.spare,
    )
    for k in range(count):
        source, known = (spare, out) if k else (slots, own[count])
        slope, at = own[k], k * (count + 1) + count
        for column in range(0, BLOCK, LANES):
            value, excess = load(source, known, column), load(system, at, column)
            moved = less(load(slots, slope, column), excess, value)
            store(spare, out, column, where_less(magnitude(excess), broadcast(1e-300), value, moved))


@kernel
def _change_sides(work: Workspace) -> bool:
    """Bind what the step takes across a bound, and free what would leave one. Returns whether any changed."""
    program, sides, spare, count = work.program, work.sides, work.spare, len(work.before)
    zero = changes = broadcast(0.0)
    for bound in range(len(program.bounds)):
        _after_step(work, program.bounds[bound, 0], 0)
        _after_step(work, count + 2 * bound, 1)
        _after_step(work, count + 2 * bound + 1, 2)
        for column in range(0, BLOCK, LANES):
            side, residual = load(sides, bound, column), load(spare, 0, column)
            crossed = where_less(zero, load(spare, 2, column), broadcast(1.0), zero)
            crossed = where_less(load(spare, 1, column), zero, broadcast(-1.0), crossed)
            new = where_less(zero, magnitude(side), where_less(zero, times(side, residual), zero, side), crossed)
            changes = plus(changes, magnitude(minus(new, side)))
            store(sides, bound, column, new)
    total: float = lane_sum(changes)
    return total > 0


@kernel
def _find_faults(work: Workspace) -> None:
    """Mark as far from settled the points whose equations or step are undefined, or that have passed a pole."""
    program, slots, system, faults, guards = work.program, work.slots, work.system, work.unsettled, work.guards
    count, zero, huge = len(work.before), broadcast(0.0), broadcast(_HUGE)
    for row in range(count):
        residual, excess = program.equations[row, count], row * (count + 1) + count
        for column in range(0, BLOCK, LANES):
            size = magnitude(plus(load(system, excess, column), load(slots, residual, column)))
            store(faults, 0, column, where_less(size, huge, load(faults, 0, column) if row else zero, huge))
    for guard in range(len(guards)):
        slot = program.guards[guard]
        for column in range(0, BLOCK, LANES):
            product = times(load(guards, guard, column), load(slots, slot, column))
            store(faults, 0, column, where_less(product, zero, huge, load(faults, 0, column)))
    for guard in range(len(guards)):
        slot = program.guards[guard]
        for column in range(0, BLOCK, LANES):
            old, new = load(guards, guard, column), load(slots, slot, column)
            store(guards, guard, column, where_less(zero, load(faults, 0, column), old, new))


@inline
def _count_unsettled(work: Workspace) -> float:
    marks = broadcast(0.0)
    for column in range(0, BLOCK, LANES):
        marks = plus(marks, where_less(broadcast(0.0), load(work.unsettled, 0, column), broadcast(1.0), broadcast(0.0)))
    count: float = lane_sum(marks)
    return count


@kernel
def _step(work: Workspace, length: float) -> bool:
    """Where there is a fault, go half way back instead. Returns whether all points have settled."""
    program, slots, system, count = work.program, work.slots, work.system, len(work.before)
    for _ in range(2 * len(program.bounds) + 1):
        _solve_block(work, count + 1)
        for bound in range(len(program.bounds)):
            # Rounding must not leave a variable just beyond its bound.
            if program.bounds[bound, 2]:
                _by_side(work, bound, count, program.bounds[bound, 1] * (count + 1) + count)
        if not _change_sides(work):
            break
    _find_faults(work)
    befores, steps, unsettled, faulty = work.before, work.steps, work.unsettled, broadcast(0.5 * _HUGE)
    for row in range(count):
        for column in range(0, BLOCK, LANES):
            known, whole = load(unsettled, 0, column), load(system, row * (count + 1) + count, column)
            before = where_less(faulty, known, load(befores, row, column), load(slots, row, column))
            step = where_less(
                faulty, known, times(broadcast(0.5), load(steps, row, column)), times(broadcast(-length), whole)
            )
            allowed = times(broadcast(SETTLED_STEP), plus(magnitude(before), broadcast(VALUE_FLOOR)))
            store(unsettled, 0, column, where_less(allowed, magnitude(whole), plus(known, broadcast(1.0)), known))
            store(befores, row, column, before)
            store(steps, row, column, step)
            store(slots, row, column, plus(before, step))
    return _count_unsettled(work) == 0


@kernel
def choose(
    work: Workspace, table: Matrix, policy: Matrix, outputs: Matrix, failed: Indices, first: int, end: int
) -> int:
    """Solve the blocks from `first` to `end`, each from its `policy`: the variables, then the bounds' sides.

    Writes the first `outputs`, sets `failed` to 1 where the policy means nothing, and counts those points.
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
            length = 1.0 if iteration < _FULL_STEPS or iteration % 4 == 0 else 0.5
            if _step(work, length) and length == 1.0:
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
        for column in range(min(BLOCK, policy.shape[1] - start) if _count_unsettled(work) else 0):
            if work.unsettled[0, column] > 0.0:
                failed[start + column], failures = 1, failures + 1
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
        _solve_block(work, width)
        for at in range(len(slopes)):
            own, k = program.outputs[at // causes], count + 1 + at % causes
            for row in range(count):
                source, known = (work.spare, 0) if row else (slots, own[k])
                for column in range(0, BLOCK, LANES):
                    factor, lanes = load(slots, own[row], column), load(work.system, row * width + k, column)
                    store(work.spare, 0, column, less(factor, lanes, load(source, known, column)))
            _write_row(slopes, at, start, work.spare, 0)
