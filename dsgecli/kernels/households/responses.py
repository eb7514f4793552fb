"""The households' choices to first order, one period back at a time, and the fake news that they make."""

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.households.grid import Grid, Stencil, gather, mix, scatter
from dsgecli.kernels.households.rows import add_product, add_scaled, clear_row, row_product, sum_of_products
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Matrix, Vector


class Linearised(Record):
    """`slopes` are those of `differentiate`, and `scales` each table's derivative by its expectation.

    The outputs are the expectations' integrands, the states, the sums' integrands and the variables, in that order.
    """

    grid: Grid
    interpolation: Stencil
    slopes: Matrix
    scales: Matrix


@kernel
def step_back(step: Linearised, table: Matrix, prices: Vector, out: Matrix, spare: Matrix) -> None:
    """The first outputs' changes, given those of next period's `table` and of today's `prices`.

    Leaves today's change in `table`. `spare` is as large.
    """
    terms = len(table)
    for term in range(terms):
        gather(spare[term], step.interpolation, step.grid, table[term])
    for output in range(len(out)):
        slopes, changes = step.slopes[output * (terms + len(prices)) :], out[output:]
        if terms:
            row_product(changes, slopes, spare)
        else:
            clear_row(changes)
        for term in range(1, terms):
            add_product(changes, slopes[term:], spare[term:])
        for price in range(len(prices)):
            if prices[price] != 0.0:
                add_scaled(changes, prices[price], slopes[terms + price :])
    for term in range(terms):
        mix(table, term, step.grid.transitions, out, term)
        row_product(table[term:], table[term:], step.scales[term:])


@kernel
def repeat_back(step: Linearised, table: Matrix, added: Matrix, periods: int, still: Vector, spare: Matrix) -> None:
    """So many steps at the `still` prices, each with any `added` change. `spare` is twice as large as the table."""
    for _ in range(periods):
        step_back(step, table, still, spare[: len(table)], spare[len(table) :])
        for term in range(len(added)):
            add_scaled(table[term:], 1.0, added[term:])


class Population(Record):
    """The stationary `mass`, as one row, and the derivatives of its lotteries by each state."""

    mass: Matrix
    tilts: list[Stencil]


@kernel
def shift_mass(out: Matrix, people: Population, grid: Grid, mass: Matrix, choices: Matrix) -> None:
    """The change in the lotteries' outcome that the states' changed `choices` make, for the first row of `mass`.

    It goes in the first row of `out`, and the `choices` are used up.
    """
    clear_row(out)
    for axis in range(len(people.tilts)):
        row_product(choices[axis:], choices[axis:], mass)
        scatter(out[0], people.tilts[axis], grid, choices[axis])


@kernel
def fake_news(
    step: Linearised, people: Population, prices: Vector, shifts: Matrix, totals: Matrix, table: Matrix, spare: Matrix
) -> None:
    """What news of these `prices` in s periods does today: row s of the `shifts` of mass and of the `totals`.

    `table` starts at zero and `prices` is used up, so a second call goes on from where this one ends. `spare` has a
    row for each table, and for each output up to the sums'.
    """
    terms, axes = len(table), len(people.tilts)
    out = spare[terms:]
    for ahead in range(len(shifts)):
        step_back(step, table, prices, out, spare[:terms])
        for price in range(len(prices)):
            prices[price] = 0.0
        shift_mass(shifts[ahead:], people, step.grid, people.mass, out[terms:])
        for total in range(totals.shape[1]):
            totals[ahead, total] = sum_of_products(people.mass, out[terms + axes + total :])
