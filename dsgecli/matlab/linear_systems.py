"""What `\\` solves: square systems, and others by least squares."""

import math
from typing import Any

import numpy as np

from dsgecli import messages
from dsgecli.errors import Problem
from dsgecli.matlab.values import Array


def solution(a: Array, b: Array) -> Array:
    if a.shape[0] != a.shape[1]:
        return least_squares_solution(a, b)
    try:
        return np.linalg.solve(a, b)
    except np.linalg.LinAlgError:
        from scipy.linalg import get_lapack_funcs

        _warn("a matrix in the MATLAB code is singular, so the solution has Inf or NaN")
        routines: Any = get_lapack_funcs(("getrf", "getrs"), (a, b))
        factors, pivots, _ = routines[0](a)
        return np.asarray(routines[1](factors, pivots, b)[0])


def inverse(matrix: Array) -> Array:
    try:
        return np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        return np.full(matrix.shape, math.inf)


def least_squares_solution(a: Array, b: Array) -> Array:
    """MATLAB's basic solution: a column that depends on the others gets a zero."""
    found = np.zeros((a.shape[1], b.shape[1]), np.result_type(a, b))
    if not np.isfinite(a).all():
        return found + math.nan
    kept = independent_columns(a)
    if len(kept) < min(a.shape):
        _warn(f"a least squares problem in the MATLAB code has deficient rank ({len(kept)} of {min(a.shape)})")
    if len(kept):
        from scipy.linalg import solve_triangular

        q, r = np.linalg.qr(a[:, kept])
        found[kept] = solve_triangular(r, q.conj().T @ b, check_finite=False)
    return found


def independent_columns(a: Array) -> Array:
    """Those that pivoting puts first. The rank is that of the scaled columns, so their units do not matter."""
    if not a.size:
        return np.arange(0)
    sizes = np.abs(a).max(axis=0)
    scaled = a / np.where(sizes > 0, sizes, 1)
    rank, order = _rank_and_pivots(scaled)
    if rank < a.shape[1]:
        largest_first = _rank_and_pivots(a)[1]
        if rank and _rank_and_pivots(scaled[:, largest_first[:rank]])[0] == rank:
            order = largest_first
    return np.sort(order[:rank])


def _rank_and_pivots(a: Array) -> tuple[int, Array]:
    from scipy.linalg import qr

    triangle, order = qr(a, mode="r", pivoting=True)
    pivots = np.abs(np.diag(triangle))
    return int((pivots > max(a.shape) * np.finfo(float).eps * pivots[0]).sum()), order


def real_if_principal(result: Array, matrix: Array) -> Array:
    """A root or logarithm of a real matrix is real, unless the matrix has a negative eigenvalue."""
    roots = np.linalg.eigvals(matrix)
    is_real = np.isrealobj(matrix) and not ((roots.imag == 0) & (roots.real < 0)).any()
    return result.real if is_real else result


def _warn(message: str) -> None:
    messages.warn(Problem("matlab-singular", message))
