"""Schur forms and matrix equations, with which authors solve their models by hand."""

from typing import Any

import numpy as np

from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.linear_algebra import finite_matrix
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.operators import binary
from dsgecli.matlab.values import Array, Value, as_text, as_vector


@function("schur", takes_call=True)
def _schur(call: Call, value: Value, form: Value = "real") -> Any:
    from scipy.linalg import schur

    kind: Any = as_text(form)
    triangle, vectors = schur(finite_matrix(value), kind)
    return (vectors, triangle) if call.outputs > 1 else triangle


@function("qz")
def _qz(first: Value, second: Value, form: Value = "complex") -> tuple[Array, ...]:
    """AA, BB, Q and Z with Q A Z = AA and Q B Z = BB. Real matrices with real roots have a real form."""
    from scipy.linalg import qz

    a, b = finite_matrix(first), finite_matrix(second)
    found: Any = qz(a, b, "complex" if np.iscomplexobj(a + b) else "real")
    if {"complex": True, "real": False}[as_text(form)] and np.tril(found[0], -1).any():
        found = qz(a, b, "complex")
    return found[0], found[1], found[2].conj().T, found[3]


@function("ordqz")
def _ordqz(first: Value, second: Value, left: Value, right: Value, chosen: Value) -> tuple[Array, ...]:
    from scipy.linalg import get_lapack_funcs

    a, b, q, z = map(finite_matrix, (first, second, left, right))
    if isinstance(chosen, str):
        roots = _ordeig(a, b).ravel()
        leading = {"udi": abs(roots) < 1, "udo": abs(roots) > 1, "lhp": roots.real < 0, "rhp": roots.real > 0}[chosen]
    else:
        leading = np.array([{0: False, 1: True}[flag] for flag in as_vector(chosen)])
    reorder: Any = get_lapack_funcs("tgsen", (a, b, q, z))
    a, b, *_, q, z, _, _, _, _, failure = reorder(leading, a, b, q.conj().T, z, ijob=0, lwork=4 * len(a) + 16, liwork=1)
    if failure:
        raise UnsupportedFormError
    return a, b, q.conj().T, z


@function("ordeig")
def _ordeig(first: Value, second: Value | None = None) -> Array:
    from scipy.linalg import eigvals

    a = finite_matrix(first)
    b = np.eye(len(a)) if second is None else finite_matrix(second)
    roots = (np.diag(a) / np.diag(b)).astype(complex)
    for at in np.flatnonzero(np.diag(a, -1)):
        pair = slice(at, at + 2)
        roots[pair] = eigvals(a[pair, pair], b[pair, pair])
    return np.reshape(roots, (-1, 1))


@function("linsolve")
def _linsolve(matrix: Value, sides: Value) -> Value:
    return binary("\\", matrix, sides)
