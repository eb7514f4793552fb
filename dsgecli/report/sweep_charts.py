"""A sweep's charts: paths laid over each other, curves along one name, and maps over two."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.report.charts import Chart, Contours, Layer, Line, Panel, Region, View, colours, timeline
from dsgecli.results.result import Array, Axis, Result
from dsgecli.results.swept import MACRO, MODEL, curves, is_numeric, paths

_MOST_LINES = 8
_NEGLIGIBLE = 1e-10


def sweep_charts(result: Result, view: View) -> Iterator[Chart]:
    axes, verdicts = result.arrays["solved"].axes, result.facts["verdicts"]
    assert isinstance(verdicts, list)
    numbers, overlaid = curves(result.arrays, len(axes)), list(paths(result.arrays, len(axes)))
    if len(axes) > 2 and not overlaid:
        help = "fix the others with --set, or take the numbers with --format csv"
        raise InputError("nothing-to-draw", f"a map has room for two swept names, not {len(axes)}", help=help)
    for title, array in overlaid:
        yield from _overlaid(title, array, result.arrays["solved"], view)
    regions = _regions(axes, verdicts) if len(axes) == 2 else []
    for title, columns in numbers.items() if not overlaid else ():
        panels = [_curve_or_map(axes, view.title(name), values, regions) for name, values in columns.items()]
        yield Chart(title.lower().replace(" ", "_"), title, panels, view.title(axes[0].name), wide=len(axes) == 2)
    if len(axes) == 2 and not (numbers or overlaid):
        panel = Panel("", regions, _ticks(axes[0])[1], y_label=view.title(axes[1].name))
        yield Chart("", "Where the model has a unique stable solution", [panel], view.title(axes[0].name))
    elif len(axes) == 1 and not (numbers or overlaid):
        panel = _curve_or_map(axes, "1 where it has", result.arrays["solved"].values, [])
        yield Chart("", "Where the model has a unique stable solution", [panel], view.title(axes[0].name))


def _ticks(axis: Axis) -> tuple[Floats, Sequence[str]]:
    """Numbers stand at their values. Files and macro variables are counted off, under their names."""
    if not is_numeric(axis):
        return timeline(axis)
    return np.array(axis.labels, dtype=np.float64), ()


def _overlaid(title: str, array: Array, solved: Array, view: View) -> Iterator[Chart]:
    """Where there are many points, some at even steps."""
    points = list(product(*(axis.labels for axis in solved.axes)))
    shown = np.flatnonzero(solved.values)
    shown = shown[np.unique(np.linspace(0, len(shown) - 1, _MOST_LINES).round().astype(int))]
    labels = [", ".join(map(partial(_label, view), solved.axes, points[at])) for at in shown]
    *names, time = array.axes[len(solved.axes) :]
    names = [*[Axis("", ("",))] * (2 - len(names)), *names]
    values = array.values.reshape(len(points), len(names[0].labels), len(names[1].labels), -1)[shown]
    x, dates = timeline(time)
    for outer, heading in view.chosen(names[0]):
        panels = []
        for inner, name in view.chosen(names[1]):
            styles = enumerate(zip(values[:, outer, inner], labels, colours(len(labels)), strict=True))
            lines = [Line(x, y, label, colour, dashes=at) for at, (y, label, colour) in styles]
            if np.nanmax(np.abs(values[:, outer, inner]), initial=0) > _NEGLIGIBLE:
                panels.append(Panel(name, lines, dates, zero_line=title == "Response"))
        whole = f"Responses to {heading}" if title == "Response" else f"{title} {heading}"
        yield Chart(str(names[0].labels[outer]), whole, panels, "" if dates else time.name)


def _label(view: View, axis: Axis, value: str | int) -> str:
    if axis.name == MODEL:
        return str(value).removesuffix(".mod")
    return f"{view.title(axis.name) if view.is_for_paper else axis.name.removeprefix(MACRO)} = {value}"


def _regions(axes: Sequence[Axis], verdicts: Sequence[str]) -> list[Region]:
    """That in which the model solves comes first, and so is the shaded one."""
    (x, _), (y, _) = map(_ticks, axes)
    marks = np.reshape(verdicts, (len(x), len(y)))
    kinds = dict.fromkeys(["solved", *verdicts])
    return [
        Region(x, y, marks == kind, kind if at else "one stable solution", at)
        for at, kind in enumerate(kinds)
        if kind in verdicts
    ]


def _curve_or_map(axes: Sequence[Axis], title: str, values: Floats, regions: Sequence[Region]) -> Panel:
    x, names = _ticks(axes[0])
    if len(axes) == 1:
        order = np.argsort(x)
        return Panel(title, [Line(x[order], values[order], dots=bool(names))], names)
    layers: list[Layer] = [*regions, Contours(x, _ticks(axes[1])[0], values)]
    return Panel(title, layers, names, y_label=axes[1].name)
