"""The compiled log posterior, for other people's samplers and optimisers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.estimation.posterior import posterior_of
from dsgecli.estimation.problem import EstimationProblem


class LogPosterior:
    """Log prior plus log likelihood, as a function of one vector in the order of `names`.

    It is minus infinity outside the `bounds`, and where the model has no unique stable solution.
    """

    def __init__(self, problem: EstimationProblem) -> None:
        self._density = posterior_of(problem)
        self.names, self.start = problem.names, problem.start
        self.bounds = [(float(each.lower), float(each.upper)) for each in problem.estimated]

    def __call__(self, position: ArrayLike) -> float:
        position = self._vector(position)
        return float(self._density(position)) if np.isfinite(position).all() else -math.inf

    def gradient(self, position: ArrayLike) -> Floats:
        """NaN where the value is minus infinity, since an optimiser would take zeros for a maximum."""
        position = self._vector(position)
        if np.isfinite(position).all():
            value, gradient = self._density.with_gradient(position)
            if value > -math.inf:
                return gradient
        return np.full(len(position), np.nan)

    def __repr__(self) -> str:
        return f"LogPosterior({', '.join(self.names)})"

    def _vector(self, position: ArrayLike) -> Floats:
        vector = np.array(position, dtype=np.float64)
        if vector.shape != (len(self.names),):
            message = f"a position is a vector of {len(self.names)} numbers, and this has the shape {vector.shape}"
            raise InputError("bad-position", message, help=f"give {', '.join(self.names)}")
        # A pandas Series may name the same quantities in another order.
        labels = list(position.keys()) if hasattr(position, "keys") else []
        return vector[[labels.index(name) for name in self.names]] if set(labels) == set(self.names) else vector
