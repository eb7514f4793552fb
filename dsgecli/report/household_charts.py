"""The charts of a model's households."""

from collections.abc import Iterator, Sequence

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.report.charts import BLACK, GREY, Bars, Chart, Layer, Line, Panel, Stack, colours, timeline
from dsgecli.results.result import VALUE, Result

# The last sources of a response by price are sums of the others.
_SUMS = ("direct", "indirect", "total")


def distribution_charts(result: Result) -> Iterator[Chart]:
    quantiles, curves = result.arrays["quantile"], result.arrays["lorenz"]
    names, percents = list(map(str, curves.axes[0].labels)), timeline(curves.axes[1])[0]
    x_label = "percent of households, from the lowest"
    panels = [Panel(name, [Line(percents[:-1], row[:-1])]) for name, row in zip(names, quantiles.values, strict=True)]
    yield Chart("quantiles", "Quantiles over households", panels, x_label)
    equality = Line(percents, percents, "equality", GREY, 1.0, dashed=True)
    panels = [
        Panel(name, [Line(percents, 100 * row, "percent of the total"), equality])
        for name, row in zip(names, curves.values, strict=True)
        if np.isfinite(row).all()
    ]
    yield Chart("lorenz", "Lorenz curves", panels, x_label)


def propensity_charts(result: Result) -> Iterator[Chart]:
    array = result.arrays[VALUE]
    groups, x = list(map(str, array.axes[0].labels)), timeline(array.axes[1])[0]
    parts = np.array([array.values[:, 0], array.values[:, 1:4].sum(axis=1)])
    panel = Panel("", [Bars(parts, ["period 1", "periods 2 to 4"])], rows=groups)
    yield Chart("groups", "Marginal propensities to consume, by group", [panel], "share of the transfer")
    everybody = Line(x, array.values[0], "all", BLACK)
    panels = [Panel(f"by {kind}", [*lines, everybody]) for kind, lines in _by_kind(groups[1:], x, array.values[1:])]
    yield Chart("periods", "Marginal propensities to consume, over time", panels, "period; the transfer comes in 1")


def price_charts(result: Result, shocks: Sequence[tuple[int, str]]) -> Iterator[Chart]:
    array = result.arrays[VALUE]
    _, variables, sources, periods = array.axes
    labels, x = list(map(str, sources.labels[: -len(_SUMS)])), timeline(periods)[0]
    for shock, heading in shocks:
        panels = []
        for name, parts in zip(variables.labels, array.values[shock], strict=True):
            layers: list[Layer] = [Stack(x, parts[: len(labels)], labels, colours(len(labels)))]
            layers += [Line(x, parts[-1], "total", BLACK, 1.1), Line(x, parts[-3], "direct", BLACK, 1.1, dashed=True)]
            panels += [Panel(f"mean {name}", layers, zero_line=True)] if parts.any() else []
        yield Chart(str(array.axes[0].labels[shock]), f"Households' responses to {heading}, by price", panels, "period")


def group_charts(result: Result, shocks: Sequence[tuple[int, str]]) -> Iterator[Chart]:
    array = result.arrays[VALUE]
    _, variables, groups, periods = array.axes
    for shock, heading in shocks:
        panels = [
            Panel(f"{name}, by {kind}", lines, zero_line=True)
            for name, paths in zip(variables.labels, array.values[shock], strict=True)
            for kind, lines in _by_kind(list(map(str, groups.labels)), timeline(periods)[0], paths)
            if paths.any()
        ]
        yield Chart(str(array.axes[0].labels[shock]), f"Households' responses to {heading}, by group", panels, "period")


def _by_kind(groups: Sequence[str], x: Floats, paths: Floats) -> Iterator[tuple[str, list[Line]]]:
    """A group's name begins with what it is a group by. The fifths of wealth and of income share one legend."""
    for kind in dict.fromkeys(group.split()[0] for group in groups):
        own = [at for at, group in enumerate(groups) if group.split()[0] == kind]
        labels = [groups[at].removeprefix(f"{kind} ") if groups[at].endswith("%") else groups[at] for at in own]
        shades = colours(len(own)) if groups[own[0]].endswith("%") else colours(len(groups))[own[0] :]
        yield kind, [Line(x, paths[at], label, shade) for at, label, shade in zip(own, labels, shades, strict=False)]
