"""The charts of a forecasting round."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.report.charts import (
    BLACK,
    BLUE,
    GREY,
    PALETTE,
    Band,
    Chart,
    Layer,
    Line,
    Mark,
    Panel,
    Stack,
    View,
    colours,
    fan_bands,
    timeline,
)
from dsgecli.results.result import BANDS, VALUE, Array, Axis, Result

_SCENARIO_COLOURS = (PALETTE[5], PALETTE[2], PALETTE[7], PALETTE[1], PALETTE[3], *PALETTE[8:])
_REST = "#c8c8c8"
_BAR, _PIT_BINS = 0.8, 5


def forecast_chart(
    forecast: Result,
    known: int,
    data: Array | None,
    earlier: Mapping[str, Array],
    scenarios: Mapping[str, Array],
    view: View,
) -> Chart:
    """Its first `known` periods lie in the data. The means of `earlier` rounds and of `scenarios` are laid over it."""
    (variables, time), panels = forecast.arrays["mean"].axes, []
    x, dates = timeline(time)
    for row, name in enumerate(variables.labels):
        mean, fan, join = forecast.arrays["mean"].values[row], forecast.arrays["quantiles"], max(known - 1, 0)
        is_probability = np.isin(fan.values[:, row], (0, 1)).all()
        layers: list[Layer] = [Line(x[:known], mean[:known], "history", BLACK, 1.2)] if known else []
        if data and np.nanmax(np.abs((seen := aligned(data, name, time)) - mean), initial=0) > 1e-6 * np.nanmax(
            np.abs(mean)
        ):
            layers.append(Line(x, seen, "data, with measurement error", BLACK, 0.9, dots=True))
        layers.append(Line(x[join:], mean[join:], "baseline" if scenarios else "mean forecast", width=1.8))
        layers += [] if is_probability else fan_bands(x, fan, row, 0.13 if scenarios else 0.16)
        for colour, (label, array) in zip((GREY, PALETTE[1]), earlier.items(), strict=False):
            layers.append(
                Line(x, aligned(array, name, time), label, "#555555" if colour == GREY else colour, 1.3, dashed=True)
            )
        for number, (label, array) in enumerate(scenarios.items()):
            layers.append(Line(x[join:], array.values[row, join:], label, _scenario_colour(number), 1.6))
        layers += [Mark(float(x[join]), "end of the data")] if 0 < known < len(x) else []
        panels.append(Panel(view.title(name), layers, dates))
    title = "The baseline and the scenarios" if scenarios else "Forecast"
    return Chart(
        "scenarios" if scenarios else "forecast",
        title,
        panels,
        _x_label(time),
        wide=len(panels) <= 8 and len(panels) != 3,
    )


def difference_charts(scenarios: Result, probability: float, view: View) -> Iterator[Chart]:
    for number, scenario in enumerate(scenarios.facts):
        mean, low, high = (scenarios.arrays[f"{scenario}/difference/{part}"] for part in ("mean", "low", "high"))
        (x, dates), colour, panels = timeline(mean.axes[1]), _scenario_colour(number), []
        for row, name in enumerate(mean.axes[0].labels):
            band = Band(x, low.values[row], high.values[row], f"{100 * probability:g}% interval", colour=colour)
            panels.append(
                Panel(view.title(name), [Line(x, mean.values[row], "mean", colour), band], dates, zero_line=True)
            )
        yield Chart(f"difference_{scenario}", f"Scenario {scenario} less the baseline", panels, _x_label(mean.axes[1]))


def implied_shock_charts(stories: Mapping[str, Array], view: View) -> Iterator[Chart]:
    """Each story's shocks are (shocks, periods), in standard deviations."""
    panels = []
    for story, array in stories.items():
        (shocks, time), values = array.axes, np.nan_to_num(array.values)
        if (moving := np.flatnonzero(np.abs(values).max(axis=1) > 1e-9)).size:
            x, dates = timeline(time)
            labels, shades = [view.title(shocks.labels[row]) for row in moving], colours(len(values))
            stack = Stack(x, values[moving], labels, [shades[row] for row in moving], _BAR)
            panels.append(Panel(story, [stack], dates, zero_line=True))
    if panels:
        title = "The shocks that the conditions imply, in standard deviations"
        yield Chart("implied_shocks", title, panels, _x_label(time), wide=True)


def parts_chart(
    name: str, title: str, parts: Array, total: str, view: View, *, known: int = 0, rest: Sequence[str] = ()
) -> Chart:
    """Stacked bars of (variables, sources, periods), whose first `known` lie in the data. The `rest` are grey."""
    (variables, sources, time), panels = parts.axes, []
    x, dates = timeline(time)
    own, greys = iter(colours(len(sources.labels))), iter((_REST, "#858585", "#e6e6e6", "#505050"))
    shades = [next(greys if label in rest else own) for label in sources.labels]
    labels = [view.title(label) for label in sources.labels]
    for variable, values in zip(variables.labels, parts.values, strict=True):
        layers: list[Layer] = [Stack(x, values, labels, shades, _BAR), Line(x, values.sum(axis=0), total, BLACK, 1.2)]
        layers += [Mark(float(x[known]) - 0.5, "end of the data")] if 0 < known < len(x) else []
        panels.append(Panel(view.title(variable), layers, dates, zero_line=True))
    return Chart(name, title, panels, _x_label(time), wide=len(panels) <= 8 and len(panels) != 3)


def news_chart(news: Result, view: View) -> Chart:
    variables, series, time = news.arrays["releases"].axes
    values = np.concatenate([news.arrays["revisions"].values[:, None], news.arrays["releases"].values], axis=1)
    parts = Array(values, (variables, Axis("source", ("revisions", *series.labels)), time))
    return parts_chart(
        "news",
        "Why the forecast moved: revisions, and each series' releases",
        parts,
        "change",
        view,
        rest=["revisions"],
    )


def counterfactual_chart(results: Mapping[str, Result], view: View) -> Chart:
    """It begins a little before the two paths part."""
    other, difference = (results[key].arrays[VALUE] for key in ("counterfactual", "counterfactual_difference"))
    (variables, time), bands = other.axes, results.get(f"counterfactual_difference{BANDS}")
    first = int(np.argmax((np.abs(difference.values) > 1e-10).any(axis=0)))
    shown, panels = slice(max(first - max((len(time.labels) - first) // 2, 4), 0), None), []
    x, dates = timeline(Axis(time.name, time.labels[shown]))
    for row, name in enumerate(variables.labels):
        actual = (other.values - difference.values)[row, shown]
        layers: list[Layer] = [
            Line(x, other.values[row, shown], "counterfactual"),
            Line(x, actual, "history", BLACK, 1.2),
        ]
        if bands:
            low, high = (actual + bands.arrays[end].values[row, shown] for end in ("low", "high"))
            layers.append(Band(x, low, high, f"{bands.facts['probability']:.0%} interval of the difference"))
        panels.append(Panel(view.title(name), layers, dates))
    return Chart(
        "counterfactual",
        "History, and what would have happened",
        panels,
        _x_label(time),
        wide=len(panels) <= 8 and len(panels) != 3,
    )


def evaluation_charts(evaluation: Result, view: View) -> Iterator[Chart]:
    forecasters, series, horizons = evaluation.arrays["rmse"].axes
    x, shades = timeline(horizons)[0], (BLUE, *_SCENARIO_COLOURS)
    titles = [view.title(name) for name in series.labels]
    for key, title in (("rmse", "Root mean squared errors"), ("log_score", "Mean log scores; higher is better")):
        panels = [
            Panel(
                heading,
                [
                    Line(x, line, str(name), colour)
                    for name, line, colour in zip(forecasters.labels, lines, shades, strict=False)
                ],
            )
            for heading, lines in zip(titles, evaluation.arrays[key].values.swapaxes(0, 1), strict=True)
        ]
        yield Chart(key, title, panels, "periods ahead")
    centres, panels = (np.arange(_PIT_BINS) + 0.5) / _PIT_BINS, []
    for heading, pits in zip(titles, evaluation.arrays["by_origin/pit"].values[0, :, 0], strict=True):
        counts = np.histogram(pits[np.isfinite(pits)], _PIT_BINS, (0, 1))[0]
        bars = Stack(
            centres, 100 * counts[None] / max(counts.sum(), 1), ["percent of outcomes"], [PALETTE[4]], 0.9 / _PIT_BINS
        )
        even = Line(
            np.array([0.0, 1.0]), np.full(2, 100 / _PIT_BINS), "if the densities are right", BLACK, 1.0, dashed=True
        )
        panels.append(Panel(heading, [bars, even], zero_line=True))
    yield Chart(
        "pit",
        "Where the outcomes fell in the model's densities, one period ahead",
        panels,
        "probability of a lower outcome",
    )


def aligned(array: Array, name: str | int, time: Axis) -> Floats:
    """The row of (names, periods) that has this name, in the periods of `time`; NaN where it has none."""
    names, own = array.axes
    known = dict(zip(own.labels, array.values[names.labels.index(name)], strict=True)) if name in names.labels else {}
    return np.array([known.get(label, np.nan) for label in time.labels])


def _scenario_colour(number: int) -> str:
    return _SCENARIO_COLOURS[number % len(_SCENARIO_COLOURS)]


def _x_label(time: Axis) -> str:
    return "" if time.name == "date" else "period"
