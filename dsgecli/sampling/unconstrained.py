"""A density on a box, seen in coordinates that range over all real numbers."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.coordinates import Coordinates
from dsgecli.sampling.density import LogDensity


class Unconstrained(LogDensity):
    """With `jacobian` this is the density of the new coordinates; without, it has the same mode as `inner`."""

    def __init__(self, inner: LogDensity, coordinates: Coordinates | None = None, *, jacobian: bool = True) -> None:
        self.inner, self.jacobian, self.is_rough = inner, jacobian, inner.is_rough
        self.noise = inner.noise
        self.coordinates = coordinates or Coordinates(inner.lower, inner.upper)
        self.lower, self.upper = np.full_like(inner.lower, -np.inf), np.full_like(inner.upper, np.inf)

    def __call__(self, position: Floats) -> float:
        return float(self.at_each(position[None])[0])

    def at_each(self, positions: Floats) -> Floats:
        with np.errstate(all="ignore"):
            inside, log_jacobians = self.coordinates.with_log_jacobian(positions)
            values = self.inner.at_each(inside) + (log_jacobians if self.jacobian else 0)
        return np.where(values < np.inf, values, -np.inf)

    def with_gradient(self, position: Floats) -> tuple[float, Floats]:
        with np.errstate(all="ignore"):
            if self.jacobian:
                return self.coordinates.with_gradient(self.inner, position)
            value, gradient = self.inner.with_gradient(self.coordinates.position(position))
            return value, gradient * self.coordinates.slopes(position)
