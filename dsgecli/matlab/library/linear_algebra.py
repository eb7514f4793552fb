"""Inverses, norms, ranks and functions of matrices."""

import math
import warnings
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedArgumentError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import as_flat, is_word, one_of
from dsgecli.matlab.library.reductions import total
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.library.shapes import along, as_matrix, gathered
from dsgecli.matlab.limits import check_multiplications, check_shape
from dsgecli.matlab.linear_systems import inverse, real_if_principal
from dsgecli.matlab.operators import binary
from dsgecli.matlab.values import Array, Value, as_float, as_numbers, describe


def checked_matrix(value: Value) -> Array:
    numbers = as_numbers(as_matrix(value))
    check_multiplications(10 * numbers.size * min(numbers.shape))
    return numbers


def finite_matrix(value: Value) -> Array:
    matrix = checked_matrix(value)
    if not np.isfinite(matrix).all():
        raise UnsupportedArgumentError("dsge cannot decompose a matrix that holds NaN or Inf")
    return matrix


def square(matrix: Array, *others: Array) -> Array:
    if any(each.shape != (len(matrix), len(matrix)) for each in (matrix, *others)):
        raise MatlabError("the matrices must be square, and of one size" if others else "the matrix must be square")
    return matrix


def is_hermitian(matrix: Array) -> bool:
    return np.array_equal(matrix, matrix.conj().T)


@function("inv")
def _inv(value: Value) -> Array:
    return inverse(square(checked_matrix(value)))


def _vector_norms(numbers: Array, order: float, axis: int) -> Array:
    """Scaled by a power of two, so that no square overflows."""
    sizes = np.abs(numbers)
    largest = sizes.max(axis, keepdims=True, initial=0)
    if math.isinf(order):
        return np.asarray(largest if order > 0 else sizes.min(axis, keepdims=True, initial=math.inf))
    if not order:
        raise UnsupportedFormError("the order 0")
    scale = np.ldexp(1.0, np.frexp(largest)[1] - 1)
    return np.asarray(scale * ((sizes / scale) ** order).sum(axis, keepdims=True) ** (1 / order))


@function("norm")
def _norm(value: Value, kind: Value = 2.0) -> Any:
    if is_word(kind, "fro"):
        return _vector_norms(as_flat(value), 2, 0)
    numbers = as_numbers(as_matrix(value))
    order = one_of(kind, {"inf": math.inf, "-inf": -math.inf}) if isinstance(kind, str) else as_float(kind)
    if not numbers.size:
        return 0.0
    if 1 in numbers.shape:
        return _vector_norms(numbers.ravel(), order, 0)
    if order not in (1, 2, math.inf):
        raise MatlabError("the norms of a matrix are 1, 2, Inf and 'fro'")
    if not np.isfinite(numbers).all():
        return np.abs(numbers).sum()
    return np.linalg.norm(checked_matrix(value), order)


@function("vecnorm")
def _vecnorm(value: Value, order: Value = 2.0, dimension: Value | None = None) -> Array:
    numbers, axis = along(as_numbers(value), dimension)
    return _vector_norms(numbers, as_float(order), axis)


@function("cond")
def _cond(value: Value, kind: Value = 2.0) -> Any:
    matrix = checked_matrix(value)
    if not (matrix.size and np.isfinite(matrix).all()):
        return math.nan if matrix.size else 0.0
    if type(kind) is float and kind == 2:
        return np.linalg.cond(matrix)
    return _norm(matrix, kind) * _norm(_inv(matrix), kind) if matrix.any() else math.inf


def _significant(matrix: Array, sizes: Array, tolerance: Value | None) -> int:
    """How many singular values count."""
    least = max(matrix.shape) * np.spacing(sizes.max(initial=0)) if tolerance is None else as_float(tolerance)
    return int((sizes > least).sum())


@function("rank")
def _rank(value: Value, tolerance: Value | None = None) -> int:
    matrix = finite_matrix(value)
    return _significant(matrix, np.linalg.svdvals(matrix), tolerance)


@function("pinv")
def _pinv(value: Value, tolerance: Value | None = None) -> Array:
    matrix = checked_matrix(value)
    if not np.isfinite(matrix).all():
        return np.full(matrix.T.shape, math.nan)
    left, sizes, right = np.linalg.svd(matrix, full_matrices=False)
    rank = _significant(matrix, sizes, tolerance)
    return np.asarray((left[:, :rank] / sizes[:rank] @ right[:rank]).conj().T)


@function("null orth", takes_call=True)
def _basis(call: Call, value: Value) -> Array:
    matrix = finite_matrix(value)
    check_shape([matrix.shape[1]] * 2)
    left, sizes, right = np.linalg.svd(matrix, full_matrices=len(matrix) < matrix.shape[1])
    rank = _significant(matrix, sizes, None)
    return np.asarray(left[:, :rank] if call.name == "orth" else right[rank:].conj().T)


@function("expm sqrtm logm", takes_call=True)
def _matrix_function(call: Call, value: Value) -> Any:
    from scipy import linalg

    matrix = square(checked_matrix(value))
    if not (matrix.size and np.isfinite(matrix).all()):
        return matrix * math.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = getattr(linalg, call.name)(matrix)
    return found if call.name == "expm" else real_if_principal(found, matrix)


@function("dot")
def _dot(left: Value, right: Value, dimension: Value | None = None) -> Any:
    a, b = as_numbers(left), as_numbers(right)
    if dimension is None and a.size == b.size == max(a.shape) == max(b.shape):
        return np.vdot(a, b)
    if a.shape != b.shape:
        raise MatlabError(f"the sizes of a {describe(a)} and a {describe(b)} do not agree")
    return total(*gathered(a.conj() * b, dimension), False)


@function("cross")
def _cross(left: Value, right: Value) -> Array:
    a, b = as_numbers(left), as_numbers(right)
    if a.size == b.size == 3 and a.shape != b.shape:
        a, b = a.reshape(1, 3), b.reshape(1, 3)
    if a.shape != b.shape or 3 not in a.shape:
        raise MatlabError("`cross` needs two arrays of one size, with a dimension that is 3 long")
    return np.cross(a, b, axis=a.shape.index(3))


functions(
    {
        "det": lambda value: np.linalg.det(square(checked_matrix(value))),
        "trace": lambda value: np.trace(square(as_numbers(value))),
        "rcond": lambda value: np.divide(1, _cond(value, 1.0)),
        "linsolve": lambda matrix, sides: binary("\\", matrix, sides),
        "lsqminnorm": lambda matrix, sides: binary("*", _pinv(matrix), sides),
        "issymmetric": lambda value: np.array_equal(as_numbers(value), as_matrix(as_numbers(value)).T),
        "ishermitian": lambda value: is_hermitian(as_matrix(as_numbers(value))),
        "istriu": lambda value: not np.tril(checked_matrix(value), -1).any(),
        "istril": lambda value: not np.triu(checked_matrix(value), 1).any(),
        "isdiag": lambda value: not (np.tril(checked_matrix(value), -1).any() or np.triu(as_numbers(value), 1).any()),
    }
)
