"""Matrix functions and polynomials."""

import math
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.limits import check_multiplications, check_shape
from dsgecli.matlab.values import Array, Value, as_float, as_int, as_numbers, as_vector


def _matrix(value: Value) -> Array:
    numbers = as_numbers(value)
    rows, columns = numbers.shape
    check_multiplications(10 * rows * columns * max(rows, columns))
    return numbers


def finite_matrix(value: Value) -> Array:
    matrix = _matrix(value)
    if not np.isfinite(matrix).all():
        raise MatlabError("the matrix holds NaN or Inf")
    return matrix


@function("inv")
def _inv(value: Value) -> Array:
    matrix = _matrix(value)
    return np.linalg.inv(matrix) if np.linalg.slogdet(matrix).sign else np.full(matrix.shape, math.inf)


@function("chol", takes_call=True)
def _chol(call: Call, value: Value, triangle: Value = "upper") -> Any:
    upper = {"upper": True, "lower": False}[str(triangle)]
    matrix = _matrix(value)
    for size in range(len(matrix), -1, -1):
        try:
            return np.linalg.cholesky(matrix[:size, :size], upper=upper), 0 if size == len(matrix) else size + 1
        except np.linalg.LinAlgError:
            if call.outputs < 2:
                break
            call.frame.interpreter.budget.charge(matrix)
    raise MatlabError("the matrix is not positive definite")


@function("eig", takes_call=True)
def _eig(call: Call, value: Value, *rest: Value) -> Any:
    matrix, flags = finite_matrix(value), {each for each in rest if isinstance(each, str)}
    other = next((each for each in rest if not isinstance(each, str)), None)
    if call.outputs > 2 or flags - {"vector", "matrix", "balance", "nobalance", "chol", "qz"}:
        raise UnsupportedFormError
    roots: Any
    vectors: Any
    if other is not None:
        from scipy.linalg import eig

        roots, vectors = eig(matrix, finite_matrix(other))
    else:
        roots, vectors = np.linalg.eigh(matrix) if np.array_equal(matrix, matrix.conj().T) else np.linalg.eig(matrix)
    is_diagonal = "matrix" in flags or (call.outputs > 1 and "vector" not in flags)
    values = np.diag(roots) if is_diagonal else roots.reshape(-1, 1)
    return (vectors, values) if call.outputs > 1 else values


@function("svd", takes_call=True)
def _svd(call: Call, value: Value) -> Any:
    matrix = finite_matrix(value)
    left, sizes, right = np.linalg.svd(matrix)
    middle = np.zeros(matrix.shape)
    np.fill_diagonal(middle, sizes)
    return (left, middle, right.conj().T) if call.outputs > 1 else sizes.reshape(-1, 1)


@function("norm")
def _norm(value: Value, kind: Value = 2.0) -> Any:
    numbers = as_numbers(value)
    order: Any = {"fro": "fro", "inf": math.inf}[kind.lower()] if isinstance(kind, str) else as_float(kind)
    if not numbers.size:
        return 0.0
    if 1 in numbers.shape:
        return np.linalg.norm(numbers.ravel(), 2 if order == "fro" else order)
    return np.linalg.norm(finite_matrix(value), order)


@function("expm sqrtm logm null", takes_call=True)
def _from_scipy(call: Call, value: Value) -> Any:
    from scipy import linalg

    return getattr(linalg, "null_space" if call.name == "null" else call.name)(finite_matrix(value))


@function("qr", takes_call=True)
def _qr(call: Call, value: Value, economy: Value | None = None) -> Any:
    q, r = np.linalg.qr(finite_matrix(value), "complete" if economy is None else "reduced")
    return (q, r) if call.outputs > 1 else r


@function("dlyap")
def _dlyap(transition: Value, noise: Value) -> Any:
    from scipy.linalg import solve_discrete_lyapunov

    return solve_discrete_lyapunov(finite_matrix(transition), finite_matrix(noise))


@function("roots")
def _roots(coefficients: Value) -> Array:
    check_multiplications(10 * as_vector(coefficients).size ** 3)
    return np.roots(as_vector(coefficients)).reshape(-1, 1)


@function("polyval")
def _polyval(coefficients: Value, points: Value) -> Any:
    check_multiplications(as_vector(coefficients).size * (as_numbers(points).size + 10_000))
    return np.polyval(as_vector(coefficients), as_numbers(points))


@function("polyfit")
def _polyfit(x: Value, y: Value, degree: Value) -> Array:
    check_shape([as_vector(x).size, as_int(degree)])
    return np.linalg.lstsq(finite_matrix(np.vander(as_vector(x), as_int(degree) + 1)), as_vector(y))[0]


functions(
    {
        "det": lambda value: np.linalg.det(_matrix(value)),
        "trace": lambda value: np.trace(as_numbers(value)),
        "rank": lambda value, tolerance=None: np.linalg.matrix_rank(finite_matrix(value), tolerance),
        "pinv": lambda value: np.linalg.pinv(finite_matrix(value)),
        "cond": lambda value: np.linalg.cond(finite_matrix(value)),
        "rcond": lambda value: 1 / np.linalg.cond(finite_matrix(value), 1),
        "dot": lambda left, right: as_vector(left) @ as_vector(right) if 1 in np.shape(left) else (left * right).sum(0),
    }
)
