"""The inner loops of a matrix product, which keep a tile of the result in registers."""

from typing import Any

from numba.core import cgutils

from dsgecli.kernels.lanes import LANES, VECTOR, broadcast, fused, instruction
from dsgecli.kernels.records import numba_type
from dsgecli.kernels.views import WORD, WORD_BYTES, Matrix, Strided, unpack

_ROWS = 4


def _widest_tile(context: Any) -> int:
    """In groups of lanes. Only AVX-512 has the registers for more than one."""
    return 3 if "+avx512f" in context.codegen().magic_tuple()[2] else 1


def _emit(context: Any, builder: Any, out: Any, a: Any, b: Any, base: Any = None, factor: Any = None) -> None:
    matrix = numba_type(Matrix)
    rows, columns = unpack(builder, matrix, out)[1]
    depth = unpack(builder, matrix, b)[1][0]
    last_row = builder.sub(rows, WORD(1))

    def at(view: Any, row: Any, column: Any, kind: Any = matrix, element: Any = VECTOR) -> Any:
        address, _, (down, across) = unpack(builder, kind, view)
        address = builder.add(builder.add(address, builder.mul(row, down)), builder.mul(column, across))
        return builder.inttoptr(address, element.as_pointer())

    def strip(first_column: Any, groups: int) -> None:
        starts = [builder.add(first_column, WORD(group * LANES)) for group in range(groups)]
        with cgutils.for_range_slice(builder, WORD(0), rows, WORD(_ROWS)) as (first_row, _):
            # Past the end the last row is worked again, which costs less than a loop for what is left.
            wanted = [builder.add(first_row, WORD(offset)) for offset in range(_ROWS)]
            tile = [builder.select(builder.icmp_signed("<", row, rows), row, last_row) for row in wanted]
            sums = [[cgutils.alloca_once_value(builder, VECTOR(None)) for _ in starts] for _ in tile]
            with cgutils.for_range(builder, depth) as loop:
                right = [builder.load(at(b, loop.index, start), align=WORD_BYTES) for start in starts]
                for row, row_sums in zip(tile, sums, strict=True):
                    left = builder.load(at(a, row, loop.index, numba_type(Strided), VECTOR.element))
                    left = broadcast(builder, left)
                    for lanes, total in zip(right, row_sums, strict=True):
                        builder.store(fused(builder, left, lanes, builder.load(total)), total)
            places = [(row, start) for row in tile for start in starts]
            results = [builder.load(total) for row_sums in sums for total in row_sums]
            if base is not None:
                bases = [builder.load(at(base, *place), align=WORD_BYTES) for place in places]
                factors = broadcast(builder, factor)
                results = [fused(builder, factors, *pair) for pair in zip(results, bases, strict=True)]
            for place, result in zip(places, results, strict=True):
                builder.store(result, at(out, *place), align=WORD_BYTES)

    widest = _widest_tile(context)
    with cgutils.for_range_slice(builder, WORD(0), columns, WORD(widest * LANES)) as (column, _):
        groups = builder.lshr(builder.add(builder.sub(columns, column), WORD(LANES - 1)), WORD(3))
        for width in range(1, widest + 1):
            with builder.if_then(builder.icmp_signed(">=" if width == widest else "==", groups, WORD(width))):
                strip(column, width)


@instruction(None, Matrix, Strided, Matrix)
def tiled_product(context: Any, builder: Any, out: Any, a: Any, b: Any) -> None:
    _emit(context, builder, out, a, b)


@instruction(None, Matrix, Strided, Matrix, Matrix, float)
def tiled_update(context: Any, builder: Any, out: Any, a: Any, b: Any, base: Any, factor: Any) -> None:
    _emit(context, builder, out, a, b, base, factor)
