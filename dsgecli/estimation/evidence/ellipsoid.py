"""Posterior draws, and the ellipsoids of their mean and covariance that weight functions are built on."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from dsgecli.arrays import Floats

MOST_DRAWS = 50_000
TOO_FEW_DRAWS = "the chains have too few distinct draws; make more"


@dataclass(frozen=True, eq=False)
class Chains:
    """`positions` is (chains, draws, dimension), and `log_densities` is (chains, draws)."""

    positions: Floats
    log_densities: Floats

    def thinned(self) -> "Chains":
        """Neighbours in a long chain add little, and copies of it would double the memory."""
        stride = math.ceil(self.log_densities.size / MOST_DRAWS) or 1
        return Chains(self.positions[:, ::stride], self.log_densities[:, ::stride])

    def halves(self) -> tuple["Chains", "Chains"]:
        """The earlier and the later draws, as many of each."""
        half = self.positions.shape[1] // 2
        first, second = slice(0, half), slice(half, 2 * half)
        return (
            Chains(self.positions[:, first], self.log_densities[:, first]),
            Chains(self.positions[:, second], self.log_densities[:, second]),
        )

    @property
    def pooled(self) -> Floats:
        return self.positions.reshape(-1, self.positions.shape[-1])


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """The points centre + factor @ u; a point's radius is the length of its u."""

    centre: Floats
    factor: Floats

    @staticmethod
    def fitted(points: Floats) -> "Ellipsoid | None":
        """None if the points do not fill the space."""
        if len(np.unique(points[:, 0])) <= 2 * points.shape[1] + 2:
            return None
        try:
            return Ellipsoid(points.mean(axis=0), np.linalg.cholesky(np.atleast_2d(np.cov(points.T))))
        except np.linalg.LinAlgError:
            return None

    @property
    def dimension(self) -> int:
        return len(self.centre)

    @property
    def log_determinant(self) -> float:
        return float(np.log(np.diag(self.factor)).sum())

    def radii(self, points: Floats) -> Floats:
        """(..., dimension) -> (...)."""
        offsets = (points - self.centre).reshape(-1, self.dimension)
        lengths: Floats = np.linalg.norm(solve_triangular(self.factor, offsets.T, lower=True), axis=0)
        return lengths.reshape(points.shape[:-1])

    def points_at(self, radii: Floats, generator: np.random.Generator) -> Floats:
        """One point at each radius, in a direction drawn evenly."""
        directions = generator.standard_normal((len(radii), self.dimension))
        directions *= (radii / np.linalg.norm(directions, axis=1))[:, np.newaxis]
        return self.centre + directions @ self.factor.T

    def log_normal(self, radii: Floats) -> Floats:
        """The log density of the normal distribution with this mean and covariance."""
        return -(radii**2 + self.dimension * math.log(2 * math.pi)) / 2 - self.log_determinant
