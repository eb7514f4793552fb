"""The charts of each kind of result."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.report import household_charts
from dsgecli.report.charts import (
    BLACK,
    GREY,
    ORANGE,
    PALETTE,
    Band,
    Bars,
    Chart,
    Layer,
    Line,
    Mark,
    Panel,
    Shade,
    Stack,
    View,
    colours,
    described,
    fan_bands,
    timeline,
)
from dsgecli.report.predictive_charts import predictive_charts
from dsgecli.report.prior_map import prior_map
from dsgecli.report.sweep_charts import sweep_charts
from dsgecli.results.result import VALUE, Axis, Result

# Responses and contributions below this are rounding error.
_NEGLIGIBLE = 1e-10
_SERIES_TITLES = {
    "simulation": "Simulation",
    "path": "Perfect foresight path",
    "rplot": "Simulated paths",
    "filtered": "Filtered variables",
    "observed_data": "The observed series, as the likelihood saw them",
}

# The array to draw, the title, and what the last source is.
_DECOMPOSITIONS = {
    "shock_decomposition": (VALUE, "Decomposition", "initial state"),
    "realtime_shock_decomposition": ("pool", "Real-time decomposition", "initial state"),
    "initial_condition_decomposition": (VALUE, "Initial conditions", "period 1 itself, and later shocks"),
}


def charts_of(result: Result, bands: Result | None, view: View) -> list[Chart]:
    maker = _MAKERS.get(result.key)
    return [chart for chart in maker(result, bands, view) if chart.panels] if maker else []


def is_drawable(key: str) -> bool:
    return key in _MAKERS


def _interval(result: Result) -> str:
    probability = result.facts.get("probability")
    return f"{100 * probability:g}% interval" if isinstance(probability, float) else "interval"


def _path_panel(result: Result, bands: Result | None, name: str, at: tuple[int, ...], title: str) -> Panel:
    array = result.arrays[name]
    x, dates = timeline(array.axes[-1])
    layers: list[Layer] = [
        Line(x, array.values[at], "posterior mean" if bands else "", width=1.5 if len(x) < 70 else 1)
    ]
    if bands:
        low, high = (bands.arrays[end if name == VALUE else f"{end}/{name}"].values[at] for end in ("low", "high"))
        layers.append(Band(x, low, high, _interval(bands)))
    is_shock = name in ("shocks", "measurement_errors", "controlled_shocks")
    is_deviation = is_shock or result.key in ("irf", "generated_irf")
    return Panel(title, [*layers, *_binding_periods(result, x)], dates, zero_line=is_deviation)


def _binding_periods(result: Result, x: Floats) -> Iterator[Shade]:
    """Over draws, those in which a constraint binds in most."""
    if binding := result.arrays.get("binding"):
        for index, (name, marked) in enumerate(zip(binding.axes[0].labels, binding.values > 0.5, strict=True)):
            if marked.any():
                yield Shade(x[marked], f"{name} binds", (GREY, *PALETTE[2:])[index % (len(PALETTE) - 1)])


def _piecewise(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    piecewise, linear = result.arrays["piecewise"], result.arrays["linear"]
    x, panels = timeline(piecewise.axes[1])[0], []
    for index, title in view.chosen(piecewise.axes[0]):
        ignoring = Line(x, linear.values[index], "with no constraint", ORANGE, 1.1, dashed=True)
        lines = [Line(x, piecewise.values[index], "piecewise linear"), ignoring]
        panels.append(Panel(title, [*lines, *_binding_periods(result, x)]))
    yield Chart("", "Paths with and without the constraints", panels, "period")


def _paths(result: Result, bands: Result | None, view: View, name: str, title: str) -> Chart:
    names, periods = result.arrays[name].axes
    panels = [_path_panel(result, bands, name, (index,), heading) for index, heading in view.chosen(names)]
    x_label = "period" if periods.name != "date" else ""
    return Chart(name * (name != VALUE), title, panels, x_label, wide=len(periods.labels) > 70 and len(panels) <= 12)


def _series(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    yield _paths(result, bands, view, VALUE, _SERIES_TITLES[result.key])


def _smoothed(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    for name in ("shocks", "variables", "measurement_errors"):
        if name in result.arrays:
            yield _paths(result, bands, view, name, f"Smoothed {name.replace('_', ' ')}")


def _responses(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    array = result.arrays[VALUE]
    shocks, variables, _ = array.axes
    for shock, heading in view.chosen(shocks):
        sizes = np.abs(array.values[shock]).max(axis=1, initial=0)
        panels = [
            _path_panel(result, bands, VALUE, (shock, index), title)
            for index, title in view.chosen(variables)
            if sizes[index] > _NEGLIGIBLE
        ]
        yield Chart(str(shocks.labels[shock]), f"Responses to {heading}", panels, "period; the shock strikes in 1")


def _decomposition(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    name, heading, last = _DECOMPOSITIONS[result.key]
    array = result.arrays[name]
    variables, sources, periods = array.axes
    x, dates = timeline(periods)
    labels = [*(described(name, view.long_names) for name in sources.labels[:-1]), last]
    shades = [*colours(len(labels) - 1), "#c8c8c8"]
    for index, title in view.chosen(variables):
        parts = np.nan_to_num(array.values[index])
        layers: list[Layer] = [
            Stack(x, parts, labels, shades),
            Line(x, array.values[index].sum(axis=0), "total", BLACK, 1.1),
        ]
        panel = Panel("Deviation from the steady state and any trend", layers, dates, zero_line=True)
        yield Chart(str(variables.labels[index]), f"{heading} of {title}", [panel], "period" if not dates else "")


def _forecast(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    arrays = result.arrays
    variables, future = arrays["mean"].axes
    horizon, past = len(future.labels), view.data.axes[0].labels if view.data else ()
    # A forecast from given values counts its periods from 1, and does not follow the data.
    past = past[-max(2 * horizon, 12) :] if future.labels[0] != 1 else ()
    past = past if past and type(past[0]) is type(future.labels[0]) else ()
    panels = []
    for index, title in view.chosen(variables):
        observed = view.observed(variables.labels[index]) if past else None
        x, dates = timeline(future if observed is None else Axis(future.name, (*past, *future.labels)))
        ahead, layers, mean = x[-horizon:], list[Layer](), arrays["mean"].values[index]
        fan = fan_bands(ahead, arrays["quantiles"], index)
        if observed is not None:
            layers.append(Line(x[:-horizon], observed := observed[-len(past) :], "data", BLACK, 1.1))
            # The fan opens at the last observation, across any ragged edge.
            last = np.flatnonzero(np.isfinite(observed))[-1:]
            ahead, mean, start = np.r_[x[last], ahead], np.r_[observed[last], mean], observed[last]
            fan = [replace(band, x=ahead, low=np.r_[start, band.low], high=np.r_[start, band.high]) for band in fan]
        layers.append(Line(ahead, mean, "mean"))
        if unconditional := arrays.get("unconditional"):
            layers.append(Line(x[-horizon:], unconditional.values[index], "unconditional", ORANGE, dashed=True))
        layers += fan
        panels.append(Panel(title, layers, dates))
    yield Chart("", result.key.replace("_", " ").capitalize(), panels, "period" if future.name != "date" else "")
    if "controlled_shocks" in arrays:
        yield _paths(result, None, view, "controlled_shocks", "The shocks that meet the conditions")


def _moments(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    if (shares := result.arrays.get("variance_decomposition")) and len(shares.axes[1].labels) > 1:
        rows = {title: shares.values[at] for at, title in view.chosen(shares.axes[0]) if shares.values[at].sum() > 0}
        labels = [described(name, view.long_names) for name in shares.axes[1].labels]
        panels = [Panel("", [Bars(np.array([*rows.values()]).T, labels)], rows=list(rows))] if rows else []
        yield Chart("variance_decomposition", "Variance decomposition", panels, "percent")
    if (array := result.arrays.get("autocorrelation")) and array.values.size:
        panels = [
            _path_panel(result, bands, "autocorrelation", (index,), title)
            for index, title in view.chosen(array.axes[0])
            if np.isfinite(array.values[index]).all()
        ]
        yield Chart("autocorrelation", "Autocorrelations of the variables", panels, "lag")


def _mode_check(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    arrays, panels = result.arrays, []
    for index, title in view.chosen(arrays["centre"].axes[0]):
        x, posterior, likelihood = (arrays[key].values[index] for key in ("values", "log_posterior", "log_likelihood"))
        known, layers = np.isfinite(posterior), list[Layer]()
        if known.any():
            has_prior = bool(np.ptp((posterior - likelihood)[known]) > 1e-9)
            layers.append(Line(x, posterior - posterior[known].max(), "log posterior" if has_prior else ""))
            if has_prior:
                layers.append(Line(x, likelihood - likelihood[known].max(), "log likelihood", ORANGE, 1.1, dashed=True))
        if not known.all():
            layers.append(Line(x[~known], np.zeros((~known).sum()), "no likelihood", GREY, dots=True))
        panels.append(Panel(title, [*layers, Mark(float(arrays["centre"].values[index]), "mode")]))
    yield Chart("", "Slices through the mode, each less its highest value", panels)


def _matched_moments(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    if (data := result.arrays.get("data_moments")) and (model := result.arrays.get("model_moments")):
        errors = result.arrays.get("data_std_errors")
        errors = errors if errors and np.isfinite(errors.values).any() else None
        scale = np.abs(data.values) if errors is None else errors.values
        gaps = (model.values - data.values) / np.where(scale > 0, scale, np.nan)
        dots = Line(gaps, np.arange(len(gaps), dtype=np.float64), "model", width=2, dots=True)
        marks = [] if errors is None else [Mark(side, "the data, and two standard errors") for side in (-2, 0, 2)]
        panel = Panel("", [*(marks or [Mark(0, "data")]), dots], rows=list(map(str, data.axes[0].labels)))
        unit = "as a share of the data's moment" if errors is None else "in standard errors of the data's moment"
        yield Chart("", "The model's moments against the data's", [panel], f"model less data, {unit}")


def _policy(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    grids, rules = result.arrays["grid"].values, result.arrays["values"]
    for state, grid, values in zip(rules.axes[0].labels, grids, rules.values, strict=True):
        panels = [Panel(title, [Line(grid, values[index])]) for index, title in view.chosen(rules.axes[1])]
        yield Chart(str(state), f"Decision rules along {state}", panels, str(state))


def _households(result: Result, bands: Result | None, view: View) -> Iterator[Chart]:
    charts = household_charts.price_charts if result.key.endswith("price") else household_charts.group_charts
    shocks = result.arrays[VALUE].axes[0]
    return charts(result, list(view.chosen(shocks)) if result.key.startswith("irf") else [(0, "the news")])


_MAKERS: dict[str, Callable[[Result, Result | None, View], Iterator[Chart]]] = {
    **dict.fromkeys(_SERIES_TITLES, _series),
    "occbin": _piecewise,
    "occbin_graph": _piecewise,
    "irf": _responses,
    "smoothed": _smoothed,
    **dict.fromkeys(_DECOMPOSITIONS, _decomposition),
    "generated_irf": _responses,
    "sensitivity": lambda result, bands, view: prior_map(result),
    "forecast": _forecast,
    "conditional_forecast": _forecast,
    "moments": _moments,
    "policy": _policy,
    "predictive": lambda result, bands, view: predictive_charts(result, view),
    "sweep": lambda result, bands, view: sweep_charts(result, view),
    "mode_check": _mode_check,
    "moment_estimates": _matched_moments,
    "distribution_curves": lambda result, bands, view: household_charts.distribution_charts(result),
    "mpc": lambda result, bands, view: household_charts.propensity_charts(result),
    **dict.fromkeys(("irf_by_price", "path_by_price", "irf_by_group", "path_by_group"), _households),
}
