"""The best coefficients within bounds, where some have no answer (Schmitt-Grohé and Uribe 2007)."""

from collections.abc import Callable

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError

_SCOUTS_EACH, _SEARCHES = 16, 2


def highest(function: Callable[[Floats], float], start: Floats, lower: Floats, upper: Floats) -> Floats:
    """Simplex searches from the best of the start and of points that fill the box. NaN marks no answer."""
    from scipy.optimize import minimize
    from scipy.stats.qmc import Halton

    def loss(shares: Floats) -> float:
        return float(np.nan_to_num(-function(lower + shares * (upper - lower)), nan=np.inf, posinf=np.inf))

    size = len(start)
    scouts = np.vstack(
        [(np.nan_to_num(start) - lower) / (upper - lower), Halton(size, seed=0).random(_SCOUTS_EACH * size)]
    )
    scouts = scouts.clip(0, 1)
    losses = np.array(list(map(loss, scouts)))
    if np.isinf(losses).all():
        message = f"none of {len(scouts)} rules within the bounds has a unique stable solution and a finite welfare"
        raise ModelError("indeterminacy", message, help="`--sweep` maps where the model solves")
    ends = []
    for first in scouts[np.argsort(losses)[:_SEARCHES]]:
        simplex = np.vstack([first, first + 0.1 * np.diag(np.where(first < 0.5, 1, -1))])
        options = {"initial_simplex": simplex, "xatol": 1e-5, "fatol": np.inf}
        with np.errstate(invalid="ignore"):
            ends.append(minimize(loss, first, method="Nelder-Mead", bounds=[(0, 1)] * size, options=options))  # type: ignore[call-overload]
    best: Floats = lower + min(ends, key=lambda end: end.fun).x * (upper - lower)
    return best
