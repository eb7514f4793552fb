"""Roots of a small dense system of nonlinear equations, which may be singular or undefined in places."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Bools, Floats

_ROUNDING = 1e-14
_SETTLED_STEP = 1e-6


@dataclass(frozen=True)
class System:
    residuals: Callable[[Floats], Floats]
    jacobian: Callable[[Floats], Floats]
    tolerance: float

    def is_root(self, x: Floats) -> bool:
        """Small residuals are not enough: 1/c has them for any huge c. The Newton step must be small too.

        A value that the step would still move by much of itself is on its way to zero, where 1/c is undefined.
        """
        residuals = self.residuals(x)
        if not (np.isfinite(residuals).all() and np.isfinite(x).all()):
            return False
        jacobian = self.jacobian(x)
        if not np.isfinite(jacobian).all():
            return bool(np.abs(residuals).max() <= _ROUNDING)
        if (np.abs(residuals) > self.tolerance + 100 * _ROUNDING * np.abs(jacobian) @ np.abs(x)).any():
            return False
        if self.faded(x, residuals, jacobian).any():
            return False
        steps = np.abs(newton_step(jacobian, residuals))
        if not (steps <= _SETTLED_STEP * (1 + np.abs(x))).all():
            return False
        vanishing = (steps > 0.01 * np.abs(x)) & (x != 0)
        return not vanishing.any() or bool(np.isfinite(self.residuals(np.where(vanishing, 0.0, x))).all())

    def faded(self, x: Floats, residuals: Floats, jacobian: Floats) -> Bools:
        """The equations that are small only because all their terms are, as exp(z) = 0 is for z = -40.

        A unit root leaves an equation of rounding error, which looks the same. But that is as small everywhere.
        """
        sizes, slopes = np.abs(residuals), np.abs(jacobian)
        reach = slopes @ (1 + np.abs(x))
        unsettled: Bools = (1e-3 * reach < sizes) & (sizes < 1e3 * reach)
        if (tiny := unsettled & (sizes <= _ROUNDING)).any():
            elsewhere = np.abs(self.jacobian(np.clip(x, -1.0, 1.0))).max(axis=1)
            unsettled &= ~tiny | (elsewhere > np.maximum(1e4 * slopes.max(axis=1), 1e3 * _ROUNDING))
        return unsettled


def row_scales(jacobian: Floats) -> Floats:
    largest = np.abs(jacobian).max(axis=1)
    # A row that is only rounding error must not be blown up into an equation.
    return np.where(largest > _ROUNDING * min(1.0, largest.max()), largest, 1.0)


def newton_step(jacobian: Floats, residuals: Floats) -> Floats:
    """Where the system is singular the step is the shortest one, so a unit root keeps its initial value."""
    if not residuals.any():
        return np.zeros(jacobian.shape[1])
    rows = row_scales(jacobian)
    scaled = jacobian / rows[:, None]
    columns = row_scales(scaled.T)
    try:
        inverse = np.linalg.inv(scaled / columns)  # A system that is not square fails here too.
        if np.abs(inverse).max() < 1e11:
            return -(inverse @ (residuals / rows)) / columns
    except np.linalg.LinAlgError:
        pass
    return np.asarray(-np.linalg.lstsq(scaled, residuals / rows, rcond=1e-13)[0])


def newton(system: System, x: Floats, iterations: int = 100, halvings: int = 30) -> Floats:
    """Damped by halving the step until the residuals, each on its own row's scale, fall."""
    residuals = system.residuals(x)
    for _ in range(iterations):
        jacobian = system.jacobian(x)
        if not (np.isfinite(residuals).all() and np.isfinite(jacobian).all() and residuals.any()):
            break
        step, scales = newton_step(jacobian, residuals), row_scales(jacobian)
        size = np.linalg.norm(residuals / scales)
        is_last = (np.abs(step) <= 1e-10 * np.abs(x) + _ROUNDING).all()
        for length in 0.5 ** np.arange(1 if is_last else halvings):
            trial = system.residuals(x + length * step)
            if np.linalg.norm(trial / scales) <= (1 - 1e-4 * length) * size:
                x, residuals = x + length * step, trial
                break
        else:
            break
        if is_last:
            break
    return x


def dogleg(system: System, x: Floats, iterations: int = 300) -> Floats:
    """Powell's trust-region method: slower than Newton's, but it stays near its start."""
    residuals = system.residuals(x)
    scale, radius = np.zeros(len(x)), 0.0
    for _ in range(iterations):
        jacobian = system.jacobian(x)
        if not (np.isfinite(residuals).all() and np.isfinite(jacobian).all()) or np.abs(residuals).max() < 1e-11:
            break
        norms = np.linalg.norm(jacobian, axis=0)
        scale = np.maximum(0.1 * scale, np.where(norms > 0, norms, 1.0))
        radius = radius or max(float(np.linalg.norm(scale * x)), 1.0)
        full, size = scale * newton_step(jacobian, residuals), residuals @ residuals
        while radius > _ROUNDING * max(float(np.linalg.norm(scale * x)), 1.0):
            step = _dogleg_step(jacobian / scale, residuals, full, radius) / scale
            trial = system.residuals(x + step)
            predicted = size - np.sum((residuals + jacobian @ step) ** 2)
            ratio = (size - trial @ trial) / predicted if predicted > 0 else 0.0
            length = float(np.linalg.norm(scale * step))
            radius = max(radius, 2 * length) if ratio > 0.5 else radius if ratio > 0.1 else min(radius, length) / 2
            if ratio > 1e-4:
                x, residuals = x + step, trial
                break
        else:
            break
        if size - residuals @ residuals < 1e-9 * size:
            break
    return newton(system, x, iterations=20)


def _dogleg_step(jacobian: Floats, residuals: Floats, full: Floats, radius: float) -> Floats:
    if np.linalg.norm(full) <= radius:
        return full
    downhill = -jacobian.T @ residuals
    cauchy: Floats = downhill * (downhill @ downhill) / max(np.sum((jacobian @ downhill) ** 2), 1e-300)
    if np.linalg.norm(cauchy) >= radius:
        return cauchy * radius / np.linalg.norm(cauchy)
    turn = full - cauchy
    a, b, c = turn @ turn, cauchy @ turn, cauchy @ cauchy - radius**2
    return cauchy + turn * float((np.sqrt(b * b - a * c) - b) / a)


def is_singular(jacobian: Floats) -> bool:
    """As a unit root makes it."""
    if not np.isfinite(jacobian).all():
        return False
    scaled = jacobian / row_scales(jacobian)[:, None]
    return bool(np.linalg.svd(scaled / row_scales(scaled.T), compute_uv=False)[-1] < 1e-11)
