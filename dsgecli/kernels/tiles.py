"""The inner loops of a matrix product, which keep a tile of the result in registers."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import cgutils

from dsgecli.kernels.lanes import LANES, VECTOR, fused, in_every_lane, instruction, resized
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


class _Product(NamedTuple):
    """Writes the instructions for out = a b, or with a `base` for out = base + factor a b."""

    builder: Any
    out: Any
    a: Any
    b: Any
    base: Any = None
    factor: Any = None

    def shape(self, view: Any) -> list[Any]:
        return unpack(self.builder, numba_type(Matrix), view)[1]

    def pointer(self, view: Any, row: Any, column: Any, element: Any, kind: Any = Matrix) -> Any:
        builder = self.builder
        address, _, (down, across) = unpack(builder, numba_type(kind), view)
        address = builder.add(builder.add(address, builder.mul(row, down)), builder.mul(column, across))
        return builder.inttoptr(address, element.as_pointer())

    def read(self, view: Any, row: Any, group: _Group) -> Any:
        return self.builder.load(self.pointer(view, row, group.start, group.kind), align=WORD_BYTES)

    def left(self, row: Any, step: Any) -> Any:
        return in_every_lane(self.builder, self.builder.load(self.pointer(self.a, row, step, VECTOR.element, Strided)))

    def plus(self, same: Any, lanes: Any, total: Any) -> Any:
        return fused(self.builder, resized(self.builder, same, lanes.type.count), lanes, total)

    def finish(self, places: list[tuple[Any, _Group]], sums: list[Any]) -> None:
        builder = self.builder
        if self.base is not None:
            factors = in_every_lane(builder, self.factor)
            sums = [self.plus(factors, each, self.read(self.base, *at)) for each, at in zip(sums, places, strict=True)]
        for (row, group), total in zip(places, sums, strict=True):
            # A whole group, since a read that spans two recent writes stalls.
            place = self.pointer(self.out, row, group.start, VECTOR)
            builder.store(resized(builder, total, LANES), place, align=WORD_BYTES)

    def tile(self, rows: list[Any], groups: list[_Group]) -> None:
        builder = self.builder
        sums = [[cgutils.alloca_once_value(builder, group.kind(None)) for group in groups] for _ in rows]
        with _rolled_loop(builder, self.shape(self.b)[0]) as step:
            right = [self.read(self.b, step, group) for group in groups]
            for row, row_sums in zip(rows, sums, strict=True):
                left = self.left(row, step)
                for lanes, total in zip(right, row_sums, strict=True):
                    builder.store(self.plus(left, lanes, builder.load(total)), total)
        self.finish([*product(rows, groups)], [builder.load(total) for row_sums in sums for total in row_sums])

    def strip(self, first_column: Any, width: int) -> None:
        builder, rows = self.builder, self.shape(self.out)[0]
        last_row = builder.sub(rows, WORD(1))
        groups = [
            _Group(builder.add(first_column, WORD(start)), ir.VectorType(VECTOR.element, min(width - start, LANES)))
            for start in range(0, width, LANES)
        ]
        with cgutils.for_range_slice(builder, WORD(0), last_row, WORD(_ROWS)) as (first_row, _):
            # Past the end the last row is worked again, which costs less than a loop for what is left.
            wanted = [builder.add(first_row, WORD(offset)) for offset in range(_ROWS)]
            self.tile([builder.select(builder.icmp_signed("<", row, rows), row, last_row) for row in wanted], groups)
        with builder.if_then(builder.icmp_signed("==", builder.urem(rows, WORD(_ROWS)), WORD(1))):
            self.tile([last_row], groups)

    def by_tiles(self, widest: int) -> None:
        builder, columns = self.builder, self.shape(self.out)[1]
        with cgutils.for_range_slice(builder, WORD(0), columns, WORD(widest)) as (column, _):
            rounded = builder.and_(builder.add(builder.sub(columns, column), WORD(_HALF - 1)), WORD(-_HALF))
            for width in range(_HALF, widest + 1, _HALF):
                with builder.if_then(builder.icmp_signed(">=" if width == widest else "==", rounded, WORD(width))):
                    self.strip(column, width)

    def by_rows(self) -> None:
        """For a `b` of at most `LANES` rows and columns, and at least one, which all stays in registers."""
        builder, (rows, columns), depth = self.builder, self.shape(self.out), self.shape(self.b)[0]
        done = builder.append_basic_block()
        is_wide = builder.icmp_signed(">", columns, WORD(_HALF))
        cases = builder.switch(builder.add(depth, builder.select(is_wide, WORD(LANES), WORD(0))), done)
        for case, (width, steps) in enumerate(product((_HALF, LANES), range(1, LANES + 1)), start=1):
            cases.add_case(case, block := builder.append_basic_block())
            builder.position_at_end(block)
            group = _Group(WORD(0), ir.VectorType(VECTOR.element, width))
            right = [self.read(self.b, WORD(step), group) for step in range(steps)]
            with _rolled_loop(builder, rows) as row:
                total = group.kind(None)
                for step, lanes in enumerate(right):
                    total = self.plus(self.left(row, WORD(step)), lanes, total)
                self.finish([(row, group)], [total])
            builder.branch(done)
        builder.position_at_end(done)


@instruction(None, Matrix, Strided, Matrix)
def tiled_product(context: Any, builder: Any, *operands: Any) -> None:
    _Product(builder, *operands).by_tiles(_widest_tile(context) * LANES)


@instruction(None, Matrix, Strided, Matrix, Matrix, float)
def tiled_update(context: Any, builder: Any, *operands: Any) -> None:
    _Product(builder, *operands).by_tiles(_widest_tile(context) * LANES)


@instruction(None, Matrix, Strided, Matrix)
def small_product(context: Any, builder: Any, *operands: Any) -> None:
    _Product(builder, *operands).by_rows()


@instruction(None, Matrix, Strided, Matrix, Matrix, float)
def small_update(context: Any, builder: Any, *operands: Any) -> None:
    _Product(builder, *operands).by_rows()
