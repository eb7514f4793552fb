"""Tell a transition's unit roots from its stable ones."""

import numpy as np
import scipy.linalg

from dsgecli.arrays import Floats

# A root whose modulus exceeds this leaves no stationary distribution.
STATIONARY_LIMIT = 1 - 1e-6


_LARGE = 300


def unit_roots_first(transition: Floats) -> tuple[Floats, int]:
    """An orthogonal basis whose first vectors span the unit roots' invariant subspace, and their number."""
    if not transition.size:
        return transition, 0
    if len(transition) > _LARGE and _dies_away(transition / STATIONARY_LIMIT):
        return np.eye(len(transition)), 0
    _, basis, count = scipy.linalg.schur(transition, sort=lambda re, im: np.hypot(re, im) > STATIONARY_LIMIT)
    return basis, int(count)


def _dies_away(power: Floats) -> bool:
    """On a large matrix a few products are far quicker than Schur's form."""
    for _ in range(14):
        if not 0.5 < (size := np.vdot(power, power)) < 1e100:
            return bool(size <= 0.5)
        power = power @ power
    return False
