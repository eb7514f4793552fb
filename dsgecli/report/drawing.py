"""A chart as a Matplotlib figure. The layout is fixed in inches, since measuring every label would be slow."""

import math
import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dsgecli.errors import InputError
from dsgecli.messages import printable
from dsgecli.report.charts import GREY, Chart, Layout
from dsgecli.report.panels import CHARACTER, draw_panel, legend_keys, shortened

_LEFT, _RIGHT, _BELOW, _TEXT_LINE, _FAINT = 0.62, 0.2, 0.27, 0.16, "#555555"
CHART_STYLE: dict[str, Any] = {
    **{
        f"{axis}tick.{name}": value
        for axis in "xy"
        for name, value in (
            ("labelsize", 7.5),
            ("labelcolor", _FAINT),
            ("color", GREY),
            ("major.size", 2.2),
            ("major.width", 0.6),
            ("major.pad", 2.5),
        )
    },
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.titlepad": 6.5,
}


class _Stamp(Artist):
    """Draws all the panels with one set of axes, which is several times quicker than making a set for each."""

    def __init__(self, axes: Axes, panels: Sequence[tuple[Sequence[float], Callable[[Axes], None]]]) -> None:
        super().__init__()
        self._stamped, self._panels = axes, panels

    def draw(self, renderer: Any) -> None:
        axes = self._stamped
        for place, fill in self._panels:
            axes.set_position(tuple(place))  # type: ignore[arg-type]
            fill(axes)
            axes.draw(renderer)
            for drawn in (*axes.lines, *axes.collections, *axes.patches):
                drawn.remove()


def chart_figure(chart: Chart, *, is_editable: bool = False) -> Figure:
    """An editable figure has axes of its own for each panel. It needs `CHART_STYLE`, also while it is saved."""
    count, rows = len(chart.panels), max((panel.rows for panel in chart.panels), key=len)
    columns = min(count, 2) if chart.wide or count == 4 else min(count, 3) if count in (5, 6, 9) else min(count, 4)
    layout = chart.layout
    columns = min(layout.columns or (1 if rows else columns), count)
    longest_row = max((len(shortened(row)) for row in rows), default=0)
    left = max(0.25 if chart.panels[0].is_density else _LEFT, 0.2 + CHARACTER * longest_row)
    width = layout.width / columns - left - _RIGHT
    height = {1: 2.4, 2: 1.7, 3: 1.45}.get(columns, 1.15) * (layout.width / Layout.width) ** 0.5
    height = 0.22 * len(rows) + 0.1 if rows else max(height, 0.55 * width * bool(chart.panels[0].y_label))
    titles = [_wrapped(panel.title, width + _RIGHT) for panel in chart.panels]
    row_height = 0.14 + _TEXT_LINE * max(len(title.splitlines()) for title in titles) + height + _BELOW

    layers = (layer for panel in chart.panels for layer in panel.layers)
    keys = {label: key for layer in layers for label, key in legend_keys(layer) if label}
    entries = sorted((0.55 + CHARACTER * len(shortened(label)) for label in keys), reverse=True)
    legend_columns = max(int(np.sum(np.cumsum(entries) < layout.width - 0.3)), 1)
    heading = 0.36 if layout.has_heading else 0.05
    head = heading + 0.19 * math.ceil(len(keys) / legend_columns)
    total = head + math.ceil(count / columns) * row_height + (0.2 if chart.x_label else 0.0)
    if layout.height:
        more = (layout.height - total) / math.ceil(count / columns)
        height, row_height, total = height + more, row_height + more, layout.height
    if min(width, height) < 0.25:
        help = "give a larger --size or fewer --columns, or choose variables with --vars"
        raise InputError("nothing-to-draw", f"{count} panels do not fit in a figure of this size", help=help)

    figure = Figure((layout.width, total))
    if layout.has_heading:
        figure.text(0.012, 1 - 0.24 / total, shortened(chart.title, 100), size=10.5, weight="bold")
    figure.text(0.5, 0.1 / total, chart.x_label, color=_FAINT, ha="center")
    if keys:
        place: dict[str, Any] = {
            "loc": "upper left",
            "bbox_to_anchor": (0.012, 1 - heading / total),
            "borderaxespad": 0,
            "borderpad": 0,
        }
        figure.legend(
            keys.values(), map(shortened, keys), ncols=legend_columns, frameon=False, handlelength=1.6, **place
        )
    panels = []
    for index, (panel, title) in enumerate(zip(chart.panels, titles, strict=True)):
        row, column = divmod(index, columns)
        inches = np.array(
            [column * layout.width / columns + left, total - head - (row + 1) * row_height + _BELOW, width, height]
        )
        fill = partial(draw_panel, panel=panel, title=title, width=width, height=height)
        panels.append((inches / [layout.width, total, layout.width, total], fill))
    if is_editable:
        for box, fill in panels:
            fill(figure.add_axes(box))
    else:
        axes = Axes(figure, (0, 0, 1, 1), facecolor="none")
        # Otherwise each is placed by measuring the labels, though it is empty.
        axes.xaxis.set_label_coords(0, 0)
        axes.yaxis.set_label_coords(0, 0)
        figure.add_artist(_Stamp(axes, panels))
    return figure


def _wrapped(title: str, width: float) -> str:
    title, room = printable(title), int(width / CHARACTER)
    if len(title) > room >= max(map(len, title.split(": ", 1))):
        return title.replace(": ", "\n", 1)
    return "\n".join(textwrap.wrap(title, room, max_lines=3, placeholder="\N{HORIZONTAL ELLIPSIS}"))
