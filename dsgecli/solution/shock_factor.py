"""The Cholesky factor of the shocks' covariance, which may be singular."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError


def shock_factor(covariance: Floats) -> Floats:
    """Lower triangular, with a zero column for a shock that adds nothing to those declared before it."""
    deviations = np.sqrt(np.diag(covariance))
    if np.count_nonzero(covariance) == np.count_nonzero(deviations > 0):
        return np.diag(deviations)
    factor = np.zeros_like(covariance)
    for j in range(len(covariance)):
        remainder = covariance[j:, j] - factor[j:, :j] @ factor[j, :j]
        if remainder[0] > 1e-14 * covariance[j, j]:
            factor[j:, j] = remainder / np.sqrt(remainder[0])
    if not (np.abs(factor @ factor.T - covariance) <= 1e-6 * np.outer(deviations, deviations)).all():
        raise InputError(
            "bad-shock-size",
            "the shocks' covariances contradict each other: their matrix is not positive semidefinite",
            help="look in `shocks` for a covariance too large for its variances, or correlations that cannot all hold",
        )
    return factor
