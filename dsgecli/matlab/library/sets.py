"""Sets of numbers, of texts or of rows. No NaN equals another."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import words_among
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import as_matrix
from dsgecli.matlab.library.sorting import ranks
from dsgecli.matlab.operators import concatenate
from dsgecli.matlab.values import (
    Array,
    String,
    Value,
    as_array,
    as_texts,
    cell_of,
    is_cell,
    is_string,
    is_text,
    shape_of,
    string_array,
)


def _pooled(values: Sequence[Value], by_rows: bool) -> tuple[Array, list[Array]]:
    """The members of all, one a row; and for each value the codes of its own, in the order that they sort in."""
    if any(is_cell(value) or type(value) is String for value in values):
        pack = string_array if any(map(is_string, values)) else cell_of
        parts = [pack(as_texts(value), (-1, 1)) for value in values]
    else:
        parts = [as_matrix(value) if by_rows else as_array(value).reshape(-1, 1, order="F") for value in values]
    filled = [part for part in parts if len(part)] or parts[:1]
    members = np.concatenate(filled) if is_cell(filled[0]) else as_array(concatenate(filled, 0))
    if len(members) != sum(map(len, parts)):
        raise UnsupportedFormError("rows that have no columns")
    keys = ranks(members)
    order = np.lexsort([np.arange(len(keys)), *keys.T[::-1]])
    is_new = np.ones(len(keys), bool)
    is_new[1:] = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
    codes = np.empty(len(keys), int)
    codes[order] = np.cumsum(is_new)
    return members, np.split(codes, np.cumsum([len(part) for part in parts[:-1]], dtype=int))


def _as_set(members: Array, words: Collection[str], *models: Value) -> Array:
    """A row if all that it comes from are rows. One text counts as a row."""
    shapes = [shape_of(model) for model in models if not isinstance(model, str)]
    is_row = all(shape[:-1] == (1,) for shape in shapes)
    return members.T if is_row and "rows" not in words else members


def _numbered(positions: Array) -> Array:
    return positions.reshape(-1, 1) + 1


def _firsts(codes: Array, words: Collection[str]) -> Array:
    """Where each distinct code first stands."""
    firsts = np.unique(codes, return_index=True)[1]
    return np.sort(firsts) if "stable" in words else firsts


def _positions(wanted: Array, codes: Array) -> Array:
    """Of the first that is equal, or -1."""
    table = np.full(max(wanted.max(initial=0), codes.max(initial=0)) + 1, -1)
    firsts = _firsts(codes, ())
    table[codes[firsts]] = firsts
    return np.asarray(table[wanted])


@function("unique")
def _unique(value: Value, *options: Value) -> tuple[Array, ...]:
    words, _ = words_among(options, "rows", "stable", "sorted", "first", "last", others=0)
    members, (codes,) = _pooled([value], "rows" in words)
    kept = len(codes) - 1 - _firsts(codes[::-1], ()) if "last" in words else _firsts(codes, words)
    return _as_set(members[kept], words, value), _numbered(kept), _numbered(_positions(codes, codes[kept]))


@function("union intersect setdiff setxor", takes_call=True)
def _combine(call: Call, left: Value, right: Value, *options: Value) -> tuple[Array, ...]:
    words, _ = words_among(options, "rows", "stable", "sorted", others=0)
    members, (ours, theirs) = _pooled([left, right], "rows" in words)
    codes = np.concatenate([ours, theirs])
    firsts = _firsts(codes, words)
    in_left, in_right = np.isin(codes[firsts], ours), np.isin(codes[firsts], theirs)
    wanted = {"union": in_left | in_right, "intersect": in_left & in_right, "setxor": in_left != in_right}
    kept = firsts[in_left & ~in_right if call.name == "setdiff" else wanted[call.name]]
    from_left = _numbered(kept[kept < len(ours)])
    if call.name == "setdiff":
        return _as_set(members[kept], words, left), from_left
    from_right = _positions(codes[kept], theirs) if call.name == "intersect" else kept[kept >= len(ours)] - len(ours)
    return _as_set(members[kept], words, left, right), from_left, _numbered(from_right)


@function("ismember")
def _ismember(value: Value, among: Value, *options: Value) -> tuple[Any, Any]:
    if isinstance(value, str) and is_cell(among) and not options:
        # Steady state files look up names in this way at every draw.
        names = as_texts(among)
        return (True, names.index(value) + 1) if value in names else (False, 0)
    by_rows = "rows" in words_among(options, "rows", others=0)[0]
    members, codes = _pooled([value, among], by_rows)
    is_listed = by_rows or (is_cell(members) and is_text(value))
    found = _positions(*codes).reshape((-1, 1) if is_listed else shape_of(value), order="F") + 1
    return found > 0, found
