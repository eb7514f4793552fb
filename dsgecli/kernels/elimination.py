"""Linear systems, solved in place on the rows of [square | right]."""

import math

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import LANES, broadcast, first_lanes, less, load, store, times, times_plus
from dsgecli.kernels.lapack import LOWER, PLAIN, RIGHT, UNIT, UPPER, dgetrf, dtrsm, pivot_row
from dsgecli.kernels.products import add_row
from dsgecli.kernels.views import Indices, Matrix

BLAS_SYSTEM = 96
# `_catch_up` is written out for this many. A system smaller than a group of lanes is quicker without it.
_STEPS = 4


@inline
def _swap_rows(system: Matrix, one: int, other: int, first_column: int) -> None:
    for column in range(first_column, system.shape[1], LANES):
        held = load(system, one, column)
        store(system, one, column, load(system, other, column))
        store(system, other, column, held)


@inline
def _scale_row(system: Matrix, row: int, factor: float) -> None:
    for column in range(0, system.shape[1], LANES):
        store(system, row, column, times(broadcast(factor), load(system, row, column)))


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


@inline
def _eliminate_in_group(system: Matrix, step: int, reciprocal: float) -> None:
    """One step of Gauss-Jordan elimination within the pivot's group of lanes.

    The pivot's column stays, to tell what is to be done in the other groups.
    """
    first, whole = step & -LANES, load(system, step, step & -LANES)
    kept = first_lanes(whole, step - first + 1)
    later = times(broadcast(reciprocal), less(broadcast(1.0), kept, whole))
    for row in range(len(system)):
        store(system, row, first, less(broadcast(system[row, step]), later, load(system, row, first)))
    store(system, step, first, times_plus(broadcast(1.0), kept, later))


@inline
def _eliminate_beyond(system: Matrix, step: int, reciprocal: float) -> None:
    for column in range((step & -LANES) + LANES, system.shape[1], LANES):
        lanes = times(broadcast(reciprocal), load(system, step, column))
        for row in range(len(system)):
            store(system, row, column, less(broadcast(system[row, step]), lanes, load(system, row, column)))
        store(system, step, column, lanes)


@kernel
def _catch_up(system: Matrix, start: int) -> None:
    """Repeat the four steps from `start` in the other groups, so that each number is written once for all four."""
    factors, own, pivoted = system[:, start:], system[start:, start:], system[start:]
    for column in range((start & -LANES) + LANES, system.shape[1], LANES):
        a = times(broadcast(1.0 / own[0, 0]), load(pivoted, 0, column))
        b = times(broadcast(1.0 / own[1, 1]), less(broadcast(own[1, 0]), a, load(pivoted, 1, column)))
        c = less(broadcast(own[2, 1]), b, less(broadcast(own[2, 0]), a, load(pivoted, 2, column)))
        c = times(broadcast(1.0 / own[2, 2]), c)
        d = less(broadcast(own[3, 1]), b, less(broadcast(own[3, 0]), a, load(pivoted, 3, column)))
        d = times(broadcast(1.0 / own[3, 3]), less(broadcast(own[3, 2]), c, d))
        for first, end in ((0, start), (start + _STEPS, len(system))):
            for row in range(first, end):
                lanes = less(
                    broadcast(factors[row, 1]), b, less(broadcast(factors[row, 0]), a, load(system, row, column))
                )
                store(
                    system, row, column, less(broadcast(factors[row, 3]), d, less(broadcast(factors[row, 2]), c, lanes))
                )
        a = less(broadcast(own[0, 2]), c, less(broadcast(own[0, 1]), b, a))
        store(pivoted, 0, column, less(broadcast(own[0, 3]), d, a))
        store(pivoted, 1, column, less(broadcast(own[1, 3]), d, less(broadcast(own[1, 2]), c, b)))
        store(pivoted, 2, column, less(broadcast(own[2, 3]), d, c))
        store(pivoted, 3, column, d)


@kernel
def solve(system: Matrix, pivots: Indices, floor: float) -> float:
    """Replace `right` by square^-1 right. Returns log |det square|, or NaN at a pivot not above `floor`.

    `right` starts at the first whole group of lanes after `square`, and `pivots` is room for one a row.
    """
    size = len(system)
    if size >= BLAS_SYSTEM:
        return _by_lapack(system, pivots, floor)
    logarithm, product = 0.0, 1.0
    grouped = size - size % _STEPS if size >= LANES else 0
    for step in range(size):
        best, largest = step, abs(system[step, step])
        for row in range(step + 1, size):
            if abs(system[row, step]) > largest:
                best, largest = row, abs(system[row, step])
        if not largest > floor:
            return math.nan
        logarithm, product = _times_in_logs(logarithm, product, largest)
        if best != step:
            _swap_rows(system, step, best, step & -LANES)
        reciprocal = 1.0 / system[step, step]
        _eliminate_in_group(system, step, reciprocal)
        if step >= grouped:
            _eliminate_beyond(system, step, reciprocal)
        elif step % _STEPS == _STEPS - 1:
            _catch_up(system, step + 1 - _STEPS)
    return logarithm + math.log(product)


@kernel
def whiten(rows: Matrix, offset: int, floors: Matrix, present: Indices) -> float:
    """Multiply `rows` by the inverse Cholesky factor of their square block that starts at column `offset`.

    Rows that are not `present` are left out of the block, and become zero. Returns the block's log
    determinant, or NaN at a pivot that is not above its floor.
    """
    size = len(rows)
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
                add_row(rows, row, rows[row, offset + step] * reciprocal, rows, step)
        _scale_row(rows, step, weight)
    return logarithm + math.log(product)
