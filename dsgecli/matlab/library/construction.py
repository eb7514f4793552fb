"""Functions that make arrays."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from dsgecli.matlab.evaluation import range_bounds
from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.indexing import select
from dsgecli.matlab.library.arguments import as_flat, as_ints, is_word
from dsgecli.matlab.library.registry import applied, function, functions
from dsgecli.matlab.library.shapes import along, as_matrix, axis_of
from dsgecli.matlab.limits import MAX_CELLS, MAX_ELEMENTS, check_shape
from dsgecli.matlab.operators import concatenate, number_range
from dsgecli.matlab.syntax import Name, walk
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    String,
    Structs,
    Value,
    as_array,
    as_float,
    as_int,
    as_numbers,
    as_vector,
    class_of,
    field_names,
    shape_of,
    string_array,
    structs_of,
)

_CLOCKS = ("clock", "now", "cputime")


def shape_from(arguments: Sequence[Value]) -> tuple[int, ...]:
    """Of `f()`, `f(n)`, `f(rows, columns, ...)` and `f([rows, columns])`, perhaps followed by the class double."""
    if len(arguments) > 1 and is_word(arguments[-2], "like") and class_of(arguments[-1]) == "double":
        arguments = arguments[:-2]
    elif arguments and is_word(arguments[-1], "double"):
        arguments = arguments[:-1]
    if any(isinstance(argument, str) for argument in arguments):
        raise UnsupportedFormError("a class other than double")
    sides = [side for argument in arguments for side in as_vector(argument)[:32].tolist() or [0.0]] or [1.0]
    sides = sides * 2 if len(sides) == 1 else sides
    check_shape(sides)
    return tuple(max(as_int(side), 0) for side in sides)


def _filled(value: float) -> Callable[..., Any]:
    return lambda *sides: np.full(shape_from(sides), value) if sides else value


@function("cell")
def _cell(*sides: Value) -> Array:
    check_shape(shape := shape_from(sides), MAX_CELLS)
    cells = np.empty(shape, dtype=object)
    cells.fill(EMPTY)
    return cells


@function("linspace")
def _linspace(first: Value, last: Value, count: Value = 100.0) -> Any:
    check_shape([points := as_float(count)])
    if shape_of(first) != (1, 1) or shape_of(last) != (1, 1) or math.isnan(points):
        raise MatlabError("`linspace` takes single numbers")
    return last if int(points) == 1 else np.linspace(as_flat(first)[0], as_flat(last)[0], max(int(points), 0))


@function("logspace")
def _logspace(first: Value, last: Value, count: Value = 50.0) -> Any:
    """An end of pi means pi itself, and not its power of ten."""
    return 10.0 ** _linspace(first, math.log10(math.pi) if as_float(last) == math.pi else last, count)


@function("eye speye")
def _eye(*sides: Value) -> Array:
    if len(shape := shape_from(sides)) > 2:
        raise MatlabError("an identity matrix has two dimensions")
    return np.eye(shape[0], shape[1])


@function("colon")
def _colon(first: Value, second: Value, last: Value | None = None) -> Value:
    return number_range(*range_bounds([first, second] if last is None else [first, second, last]))


@function("cat")
def _cat(dimension: Value, *parts: Value) -> Value:
    return concatenate(parts, axis_of(dimension))


@function("repmat")
def _repmat(value: Value, *counts: Value) -> Array:
    array, repeats = string_array([value]) if type(value) is String else as_array(value), shape_from(counts)
    rank = max(array.ndim, len(repeats))
    check_shape([array.size, math.prod(repeats)], *([MAX_CELLS] if array.dtype == object else []))
    padded = array.reshape(array.shape + (1,) * (rank - array.ndim))
    tiled = np.tile(padded, repeats + (1,) * (rank - len(repeats)))
    return structs_of([], tiled.shape, field_names(array)) if isinstance(array, Structs) and not tiled.size else tiled


def _numbers_or_logicals(value: Value) -> Array:
    matrix = as_matrix(value)
    return matrix if matrix.dtype == bool else as_numbers(matrix)


@function("diag")
def _diag(value: Value, offset: Value = 0.0) -> Array:
    numbers, shift = _numbers_or_logicals(value), as_int(offset)
    if 1 not in numbers.shape:
        return np.diag(numbers, shift).reshape(-1, 1).copy() if any(numbers.shape) else numbers
    check_shape([numbers.size + abs(shift)] * 2)
    return np.diag(numbers.ravel(), shift)


@function("kron")
def _kron(left: Value, right: Value) -> Array:
    check_shape([as_array(left).size, as_array(right).size])
    return np.kron(as_numbers(as_matrix(left)), as_numbers(as_matrix(right)))


@function("blkdiag")
def _blkdiag(*blocks: Value) -> Array:
    from scipy.linalg import block_diag

    arrays = [as_numbers(as_matrix(block)) for block in blocks]
    check_shape(sum(array.shape[axis] for array in arrays) for axis in (0, 1))
    return np.asarray(block_diag(*arrays))


@function("toeplitz hankel", takes_call=True)
def _constant_diagonals(call: Call, first: Value, second: Value | None = None) -> Array:
    from scipy import linalg

    down = as_flat(first)
    across = None if second is None else as_flat(second)
    check_shape([down.size, down.size if across is None else across.size])
    if call.name == "toeplitz" and across is None:
        down, across = np.concatenate([down[:1], down[1:].conj()]), down
    return np.asarray(getattr(linalg, call.name)(down, across))


@function("vander")
def _vander(value: Value) -> Array:
    check_shape([as_flat(value).size] * 2)
    return np.vander(as_flat(value))


@function("repelem")
def _repelem(value: Value, first: Value, *rest: Value) -> Array:
    array, counts = as_array(value), (first, *rest)
    if not rest and 1 not in array.shape:
        raise MatlabError("a matrix needs a count for each dimension")
    array = along(array, float(len(counts)))[0]
    for axis, count in enumerate(counts, 1 if not rest and len(array) == 1 else 0):
        repeats = as_ints(count)
        if len(repeats) not in (1, array.shape[axis]) or min(repeats, default=0) < 0:
            raise MatlabError("`repelem` needs one count, or one for each element")
        check_shape([array.size, max(repeats, default=0)], MAX_CELLS if array.dtype == object else MAX_ELEMENTS)
        array = np.repeat(array, np.array(repeats, dtype=int), axis)
    return array


@function("meshgrid ndgrid", takes_call=True)
def _grid(call: Call, *axes: Value) -> tuple[Array, ...]:
    vectors = [as_flat(axis) for axis in (axes * max(call.outputs, 2) if len(axes) == 1 else axes)]
    if call.name == "ndgrid" and len(axes) == 1 and call.outputs < 2:
        return (vectors[0][:, None],)
    check_shape(vector.size for vector in vectors)
    return tuple(np.meshgrid(*vectors, indexing="xy" if call.name == "meshgrid" else "ij"))


@function("rand randn", takes_call=True)
def _random(call: Call, *arguments: Value) -> Any:
    host = call.frame.interpreter.host
    if arguments and isinstance(arguments[0], str):
        return applied(_rng, call, *arguments[1:])
    generator, shape = host.random_generator(), shape_from(arguments)[::-1]
    return (generator.random(shape) if call.name == "rand" else generator.standard_normal(shape)).T


@function("randi", takes_call=True)
def _randi(call: Call, bounds: Value, *sides: Value) -> Any:
    low, high = [1, 1, *as_ints(bounds)][-2:]
    if high < low:
        raise MatlabError("the range of `randi` is empty")
    return call.frame.interpreter.host.random_generator().integers(low, high + 1, shape_from(sides))


@function("randperm", takes_call=True)
def _randperm(call: Call, count: Value, taken: Value | None = None) -> Any:
    check_shape([as_int(count)])
    order = call.frame.interpreter.host.random_generator().permutation(as_int(count)) + 1
    return order if taken is None else order[: as_int(taken)]


@function("rng", takes_call=True)
def _rng(call: Call, seed: Value, generator: Value = "") -> None:
    """`rng('shuffle')` changes nothing, nor does a seed from the clock: a run can always be repeated."""
    if any(isinstance(part, Name) and part.name in _CLOCKS for each in call.written for part in walk(each)):
        return
    if not isinstance(seed, str) or seed == "default":
        number = 0 if isinstance(seed, str) else abs(as_int(as_float(select(seed, [1.0])) // 1))
        call.frame.interpreter.host.reseed(number)


functions(
    {
        "horzcat": partial(_cat, 2.0),
        "vertcat": partial(_cat, 1.0),
        "zeros": _filled(0.0),
        "ones": _filled(1.0),
        "NaN nan NA": _filled(math.nan),
        "Inf inf": _filled(math.inf),
        "true": _filled(True),
        "false": _filled(False),
        "tril": lambda value, offset=0.0: np.tril(_numbers_or_logicals(value), as_int(offset)),
        "triu": lambda value, offset=0.0: np.triu(_numbers_or_logicals(value), as_int(offset)),
    }
)
