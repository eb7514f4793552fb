"""What to sample, and how."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.plain_values import stored_as
from dsgecli.sampling.coordinates import Coordinates
from dsgecli.sampling.density import LogDensity

SAMPLERS = ("rwmh", "block", "independent", "mala", "newton", "nuts", "importance", "smc")


@dataclass(frozen=True)
class ProperPrior:
    """The prior's part of the density, for samplers that start from it.

    `draw(generator, count)` gives (count, dimension) from a region that holds exp(`log_mass`) of the prior,
    and `log_density` takes such an array.
    """

    draw: Callable[[np.random.Generator, int], Floats]
    log_density: Callable[[Floats], Floats]
    log_mass: float = 0.0


@dataclass(frozen=True, eq=False)
class FreeStart:
    """The peak of the density in coordinates without bounds, and the covariance about it."""

    coordinates: Coordinates
    centre: Floats
    covariance: Floats


@dataclass(frozen=True, eq=False)
class Target:
    """`mode` has a finite density and may lie on a bound; `covariance` is positive definite.

    `smc` uses neither, and is the only one to need `prior`. Samplers without bounds call `free_start` instead.
    """

    density: LogDensity
    names: tuple[str, ...]
    mode: Floats
    covariance: Floats
    prior: ProperPrior | None = None
    free_start: Callable[[], FreeStart] | None = None


@stored_as(
    "sampler draws chains burn_in seed scale start_scale adapt_covariance target_acceptance student_degrees blocks "
    "blocking new_block_probability particles max_tree_depth"
)
@dataclass(frozen=True)
class SamplerSettings:
    """All that decides the draws. None leaves a choice to the sampler.

    `draws` counts a chain's warm-up too, which is the share `burn_in` of them. A given `scale` multiplies
    the target's covariance factor as it stands; otherwise the warm-up tunes the scale, and the covariance too
    if `adapt_covariance`. Chains start about `start_scale` standard deviations from the mode.
    """

    sampler: str = "rwmh"
    draws: int | None = None
    chains: int = 2
    burn_in: float = 0.5
    seed: int = 0
    scale: float | None = None
    start_scale: float | None = None
    adapt_covariance: bool = True
    target_acceptance: float | None = None
    student_degrees: float | None = None
    blocks: int | tuple[tuple[int, ...], ...] | None = None
    blocking: Literal["random", "fixed"] = "random"
    new_block_probability: float | None = None
    particles: int | None = None
    max_tree_depth: int = 10
