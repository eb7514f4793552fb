"""A density on a box, seen in coordinates that range over all real numbers."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.density import LogDensity


class Unconstrained(LogDensity):
    """A logit between two bounds, the log of the distance to a single one, and otherwise no change.

    With `jacobian` this is the density of the new coordinates; without, it has the same mode as `inner`.
    """

    def __init__(self, inner: LogDensity, *, jacobian: bool = True) -> None:
        self.inner, self.jacobian = inner, jacobian
        self.lower, self.upper = np.full_like(inner.lower, -np.inf), np.full_like(inner.upper, np.inf)
        below, above = np.isfinite(inner.lower), np.isfinite(inner.upper)
        self._two, self._one = np.flatnonzero(below & above), np.flatnonzero(below ^ above)
        self._low, self._high = inner.lower[self._two], inner.upper[self._two]
        self._end = np.where(below, inner.lower, inner.upper)[self._one]
        self._side = np.where(below, 1.0, -1.0)[self._one]

    def from_box(self, position: Floats) -> Floats:
        """A point on a bound is moved just inside it."""
        free, tiny = position.copy(), np.finfo(float).tiny
        x = position[..., self._two]
        free[..., self._two] = np.log(np.maximum(x - self._low, tiny)) - np.log(np.maximum(self._high - x, tiny))
        free[..., self._one] = np.log(np.maximum(self._side * (position[..., self._one] - self._end), tiny))
        return free

    def to_box(self, free: Floats) -> Floats:
        position, z = free.copy(), free[..., self._two]
        with np.errstate(over="ignore"):
            # Measured from the nearer bound, which loses no digits and never oversteps.
            gap = (self._high - self._low) / (1 + np.exp(np.abs(z)))
            position[..., self._two] = np.where(z < 0, self._low + gap, self._high - gap)
            position[..., self._one] = self._end + self._side * np.exp(free[..., self._one])
        return position

    def log_slopes(self, free: Floats) -> Floats:
        """The log of the size of each dx/dz."""
        logs, size = np.zeros_like(free), np.abs(free[..., self._two])
        logs[..., self._two] = np.log(self._high - self._low) - size - 2 * np.log1p(np.exp(-size))
        logs[..., self._one] = free[..., self._one]
        return logs

    def slopes(self, free: Floats) -> Floats:
        slopes = np.exp(self.log_slopes(free))
        slopes[..., self._one] *= self._side
        return slopes

    def __call__(self, position: Floats) -> float:
        value = self.inner(self.to_box(position))
        return value + float(self.log_slopes(position).sum()) if self.jacobian else value

    def with_gradient(self, position: Floats) -> tuple[float, Floats]:
        value, gradient = self.inner.with_gradient(self.to_box(position))
        if not np.isfinite(value):
            return value, gradient
        gradient = gradient * self.slopes(position)
        if self.jacobian:
            value += float(self.log_slopes(position).sum())
            gradient[self._two] -= np.tanh(position[self._two] / 2)
            gradient[self._one] += 1
        return value, gradient
