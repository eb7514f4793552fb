"""A quasi-Newton ascent that backs away from points where the density has no value.

SciPy's line searches give up on an infinite value, which any step into an indeterminate region yields.
"""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.estimation.curvature import conditional_scales
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.unconstrained import Unconstrained

TOLERANCE = 1e-7
LONGEST_STEP = 2.0


def inward(space: Unconstrained, position: Floats) -> Floats:
    """`position` in free coordinates, drawn back from the bounds, where those coordinates lose their grip."""
    box = space.inner
    margin = 1e-4 * np.minimum(box.upper - box.lower, np.maximum(np.abs(position), 1e-2))
    inside = np.clip(position, box.lower + margin, box.upper - margin)
    return space.coordinates.free(inside if np.isfinite(box(inside)) else position)


def maximise(density: LogDensity, position: Floats) -> tuple[Floats, float]:
    """A local maximum within the box, or the wall that stopped the way to it; never worse than the start."""
    space = Unconstrained(density, jacobian=False)
    free, value = ascend(space, inward(space, position))
    start = density(position)
    return (space.coordinates.position(free), value) if value > start else (position, start)


def ascend(space: Unconstrained, position: Floats) -> tuple[Floats, float]:
    """BFGS, begun afresh from the coordinates' own curvatures for as long as that helps."""
    value = space(position)
    for _ in range(10 if np.isfinite(value) else 0):
        before = value
        position, value = _bfgs(space, position, conditional_scales(space, position, value))
        if value - before < 1e-3:
            break
    return position, value


def _bfgs(space: Unconstrained, position: Floats, scales: Floats) -> tuple[Floats, float]:
    value, gradient = space.with_gradient(position)
    inverse = np.diag(scales**2)
    unbounded = np.isinf(space.inner.lower) & np.isinf(space.inner.upper)
    idle = 0
    for _ in range(200 + 20 * len(position)):
        step = inverse @ gradient
        if not gradient @ step > max(TOLERANCE, 10 * space.noise) or idle == 3:
            break
        reach = LONGEST_STEP * np.where(unbounded, np.maximum(np.abs(position), 1.0), 1.0)
        step /= max(1.0, (np.abs(step) / reach).max())
        for _ in range(30):
            if space(position + step) >= value + 1e-4 * (gradient @ step):
                break
            step *= 0.4
            if gradient @ step < space.noise:
                return position, value
        else:
            break
        reached, slope = space.with_gradient(position + step)
        change = gradient - slope
        if (curvature := step @ change) > 1e-10 * (gradient @ step):
            left = np.eye(len(step)) - np.outer(step, change) / curvature
            inverse = left @ inverse @ left.T + np.outer(step, step) / curvature
        else:
            inverse *= 2  # the slope did not ease, so the step was too timid
        idle = idle + 1 if reached - value < TOLERANCE else 0
        position, value, gradient = position + step, reached, slope
    return position, value
