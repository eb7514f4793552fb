"""What every chain sampler has in common: a state record, and a way to take steps from it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsgecli.arrays import Floats
from dsgecli.plain_values import stored_as
from dsgecli.results.record import Draws
from dsgecli.sampling.coordinates import Coordinates
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.target import SamplerSettings


@stored_as("chain step position log_density centre factor scale target_density gradient accepted last_error turns")
@dataclass(frozen=True, eq=False)
class ChainState:
    """All that a chain's future depends on, in its kernel's coordinates.

    No generator is kept: the random numbers follow from the seed, `chain` and `step`, the number of draws
    made. `centre` and `factor` (lower triangular) are the posterior's mean and covariance as far as they are
    known. The last three fields belong to the tuning of `scale`.
    """

    chain: int
    step: int
    position: Floats
    log_density: float
    centre: Floats
    factor: Floats
    scale: float
    # The log density of the position itself, without the coordinates' Jacobian.
    target_density: float = 0.0
    gradient: Floats = field(default_factory=lambda: np.empty(0))
    accepted: float = 0.0
    last_error: float = 0.0
    turns: int = 0


class Segment(NamedTuple):
    """Consecutive draws of one chain, in the target's own coordinates."""

    positions: Floats
    stats: Mapping[str, NDArray[Any]]


class Kernel(ABC):
    """One sampler. Threads share an instance, so all that changes is in the `ChainState`."""

    # Each step's statistics. The first after `lp` is the acceptance that the scale is tuned on.
    stats: ClassVar[Mapping[str, type[np.generic]]] = {"lp": np.float64, "accepted": np.bool_}
    # This many steps share one random stream.
    batch: ClassVar[int] = 1024
    default_draws: ClassVar[int] = 20_000
    # The warm-up's longest, if the sampler needs less than the share `burn_in`.
    longest_warmup: ClassVar[int | None] = None
    # The first window of draws from which a covariance is estimated.
    first_window: ClassVar[int] = 200
    # Whether the sampler moves in coordinates that have no bounds.
    is_unconstrained: ClassVar[bool] = False
    # Whether, unless told how many to make, it adds draws until the chains have converged.
    runs_until_converged: ClassVar[bool] = False

    def __init__(self, density: LogDensity, settings: SamplerSettings, coordinates: Coordinates, warmup: int) -> None:
        self.density, self.warmup = density, warmup
        self.settings = settings
        self.coordinates = coordinates
        self.dimension = len(density.lower)

    @abstractmethod
    def first_scale(self) -> float: ...

    @abstractmethod
    def best_acceptance(self) -> float | None:
        """What the scale is tuned to give, or None if it is not tuned."""

    def tuning_interval(self, step: int) -> int:
        """The scale changes when `step` is a multiple of this: often at first, then at little cost."""
        return 32 if step < 2048 else 256 if step < 16384 else 1024

    @abstractmethod
    def noise(self, generator: np.random.Generator, state: ChainState) -> Any:
        """The random numbers of a batch of steps. They may depend on the state's `centre` and `factor`."""

    @abstractmethod
    def steps(self, state: ChainState, noise: Any, rows: slice) -> tuple[ChainState, Segment]:
        """Take the batch's steps `rows`. Taking them in several calls must give the very same numbers."""

    def finish(self, draws: Draws) -> Draws:
        """The sample to report, from the steps taken."""
        return draws

    @classmethod
    def unfinish(cls, draws: Draws) -> Draws:
        """The steps taken, from the sample reported."""
        return draws
