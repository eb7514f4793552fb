"""Reading, writing and deleting by subscripts, which count from 1 and run down the columns."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedError
from dsgecli.matlab.limits import MAX_CELLS, MAX_ELEMENTS, check_shape
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Object,
    String,
    StringElement,
    Structs,
    Value,
    as_array,
    as_numbers,
    as_reals,
    as_strings,
    cell_of,
    describe,
    field_names,
    holds_strings,
    is_cell,
    is_string,
    string_array,
    tidy,
    with_common_fields,
)


def folded(shape: tuple[int, ...], count: int) -> tuple[int, ...]:
    """The shape that `count` subscripts see: the last one runs over all the remaining dimensions."""
    if count >= len(shape):
        return shape + (1,) * (count - len(shape))
    return (*shape[: count - 1], math.prod(shape[count - 1 :]))


def _is_colon(subscript: Value) -> bool:
    return type(subscript) is str and subscript == ":"


def _is_vector(shape: tuple[int, ...]) -> bool:
    return len(shape) == 2 and 1 in shape


def _long_axis(shape: tuple[int, ...]) -> int | None:
    """That along which a vector lies, in any number of dimensions."""
    axes = [axis for axis, side in enumerate(shape) if side != 1]
    return axes[0] if len(axes) == 1 else None


def _along(vector: Array, axis: int) -> Array:
    return vector.reshape(*[1] * axis, -1, 1)[..., 0] if axis else vector.reshape(-1, 1)


def _keeping_fields(part: Array, whole: Array) -> Value:
    if isinstance(part, Structs) and not part.size:
        part.names = field_names(whole)
    return tidy(part)


def positions_of(subscript: Value, extent: int) -> Array:
    """From 0, in the shape that the subscript gives to a result."""
    if _is_colon(subscript):
        return np.arange(extent).reshape(-1, 1)
    array = as_array(subscript)
    if array.dtype.kind == "b":
        found = np.flatnonzero(array.ravel(order="F"))
        if array.size == 1:
            return found.reshape(found.size, found.size)
        return _along(found, _long_axis(array.shape) or 0)
    if array.dtype.kind == "O":  # As in `map.values(keys)`, which is valid.
        raise UnsupportedError(f"dsge cannot use a {describe(subscript)} as a subscript")
    numbers = as_reals(array)
    if not ((numbers >= 1) & (numbers % 1 == 0)).all():
        raise MatlabError("an index is not a positive whole number")
    return np.minimum(numbers, 1e15).astype(np.int64) - 1


def _single(shape: tuple[int, ...], subscripts: Sequence[Value]) -> tuple[int, ...] | None:
    """The common case, made quick: one element that an array already has."""
    if len(shape) == len(subscripts) > 2:
        at = tuple(int(each) - 1 if type(each) is float and each.is_integer() else -1 for each in subscripts)
        return at if all(0 <= index < side for index, side in zip(at, shape, strict=True)) else None
    if len(shape) != 2 or not shape[0] or len(subscripts) > 2:
        return None
    first, last = subscripts[0], subscripts[-1]
    if not (type(first) is float and type(last) is float and first.is_integer() and last.is_integer()):
        return None
    across, down = divmod(int(first) - 1, shape[0]) if len(subscripts) == 1 else (int(last) - 1, int(first) - 1)
    return (down, across) if 0 <= down < shape[0] and 0 <= across < shape[1] else None


def _grid(shape: tuple[int, ...], subscripts: Sequence[Value], grows: bool) -> list[Array]:
    grid = [positions_of(subscript, extent) for subscript, extent in zip(subscripts, shape, strict=True)]
    check_shape(positions.size for positions in grid)
    for positions, extent in zip(grid, shape, strict=True):
        if not grows and positions.size and positions.max() >= extent:
            raise MatlabError(f"index {positions.max() + 1} is beyond the end, which is {extent}")
    return grid


def _mesh(grid: Sequence[Array]) -> Any:
    return np.ix_(*(positions.ravel(order="F") for positions in grid))


def select(value: Value, subscripts: Sequence[Value]) -> Value:
    """`value(subscripts)`; never a view of `value`."""
    if isinstance(value, Object):
        return value.part("(", subscripts)
    array = string_array([value]) if type(value) is String else as_array(value)
    if not subscripts:
        return tidy(array.copy())
    if (single := _single(array.shape, subscripts)) and not is_cell(array):
        return tidy(array[single])
    shape = folded(array.shape, len(subscripts))
    grid = _grid(shape, subscripts, grows=False)
    if len(grid) > 1:
        return _keeping_fields(array.reshape(shape, order="F")[_mesh(grid)], array)
    chosen = array[np.unravel_index(grid[0], array.shape, order="F")] if array.size else array.ravel()
    chosen = chosen.reshape(grid[0].shape)
    axis = _long_axis(array.shape)
    if axis is not None and _long_axis(chosen.shape) is not None and not _is_colon(subscripts[0]):
        chosen = _along(chosen, axis)
    return _keeping_fields(chosen, array)


def store_in_place(array: Array, subscripts: Sequence[Value], new: Value) -> bool:
    """Set real elements inside an array that no other name can reach, if that is what is asked."""
    if not subscripts or array.dtype.kind != "f":
        return False
    if type(new) is float and (single := _single(array.shape, subscripts)):
        array[single] = new
        return True
    if len(subscripts) != array.ndim or not (type(new) is float or (type(new) is np.ndarray and new.dtype.kind == "f")):
        return False
    grid = _grid(array.shape, subscripts, grows=True)
    counts = [positions.size for positions in grid]
    is_inside = all(counts) and all(
        positions.max() < extent for positions, extent in zip(grid, array.shape, strict=True)
    )
    sides = [[side for side in sides if side != 1] for sides in (counts, np.shape(new))]
    if not is_inside or (sides[1] and sides[0] != sides[1]):
        return False
    array[_mesh(grid)] = np.reshape(new, counts, order="F") if sides[1] else new
    return True


def store(value: Value, subscripts: Sequence[Value], new: Value) -> Value:
    """A copy of `value` after `value(subscripts) = new`, grown as needed."""
    if not subscripts:
        raise MatlabError("an assignment has no index")
    if isinstance(value, Object):
        return value.with_part("(", subscripts, new)
    if isinstance(new, Object) and not is_cell(value):
        return new.stored_in(value, subscripts)
    array, source = _of_one_kind(string_array([value]) if type(value) is String else as_array(value), new)
    shape = folded(array.shape, len(subscripts))
    if len(shape) > 1 and not any(array.shape):
        shape = _open_extents(subscripts, source)
    grid = _grid(shape, subscripts, grows=True)
    counts = [positions.size for positions in grid]
    if source.size != 1:
        sides = [[side for side in sides if side != 1] for sides in (counts, source.shape)]
        if source.size != math.prod(counts) or (len(grid) > 1 and source.size and sides[0] != sides[1]):
            raise MatlabError(f"a {describe(new)} does not fit into {'x'.join(map(str, counts))} places")
    needed = tuple(max(extent, int(p.max(initial=-1)) + 1) for p, extent in zip(grid, shape, strict=True))
    final = array.shape if needed == shape and any(array.shape) else _grown_shape(array, needed)
    check_shape(final, MAX_CELLS if array.dtype == object else MAX_ELEMENTS)
    result = np.zeros(needed, dtype=array.dtype, order="F")
    if holds_strings(array) or holds_strings(source):
        result.fill(StringElement())
    elif array.dtype == object:
        result.fill(dict.fromkeys(field_names(array), EMPTY) if isinstance(array, Structs) else EMPTY)
    if array.size:
        result[tuple(map(slice, shape))] = array.reshape(shape, order="F")
    result[_mesh(grid)] = source.reshape([1] * len(counts) if source.size == 1 else counts, order="F")
    return _keeping_fields(result.reshape(final, order="F").view(type(array)), array)


def _open_extents(subscripts: Sequence[Value], source: Array) -> tuple[int, ...]:
    """In `x(:, 1) = v` with no x yet, each colon takes its length from v."""
    wide = [_is_colon(subscript) or as_array(subscript).size != 1 for subscript in subscripts]
    sides = source.shape if sum(wide) >= source.ndim else [side for side in source.shape if side != 1]
    remaining = iter(sides)
    extents = [next(remaining, 1) if is_wide else 1 for is_wide in wide]
    return tuple(extent if _is_colon(s) else 0 for extent, s in zip(extents, subscripts, strict=True))


def _grown_shape(array: Array, needed: tuple[int, ...]) -> tuple[int, ...]:
    if len(needed) >= array.ndim:
        return needed
    if len(needed) == 1 and array.ndim > 2 and (axis := _long_axis(array.shape)):
        return (*[1] * axis, needed[0])
    if len(needed) > 1 or (array.size and not _is_vector(array.shape)):
        raise MatlabError(f"it is not clear how a {describe(array)} should grow")
    if not needed[0]:
        return array.shape
    return (needed[0], 1) if array.shape[1] == 1 and len(array) != 1 else (1, needed[0])


def _of_one_kind(array: Array, new: Value) -> tuple[Array, Array]:
    if holds_strings(array) or (is_string(new) and not array.size and not is_cell(array)):
        return array.astype(object), as_strings(new)
    if is_cell(array):
        return array, as_array(new) if is_cell(new) else cell_of([new])
    if is_string(new):
        raise UnsupportedError("a string cannot be put among numbers or characters")
    source = as_array(new)
    if not array.size and not (isinstance(array, Structs) and isinstance(source, Structs)):
        array = np.empty(array.shape, source.dtype).view(type(source))
    if isinstance(array, Structs) and isinstance(source, Structs):
        array, source = with_common_fields([array, source])
    if array.dtype == source.dtype and type(array) is type(source):
        return array, source
    array, source = as_numbers(array), as_numbers(source)
    return array.astype(np.result_type(array, source)), source


def delete(value: Value, subscripts: Sequence[Value]) -> Value:
    """`value(subscripts) = []`."""
    if isinstance(value, Object) or not subscripts:
        raise UnsupportedError("this cannot be deleted")
    array = as_array(value)
    shape = folded(array.shape, len(subscripts))
    grid = _grid(shape, subscripts, grows=False)
    if len(grid) == 1:
        if not grid[0].size:
            return value
        kept = np.delete(array.ravel(order="F"), grid[0].ravel())
        axis = _long_axis(array.shape)
        return _keeping_fields(_along(kept, 1 if axis is None else axis), array)
    named = [axis for axis, subscript in enumerate(subscripts) if not _is_colon(subscript)] or [0]
    partial = [axis for axis in named if np.unique(grid[axis]).size < shape[axis]] or named[:1]
    if len(partial) > 1:
        raise UnsupportedError("only whole rows or columns can be deleted")
    return _keeping_fields(np.delete(array.reshape(shape, order="F"), grid[partial[0]].ravel(), partial[0]), array)
