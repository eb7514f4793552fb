"""The functions that make sparse matrices. What they make here is an ordinary matrix."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.evaluation import only
from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.indexing import store
from dsgecli.matlab.library.arguments import as_flat, as_ints, is_empty
from dsgecli.matlab.library.construction import shape_from
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.library.shapes import as_matrix
from dsgecli.matlab.library.workspace import as_function
from dsgecli.matlab.limits import MAX_CELLS, MAX_ELEMENTS, check_shape
from dsgecli.matlab.operators import concatenate
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Value,
    as_array,
    as_float,
    as_numbers,
    as_reals,
    as_vector,
    cell_of,
    is_cell,
    tidy,
)


def _places(subscripts: Sequence[Array], sides: Sequence[int] | None) -> tuple[Array, tuple[int, ...]]:
    """Linear positions from 0, and the shape, which by default just holds them."""
    shape = tuple(int(each.max(initial=0)) for each in subscripts) if sides is None else tuple(sides)
    if len(shape) != len(subscripts) or not all(
        ((each >= 1) & (each <= side) & (each % 1 == 0)).all() for each, side in zip(subscripts, shape, strict=True)
    ):
        raise MatlabError("a subscript is not a whole number within the size")
    check_shape(shape)
    strides = np.cumprod([1, *shape[:-1]])
    return np.asarray(strides @ (np.array(subscripts) - 1), dtype=int), shape


def _sums(places: Array, values: Array, shape: tuple[int, ...]) -> Array:
    sums = np.zeros(math.prod(shape), values.dtype)
    np.add.at(sums, places, values)
    return sums.reshape(shape, order="F")


def _matched(*vectors: Array) -> Sequence[Array]:
    if len({vector.size for vector in vectors} - {1}) > 1:
        raise MatlabError("the subscripts and the values differ in number")
    return np.broadcast_arrays(*vectors)


@function("sparse")
def _sparse(first: Value, *rest: Value) -> Value:
    if len(rest) < 2:
        return np.zeros(shape_from([first, *rest])) if rest else first
    if len(rest) not in (2, 4, 5):
        raise UnsupportedFormError("this number of arguments")
    if not all(np.isfinite(as_reals(each)).all() for each in (first, rest[0])):
        raise MatlabError("a subscript is not a whole number within the size")
    rows, columns, values = _matched(as_vector(first), as_vector(rest[0]), as_flat(rest[1]))
    places, shape = _places([rows, columns], shape_from(rest[2:4]) if rest[2:] else None)
    return _sums(places, values, shape)


@function("accumarray", takes_call=True)
def _accumarray(
    call: Call, subscripts: Value, value: Value, size: Value = EMPTY, target: Value = EMPTY, fill: Value = 0.0
) -> Array:
    indices = list(as_reals(as_matrix(subscripts)).T)
    if not (indices and np.isfinite(indices).all()):
        raise UnsupportedFormError("these subscripts")
    sides = None if is_empty(size) else as_ints(size)
    if len(indices) == 1:
        ones = np.ones(len(indices[0]))
        indices = [ones, *indices] if sides and sides[0] == 1 else [*indices, ones]
    places, shape = _places(indices, sides)
    places, values = _matched(places, as_flat(value))
    filler = 0.0 if is_empty(fill) else as_float(fill)
    if is_empty(target):
        return np.where(_sums(places, np.ones(len(places)), shape) > 0, _sums(places, values, shape), filler)
    order, apply = np.argsort(places, kind="stable"), as_function(target, call)
    used, starts = np.unique(places[order], return_index=True)
    groups = np.split(values[order], starts[1:]) if used.size else []
    results = concatenate([only(apply.call([tidy(group[:, None])], 1)) for group in groups], 0)
    if as_array(results).size != used.size:
        raise MatlabError("the function of `accumarray` must give single values")
    check_shape(shape, MAX_CELLS if is_cell(results) else MAX_ELEMENTS)
    found = cell_of([EMPTY] * math.prod(shape)) if is_cell(results) else np.full((1, math.prod(shape)), filler)
    return as_array(store(found, [used[None] + 1.0], results)).reshape(shape, order="F")


def _diagonal(offset: int, shape: tuple[int, ...]) -> tuple[Array, Array, Array]:
    """Its rows and columns, and the rows of the list of diagonals that go with them."""
    rows = np.arange(max(-offset, 0), min(shape[0], shape[1] - offset))
    return rows, rows + offset, rows + offset if shape[0] >= shape[1] else rows


@function("spdiags")
def _spdiags(value: Value, offsets: Value | None = None, *target: Value) -> Any:
    given = as_numbers(as_matrix(value))
    if not target:
        down, across = np.nonzero(given)
        chosen = np.unique(across - down).tolist() if offsets is None else as_ints(offsets)
        check_shape([min(given.shape), len(chosen)])
        listed = np.zeros((min(given.shape), len(chosen)), given.dtype)
        for at, offset in enumerate(chosen):
            rows, columns, places = _diagonal(offset, given.shape)
            listed[places, at] = given[rows, columns]
        return listed, np.reshape(chosen, (-1, 1))
    matrix = as_numbers(as_matrix(target[0])) if len(target) == 1 else np.zeros(shape_from(target))
    matrix, chosen = matrix.astype(np.result_type(matrix, given)), as_ints(EMPTY if offsets is None else offsets)
    # One row stands for constant diagonals, and one column for diagonals that are all alike.
    if given.shape[1] not in (1, len(chosen)) or matrix.ndim > 2:
        raise MatlabError("`spdiags` needs a column for each diagonal")
    for at, offset in enumerate(chosen):
        rows, columns, places = _diagonal(offset, matrix.shape)
        if len(given) != 1 and places.max(initial=-1) >= len(given):
            raise MatlabError("the columns are too short for these diagonals")
        matrix[rows, columns] = given[places if len(given) != 1 else 0, at % given.shape[1]]
    return matrix


functions(
    {
        "spalloc": lambda rows, columns, room: np.zeros(shape_from([rows, columns])),
        "spones": lambda value: (as_numbers(value) != 0) + 0.0,
    }
)
