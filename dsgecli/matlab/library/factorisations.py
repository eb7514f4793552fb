"""Eigenvalues, singular values, and the factors of Cholesky, QR and LU."""

from contextlib import suppress
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import one_of, words_among
from dsgecli.matlab.library.linear_algebra import checked_matrix, finite_matrix, is_hermitian, square
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import EMPTY, Array, Value, shape_of


@function("chol", takes_call=True)
def _chol(call: Call, value: Value, triangle: Value = "upper") -> tuple[Array, int]:
    """A second output takes the place of the error: it is the first row at which the matrix is not definite."""
    from scipy.linalg import get_lapack_funcs

    matrix, lower = square(checked_matrix(value)), one_of(triangle, {"upper": False, "lower": True})
    if not matrix.size:
        return matrix, 0
    factorise: Any = get_lapack_funcs("potrf", (matrix,))
    factor, failure = factorise(matrix, lower=lower)
    # Not every LAPACK stops at NaN.
    failure = min(filter(None, [failure, *np.flatnonzero(np.isnan(np.diag(factor))) + 1]), default=0)
    if failure and call.outputs < 2:
        raise MatlabError("the matrix is not positive definite")
    return (factor[: failure - 1, : failure - 1] if failure else factor), int(failure)


def _eigensystem(a: Array, b: Array | None, by_qz: bool) -> tuple[Array, Array, Array]:
    """The roots, and the right and left vectors, each in MATLAB's scale."""
    from scipy import linalg

    if is_hermitian(a) and (b is None or (is_hermitian(b) and not by_qz)):
        with suppress(np.linalg.LinAlgError):  # b is not definite.
            roots, right = linalg.eigh(a, b)
            return roots, right, right
    found: Any = linalg.eig(a, b, left=True)
    roots, left, right = found
    if b is not None:
        left, right = (each / (np.abs(each.real) + np.abs(each.imag)).max(axis=0) for each in (left, right))
    return roots, right, left


@function("eig", takes_call=True)
def _eig(call: Call, value: Value, *options: Value) -> Any:
    words, (other,) = words_among(options, "vector", "matrix", "balance", "nobalance", "chol", "qz")
    matrices = [checked_matrix(each) for each in (value, other) if each is not None]
    if not all(np.isfinite(each).all() for each in matrices):
        raise MatlabError("the matrix holds NaN or Inf")
    if not square(*matrices).size:
        return (EMPTY,) * 3
    roots, right, left = _eigensystem(matrices[0], None if other is None else matrices[1], "qz" in words)
    is_diagonal = "matrix" in words or (call.outputs > 1 and "vector" not in words)
    values = np.diag(roots) if is_diagonal else roots.reshape(-1, 1)
    return (right, values, left) if call.outputs > 1 else values


@function("svd", takes_call=True)
def _svd(call: Call, value: Value, economy: Value | None = None) -> Any:
    matrix = finite_matrix(value)
    is_whole = economy is None or one_of(economy, {"econ": False, 0: len(matrix) <= matrix.shape[1]})
    if call.outputs < 2:
        return np.linalg.svdvals(matrix).reshape(-1, 1)
    check_shape([max(matrix.shape) if is_whole else 1] * 2)
    left, sizes, right = np.linalg.svd(matrix, full_matrices=is_whole)
    middle = np.zeros((left.shape[1], len(right)))
    np.fill_diagonal(middle, sizes)
    return left, middle, right.conj().T


@function("qr", takes_call=True)
def _qr(call: Call, value: Value, economy: Value | None = None) -> Any:
    from scipy.linalg import qr

    matrix = finite_matrix(value)
    mode: Any = "full" if economy is None else one_of(economy, {0: "economic", "econ": "economic"})
    check_shape([len(matrix) if economy is None else 1] * 2)
    if call.outputs < 3:
        q, r = qr(matrix, mode=mode)
        return (q, r) if call.outputs > 1 else r
    q, r, order = qr(matrix, mode=mode, pivoting=True)
    return q, r, order + 1 if type(economy) is float else np.eye(len(order))[:, order]


@function("lu", takes_call=True)
def _lu(call: Call, value: Value) -> Any:
    from scipy.linalg import lu

    if call.outputs < 2:
        raise UnsupportedFormError("a single output")
    check_shape([shape_of(value)[0]] * 2)
    permutation, lower, upper = lu(finite_matrix(value))
    return (lower, upper, permutation.T) if call.outputs > 2 else (permutation @ lower, upper)
