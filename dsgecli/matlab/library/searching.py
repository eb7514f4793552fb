"""Where elements are, and what is missing."""

import math
from typing import Any

import numpy as np

from dsgecli.matlab.dates import Dates
from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.indexing import folded, select
from dsgecli.matlab.library.arguments import as_flat, as_ints, one_of
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import as_matrix
from dsgecli.matlab.operators import aligned
from dsgecli.matlab.table import Table
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    String,
    Value,
    as_array,
    as_float,
    as_int,
    as_numbers,
    as_reals,
    as_texts,
    is_cell,
    shape_of,
)


@function("find", takes_call=True)
def _find(call: Call, value: Value, count: Value | None = None, end: Value = "first") -> Any:
    array = as_array(value)
    found = np.flatnonzero(as_numbers(array).ravel(order="F"))
    if count is not None:
        most = max(as_int(min(as_float(count), float(array.size))), 0)
        found = (
            found[len(found) - min(most, len(found)) :] if one_of(end, {"first": False, "last": True}) else found[:most]
        )
    if not found.size and array.shape in ((0, 0), (1, 1)):
        return (EMPTY,) * 3
    shape = (1, -1) if array.shape[:-1] == (1,) else (-1, 1)
    if call.outputs < 2:
        return found.reshape(shape) + 1
    across, down = np.divmod(found, max(len(array), 1))
    return tuple(part.reshape(shape) for part in (down + 1, across + 1, array.ravel(order="F")[found]))


@function("nonzeros")
def _nonzeros(value: Value) -> Array:
    numbers = as_flat(value)
    return np.reshape(numbers[numbers != 0], (-1, 1))


def _within(subscript: Value, extent: int) -> Array:
    numbers = as_reals(subscript)
    if not ((numbers >= 1) & (numbers <= extent) & (numbers % 1 == 0)).all():
        raise MatlabError("a subscript is out of range")
    return numbers - 1


@function("sub2ind")
def _sub2ind(shape: Value, first: Value, *rest: Value) -> Any:
    sides = folded(tuple(as_ints(shape)), len(rest) + 1)
    parts = aligned(*(_within(*pair) for pair in zip((first, *rest), sides, strict=True)))
    return sum(part * math.prod(sides[:axis]) for axis, part in enumerate(parts)) + 1


@function("ind2sub", takes_call=True)
def _ind2sub(call: Call, shape: Value, index: Value) -> tuple[Array, ...]:
    """The last subscript that is asked for runs over all the remaining dimensions."""
    remaining, subscripts = _within(index, 2**53), []
    for side in folded(tuple(as_ints(shape)), max(call.outputs, 1))[:-1]:
        remaining, position = np.divmod(remaining, side)
        subscripts.append(position + 1)
    return (*subscripts, remaining + 1)


@function("ismissing")
def _ismissing(value: Value) -> Array:
    if isinstance(value, Table):
        columns = [_ismissing(each).any(axis=1) for each in value.columns.values()]
        return np.array(columns, dtype=bool).reshape(value.shape[::-1]).T
    if is_cell(value) or type(value) is String:
        return np.reshape([not text for text in as_texts(value)], shape_of(value), order="F")
    return np.asarray(np.isnan(value.numbers if isinstance(value, Dates) else as_numbers(value)))


@function("rmmissing")
def _rmmissing(value: Value, dimension: Value | None = None) -> tuple[Value, Array]:
    missing = as_matrix(_ismissing(value))
    is_row = len(missing) == 1 and not isinstance(value, Table)
    by_columns = is_row if dimension is None else one_of(dimension, {1: False, 2: True})
    removed = np.asarray(missing.any(axis=0 if by_columns else 1, keepdims=True))
    return select(value, [":", ~removed] if by_columns else [~removed, ":"]), removed
