"""The curvature of a log density with many small jumps: a quadratic, fitted over about a standard deviation."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.density import LogDensity

_ROUNDS, _POINTS_A_TERM, _SPREAD = 3, 6, 0.8


def wide_scales(density: LogDensity, position: Floats, value: float) -> Floats:
    """About the conditional standard deviations: steps are sized for the log density to fall by about one."""
    widest = np.minimum(density.upper - density.lower, 10 * np.maximum(np.abs(position), 1.0))
    steps = np.minimum(0.05 * np.maximum(np.abs(position), 1e-2), widest / 20)
    for _ in range(10):
        falls = value - np.array([density.at_each(position + sign * np.diag(steps)) for sign in (1, -1)])
        fall = np.where(np.isfinite(falls).all(axis=0), falls.mean(axis=0), falls.min(axis=0))
        steps = np.minimum(steps * np.clip(np.maximum(fall, 1e-3) ** -0.4, 0.2, 4), widest)
    return np.asarray(steps / np.sqrt(2))


def fitted_quadratic(density: LogDensity, position: Floats, value: float, scales: Floats) -> tuple[Floats, Floats]:
    """The gradient and minus the Hessian. Each round's points are spread as the last round's fit says."""
    size, generator = len(position), np.random.default_rng(0)
    (rows, columns), factor = np.triu_indices(size), np.diag(scales)
    gradient, precision = np.zeros(size), np.diag(scales**-2.0)
    for _ in range(_ROUNDS):
        half = _SPREAD * generator.standard_normal((_POINTS_A_TERM * (len(rows) + size + 10) // 2, size))
        moves = np.vstack([half, -half])
        falls = value - density.at_each(position + moves @ factor.T)
        moves, falls = moves[np.isfinite(falls)], falls[np.isfinite(falls)]
        terms = np.column_stack([np.ones(len(moves)), moves, moves[:, rows] * moves[:, columns]])
        if len(terms) < 2 * terms.shape[1]:
            factor = factor / 2
            continue
        # Far down the tails the density is not quadratic, and matters little.
        weights = 1 / (1 + np.maximum(falls, 0) / (2 + size))
        fit = np.linalg.lstsq(terms * weights[:, None], falls * weights)[0]
        curvatures, inverse = np.zeros((size, size)), np.linalg.inv(factor)
        curvatures[rows, columns] = fit[1 + size :]
        gradient, precision = -fit[1 : 1 + size] @ inverse, inverse.T @ (curvatures + curvatures.T) @ inverse
        values, vectors = np.linalg.eigh(curvatures + curvatures.T)
        factor = factor @ vectors / np.sqrt(np.maximum(values, 0.1))
    return gradient, precision
