"""MATLAB's operators, ranges and brackets."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedError
from dsgecli.matlab.limits import MAX_CELLS, MAX_ELEMENTS, check_multiplications, check_shape
from dsgecli.matlab.linear_systems import inverse, real_if_principal, solution
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Object,
    String,
    Structs,
    Value,
    as_array,
    as_characters,
    as_numbers,
    as_strings,
    cell_of,
    describe,
    elements,
    field_names,
    is_cell,
    is_string,
    string_array,
    structs_of,
    tidy,
    with_common_fields,
)


def _power(base: Array, exponent: Array) -> Array:
    powers = np.asarray(base**exponent)
    if powers.dtype.kind == "f" and (is_complex := (base < 0) & (exponent % 1 > 0)).any():
        return np.where(is_complex, base.astype(complex) ** exponent, powers)
    return powers


def _on_real_parts(compare: Callable[[Any, Any], Any]) -> Callable[[Array, Array], Any]:
    return lambda left, right: compare(left.real, right.real)


_ORDERINGS = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "==": operator.eq,
    "~=": operator.ne,
    **dict.fromkeys(["*", ".*"], operator.mul),
    **dict.fromkeys(["/", "./"], operator.truediv),
    **dict.fromkeys(["\\", ".\\"], lambda left, right: right / left),
}
_ON_FLOATS: dict[str, Callable[[Any, Any], Any]] = {**_ARITHMETIC, **_ORDERINGS, "^": math.pow, ".^": math.pow}
_ON_ARRAYS: dict[str, Callable[[Any, Any], Any]] = {
    **_ARITHMETIC,
    **{symbol: _on_real_parts(compare) for symbol, compare in _ORDERINGS.items()},
    **dict.fromkeys(["^", ".^"], _power),
    "&": np.logical_and,
    "|": np.logical_or,
}


def binary(symbol: str, left: Value, right: Value) -> Value:
    if type(left) is float and type(right) is float:
        try:
            return _ON_FLOATS[symbol](left, right)  # type: ignore[no-any-return]
        except (ArithmeticError, ValueError, KeyError):
            pass  # NumPy has the infinite and complex answers.
    for operand in (left, right):
        if isinstance(operand, Object):
            return operand.operated(symbol, [left, right])
    if is_string(left) or is_string(right):
        return _on_strings(symbol, left, right)
    a, b = as_numbers(left), as_numbers(right)
    if symbol == "*" and a.size != 1 and b.size != 1:
        _check_product(a, b, a.shape[1] == b.shape[0], (a.shape[0], b.shape[1]))
        return tidy(a @ b)
    if symbol == "\\" and a.size != 1:
        return tidy(_solve(a, b))
    if symbol == "/" and b.size != 1:
        return tidy(_solve(b.T, a.T).T)
    if symbol == "^" and (a.size != 1 or b.size != 1):
        return tidy(_matrix_power(a, b))
    return tidy(_ON_ARRAYS[symbol](*aligned(a, b)))


def _on_strings(symbol: str, left: Value, right: Value) -> Value:
    if symbol not in ("+", "==", "~="):
        raise UnsupportedError(f"`{symbol}` is not supported on strings")
    a, b = np.broadcast_arrays(*aligned(as_strings(left), as_strings(right)))
    check_shape(a.shape, MAX_CELLS)
    if symbol != "+":
        return tidy(a == b if symbol == "==" else a != b)
    check_shape([sum(len(text) for side in (a, b) for text in side.flat)])
    return tidy(string_array(map(operator.add, elements(a), elements(b)), a.shape))


def aligned(*arrays: Array) -> list[Array]:
    """Ready to broadcast. MATLAB adds the missing dimensions at the end, where NumPy adds them in front."""
    rank = max(array.ndim for array in arrays)
    padded = [array.reshape(array.shape + (1,) * (rank - array.ndim)) for array in arrays]
    try:
        check_shape(np.broadcast_shapes(*(array.shape for array in padded)))
    except ValueError:
        raise MatlabError(f"the sizes of a {' and a '.join(map(describe, arrays))} do not agree") from None
    return padded


def _check_product(a: Array, b: Array, conforms: bool, shape: tuple[int, ...]) -> None:
    if not conforms or a.ndim > 2 or b.ndim > 2:
        raise MatlabError(f"the sizes of a {describe(a)} and a {describe(b)} do not agree")
    check_shape(shape)
    check_multiplications(max(a.size * b.shape[1], a.size * min(a.shape)))


def _solve(a: Array, b: Array) -> Array:
    _check_product(a, b, a.shape[0] == b.shape[0], (a.shape[1], b.shape[1]))
    return solution(a, b)


def _matrix_power(base: Array, exponent: Array) -> Array:
    matrix = exponent if base.size == 1 else base
    _check_product(matrix, matrix, 1 in (base.size, exponent.size) and len(matrix) == matrix.shape[1], matrix.shape)
    if matrix is base and exponent.dtype.kind == "f" and (count := exponent.item()).is_integer():
        return np.linalg.matrix_power(inverse(base) if count < 0 else base, abs(int(count))).copy()
    if not (matrix.size and np.isfinite(base).all() and np.isfinite(exponent).all()):
        return matrix * math.nan
    from scipy import linalg

    if matrix is exponent:
        return np.asarray(linalg.expm(np.emath.log(base.item()) * exponent))
    if exponent.dtype.kind == "c":
        return np.asarray(linalg.expm(linalg.logm(base) * exponent.item()))
    if np.array_equal(base, base.conj().T):
        roots, vectors = np.linalg.eigh(base)
        return np.asarray(vectors * _power(roots, exponent) @ vectors.conj().T)
    return real_if_principal(linalg.fractional_matrix_power(base, exponent.item()), base)


def unary(symbol: str, value: Value) -> Value:
    if isinstance(value, Object):
        return value.operated(symbol, [value])
    if symbol == "-":
        return -value if type(value) is float else tidy(-as_numbers(value))
    if symbol == "+":
        return tidy(+as_numbers(value))
    if symbol == "~":
        return not value if type(value) is bool else tidy(as_numbers(value) == 0)
    if type(value) is String:
        return value
    array = as_array(value)
    if array.ndim > 2:
        raise MatlabError(f"a {describe(value)} has no transpose")
    return tidy(array.T.conj() if symbol == "'" and array.dtype.kind == "c" else array.T)


def rounded(numbers: Array) -> Any:
    """Halves go away from zero."""
    whole = np.trunc(numbers)
    return whole + np.where(np.abs(numbers - whole) >= 0.5, np.sign(numbers), 0)


def range_length(first: float, step: float, last: float) -> float:
    """With some slack, so that 0:0.1:0.3 reaches its end."""
    if math.isnan(first + step + last):
        raise UnsupportedError("a loop cannot run over a range that has NaN for a bound")
    steps = (last - first) / step if step else -1.0
    return max(float(np.floor(steps + 1e-15 * (abs(first) + abs(last)) / abs(step or 1))) + 1, 0.0)


def number_range(first: float, step: float, last: float) -> Value:
    if math.isnan(first + step + last) or math.isinf(first):
        return math.nan
    count = range_length(first, step, last)
    check_shape([count])
    numbers = first + step * np.arange(count)
    return tidy(np.minimum(numbers, last) if step > 0 else np.maximum(numbers, last))


def concatenate(parts: Sequence[Value], axis: int) -> Value:
    if len(parts) == 1:
        return parts[0]
    if not any(map(is_cell, parts)) and (objects := [part for part in parts if isinstance(part, Object)]):
        return objects[0].joined([part for part in parts if not isinstance(part, np.ndarray) or part.size], axis)
    if any(map(is_string, parts)):
        parts = [as_strings(part) for part in parts]
    if axis == 1 and parts and all(type(part) is str for part in parts):
        check_shape([sum(len(str(part)) for part in parts)])
        return "".join(map(str, parts))
    if any(map(is_cell, parts)):
        filled = (part for part in parts if not isinstance(part, np.ndarray) or part.size)
        arrays = [as_array(part) if is_cell(part) else cell_of([part]) for part in filled] or [cell_of([], (0, 0))]
    else:
        arrays = [as_array(part) for part in parts]
    if any(array.dtype.kind == "U" for array in arrays):
        arrays = [as_characters(array) for array in arrays]
    elif any(array.dtype.kind == "f" for array in arrays):  # Even [] makes logicals numbers.
        arrays = [as_numbers(array) if array.dtype == bool else array for array in arrays]
    filled_arrays = [array for array in arrays if array.size]
    arrays = filled_arrays or [array for array in arrays if any(array.shape)] or arrays[:1] or [EMPTY]
    structs = [isinstance(array, Structs) for array in arrays]
    if any(structs) and not all(structs):
        raise MatlabError("a struct cannot be joined to other values")
    if all(structs):
        arrays = with_common_fields(arrays)
    check_shape([sum(array.size for array in arrays)], MAX_CELLS if arrays[0].dtype == object else MAX_ELEMENTS)
    rank = max(axis + 1, *(array.ndim for array in arrays))
    try:
        joined = np.concatenate([array.reshape(array.shape + (1,) * (rank - array.ndim)) for array in arrays], axis)
    except ValueError:
        if not filled_arrays:
            return tidy(arrays[-1])
        raise MatlabError("the parts of a matrix have sizes that do not agree") from None
    if all(structs) and not joined.size:
        return structs_of([], joined.shape, field_names(arrays[0]))
    return tidy(joined.view(Structs) if all(structs) else joined)
