"""What a file says of its households' steady state, as plain values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from dsgecli.arrays import Floats
from dsgecli.plain_values import stored_as


@stored_as("values transitions shares")
@dataclass(frozen=True, eq=False)
class MarkovChain:
    """Row i of `transitions` has the chances of each state after i. `shares` matter for permanent types only."""

    values: Floats
    transitions: Floats
    shares: Floats | None = None


@stored_as("position start lower upper")
@dataclass(frozen=True)
class FreeParameter:
    position: int
    start: float
    lower: float = -math.inf
    upper: float = math.inf


@stored_as(
    "aggregates chains grids policies free targets is_loaded "
    "tolerance search_iterations time_iterations damping horizon"
)
@dataclass(frozen=True, eq=False)
class Setup:
    """The `chains` and `grids` that are not here come from `heterogeneity_grids`.

    `aggregates` are the guesses of the declared variables, NaN where there is none. `policies` is the guess of
    each household variable, (variables, points), on the grids.
    """

    aggregates: Floats
    chains: Mapping[str, MarkovChain] = field(default_factory=dict)
    grids: Mapping[str, Floats] = field(default_factory=dict)
    policies: Floats | None = None
    free: tuple[FreeParameter, ...] = ()
    # The rows of the equations that the free parameters are to make hold.
    targets: tuple[int, ...] = ()
    # A steady state that was computed elsewhere: its aggregates are taken as they are.
    is_loaded: bool = False
    tolerance: float = 1e-4
    search_iterations: int = 50
    time_iterations: int = 1000
    damping: float = 1.0
    horizon: int = 300
