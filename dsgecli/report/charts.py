"""What a figure shows, as plain values. Nothing here needs Matplotlib."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.results.record import Tree
from dsgecli.results.result import Array, Axis

# Okabe and Ito's colours come first, since they can be told apart with any colour vision.
PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#6a51a3", "#8c6d31", "#b2df8a"),
    *("#003f5c", "#fb9a99", "#a50f15", "#9edae5", "#637939", "#cab2d6", "#fdd0a2", "#e7298a", "#17becf", "#4d2600"),
)
BLUE, ORANGE = PALETTE[:2]
BLACK, GREY = "#222222", "#9a9a9a"

# The long names of a model's symbols.
LongNames = Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Line:
    x: Floats
    y: Floats
    label: str = ""
    colour: str = BLUE
    width: float = 1.5
    dashed: bool = False
    dots: bool = False
    # Lines that differ in this can be told apart without colour.
    dashes: int = 0


@dataclass(frozen=True, eq=False)
class Band:
    x: Floats
    low: Floats
    high: Floats
    label: str = ""
    opacity: float = 0.22
    colour: str = BLUE


@dataclass(frozen=True)
class Mark:
    """A vertical line."""

    x: float
    label: str = ""


@dataclass(frozen=True, eq=False)
class Shade:
    """Whole periods, over the panel's full height."""

    x: Floats
    label: str
    colour: str


@dataclass(frozen=True, eq=False)
class Stack:
    """`parts` is (labels, x). Positive parts pile up from zero and negative ones hang from it, in bars so wide."""

    x: Floats
    parts: Floats
    labels: Sequence[str]
    colours: Sequence[str]
    width: float = 1.0


@dataclass(frozen=True, eq=False)
class Bars:
    """Horizontal bars, one for each of the panel's `rows`. `parts` is (labels, rows), laid end to end."""

    parts: Floats
    labels: Sequence[str]


@dataclass(frozen=True, eq=False)
class Region:
    """The cells of a grid, (x, y), that are `inside`. The first `kind` is shaded, and the others are hatched."""

    x: Floats
    y: Floats
    inside: Bools
    label: str
    kind: int


@dataclass(frozen=True, eq=False)
class Contours:
    x: Floats
    y: Floats
    heights: Floats


Layer = Line | Band | Mark | Shade | Stack | Bars | Region | Contours


@dataclass(frozen=True)
class Panel:
    """With `dates`, x counts them from 0. With `rows`, y counts those from 0, downwards."""

    title: str
    layers: Sequence[Layer]
    dates: Sequence[str] = ()
    rows: Sequence[str] = ()
    zero_line: bool = False
    is_density: bool = False
    y_label: str = ""


@dataclass(frozen=True)
class Layout:
    """What an author chooses for a figure. Lengths are in inches, and `height` is that of the whole."""

    columns: int | None = None
    width: float = 10.0
    height: float | None = None
    # A paper's caption stands in for the heading.
    has_heading: bool = True


@dataclass(frozen=True)
class Chart:
    """`name` tells the charts of one result apart. A `wide` chart has at most two panels in a row."""

    name: str
    title: str
    panels: Sequence[Panel]
    x_label: str = ""
    wide: bool = False
    layout: Layout = field(default_factory=Layout)


@dataclass(frozen=True, eq=False)
class Sketch:
    """A figure that MATLAB code drew. The `heading` is drawn above it, unless it has a title of its own."""

    name: str
    title: str
    figure: Tree
    heading: str = ""


@dataclass(frozen=True)
class View:
    """What to draw, and what to draw it with. Empty `variables` or `shocks` mean all; `data` is (periods, names)."""

    long_names: LongNames = field(default_factory=dict)
    variables: Sequence[str] = ()
    shocks: Sequence[str] = ()
    data: Array | None = None
    # For a paper: titles are long names alone, and end with any units.
    is_for_paper: bool = False
    units: Mapping[str, str] = field(default_factory=dict)

    def title(self, name: str | int) -> str:
        title = self.long_names.get(str(name)) or str(name) if self.is_for_paper else described(name, self.long_names)
        return f"{title} ({self.units[str(name)]})" if name in self.units else title

    def chosen(self, axis: Axis) -> Iterator[tuple[int, str]]:
        """The position and the title of each name to draw."""
        wanted = {"variable": self.variables, "shock": self.shocks}.get(axis.name) or axis.labels
        for name in wanted:
            if name in axis.labels:
                yield axis.labels.index(name), self.title(name)

    def observed(self, name: str | int) -> Floats | None:
        if self.data is None or name not in self.data.axes[1].labels:
            return None
        return self.data.values[:, self.data.axes[1].labels.index(name)]


def colours(count: int) -> list[str]:
    return [PALETTE[index % len(PALETTE)] for index in range(count)]


def described(name: str | int, long_names: LongNames) -> str:
    long_name = long_names.get(str(name))
    return f"{name}: {long_name}" if long_name and long_name != name else str(name)


def timeline(axis: Axis) -> tuple[Floats, tuple[str, ...]]:
    """An ordered axis as a panel's x values and dates."""
    if any(isinstance(label, str) for label in axis.labels):
        return np.arange(len(axis.labels), dtype=np.float64), tuple(map(str, axis.labels))
    return np.array(axis.labels, dtype=np.float64), ()


def fan_bands(x: Floats, quantiles: Array, row: int, opacity: float = 0.16) -> list[Band]:
    """One between each pair of (quantiles, variables, periods), from the outside in."""
    shares, values = [float(share) for share in quantiles.axes[0].labels], quantiles.values[:, row]
    steps = range(len(shares) // 2)
    label = ", ".join(f"{100 * (1 - 2 * shares[step]):.0f}" for step in reversed(steps)) + "% intervals"
    return [Band(x, values[step], values[-1 - step], label, opacity) for step in steps]
