"""Simulated annealing with a learnt proposal: it crosses valleys, and slides along walls that stop a search."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.estimation.curvature import conditional_scales
from dsgecli.sampling.density import LogDensity

BATCH = 50
ACCEPTANCE = 0.25


def anneal(density: LogDensity, position: Floats, temperatures: Floats, generator: np.random.Generator) -> Floats:
    """The best point met by random walks on the density raised to the power 1/temperature, for each in turn."""
    size, value = len(position), density(position)
    best, best_value = position, value
    covariance = np.diag(conditional_scales(density, position, value) ** 2)
    scale = 2.38 / np.sqrt(size) * min(np.sqrt(temperatures[0]), 1.0)
    for temperature in temperatures:
        factor, visited = np.linalg.cholesky(covariance), []
        for _ in range(10 + 2 * size):
            moves = scale * generator.standard_normal((BATCH, size)) @ factor.T
            walk = density.random_walk(position, value, moves, -temperature * generator.exponential(size=BATCH))
            position, value = walk.positions[-1], float(walk.log_densities[-1])
            scale *= np.exp(2 * (walk.accepted.mean() - ACCEPTANCE))
            visited.append(walk.positions)
            if walk.log_densities.max() > best_value:
                best, best_value = walk.positions[walk.log_densities.argmax()], walk.log_densities.max()
        used = scale**2 * size / 2.38**2 * covariance
        covariance = 0.5 * used + 0.5 * np.atleast_2d(np.cov(np.concatenate(visited).T))
        covariance += 1e-10 * np.diag(np.diag(covariance))
        scale = 2.38 / np.sqrt(size)
    return best
