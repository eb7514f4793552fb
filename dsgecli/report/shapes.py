"""A chart as lines, areas and words on a page, and that as SVG. Lengths are in inches from the lower left corner."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.report.charts import BLACK

POINTS = 72
# Paths are in whole hundredths of a point, which is finer than any printer, and quick to write.
_FINE = 100


@dataclass(frozen=True, eq=False)
class Stroke:
    """`points` is (n, 2), and NaN breaks the line. `width` is in points, and `dashes` in widths."""

    points: Floats
    colour: str
    width: float
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Dots:
    points: Floats
    colour: str
    size: float


@dataclass(frozen=True, eq=False)
class Area:
    points: Floats
    colour: str
    opacity: float = 1.0


@dataclass(frozen=True)
class Words:
    """One line, whose baseline is at `y`."""

    x: float
    y: float
    text: str
    size: float = 8.5
    colour: str = BLACK
    side: str = "left"
    bold: bool = False


Shape = Stroke | Dots | Area | Words


@dataclass(frozen=True)
class Sheet:
    width: float
    height: float
    shapes: Sequence[Shape]


def svg_of(sheet: Sheet) -> bytes:
    width, height = f"{POINTS * sheet.width:g}", f"{POINTS * sheet.height:g}"
    parts = [
        '<?xml version="1.0" encoding="utf-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}"',
        ' font-family="DejaVu Sans, Helvetica, Arial, sans-serif" stroke-linejoin="round">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        *(_element(shape, sheet.height) for shape in sheet.shapes),
        "</svg>\n",
    ]
    return "\n".join(parts).encode()


def _element(shape: Shape, height: float) -> str:
    if isinstance(shape, Words):
        anchor = {"left": "start", "center": "middle", "right": "end"}[shape.side]
        look = (
            f'font-size="{shape.size:g}" fill="{shape.colour}" text-anchor="{anchor}"'
            + ' font-weight="bold"' * shape.bold
        )
        return (
            f'<text x="{POINTS * shape.x:.2f}" y="{POINTS * (height - shape.y):.2f}" {look}>{escape(shape.text)}</text>'
        )
    points = np.nan_to_num(_FINE * POINTS * (shape.points * [1, -1] + [0, height])).clip(-1e12, 1e12)
    points, opening = np.rint(points).astype(np.int64), f'<path transform="scale({1 / _FINE})"'
    if isinstance(shape, Dots):
        path = "".join(f"M{x} {y}h0" for x, y in points[np.isfinite(shape.points).all(axis=1)].tolist())
        look = f'stroke="{shape.colour}" stroke-width="{_FINE * shape.size:g}" stroke-linecap="round"'
        return f'{opening} d="{path}" {look}/>'
    path = "".join("M" + " ".join(map(str, points[run].ravel().tolist())) for run in known_runs(shape.points))
    if isinstance(shape, Area):
        return f'{opening} d="{path}" fill="{shape.colour}" fill-opacity="{shape.opacity:g}"/>'
    dashes = " ".join(f"{_FINE * each * shape.width:g}" for each in shape.dashes) or "none"
    look = f'stroke="{shape.colour}" stroke-width="{_FINE * shape.width:g}" stroke-dasharray="{dashes}"'
    return f'{opening} d="{path}" fill="none" {look}/>'


def known_runs(points: Floats) -> Iterator[slice]:
    """The stretches of rows that are all finite."""
    edges = np.flatnonzero(np.diff(np.pad(np.isfinite(points).all(axis=1), 1))).tolist()
    return map(slice, edges[::2], edges[1::2])
