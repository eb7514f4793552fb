"""Functions that ask about an array's size or class, or rearrange it."""

import math
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.indexing import folded, select
from dsgecli.matlab.library.arguments import as_ints, is_empty, is_word
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import (
    Array,
    Object,
    String,
    Value,
    as_array,
    as_float,
    as_int,
    as_numbers,
    as_text,
    as_vector,
    class_of,
    describe,
    elements,
    is_string,
    is_text,
    shape_of,
)

_MOST_DIMENSIONS = 32


def axis_of(dimension: Value) -> int:
    if as_int(dimension) < 1:
        raise MatlabError("a dimension is a positive whole number")
    if as_int(dimension) > _MOST_DIMENSIONS:
        raise UnsupportedFormError(f"more than {_MOST_DIMENSIONS} dimensions")
    return as_int(dimension) - 1


def along(array: Array, dimension: Value | None) -> tuple[Array, int]:
    """The array with that dimension present, and its axis: by default the first that is not 1 long."""
    if dimension is None:
        return array, next((axis for axis, side in enumerate(array.shape) if side != 1), 0)
    axis = axis_of(dimension)
    return array.reshape(array.shape + (1,) * (axis + 1 - array.ndim)), axis


def gathered(array: Array, dimensions: Value | None) -> tuple[Array, int]:
    """As `along`, for what makes one number of many. Several dimensions, or 'all', become one; so do those of []."""
    if is_word(dimensions, "all") or (dimensions is None and array.shape == (0, 0)):
        return array.reshape(-1, 1, order="F"), 0
    if dimensions is None or shape_of(dimensions) == (1, 1):
        return along(array, dimensions)
    axes = sorted({axis_of(each) for each in as_vector(dimensions).tolist()})
    if not axes or isinstance(dimensions, str):
        raise UnsupportedFormError("this dimension")
    array = along(array, axes[-1] + 1.0)[0]
    shape = [1 if axis in axes else side for axis, side in enumerate(array.shape)]
    shape[axes[0]] = math.prod(array.shape[axis] for axis in axes)
    return np.moveaxis(array, axes, range(axes[0], axes[0] + len(axes))).reshape(shape, order="F"), axes[0]


def lying_along(vector: Array, axis: int, array: Array) -> Array:
    """Ready to broadcast against that axis of the array."""
    return vector.reshape([vector.size if each == axis else 1 for each in range(array.ndim)])


def as_matrix(value: Value) -> Array:
    if (array := as_array(value)).ndim > 2:
        raise MatlabError(f"a {describe(value)} stands where a matrix is needed")
    return array


def as_columns(value: Value) -> Array:
    """One series a column; a row is one series."""
    numbers = as_numbers(as_matrix(value))
    return numbers.T if len(numbers) == 1 else numbers


@function("size", takes_call=True)
def _size(call: Call, value: Value, *dimensions: Value) -> Any:
    shape = shape_of(value)
    if dimensions:
        axes = [axis_of(each) for given in dimensions for each in as_vector(given).tolist()]
        shape = tuple(shape[axis] if axis < len(shape) else 1 for axis in axes)
        return shape if call.outputs > 1 or len(shape) == 1 else np.array(shape)
    return folded(shape, call.outputs) if call.outputs > 1 else np.array(shape)


@function("reshape")
def _reshape(value: Value, *sides: Value) -> Array:
    array = as_array(value)
    shape: list[int | None] = []
    for each in sides:
        shape += [None] if is_empty(each) else as_ints(each)
    given = math.prod(side for side in shape if side is not None)
    sizes = [array.size // max(given, 1) if side is None else side for side in shape]
    if len(sizes) < 2 or shape.count(None) > 1 or min(sizes) < 0 or math.prod(sizes) != array.size:
        raise MatlabError(f"a {describe(value)} cannot be given this shape")
    check_shape(sizes)
    axis_of(float(len(sizes)))
    return array.reshape(sizes, order="F")


@function("permute")
def _permute(value: Value, order: Value) -> Array:
    axes = [axis - 1 for axis in as_ints(order)]
    if sorted(axes) != list(range(max(len(axes), len(shape_of(value))))):
        raise MatlabError("the order must name each dimension once")
    return along(as_array(value), float(len(axes)))[0].transpose(axes)


@function("ipermute")
def _ipermute(value: Value, order: Value) -> Array:
    return _permute(value, np.argsort(as_vector(order)).reshape(1, -1) + 1.0)


@function("squeeze")
def _squeeze(value: Value) -> Array:
    array = as_array(value)
    return array if array.ndim == 2 else array.reshape(*(side for side in array.shape if side != 1), 1)


@function("shiftdim")
def _shiftdim(value: Value, count: Value | None = None) -> Array:
    array = as_array(value)
    if count is None:
        return array.reshape(*array.shape[along(array, None)[1] :], 1)
    if as_int(count) < 0:
        return array.reshape(*[1] * (axis_of(-as_float(count)) + 1), *array.shape)
    return array.transpose(np.roll(range(array.ndim), -as_int(count)))


@function("circshift")
def _circshift(value: Value, shift: Value, dimension: Value | None = None) -> Array:
    steps = as_ints(shift)
    if len(steps) == 1:
        array, axis = along(as_array(value), dimension)
        return np.roll(array, steps[0], axis)
    if dimension is not None:
        raise MatlabError("one dimension takes one shift")
    return np.roll(along(as_array(value), float(len(steps)))[0], steps, tuple(range(len(steps))))


@function("vech")
def _vech(value: Value) -> Array:
    transposed = as_matrix(value).T
    return np.reshape(transposed[np.triu(np.ones(transposed.shape, bool))], (-1, 1))


@function("isa")
def _isa(value: Value, name: Value) -> bool:
    return class_of(value) == {"numeric": "double", "float": "double"}.get(as_text(name), as_text(name))


def _rot90(value: Value, turns: Value = 1.0) -> Array:
    return np.rot90(as_array(value), as_int(turns))


def _flip(value: Value, dimension: Value | None = None) -> Value:
    if type(value) is String:
        return value
    if isinstance(value, Object):
        axis = along(np.empty(value.shape), dimension)[1]
        backwards = np.arange(value.shape[axis], 0.0, -1)[None]
        return select(value, [":", backwards] if axis else [backwards, ":"])
    array, axis = along(as_array(value), dimension)
    return np.flip(array, axis)


functions(
    {
        "numel": lambda value: math.prod(shape_of(value)),
        "length": lambda value: 0 if 0 in shape_of(value) else max(shape_of(value)),
        "ndims": lambda value: len(shape_of(value)),
        "rows height": lambda value: shape_of(value)[0],
        "columns width": lambda value: shape_of(value)[1],
        "isempty": lambda value: 0 in shape_of(value),
        "isscalar": lambda value: shape_of(value) == (1, 1),
        "isvector": lambda value: len(shape_of(value)) == 2 and 1 in shape_of(value),
        "isrow": lambda value: shape_of(value)[:-1] == (1,),
        "iscolumn": lambda value: shape_of(value)[1:] == (1,),
        "ismatrix": lambda value: len(shape_of(value)) == 2,
        "class": class_of,
        "isnumeric isfloat": lambda value: class_of(value) == "double",
        "islogical": lambda value: class_of(value) == "logical",
        "isstruct": lambda value: class_of(value) == "struct",
        "ischar isstr": is_text,
        "isstring": is_string,
        "isinteger issparse": lambda value: False,
        "iscell": lambda value: class_of(value) == "cell",
        "iscellstr": lambda value: class_of(value) == "cell" and all(map(is_text, elements(value))),
        "isreal": lambda value: (
            class_of(value) in ("double", "logical", "char") and not np.iscomplexobj(as_array(value))
        ),
        "flipud": lambda value: _flip(value, 1.0),
        "fliplr": lambda value: _flip(value, 2.0),
        "flip flipdim": _flip,
        "rot90": _rot90,
        "vec": lambda value: as_array(value).reshape(-1, 1, order="F"),
    }
)
