"""Arithmetic on eight numbers at once, which LLVM fits to whatever vector registers the processor has.

Kernels read and write the rows of a matrix in whole groups of eight. So a write runs on past the last
column to the next multiple of eight, and what lies there means nothing: `new_matrix` leaves room for it.
"""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import models, register_model

from dsgecli.arrays import Floats
from dsgecli.kernels.records import declare, numba_type
from dsgecli.kernels.views import WORD, WORD_BYTES, Matrix, locate

LANES = 8
VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_LANE = ir.IntType(32)


def padded(columns: int) -> int:
    return -(-columns // LANES) * LANES


def new_matrix(rows: int, columns: int) -> Floats:
    """Zeros, with each row aligned and padded for lanes."""
    width = max(padded(columns), LANES)
    memory = np.zeros(rows * width + 2 * LANES)
    start = -memory.ctypes.data // WORD_BYTES % LANES
    return memory[start : start + rows * width].reshape(rows, width)[:, :columns]


def padded_copy(values: Floats) -> Floats:
    matrix = new_matrix(*values.shape)
    matrix[:] = values
    return matrix


def side_by_side(rows: int, *widths: int) -> tuple[Floats, ...]:
    """One matrix, then its blocks of the given widths, each of which starts on a whole group of lanes."""
    starts = np.cumsum([0, *map(padded, widths[:-1])])
    whole = new_matrix(rows, starts[-1] + widths[-1])
    return whole, *(whole[:, start : start + width] for start, width in zip(starts, widths, strict=True))


class _LanesType(types.Type):
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, VECTOR)


Lanes = Annotated[Any, _LanesType("lanes")]


def instruction(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make a function for kernels from one that writes its instructions: (context, builder, *operands)."""

    def register(emit: Callable[..., Any]) -> Callable[..., Any]:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            value = emit(context, builder, *values)
            return context.get_dummy_value() if result is None else value

        declare(emit, numba_type(result)(*map(numba_type, arguments)), lower)
        return emit

    return register


def _pointer(context: Any, builder: Any, matrix: Any, row: Any, column: Any) -> Any:
    (address,) = locate(context, builder, numba_type(Matrix), matrix, [types.int64] * 2, [row, column])
    return builder.inttoptr(address, VECTOR.as_pointer())


def in_every_lane(builder: Any, value: Any) -> Any:
    single = builder.insert_element(ir.VectorType(value.type, LANES)(ir.Undefined), value, _LANE(0))
    return builder.shuffle_vector(single, single, ir.VectorType(_LANE, LANES)(None))


def resized(builder: Any, lanes: Any, count: int) -> Any:
    """The first `count` lanes, then zeros if there are fewer."""
    if count == lanes.type.count:
        return lanes
    picks = ir.VectorType(_LANE, count)([_LANE(lane) for lane in range(count)])
    return builder.shuffle_vector(lanes, lanes.type(None), picks)


def fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    kind, name = ir.FunctionType(a.type, [a.type] * 3), f"llvm.fmuladd.v{a.type.count}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [a, b, c])


@instruction(Lanes, Matrix, int, int)
def load(context: Any, builder: Any, matrix: Any, row: Any, column: Any) -> Any:
    return builder.load(_pointer(context, builder, matrix, row, column), align=WORD_BYTES)


@instruction(None, Matrix, int, int, Lanes)
def store(context: Any, builder: Any, matrix: Any, row: Any, column: Any, lanes: Any) -> None:
    builder.store(lanes, _pointer(context, builder, matrix, row, column), align=WORD_BYTES)


@instruction(Lanes, float)
def broadcast(context: Any, builder: Any, value: Any) -> Any:
    return in_every_lane(builder, value)


@instruction(Lanes, Lanes, Lanes)
def times(context: Any, builder: Any, a: Any, b: Any) -> Any:
    return builder.fmul(a, b)


@instruction(Lanes, Lanes, Lanes, Lanes)
def times_plus(context: Any, builder: Any, a: Any, b: Any, c: Any) -> Any:
    return fused(builder, a, b, c)


@instruction(Lanes, Lanes, Lanes, Lanes)
def less(context: Any, builder: Any, a: Any, b: Any, c: Any) -> Any:
    """c - a b"""
    return fused(builder, builder.fneg(a), b, c)


@instruction(Lanes, Lanes, int)
def first_lanes(context: Any, builder: Any, lanes: Any, count: Any) -> Any:
    """Zero in the others."""
    numbers = ir.VectorType(WORD, LANES)([WORD(lane) for lane in range(LANES)])
    return builder.select(builder.icmp_signed("<", numbers, in_every_lane(builder, count)), lanes, VECTOR(None))


@instruction(float, Lanes)
def lane_sum(context: Any, builder: Any, lanes: Any) -> Any:
    for distance in (4, 2, 1):
        swapped = ir.VectorType(_LANE, LANES)([_LANE(lane ^ distance) for lane in range(LANES)])
        lanes = builder.fadd(lanes, builder.shuffle_vector(lanes, lanes, swapped))
    return builder.extract_element(lanes, _LANE(0))
