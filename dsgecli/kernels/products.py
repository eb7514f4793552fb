"""Matrix products, sums and copies on padded matrices. A result may be its own `base`, but not a factor."""

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import LANES, broadcast, first_lanes, lane_sum, load, store, times, times_plus
from dsgecli.kernels.lapack import PLAIN, TRANSPOSED, dgemm, is_transposed
from dsgecli.kernels.tiles import small_product, small_update, tiled_product, tiled_update
from dsgecli.kernels.views import Indices, Matrix, Strided

# From this many multiplications on, BLAS repays the cost of packing its operands.
BLAS_PRODUCT = 100**3


@kernel
def clear(out: Matrix) -> None:
    for column in range(0, out.shape[1], LANES):
        for row in range(len(out)):
            store(out, row, column, broadcast(0.0))


@kernel
def scale(out: Matrix, factor: float, a: Matrix) -> None:
    """out = factor a"""
    for column in range(0, out.shape[1], LANES):
        for row in range(len(out)):
            store(out, row, column, times(broadcast(factor), load(a, row, column)))


@inline
def copy(out: Matrix, a: Matrix) -> None:
    scale(out, 1.0, a)


@kernel
def add(out: Matrix, base: Matrix, factor: float, a: Matrix) -> None:
    """out = base + factor a"""
    for column in range(0, out.shape[1], LANES):
        for row in range(len(out)):
            store(out, row, column, times_plus(broadcast(factor), load(a, row, column), load(base, row, column)))


@inline
def add_row(out: Matrix, target: int, factor: float, a: Matrix, source: int) -> None:
    """out[target] += factor a[source]"""
    for column in range(0, out.shape[1], LANES):
        store(out, target, column, times_plus(broadcast(factor), load(a, source, column), load(out, target, column)))


@kernel
def gather(out: Matrix, a: Matrix, rows: Indices) -> None:
    """out = a[rows]"""
    for column in range(0, out.shape[1], LANES):
        for row in range(len(out)):
            store(out, row, column, load(a, rows[row], column))


@kernel
def assign(out: Matrix, a: Strided) -> None:
    """out = a, number by number: `a` may be a transpose, and nothing beside `out` is touched."""
    for row in range(len(out)):
        for column in range(out.shape[1]):
            out[row, column] = a[row, column]


@kernel
def symmetrise(square: Matrix) -> None:
    for row in range(len(square)):
        for column in range(row):
            square[row, column] = square[column, row] = 0.5 * (square[row, column] + square[column, row])


@kernel
def mirror_lower(square: Matrix) -> None:
    for row in range(len(square)):
        for column in range(row):
            square[column, row] = square[row, column]


@kernel
def inner(a: Matrix, b: Matrix) -> float:
    """The sum of the products of like elements."""
    total = broadcast(0.0)
    for column in range(0, a.shape[1], LANES):
        part = broadcast(0.0)
        for row in range(len(a)):
            part = times_plus(load(a, row, column), load(b, row, column), part)
        total = times_plus(broadcast(1.0), first_lanes(part, a.shape[1] - column), total)
    return float(lane_sum(total))


@kernel
def _by_blas(out: Matrix, kept: float, factor: float, a: Strided, b: Matrix) -> None:
    form = TRANSPOSED if is_transposed(a) else PLAIN
    dgemm(PLAIN, form, out.shape[1], len(out), len(b), factor, b, a, kept, out)


@inline
def _is_small(out: Matrix, b: Matrix) -> bool:
    """Then the set-up of tiles would cost more than their arithmetic."""
    columns: int = out.shape[1]
    return 0 <= (len(b) - 1) | (columns - 1) < LANES


@kernel
def _multiply_large(out: Matrix, a: Strided, b: Matrix) -> None:
    if len(out) * len(b) * out.shape[1] < BLAS_PRODUCT:
        tiled_product(out, a, b)
    else:
        _by_blas(out, 0.0, 1.0, a, b)


@kernel
def _multiply_small(out: Matrix, a: Strided, b: Matrix) -> None:
    small_product(out, a, b)


@inline
def multiply(out: Matrix, a: Strided, b: Matrix) -> None:
    """out = a b"""
    if _is_small(out, b):
        _multiply_small(out, a, b)
    else:
        _multiply_large(out, a, b)


@kernel
def _multiply_add_large(out: Matrix, base: Matrix, factor: float, a: Strided, b: Matrix) -> None:
    if len(out) * len(b) * out.shape[1] < BLAS_PRODUCT:
        tiled_update(out, a, b, base, factor)
    else:
        copy(out, base)
        _by_blas(out, 1.0, factor, a, b)


@kernel
def _multiply_add_small(out: Matrix, base: Matrix, factor: float, a: Strided, b: Matrix) -> None:
    small_update(out, a, b, base, factor)


@inline
def multiply_add(out: Matrix, base: Matrix, factor: float, a: Strided, b: Matrix) -> None:
    """out = base + factor a b"""
    if _is_small(out, b):
        _multiply_add_small(out, base, factor, a, b)
    else:
        _multiply_add_large(out, base, factor, a, b)


@kernel
def multiply_add_lower(out: Matrix, base: Matrix, factor: float, a: Strided, b: Matrix) -> None:
    """The same for the lower triangle of a square `out`. What is left above it means nothing."""
    band = LANES if len(out) * len(b) * len(out) < BLAS_PRODUCT else len(out)
    for first in range(0, len(out), band):
        multiply_add(out[first : first + band, : first + band], base[first:], factor, a[first:], b)
