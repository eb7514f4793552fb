"""Sorting. Complex numbers go by their size and then their angle, and NaN is larger than everything."""

import math

import numpy as np

from dsgecli.matlab.dates import Dates
from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.indexing import select
from dsgecli.matlab.library.arguments import as_ints, one_of, words_among
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import along, as_matrix
from dsgecli.matlab.table import Table
from dsgecli.matlab.values import (
    Array,
    Value,
    as_array,
    as_float,
    as_int,
    as_numbers,
    as_reals,
    as_strings,
    as_texts,
    elements,
    is_cell,
    is_string,
    is_text,
    shape_of,
)


def ranks(array: Array) -> Array:
    """Real numbers in the order of these numbers or texts, and NaN where they are NaN."""
    if is_cell(array):
        texts = np.array(as_texts(array), dtype=object)
        return np.unique(texts, return_inverse=True)[1].reshape(array.shape, order="F").astype(float)
    numbers = as_numbers(array)
    if numbers.dtype.kind == "f":
        return numbers
    # NumPy sorts complex numbers by their real parts first.
    polar = np.abs(numbers) + 1j * np.angle(numbers + 0.0)
    return np.where(np.isnan(numbers), math.nan, np.unique(polar, return_inverse=True)[1].reshape(array.shape))


def _keys(array: Array, descending: bool) -> list[Array]:
    """For `lexsort`, which takes the most important key last."""
    keys = ranks(array)
    return [-keys, ~np.isnan(keys)] if descending else [keys]


def sorting_order(array: Array, axis: int, descending: bool = False) -> Array:
    """Equal elements keep their order."""
    return np.asarray(np.lexsort(_keys(array, descending), axis))


@function("sort")
def _sort(value: Value, *options: Value) -> tuple[Array, Array]:
    words, (dimension,) = words_among(options, "ascend", "descend")
    array, axis = along(as_strings(value) if is_string(value) else as_array(value), dimension)
    order = sorting_order(array, axis, "descend" in words)
    return np.take_along_axis(array, order, axis), order + 1


@function("issorted")
def _issorted(value: Value, *options: Value) -> bool:
    found = _sort(value, *options)[0]
    return np.array_equal(ranks(found), ranks(as_array(value)).reshape(found.shape), equal_nan=True)


@function("maxk mink", takes_call=True)
def _extremes(call: Call, value: Value, count: Value, dimension: Value | None = None) -> tuple[Array, Array]:
    array, axis = along(as_array(value), dimension)
    order = sorting_order(-ranks(array) if call.name == "maxk" else array, axis)
    order = order.take(range(min(as_int(count), array.shape[axis])), axis)
    return np.take_along_axis(array, order, axis), order + 1


def _column_keys(column: Value, descending: bool) -> list[Array]:
    array = as_array(column.numbers if isinstance(column, Dates) else column)
    if is_cell(array) and not any(map(is_text, elements(array))):
        array = np.array([as_float(item) for item in elements(array)])
    return _keys(array.reshape(-1, 1), descending)


@function("sortrows")
def _sortrows(value: Value, *options: Value) -> tuple[Value, Array]:
    """Of a matrix, a cell array or a table. A negative column is sorted downwards."""
    names = list(value.columns) if isinstance(value, Table) else []
    columns: list[Value] = list(value.columns.values() if isinstance(value, Table) else as_matrix(value).T)
    chosen, directions = list(range(1, len(columns) + 1)), None
    for option in options:
        if not (is_text(option) or is_cell(option)):
            chosen = as_ints(option)
        elif set(as_texts(option)) <= set(names):
            chosen = [names.index(name) + 1 for name in as_texts(option)]
        else:
            directions = [one_of(word, {"ascend": False, "descend": True}) for word in as_texts(option)]
    downwards = [at < 0 for at in chosen] if directions is None else directions
    downwards = downwards * len(chosen) if len(downwards) == 1 else downwards
    if len(downwards) != len(chosen) or not all(1 <= abs(at) <= len(columns) for at in chosen):
        raise MatlabError("`sortrows` needs columns that exist, and one direction for each")
    keys = [np.arange(shape_of(value)[0]).reshape(-1, 1)]
    for at, descending in reversed(list(zip(chosen, downwards, strict=True))):
        keys += _column_keys(columns[abs(at) - 1], descending)
    if len({key.shape for key in keys}) > 1:
        raise UnsupportedFormError("a table's variable of several columns")
    order = np.lexsort(keys, 0) + 1.0
    return select(value, [order, ":"]), order


@function("tiedrank")
def _tiedrank(value: Value) -> Array:
    from scipy.stats import rankdata

    numbers, axis = along(as_reals(value), None)
    return rankdata(numbers, axis=axis, nan_policy="omit")
