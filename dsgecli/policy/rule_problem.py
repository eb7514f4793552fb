"""What a file has said of a simple rule: the loss, the coefficients to choose, and their bounds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.model import Model


@dataclass(frozen=True)
class RuleProblem:
    # A weight multiplies its pair's covariance once.
    weights: Mapping[tuple[str, str], float] = field(default_factory=dict)
    coefficients: tuple[str, ...] = ()
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def weight_matrix(self, model: Model) -> Floats:
        """Symmetric, over all the variables."""
        matrix = np.zeros((len(model.variables),) * 2)
        for (first, second), weight in self.weights.items():
            matrix[model.leaves[first].position, model.leaves[second].position] = weight
        return (matrix + matrix.T) / 2

    @property
    def limits(self) -> Floats:
        """(coefficients, 2)."""
        return np.array([self.bounds.get(name, (-np.inf, np.inf)) for name in self.coefficients]).reshape(-1, 2)
