"""One panel, drawn on Matplotlib's axes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import Bbox, BboxTransformTo

from dsgecli.arrays import Floats, Ints
from dsgecli.messages import printable
from dsgecli.report.charts import (
    BLACK,
    GREY,
    Band,
    Bars,
    Contours,
    Layer,
    Line,
    Mark,
    Panel,
    Region,
    Shade,
    Stack,
    colours,
)
from dsgecli.report.ticks import Ticks, date_ticks, number_ticks

# A generous width of one character, in inches, at the size of a panel's title.
CHARACTER = 0.074
_SHADE = 0.25
_DASHES: list[Any] = ["-", "--", ":", "-.", (0, (7, 2)), (0, (4, 1, 1, 1, 1, 1)), (0, (1, 3)), (0, (2, 1))]
_HATCHES = ("+", "//", "..", "xx", "\\\\", "--")
# A longer line keeps only the highest and the lowest point of each stretch, which looks the same.
_MOST_POINTS = 2000


def draw_panel(axes: Axes, panel: Panel, title: str, width: float, height: float) -> None:
    """The lengths are in inches. It sets all that differs between panels, so the axes may be used again."""
    axes.ignore_existing_data_limits = True
    axes.dataLim.set_points(np.array([[np.inf, np.inf], [-np.inf, -np.inf]]))
    for layer in panel.layers:
        _draw_layer(axes, layer)
    (left, bottom), (right, top) = axes.dataLim.get_points()
    has_marks = any(isinstance(layer, Mark) or (isinstance(layer, Line) and layer.dots) for layer in panel.layers)
    left, right = _span(left, right, 0.02 if has_marks else 0.0)
    y_ticks: Ticks = ([], [])
    if panel.rows:
        bottom, top = len(panel.rows) - 0.4, -0.6
        y_ticks = (list(map(float, range(len(panel.rows)))), list(map(shortened, panel.rows)))
    elif panel.y_label:
        y_ticks = number_ticks(bottom, top, 6)
    elif panel.is_density:
        bottom, top = 0, _span(0, top, 0.05)[1]
    else:
        bottom, top = _span(min(bottom, 0), max(top, 0), 0.06) if panel.zero_line else _span(bottom, top, 0.06)
        y_ticks = number_ticks(bottom, top, 4 if height < 1.5 else 5)
    if panel.zero_line:
        axes.add_artist(Line2D([left, right], [0, 0], color=GREY, linewidth=0.6, zorder=1.5))
    for axis, (values, labels) in ((axes.xaxis, _x_ticks(panel, left, right, width)), (axes.yaxis, y_ticks)):
        axis.set_major_locator(FixedLocator(values))
        axis.set_major_formatter(FixedFormatter(labels))
    axes.set_xlim(left, right)
    axes.set_ylim(bottom, top)
    axes.spines["left"].set_visible(not panel.is_density)
    axes.set_title(title)
    axes.set_ylabel(panel.y_label)
    axes.yaxis.set_label_coords(-0.42 / width, 0.5)


def _draw_layer(axes: Axes, layer: Layer) -> None:
    match layer:
        case Line():
            points, known = np.column_stack([layer.x, layer.y]), np.pad(np.isfinite(layer.y), 1)
            if not layer.dots:
                axes.add_line(_line(layer, *_thinned(points).T))
            # A value between two gaps, as in data of mixed frequency, has no line to show it.
            if (dots := known[1:-1] & (layer.dots | ~(known[:-2] | known[2:]))).any():
                axes.add_line(_line(replace(layer, dots=True), *points[dots].T))
        case Band():
            axes.fill_between(layer.x, layer.low, layer.high, color=layer.colour, alpha=layer.opacity, linewidth=0)
        case Mark():
            axes.axvline(layer.x, color=BLACK, linewidth=0.8, linestyle=":")
        case Shade():
            for periods in np.split(layer.x, np.flatnonzero(np.diff(layer.x) > 1) + 1) if len(layer.x) else ():
                axes.axvspan(periods[0] - 0.5, periods[-1] + 0.5, color=layer.colour, alpha=_SHADE, linewidth=0)
        case Stack():
            # A bar that leaves a gap falls to zero at each side.
            sides, heights = np.array([[-1, 1], [1, 1]] if layer.width == 1 else [[-1, -1, 1, 1], [0, 1, 1, 0]])
            edges = np.add.outer(layer.x, layer.width * sides / 2).ravel()
            parts = np.kron(np.nan_to_num(layer.parts), heights)
            for signed in (np.maximum(parts, 0), np.minimum(parts, 0)):
                axes.stackplot(edges, signed, colors=layer.colours, linewidth=0)
        case Region():
            (across, columns), (up, rows) = _edges(layer.x), _edges(layer.y)
            cells = [
                Path.unit_rectangle().transformed(BboxTransformTo(Bbox([(left, low), (right, high)])))
                for left, right, inside in zip(across[:-1], across[1:], layer.inside[columns][:, rows], strict=True)
                for low, high in up[np.flatnonzero(np.diff(inside, prepend=False, append=False))].reshape(-1, 2)
            ]
            axes.add_patch(PathPatch(Path.make_compound_path(*cells), **_region_style(layer)))
        case Contours() if min(layer.heights.shape) > 1 and np.nanmax(layer.heights) > np.nanmin(layer.heights):
            columns, rows = np.argsort(layer.x), np.argsort(layer.y)
            heights = np.ma.masked_invalid(layer.heights[columns][:, rows].T)
            levels = np.unique(np.quantile(heights.compressed(), np.linspace(0.08, 0.92, 7)))
            lines = axes.contour(layer.x[columns], layer.y[rows], heights, levels, colors=BLACK, linewidths=0.7)
            lines.set_linestyle("solid")
            digits = 2 + max(
                0, math.ceil(math.log10(np.abs(levels).max() / (np.ptp(heights.compressed()) or 1) + 1e-300))
            )
            axes.clabel(lines, fontsize=7, fmt=f"%.{digits + 1}g")
        case Bars():
            starts = np.cumsum(layer.parts, axis=0) - layer.parts
            for start, part, colour in zip(starts, layer.parts, colours(len(starts)), strict=True):
                boxes = [
                    [(a, row - 0.36), (a + b, row - 0.36), (a + b, row + 0.36), (a, row + 0.36)]
                    for row, (a, b) in enumerate(zip(start, part, strict=True))
                    if np.isfinite(a + b)
                ]
                axes.add_collection(PolyCollection(boxes, facecolors=colour, linewidths=0))


def _edges(centres: Floats) -> tuple[Floats, Ints]:
    """Of the cells around the centres in ascending order, and that order."""
    ordered = centres[order := np.argsort(centres)]
    if len(ordered) == 1:
        return ordered + np.array([-0.5, 0.5]), order
    padded = np.pad(ordered, 1, "reflect", reflect_type="odd")
    return (padded[1:] + padded[:-1]) / 2, order


def _region_style(region: Region) -> dict[str, Any]:
    if not region.kind:
        return {"facecolor": "#c6dcec", "linewidth": 0}
    return {"facecolor": "none", "edgecolor": GREY, "hatch": _HATCHES[region.kind % len(_HATCHES)], "linewidth": 0}


def _line(layer: Line, x: Floats, y: Floats) -> Line2D:
    if layer.dots:
        return Line2D(x, y, color=layer.colour, linestyle="", marker="o", markersize=2.5 * layer.width)
    dashes: Any = "--" if layer.dashed else _DASHES[layer.dashes % len(_DASHES)]
    return Line2D(x, y, color=layer.colour, linewidth=layer.width, linestyle=dashes)


def legend_keys(layer: Layer) -> Iterator[tuple[str, Artist]]:
    match layer:
        case Line():
            yield layer.label, _line(layer, layer.x[:0], layer.y[:0])
        case Mark():
            yield layer.label, Line2D([], [], color=BLACK, linewidth=0.8, linestyle=":")
        case Band() | Shade():
            opacity = layer.opacity if isinstance(layer, Band) else _SHADE
            yield layer.label, Patch(color=layer.colour, alpha=opacity, linewidth=0)
        case Region():
            yield layer.label, Patch(**_region_style(layer))
        case Stack() | Bars():
            shades = layer.colours if isinstance(layer, Stack) else colours(len(layer.labels))
            yield from zip(layer.labels, (Patch(color=colour, linewidth=0) for colour in shades), strict=True)


def _x_ticks(panel: Panel, left: float, right: float, width: float) -> Ticks:
    if panel.dates:
        return date_ticks(panel.dates, int(width / 0.55) + 1)
    is_whole = not (panel.rows or panel.y_label) and not any(
        np.any(each.x % 1) for each in panel.layers if isinstance(each, Line | Stack)
    )
    for most in range(min(int(width / 0.45) + 1, 9), 1, -1):
        values, labels = number_ticks(left, right, most, whole=is_whole)
        gap = (values[1] - values[0]) / (right - left) * width if len(values) > 1 else width
        if gap > CHARACTER * (max(map(len, labels), default=0) + 1):
            break
    return values, labels


def _span(low: float, high: float, margin: float) -> tuple[float, float]:
    """Rounding error about a constant is drawn as the flat line that it is."""
    if not (math.isfinite(low) and math.isfinite(high) and math.isfinite(high - low)):
        return -1.0, 1.0
    size = max(abs(low), abs(high))
    room = (high - low) * margin if high - low > max(1e-9 * size, 1e-13) else 0.1 * size if size > 1e-13 else 1.0
    return low - room, high + room


def shortened(text: str, length: int = 40) -> str:
    text = " ".join(printable(text).split())
    return text if len(text) <= length else text[: length - 1] + "\N{HORIZONTAL ELLIPSIS}"


def _thinned(points: Floats) -> Floats:
    stretch = 2 * len(points) // _MOST_POINTS
    if stretch < 3 or np.isnan(points).any():
        return points
    firsts = np.arange(0, len(points) - stretch + 1, stretch)
    heights = points[: firsts[-1] + stretch, 1].reshape(-1, stretch)
    rest = np.arange(firsts[-1] + stretch - 1, len(points))
    kept: Floats = points[
        np.unique(np.concatenate([[0], firsts + heights.argmin(axis=1), firsts + heights.argmax(axis=1), rest]))
    ]
    return kept
