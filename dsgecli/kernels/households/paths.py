"""The periods of a path, reached through one record, so that a call from Python costs little."""

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.households.choices import Workspace, choose, set_common
from dsgecli.kernels.households.grid import NO_AXIS, Grid, Stencil, advance, locate, mix
from dsgecli.kernels.households.rows import sum_of_products
from dsgecli.kernels.households.wide_tape import raise_to
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Indices, Matrix, Vector


@kernel
def tabulate(table: Matrix, grid: Grid, outputs: Matrix, powers: Vector, spare: Matrix) -> None:
    """The table that the period before sees. It is NaN where an expectation lacks the sign for its power."""
    for term in range(len(table)):
        mix(table, term, grid.transitions, outputs, term)
        if powers[term] != 1.0:
            raise_to(table, term, 1.0 / powers[term], spare)


class Path(Record):
    """Each period has a row of the common `inputs` and of the `totals`, and as many rows of `policies` and `outputs`
    as any other. `table` and `mass` are those of the period in hand.
    """

    grid: Grid
    powers: Vector
    inputs: Matrix
    policies: Matrix
    outputs: Matrix
    table: Matrix
    failed: Indices
    mass: Matrix
    lotteries: Stencil
    totals: Matrix
    spare_block: Matrix
    spare_row: Matrix


@kernel
def choose_in(path: Path, period: int, work: Workspace, first: int, end: int) -> int:
    rows, outputs = len(path.policies) // len(path.inputs), len(path.outputs) // len(path.inputs)
    set_common(work, path.inputs[period])
    policy, found = (
        path.policies[period * rows : (period + 1) * rows],
        path.outputs[period * outputs : (period + 1) * outputs],
    )
    return choose(work, path.table, policy, found, path.failed, first, end)


@kernel
def tabulate_in(path: Path, period: int) -> None:
    tabulate(
        path.table,
        path.grid,
        path.outputs[period * (len(path.outputs) // len(path.inputs)) :],
        path.powers,
        path.spare_block,
    )


@kernel
def move_through(path: Path, period: int) -> None:
    """Take the period's sums, and move the mass on to the next."""
    choices = path.outputs[period * (len(path.outputs) // len(path.inputs)) + len(path.table) :]
    for total in range(path.totals.shape[1]):
        path.totals[period, total] = sum_of_products(path.mass, choices[len(path.grid.sizes) + total :])
    locate(path.lotteries, path.grid, choices, True, NO_AXIS)
    advance(path.mass, path.lotteries, path.grid, 1, path.spare_row)
