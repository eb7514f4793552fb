"""The fixed point of a slowly contracting linear map."""

from collections.abc import Callable

import numpy as np

from dsgecli.arrays import Floats

_RESTART, _RESTARTS = 50, 8


def stride_for(points: int) -> int:
    """The map is taken so many times at once, which leaves GMRES only its few slowest directions to find.

    On a small grid it is GMRES's own steps that cost most.
    """
    return 64 if points < 1500 else 24


def fixed_point(repeat: Callable[[Floats], None], constant: Floats, tolerance: float) -> Floats:
    """x = M x + constant by GMRES, where `repeat` applies M in place. The tolerance is a share of the constant.

    SciPy's GMRES spends as long on its own bookkeeping as on these maps.
    """
    found, left = np.zeros_like(constant), constant
    goal = tolerance * np.linalg.norm(constant)
    for _ in range(_RESTARTS):
        if np.linalg.norm(left) <= goal:
            break
        step, left = _cycle(repeat, left, float(goal))
        found += step
        if not np.isfinite(step).all():
            break
    return found


def _cycle(repeat: Callable[[Floats], None], left: Floats, goal: float) -> tuple[Floats, Floats]:
    """The best step in one Krylov space, and the residual that it leaves."""
    basis, hessenberg = np.empty((_RESTART + 1, left.size)), np.zeros((_RESTART + 1, _RESTART))
    # The least residual is the projection of the first on `normal`, which is orthogonal to the Hessenberg's columns.
    first, normal = np.zeros((2, _RESTART + 1))
    first[0], normal[0] = np.linalg.norm(left), 1.0
    basis[0] = left.ravel() / first[0]
    for count in range(1, _RESTART + 1):
        known, new, column = basis[:count], basis[count], hessenberg[:, count - 1]
        new[:] = known[-1]
        repeat(new.reshape(left.shape))
        np.subtract(known[-1], new, out=new)
        # The second pass removes what rounding left.
        for _ in range(2):
            column[:count] += (weights := known @ new)
            new -= weights @ known
        column[count] = length = np.linalg.norm(new)
        if not np.isfinite(length):
            return np.full_like(left, np.nan), left
        if length < 1e-15:
            break
        new /= length
        normal[count] = -(normal @ column) / length
        if first[0] < goal * np.linalg.norm(normal):
            break
    matrix, target = hessenberg[: count + 1, :count], first[: count + 1]
    weights = np.linalg.lstsq(matrix, target, rcond=None)[0]
    step, residual = weights @ basis[:count], (target - matrix @ weights) @ basis[: count + 1]
    return step.reshape(left.shape), residual.reshape(left.shape)
