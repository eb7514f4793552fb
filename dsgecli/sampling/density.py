"""All that a sampler knows of its target."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Bools, Floats


class Walk(NamedTuple):
    positions: Floats  # (steps, dimension)
    log_densities: Floats
    accepted: Bools


class LogDensity(ABC):
    """An unnormalised log density on a box, minus infinity where it has no value.

    Threads may call one instance at once, and a value depends on the position alone.
    """

    lower: Floats
    upper: Floats
    # Whether it has many small jumps, so that slopes and curvatures at a point say little.
    is_rough = False
    # The size of jumps that are too small for that, but must not be taken for slopes.
    noise = 0.0
    # The steps of a gradient by differences, as shares of the coordinates.
    difference_steps: float | Floats = 1e-6

    @abstractmethod
    def __call__(self, position: Floats) -> float: ...

    def at_each(self, positions: Floats) -> Floats:
        return np.array([self(position) for position in positions], dtype=np.float64)

    def with_gradient(self, position: Floats) -> tuple[float, Floats]:
        """The value and its gradient, which means nothing where the value is minus infinity.

        This default takes central differences, and one-sided ones at the edge of the support.
        """
        value, gradient = self(position), np.zeros(len(position))
        if not np.isfinite(value):
            return value, gradient
        for index, step in enumerate(np.diag(self.difference_steps * np.maximum(np.abs(position), 1e-2))):
            slopes = np.array([self(position + step) - value, value - self(position - step)]) / step[index]
            if (finite := np.isfinite(slopes)).any():
                gradient[index] = slopes[finite].mean()
        return value, gradient

    def split_gradients(self, positions: Floats) -> tuple[Floats, Floats] | None:
        """The prior's and the likelihood's values, (2, positions), and gradients; None if those are not cheap.

        Where the whole has no value, the likelihood's is minus infinity, and the rest is zero.
        """
        return None

    def for_scouting(self) -> "LogDensity":
        """The same, but with no value wherever one would be very slow to find: for a search far from the mode."""
        return self

    def prepared_at(self, position: Floats) -> "LogDensity":
        """The same density, made ready to be evaluated often about this position."""
        return self

    def say_if_slow(self) -> None:  # noqa: B027
        """Tell the user if many values so far have taken a far slower route than the usual one."""

    def random_walk(self, position: Floats, log_density: float, moves: Floats, thresholds: Floats) -> Walk:
        """Metropolis steps: take each move that raises the log density by more than its threshold, log(u).

        The caller draws the random numbers, so that a compiled density can run the loop without the GIL.
        """
        walk = Walk(np.empty_like(moves), np.empty(len(moves)), np.zeros(len(moves), dtype=bool))
        for step, (move, threshold) in enumerate(zip(moves, thresholds, strict=True)):
            proposed = self(position + move)
            if proposed - log_density > threshold:
                position, log_density, walk.accepted[step] = position + move, proposed, True
            walk.positions[step], walk.log_densities[step] = position, log_density
        return walk
