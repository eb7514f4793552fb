"""Linear systems, solved in place on the rows of [square | right]."""

import math

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import LANES, load, spread, store, times, times_plus
from dsgecli.kernels.lapack import LOWER, PLAIN, RIGHT, UNIT, UPPER, dgetrf, dtrsm, pivot_row
from dsgecli.kernels.views import Indices, Matrix

BLAS_SYSTEM = 96


@inline
def _swap_rows(system: Matrix, one: int, other: int, first_column: int) -> None:
    for column in range(first_column, system.shape[1], LANES):
        held = load(system, one, column)
        store(system, one, column, load(system, other, column))
        store(system, other, column, held)


@inline
def _times_in_logs(logarithm: float, product: float, factor: float) -> tuple[float, float]:
    """Extend exp(logarithm) product, taking a logarithm only to keep the product in range."""
    product *= factor
    return (logarithm, product) if 1e-100 < product < 1e100 else (logarithm + math.log(product), 1.0)


@kernel
def _by_lapack(system: Matrix, pivots: Indices, floor: float) -> float:
    size = len(system)
    right = system[:, min((size + LANES - 1) & -LANES, system.shape[1]) :]
    dgetrf(size, size, system, pivots)
    logarithm = 0.0
    for row in range(size):
        if not abs(system[row, row]) > floor:
            return math.nan
        logarithm += math.log(abs(system[row, row]))
    dtrsm(RIGHT, UPPER, PLAIN, PLAIN, right.shape[1], size, 1.0, system, right)
    dtrsm(RIGHT, LOWER, PLAIN, UNIT, right.shape[1], size, 1.0, system, right)
    for row in range(size - 1, -1, -1):
        _swap_rows(right, row, pivot_row(pivots, row), 0)
    return logarithm


@kernel
def solve(system: Matrix, pivots: Indices, floor: float) -> float:
    """Replace `right` by square^-1 right. Returns log |det square|, or NaN at a pivot not above `floor`.

    `right` starts at the first whole group of lanes after `square`, and `pivots` is room for one a row.
    """
    size, width = system.shape
    if size >= BLAS_SYSTEM:
        return _by_lapack(system, pivots, floor)
    logarithm, product = 0.0, 1.0
    for step in range(size):
        best, largest = step, abs(system[step, step])
        for row in range(step + 1, size):
            if abs(system[row, step]) > largest:
                best, largest = row, abs(system[row, step])
        if not largest > floor:
            return math.nan
        logarithm, product = _times_in_logs(logarithm, product, largest)
        reciprocal = spread(1.0 / system[best, step])
        first = step & -LANES
        for column in range(first, width, LANES):
            lanes = times(reciprocal, load(system, best, column))
            store(system, best, column, load(system, step, column))
            store(system, step, column, lanes)
        for row in range(size):
            factor = system[row, step]
            if factor != 0.0 and row != step:
                for column in range(first, width, LANES):
                    lanes = times_plus(spread(-factor), load(system, step, column), load(system, row, column))
                    store(system, row, column, lanes)
    return logarithm + math.log(product)


@kernel
def whiten(rows: Matrix, offset: int, floors: Matrix, present: Indices) -> float:
    """Multiply `rows` by the inverse Cholesky factor of their square block that starts at column `offset`.

    Rows that are not `present` are left out of the block, and become zero. Returns the block's log
    determinant, or NaN at a pivot that is not above its floor.
    """
    size, width = rows.shape
    logarithm, product = 0.0, 1.0
    for step in range(size):
        weight = 0.0
        if present[step]:
            pivot = rows[step, offset + step]
            if not pivot > floors[0, step]:
                return math.nan
            logarithm, product = _times_in_logs(logarithm, product, pivot)
            weight, reciprocal = 1.0 / math.sqrt(pivot), -1.0 / pivot
            for row in range(step + 1, size):
                factor = spread(rows[row, offset + step] * reciprocal)
                for column in range(0, width, LANES):
                    store(rows, row, column, times_plus(factor, load(rows, step, column), load(rows, row, column)))
        for column in range(0, width, LANES):
            store(rows, step, column, times(spread(weight), load(rows, step, column)))
    return logarithm + math.log(product)
