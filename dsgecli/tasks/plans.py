"""What blocks and commands leave for later ones: planned shocks, paths and homotopies."""

from dataclasses import dataclass

from dsgecli.arrays import Floats
from dsgecli.errors import Place


@dataclass(frozen=True, eq=False)
class PlannedShock:
    """A shock's known values from period `first` on; under `mshocks`, multiples of its steady value."""

    shock: int
    first: int
    values: Floats
    multiplies: bool
    place: Place


@dataclass(frozen=True, eq=False)
class SimulatedPath:
    """Levels in periods 1 to T: of the variables, declared ones first, and of the shocks, (T, m)."""

    values: Floats
    shocks: Floats


@dataclass(frozen=True, eq=False)
class PathEnds:
    """The variables and shocks before and after a perfect foresight path. A `history` overrides the `first`."""

    first: Floats
    first_shocks: Floats
    history: dict[tuple[str, int], float] | None
    last: Floats
    last_shocks: Floats


@dataclass(frozen=True)
class Move:
    """One row of `homotopy_setup`. With no `start`, the name starts from its current value."""

    name: str
    start: float | None
    end: float
