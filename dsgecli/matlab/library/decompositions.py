"""Schur forms and matrix equations, with which authors solve their models by hand."""

from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import one_of
from dsgecli.matlab.library.linear_algebra import finite_matrix, square
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.values import EMPTY, Array, Value, as_vector

_TOO_CLOSE = "the roots are too close to be reordered"


@function("schur", takes_call=True)
def _schur(call: Call, value: Value, form: Value = "real") -> Any:
    from scipy.linalg import schur

    kind: Any = one_of(form, {"real": "real", "complex": "complex"})
    triangle, vectors = schur(square(finite_matrix(value)), kind)
    return (vectors, triangle) if call.outputs > 1 else triangle


@function("qz")
def _qz(first: Value, second: Value, form: Value = "complex") -> tuple[Array, ...]:
    """AA, BB, Q and Z with Q A Z = AA and Q B Z = BB. Real matrices with real roots have a real form."""
    from scipy.linalg import qz

    a, b = finite_matrix(first), finite_matrix(second)
    if not a.size:
        return (EMPTY,) * 4
    found: Any = qz(square(a, b), b, "complex" if np.iscomplexobj(a + b) else "real")
    if one_of(form, {"complex": True, "real": False}) and np.tril(found[0], -1).any():
        found = qz(a, b, "complex")
    return found[0], found[1], found[2].conj().T, found[3]


@function("ordqz")
def _ordqz(first: Value, second: Value, left: Value, right: Value, chosen: Value) -> tuple[Array, ...]:
    from scipy.linalg import get_lapack_funcs

    a, b, q, z = map(finite_matrix, (first, second, left, right))
    leading = _leading(chosen, _ordeig(square(a, b, q, z), b).ravel())
    reorder: Any = get_lapack_funcs("tgsen", (a, b, q, z))
    a, b, *_, q, z, _, _, _, _, failure = reorder(leading, a, b, q.conj().T, z, ijob=0, lwork=4 * len(a) + 16, liwork=1)
    if failure:
        raise MatlabError(_TOO_CLOSE)
    return a, b, q.conj().T, z


@function("ordeig")
def _ordeig(first: Value, second: Value | None = None) -> Array:
    from scipy.linalg import eigvals

    a = finite_matrix(first)
    b = np.eye(len(a)) if second is None else finite_matrix(second)
    roots = (np.diag(square(a, b)) / np.diag(b)).astype(complex)
    for at in np.flatnonzero(np.diag(a, -1)):
        pair = slice(at, at + 2)
        roots[pair] = eigvals(a[pair, pair], b[pair, pair])
    return np.reshape(roots, (-1, 1))


@function("ordschur")
def _ordschur(vectors: Value, triangle: Value, chosen: Value) -> tuple[Array, Array]:
    from scipy.linalg import get_lapack_funcs

    u, t = finite_matrix(vectors), finite_matrix(triangle)
    reorder: Any = get_lapack_funcs("trsen", (square(t, u), u))
    t, u, *_, failure = reorder(_leading(chosen, _ordeig(t).ravel()), t, u, job="N")
    if failure:
        raise MatlabError(_TOO_CLOSE)
    return u, t


def _leading(chosen: Value, roots: Array) -> Array:
    if isinstance(chosen, str):
        regions = {"udi": abs(roots) < 1, "udo": abs(roots) > 1, "lhp": roots.real < 0, "rhp": roots.real > 0}
        return np.asarray(one_of(chosen, regions))
    if as_vector(chosen).size != roots.size:
        raise MatlabError("each root must be chosen or not")
    return np.array([one_of(flag, {0: False, 1: True}) for flag in as_vector(chosen).tolist()])


@function("dlyap")
def _dlyap(transition: Value, noise: Value) -> Any:
    from scipy.linalg import solve_discrete_lyapunov

    a, q = finite_matrix(transition), finite_matrix(noise)
    try:
        return solve_discrete_lyapunov(square(a, q), q)
    except np.linalg.LinAlgError:
        raise MatlabError("the Lyapunov equation has no unique solution") from None


@function("sylvester")
def _sylvester(first: Value, second: Value, right: Value) -> Any:
    from scipy.linalg import solve_sylvester

    a, b, c = square(finite_matrix(first)), square(finite_matrix(second)), finite_matrix(right)
    if c.shape != (len(a), len(b)):
        raise MatlabError("the sizes in the equation do not agree")
    kind = np.result_type(a, b, c)
    return solve_sylvester(a.astype(kind), b.astype(kind), c)


@function("lyap")
def _lyap(transition: Value, noise: Value) -> Any:
    return _sylvester(transition, finite_matrix(transition).conj().T, -finite_matrix(noise))
