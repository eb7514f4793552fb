"""The fixed point of a slowly contracting linear map."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from dsgecli.arrays import Floats

_RESTART, _RESTARTS = 50, 8


def stride_for(points: int) -> int:
    """The map is taken so many times at once, which leaves GMRES only its few slowest directions to find.

    On a small grid it is GMRES's own steps that cost most.
    """
    return 64 if points < 1500 else 24


def fixed_point(repeat: Callable[[Floats], None], constant: Floats, tolerance: float) -> Floats:
    """x = M x + constant, where `repeat` applies M in place. The tolerance is a share of the constant."""

    def less_image(x: Floats) -> Floats:
        image = x.reshape(constant.shape).copy()
        repeat(image)
        return x - image.ravel()

    operator = LinearOperator((constant.size, constant.size), less_image, dtype=np.float64)
    found, _ = gmres(operator, constant.ravel(), rtol=tolerance, restart=_RESTART, maxiter=_RESTARTS)
    return np.asarray(found.reshape(constant.shape), dtype=np.float64)
