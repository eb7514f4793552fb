"""The shape of a log density about a point, measured without stepping outside its support."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.estimation.rough_curvature import fitted_quadratic, wide_scales
from dsgecli.sampling.density import LogDensity

# In conditional standard deviations: the Hessian's step, and how near a wall counts as on it.
STEP = 0.005
NEAR = 0.002
# With every coordinate's own curvature scaled to one, less than this cannot be told from none.
FLAT = 1e-5


def conditional_scales(density: LogDensity, position: Floats, value: float) -> Floats:
    """About how far each coordinate alone must move to change the log density's slope markedly."""
    if density.is_rough:
        return wide_scales(density, position, value)
    widest = np.minimum(density.upper - density.lower, np.maximum(np.abs(position), 1.0))
    scales = np.empty(len(position))
    for index, axis in enumerate(np.eye(len(position))):
        longest = widest[index] / 20
        step = min(1e-3 * max(abs(position[index]), 1e-2), longest)
        noise = max(1e-9 * max(abs(value), 1e3), density.noise)
        for _ in range(12):
            curvature = abs(_second_difference(density, position, value, step * axis))
            scales[index] = min(step / np.sqrt(max(curvature, noise)), widest[index]) if curvature < np.inf else step
            if 10 * noise < curvature < 1e5 * noise or (curvature <= 10 * noise and step >= longest):
                break
            step = min(step * np.clip(np.sqrt(1e3 * noise / max(curvature, 1e-3 * noise)), 0.01, 100), longest)
    return scales


def _second_difference(density: LogDensity, position: Floats, value: float, move: Floats) -> float:
    ahead, behind = density(position + move), density(position - move)
    if np.isfinite(ahead) and np.isfinite(behind):
        return ahead + behind - 2 * value
    if np.isfinite(ahead) or np.isfinite(behind):
        return density(position + (2 if np.isfinite(ahead) else -2) * move) - 2 * max(ahead, behind) + value
    return np.inf


def negative_hessian(density: LogDensity, position: Floats, gradient: Floats, scales: Floats) -> Floats:
    """Differences of the gradient: central, or one-sided beside a wall."""
    columns = np.zeros((len(position), len(position)))
    for index, move in enumerate(np.diag(max(STEP, 30 * density.noise**0.5) * scales)):
        sides = []
        for sign in (1, -1):
            value, shifted = density.with_gradient(position + sign * move)
            if np.isfinite(value) and np.isfinite(shifted).all():
                sides.append(sign * (gradient - shifted) / move[index])
        if sides:
            columns[index] = np.mean(sides, axis=0)
    return (columns + columns.T) / 2


def repaired_inverse(precision: Floats, scales: Floats) -> Floats:
    """The inverse, once directions that curve the wrong way or not at all are made to curve."""
    outer = np.outer(scales, scales)
    values, vectors = np.linalg.eigh(precision * outer)
    inverse: Floats = (vectors / np.maximum(np.abs(values), FLAT)) @ vectors.T * outer
    return (inverse + inverse.T) / 2


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """A point and the density about it. `precision` is minus the Hessian.

    A coordinate is `on_bound` if the density rises up to its bound, and `on_edge` if it rises up to where the
    density ends for another reason, such as indeterminacy.
    """

    position: Floats
    log_density: float
    gradient: Floats
    precision: Floats
    scales: Floats
    on_bound: Bools
    on_edge: Bools

    @property
    def free(self) -> Bools:
        return ~(self.on_bound | self.on_edge)

    @cached_property
    def free_covariance(self) -> Floats:
        """Positive definite on the free coordinates, and zero on the others."""
        covariance, block = np.zeros_like(self.precision), np.ix_(self.free, self.free)
        covariance[block] = repaired_inverse(self.precision[block], self.scales[self.free])
        return covariance

    @property
    def remaining_gain(self) -> float:
        """What a Newton step in the free coordinates would add to the log density."""
        return float(self.gradient @ self.free_covariance @ self.gradient) / 2

    @cached_property
    def flat(self) -> Bools:
        """The free coordinates that take part in a direction along which the density does not fall."""
        scaled = self.precision * np.outer(self.scales, self.scales)
        values, vectors = np.linalg.eigh(scaled[np.ix_(self.free, self.free)])
        flat = np.zeros(len(self.position), dtype=bool)
        flat[self.free] = (vectors[:, values < FLAT] ** 2).sum(axis=1) > 1e-3
        return flat

    @property
    def regular(self) -> bool:
        return bool(self.free.all() and not self.flat.any())

    @property
    def std_errors(self) -> Floats:
        """NaN on a wall or a flat direction; the others hold those on a wall fixed."""
        return np.where(self.free & ~self.flat, np.sqrt(np.diag(self.free_covariance)), np.nan)


def survey(density: LogDensity, position: Floats, precision: Floats | None = None) -> Neighbourhood:
    """Measure the density about `position`; a given `precision` is taken on trust."""
    value, gradient = density.with_gradient(position)
    gradient = np.nan_to_num(gradient, nan=0.0, posinf=0.0, neginf=0.0)
    if precision is not None and (np.diag(precision) > 0).all():
        scales = np.diag(precision) ** -0.5
    else:
        scales = conditional_scales(density, position, value)
    if precision is None and density.is_rough:
        gradient, precision = fitted_quadratic(density, position, value, scales)
    elif precision is None:
        precision = negative_hessian(density, position, gradient, scales)
    # A slope lost in rounding pushes against nothing.
    uphill = NEAR * scales * np.sign(gradient) * (np.abs(gradient) * scales > 1e-4)
    on_bound = (position + uphill < density.lower) | (position + uphill > density.upper)
    on_bound |= position == np.where(gradient > 0, density.upper, np.where(gradient < 0, density.lower, np.nan))
    on_edge = ~on_bound & ~np.isfinite(density.at_each(position + np.diag(uphill)))
    if density.is_rough:
        # Its highest point is the top of some jump, where no slope need vanish.
        gradient = gradient * (on_bound | on_edge)
    return Neighbourhood(position, value, gradient, precision, scales, on_bound, on_edge)
