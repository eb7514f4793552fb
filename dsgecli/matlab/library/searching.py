"""Finding, sorting and sets."""

from typing import Any

import numpy as np

from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import along
from dsgecli.matlab.values import (
    Array,
    Value,
    as_array,
    as_int,
    as_numbers,
    as_reals,
    as_text,
    as_texts,
    as_vector,
    cell_of,
    is_cell,
    shape_of,
)


def _like(vector: Array, *models: Value) -> Array:
    """A row if the values that it comes from are rows, and otherwise a column."""
    return vector.reshape((1, -1) if all(shape_of(model)[0] <= 1 for model in models) else (-1, 1))


@function("find", takes_call=True)
def _find(call: Call, value: Value, count: Value | None = None, end: Value = "first") -> Any:
    numbers = as_numbers(value)
    found = np.flatnonzero(numbers.ravel(order="F"))
    if count is not None:
        found = found[: as_int(count)] if end == "first" else found[-as_int(count) :]
    if not found.size and numbers.size <= 1:
        return (np.zeros((0, 0)),) * 3
    if call.outputs < 2:
        return _like(found + 1, value)
    across, down = np.divmod(found, len(numbers))
    return tuple(_like(part, value) for part in (down + 1, across + 1, numbers.ravel(order="F")[found]))


@function("nonzeros")
def _nonzeros(value: Value) -> Array:
    numbers = as_vector(value)
    return np.reshape(numbers[numbers != 0], (-1, 1))


@function("sort")
def _sort(value: Value, *options: Value) -> tuple[Array, Array]:
    (direction,) = [option for option in options if isinstance(option, str)] or ["ascend"]
    (dimension,) = [option for option in options if not isinstance(option, str)] or (None,)
    array, axis = along(as_array(value), dimension)
    keys = np.reshape(as_texts(array), array.shape, order="F") if is_cell(array) else as_numbers(array)
    keys = np.abs(keys) if keys.dtype.kind == "c" else keys
    if {"ascend": False, "descend": True}[direction]:
        keys = np.where(np.isnan(keys), -np.inf, -keys)
    order = np.argsort(keys, axis, kind="stable")
    return np.take_along_axis(array, order, axis), order + 1


@function("sortrows")
def _sortrows(value: Value, columns: Value | None = None) -> tuple[Array, Array]:
    numbers = as_reals(value)
    chosen = range(1, numbers.shape[1] + 1) if columns is None else as_vector(columns).astype(int).tolist()
    order = np.lexsort([np.sign(column) * numbers[:, abs(column) - 1] for column in reversed(chosen)])
    return as_array(value)[order], order.reshape(-1, 1) + 1


def _members(*values: Value) -> list[Array]:
    """Each as a flat array: of texts if any of them is a cell array, and otherwise of numbers."""
    if any(map(is_cell, values)):
        return [np.array(as_texts(value), dtype=str) for value in values]
    return [as_vector(value) for value in values]


def _as_set(members: Array, *models: Value) -> Array:
    if members.dtype.kind == "U":
        return _like(cell_of(members.tolist()), *models)
    is_characters = all(isinstance(model, str) for model in models)
    return _like(members.astype(np.uint32).view("U1") if is_characters else members, *models)


@function("unique")
def _unique(value: Value, *options: Value) -> tuple[Array, ...]:
    words = set(map(as_text, options))
    if words - {"rows", "stable", "sorted", "first"}:
        raise UnsupportedFormError
    items, axis = (as_reals(value), 0) if "rows" in words else (_members(value)[0], None)
    _, first, inverse = np.unique(items, return_index=True, return_inverse=True, axis=axis, equal_nan=False)
    if "stable" in words:
        first, inverse = np.sort(first), np.argsort(np.argsort(first))[inverse]
    members = items[first] if "rows" in words else _as_set(items[first], value)
    return members, first.reshape(-1, 1) + 1, inverse.reshape(-1, 1) + 1


@function("union setxor", takes_call=True)
def _combine(call: Call, left: Value, right: Value) -> Array:
    operation: Any = np.union1d if call.name == "union" else np.setxor1d
    return _as_set(operation(*_members(left, right)), left, right)


@function("intersect setdiff", takes_call=True)
def _sift(call: Call, left: Value, right: Value, order: Value = "sorted") -> tuple[Array, ...]:
    items, others = _members(left, right)
    first = np.unique(items, return_index=True, equal_nan=False)[1]
    first = {"sorted": first, "stable": np.sort(first)}[as_text(order)]
    first = first[np.isin(items[first], others) == (call.name == "intersect")]
    if call.name == "setdiff":
        return _as_set(items[first], left), first.reshape(-1, 1) + 1
    among = np.reshape(_positions(items[first], others), (-1, 1))
    return _as_set(items[first], left, right), first.reshape(-1, 1) + 1, among


def _positions(wanted: Array, candidates: Array) -> list[int]:
    """Of the first that is equal, from 1; 0 if there is none."""
    positions = {member: len(candidates) - back for back, member in enumerate(candidates[::-1].tolist())}
    return [positions.get(member, 0) for member in wanted.tolist()]


@function("ismember")
def _ismember(value: Value, among: Value, by: Value = "") -> tuple[Array, Array]:
    if by:
        if by != "rows":
            raise UnsupportedFormError
        first = {tuple(row): at for at, row in reversed(list(enumerate(as_numbers(among).tolist(), 1)))}
        rows = np.array([[first.get(tuple(row), 0)] for row in as_numbers(value).tolist()])
        return rows > 0, rows
    shape = (-1, 1) if is_cell(among) and not is_cell(value) else shape_of(value)
    found = np.reshape(_positions(*_members(value, among)), shape, order="F")
    return found > 0, found


@function("sub2ind")
def _sub2ind(shape: Value, *subscripts: Value) -> Any:
    positions = [as_reals(subscript).astype(int) - 1 for subscript in subscripts]
    return np.ravel_multi_index(positions, as_vector(shape).astype(int).tolist(), order="F") + 1


@function("ind2sub")
def _ind2sub(shape: Value, index: Value) -> tuple[Array, ...]:
    parts = np.unravel_index(as_reals(index).astype(int) - 1, as_vector(shape).astype(int).tolist(), order="F")
    return tuple(part + 1 for part in parts)
