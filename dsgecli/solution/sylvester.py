"""Linear matrix equations by doubling: each pass doubles the number of terms summed of the solution's series."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError

_MOST_DOUBLINGS = 60
_UNTESTED_DOUBLINGS = 12


def in_each_slot(tensor: Floats, matrix: Floats) -> Floats:
    """X (H ⊗ ... ⊗ H) for X of shape (n, k, ..., k) and H of shape (k, w), with no Kronecker product formed."""
    for _ in range(tensor.ndim - 1):
        tensor = np.tensordot(tensor, matrix, axes=(1, 0))
    return tensor


def solve_sylvester(left: Floats, right: Floats, constant: Floats) -> Floats:
    """X = constant + left X (right ⊗ ... ⊗ right), with a factor for each of X's axes but the first."""
    solution = constant
    with np.errstate(all="ignore"):
        for _ in range(_MOST_DOUBLINGS):
            change = np.tensordot(left, in_each_slot(solution, right), axes=1)
            solution = solution + change
            if not np.isfinite(solution).all():
                break
            # Row by row, so that a variable in small units is as exact as one in large units.
            slots = tuple(range(1, solution.ndim))
            if (np.abs(change).max(slots, initial=0) <= 1e-15 * np.abs(solution).max(slots, initial=0) + 1e-300).all():
                return solution
            left, right = left @ left, right @ right
    raise _too_near_unit_root()


def solve_lyapunov(transition: Floats, noise: Floats) -> Floats:
    """The stationary covariance: X = transition X transition' + noise. `noise` may be a stack of matrices."""
    solution, power = noise, transition
    with np.errstate(all="ignore"):
        for doublings in range(_MOST_DOUBLINGS):
            change = power @ solution @ power.T
            solution, power = solution + change, power @ power
            # On small matrices the test costs more than the pass, so it waits until it may succeed.
            if doublings < _UNTESTED_DOUBLINGS and np.vdot(power, power) > 1e-15:
                continue
            if not np.isfinite(solution).all():
                break
            if (np.abs(change).max(-1, initial=0) <= 1e-15 * np.abs(solution).max(-1, initial=0) + 1e-300).all():
                return np.asarray((solution + solution.swapaxes(-1, -2)) / 2)
    raise _too_near_unit_root()


def _too_near_unit_root() -> ModelError:
    return ModelError("no-stable-solution", "a root lies too near the unit circle for this computation")
