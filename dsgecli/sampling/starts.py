"""Where chains begin: scattered about the mode, so that their agreement later means something."""

from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.kernel import ChainState, Kernel
from dsgecli.sampling.randomness import Use, stream

_SPREAD = 1.5


def first_states(kernel: Kernel, centre: Floats, covariance: Floats) -> list[ChainState]:
    settings, factor = kernel.settings, np.asarray(np.linalg.cholesky(covariance), dtype=np.float64)
    spread = settings.start_scale
    if spread is None:
        spread = 2 * settings.scale if settings.scale and not kernel.is_unconstrained else _SPREAD
    states = []
    for chain in range(settings.chains):
        with np.errstate(all="ignore"):
            position, value = _scattered(kernel, centre, spread, factor, stream(settings.seed, Use.START, chain))
            state = ChainState(chain, 0, position, value, centre, factor, settings.scale or kernel.first_scale())
            if kernel.is_unconstrained:
                own = kernel.density(kernel.coordinates.position(position))
                gradient = kernel.coordinates.with_gradient(kernel.density, position)[1]
                state = replace(state, target_density=own, gradient=gradient)
        states.append(state)
    return states


def _scattered(
    kernel: Kernel, centre: Floats, spread: float, factor: Floats, generator: np.random.Generator
) -> tuple[Floats, float]:
    """A normal draw, drawn in until its density is not far below what the covariance promises."""
    lower, upper = kernel.density.lower, kernel.density.upper

    def value_at(free: Floats) -> float:
        position, log_jacobian = kernel.coordinates.with_log_jacobian(free)
        return float(kernel.density(position) + log_jacobian)

    at_centre = value_at(centre)
    least = at_centre - 10 - 2 * spread**2 * len(centre)
    for attempt in range(400):
        position = centre + spread * 0.9 ** (attempt / 2) * factor @ generator.standard_normal(len(centre))
        if not kernel.is_unconstrained:
            # With the mode on several bounds, hardly any draw would fall inside them all.
            position = np.where(position < lower, 2 * lower - position, position)
            position = np.where(position > upper, 2 * upper - position, position)
        if (value := value_at(position)) > least:
            return position, value
    return centre, at_centre
