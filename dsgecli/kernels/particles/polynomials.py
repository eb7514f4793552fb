"""Polynomials at many particles, a block at a time, so that all their monomials stay in the fastest cache."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.lanes import LANES, broadcast, load, new_matrix, store, times, times_plus
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import IndexTable, Indices, Matrix, Vector

# Four groups of lanes, whose sums do not wait for each other. Every matrix of particles has whole blocks.
BLOCK = 4 * LANES


class Polynomials(Record):
    """Monomial 0 is 1, and each row of `products` makes one: (its number, an earlier one, an input to multiply by).

    Polynomial i is the sum of coefficients[k] times monomial terms[k], for k from starts[i] to starts[i + 1].
    """

    products: IndexTable
    starts: Indices
    terms: Indices
    coefficients: Vector
    table: Matrix


def new_polynomials(monomials: list[tuple[int, ...]], coefficients: Floats) -> Polynomials:
    """Each monomial lists the inputs that are its factors. Those that no polynomial needs are never made."""
    rows, columns = np.nonzero(coefficients)
    used = [monomials[column] for column in np.unique(columns)]
    needed: list[tuple[int, ...]] = sorted(
        {(), *(monomial[:end] for monomial in used for end in range(1, len(monomial) + 1))}
    )
    number = {monomial: index for index, monomial in enumerate(needed)}
    table = new_matrix(len(needed), BLOCK)
    table[0] = 1
    return Polynomials(
        np.array([(number[each], number[each[:-1]], each[-1]) for each in needed[1:]], dtype=np.int64).reshape(-1, 3),
        np.searchsorted(rows, np.arange(len(coefficients) + 1)).astype(np.int64),
        np.array([number[monomials[column]] for column in columns.tolist()], dtype=np.int64),
        coefficients[rows, columns],
        table,
    )


@kernel
def evaluate(polynomials: Polynomials, inputs: Matrix, outputs: Matrix) -> None:
    """The `outputs` may overwrite the `inputs`."""
    products, starts, table = polynomials.products, polynomials.starts, polynomials.table
    terms, coefficients = polynomials.terms, polynomials.coefficients
    for first in range(0, inputs.shape[1], BLOCK):
        for row in range(len(products)):
            made, earlier, factor = products[row, 0], products[row, 1], products[row, 2]
            for lane in range(0, BLOCK, LANES):
                store(table, made, lane, times(load(table, earlier, lane), load(inputs, factor, first + lane)))
        for row in range(len(starts) - 1):
            a = b = c = d = broadcast(0.0)
            for k in range(starts[row], starts[row + 1]):
                coefficient, term = broadcast(coefficients[k]), terms[k]
                a = times_plus(coefficient, load(table, term, 0), a)
                b = times_plus(coefficient, load(table, term, LANES), b)
                c = times_plus(coefficient, load(table, term, 2 * LANES), c)
                d = times_plus(coefficient, load(table, term, 3 * LANES), d)
            store(outputs, row, first, a)
            store(outputs, row, first + LANES, b)
            store(outputs, row, first + 2 * LANES, c)
            store(outputs, row, first + 3 * LANES, d)
