"""Where chains begin: scattered about the mode, so that their agreement later means something."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.kernel import ChainState, Kernel
from dsgecli.sampling.randomness import Use, stream
from dsgecli.sampling.target import Target

_SPREAD = 1.5


def first_states(kernel: Kernel, target: Target) -> list[ChainState]:
    settings = kernel.settings
    centre, factor = target.mode, np.asarray(np.linalg.cholesky(target.covariance), dtype=np.float64)
    spread = settings.start_scale
    if spread is None:
        spread = 2 * settings.scale if settings.scale else _SPREAD
    states = []
    for chain in range(settings.chains):
        with np.errstate(all="ignore"):
            position, value = _scattered(kernel, centre, spread, factor, stream(settings.seed, Use.START, chain))
        states.append(ChainState(chain, 0, position, value, centre, factor, settings.scale or kernel.first_scale()))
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
        if not kernel.is_unconstrained(kernel.settings):
            # With the mode on several bounds, hardly any draw would fall inside them all.
            position = np.where(position < lower, 2 * lower - position, position)
            position = np.where(position > upper, 2 * upper - position, position)
        if (value := value_at(position)) > least:
            return position, value
    return centre, at_centre
