"""The multivariate Student t distribution, whose heavy tails make it a safe proposal."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from dsgecli.arrays import Floats
from dsgecli.sampling.randomness import standard_moves


@dataclass(frozen=True, eq=False)
class Student:
    """`factor` is lower triangular. Infinite `degrees` give the normal distribution."""

    centre: Floats
    factor: Floats
    degrees: float

    def draw(self, generator: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """Points, and the log density at each."""
        standard = standard_moves(generator, count, len(self.centre), self.degrees)
        return self.centre + standard @ self.factor.T, self._at(standard)

    def log_density(self, points: Floats) -> Floats:
        return self._at(solve_triangular(self.factor, (points - self.centre).T, lower=True, check_finite=False).T)

    def _at(self, standard: Floats) -> Floats:
        size, degrees, squares = len(self.centre), self.degrees, np.sum(standard**2, axis=-1)
        volume = float(np.log(np.diag(self.factor)).sum())
        if math.isinf(degrees):
            return np.asarray(-(squares + size * math.log(2 * math.pi)) / 2 - volume)
        constant = math.lgamma((degrees + size) / 2) - math.lgamma(degrees / 2) - size / 2 * math.log(degrees * math.pi)
        return np.asarray(constant - volume - (degrees + size) / 2 * np.log1p(squares / degrees))
