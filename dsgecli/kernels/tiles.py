"""The inner loops of a matrix product, which keep a tile of the result in registers."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import cgutils

from dsgecli.kernels.lanes import LANES, VECTOR, broadcast, fused, instruction, resized
from dsgecli.kernels.records import numba_type
from dsgecli.kernels.views import WORD, WORD_BYTES, Matrix, Strided, unpack

_ROWS = 4
# Most processors take two passes or more over a group of lanes, so half a group is worth saving.
_HALF = LANES // 2


class _Group(NamedTuple):
    start: Any
    kind: Any


def _widest_tile(context: Any) -> int:
    """In groups of lanes. Only AVX-512 has the registers for more than one."""
    return 3 if "+avx512f" in context.codegen().magic_tuple()[2] else 1


@contextmanager
def _rolled_loop(builder: Any, count: Any) -> Iterator[Any]:
    """LLVM would unroll it, and on short loops the set-up of that costs more than the arithmetic."""
    with cgutils.for_range(builder, count) as loop:
        yield loop.index
        body, module = builder.block, builder.module
    rolled = module.add_metadata(["llvm.loop.unroll.disable"])
    hints = ir.MDValue(module, [], str(len(module.metadata)))
    hints.operands = (hints, rolled)
    body.terminator.set_metadata("llvm.loop", hints)


def _emit(context: Any, builder: Any, out: Any, a: Any, b: Any, base: Any = None, factor: Any = None) -> None:
    matrix = numba_type(Matrix)
    rows, columns = unpack(builder, matrix, out)[1]
    depth = unpack(builder, matrix, b)[1][0]
    last_row = builder.sub(rows, WORD(1))

    def pointer(view: Any, row: Any, column: Any, element: Any, kind: Any = matrix) -> Any:
        address, _, (down, across) = unpack(builder, kind, view)
        address = builder.add(builder.add(address, builder.mul(row, down)), builder.mul(column, across))
        return builder.inttoptr(address, element.as_pointer())

    def read(view: Any, row: Any, group: _Group) -> Any:
        return builder.load(pointer(view, row, group.start, group.kind), align=WORD_BYTES)

    def tile(tile_rows: list[Any], groups: list[_Group]) -> None:
        sums = [[cgutils.alloca_once_value(builder, group.kind(None)) for group in groups] for _ in tile_rows]
        with _rolled_loop(builder, depth) as step:
            right = [read(b, step, group) for group in groups]
            for row, row_sums in zip(tile_rows, sums, strict=True):
                left = builder.load(pointer(a, row, step, VECTOR.element, numba_type(Strided)))
                left = broadcast(builder, left)
                for lanes, total in zip(right, row_sums, strict=True):
                    fitted = resized(builder, left, lanes.type.count)
                    builder.store(fused(builder, fitted, lanes, builder.load(total)), total)
        places = [(row, group) for row in tile_rows for group in groups]
        results = [builder.load(total) for row_sums in sums for total in row_sums]
        if base is not None:
            factors = broadcast(builder, factor)
            results = [
                fused(builder, resized(builder, factors, result.type.count), result, read(base, *place))
                for result, place in zip(results, places, strict=True)
            ]
        for (row, group), result in zip(places, results, strict=True):
            # A whole group, since a read that spans two recent writes stalls.
            builder.store(resized(builder, result, LANES), pointer(out, row, group.start, VECTOR), align=WORD_BYTES)

    def strip(first_column: Any, width: int) -> None:
        groups = [
            _Group(builder.add(first_column, WORD(start)), ir.VectorType(VECTOR.element, min(width - start, LANES)))
            for start in range(0, width, LANES)
        ]
        with cgutils.for_range_slice(builder, WORD(0), last_row, WORD(_ROWS)) as (first_row, _):
            # Past the end the last row is worked again, which costs less than a loop for what is left.
            wanted = [builder.add(first_row, WORD(offset)) for offset in range(_ROWS)]
            tile([builder.select(builder.icmp_signed("<", row, rows), row, last_row) for row in wanted], groups)
        with builder.if_then(builder.icmp_signed("==", builder.urem(rows, WORD(_ROWS)), WORD(1))):
            tile([last_row], groups)

    widest = _widest_tile(context) * LANES
    with cgutils.for_range_slice(builder, WORD(0), columns, WORD(widest)) as (column, _):
        rounded = builder.and_(builder.add(builder.sub(columns, column), WORD(_HALF - 1)), WORD(-_HALF))
        for width in range(_HALF, widest + 1, _HALF):
            with builder.if_then(builder.icmp_signed(">=" if width == widest else "==", rounded, WORD(width))):
                strip(column, width)


@instruction(None, Matrix, Strided, Matrix)
def tiled_product(context: Any, builder: Any, out: Any, a: Any, b: Any) -> None:
    _emit(context, builder, out, a, b)


@instruction(None, Matrix, Strided, Matrix, Matrix, float)
def tiled_update(context: Any, builder: Any, out: Any, a: Any, b: Any, base: Any, factor: Any) -> None:
    _emit(context, builder, out, a, b, base, factor)
