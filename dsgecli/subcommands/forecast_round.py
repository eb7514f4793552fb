"""`dsge forecast` and `dsge scenarios`: the forecast, the last round beside it, and their charts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from dsgecli.data.grid import Grid
from dsgecli.data.vintages import Vintages
from dsgecli.errors import COMMAND_LINE, InputError
from dsgecli.forecasting.contributions import forecast_decomposition
from dsgecli.forecasting.published import published_means
from dsgecli.forecasting.scenarios import forecast_results
from dsgecli.language.scenario_file import Judgement
from dsgecli.report import round_charts
from dsgecli.report.charts import Chart, View
from dsgecli.results.result import VALUE, Array, Axis, Result, Table
from dsgecli.state.settings import Settings
from dsgecli.storage.file_kind import is_results_file
from dsgecli.studies.over_draws import series_table
from dsgecli.studies.series import Vocabulary
from dsgecli.subcommands.fitting import Fitting, Request, fitting_of
from dsgecli.subcommands.forecasts import Round, opened_round, round_of
from dsgecli.subcommands.presented import Presented

LAST_ROUND, PUBLISHED = "previous_forecast", "published_forecast"
_OVERLAYS = {LAST_ROUND: "last round", PUBLISHED: "last round, as published"}


@dataclass(frozen=True)
class Wanted:
    """`previous` is the last round: its data, its results file, or that file opened."""

    judgement: Judgement
    scenarios: Sequence[Judgement] = ()
    decompose: bool = False
    previous: str | Grid | Fitting | None = None
    published: Path | None = None
    with_charts: bool = False


def forecast(wanted: Wanted, periods: int | None, paths: int | None, request: Request) -> Presented:
    return presented(opened_round(request, periods, paths), wanted)


def presented(opened: Round, wanted: Wanted) -> Presented:
    """With charts, some periods of the data are forecast along with the rest, so that each fan joins its history."""
    periods = opened.with_history() if wanted.with_charts else opened.periods
    whole = opened.forecasts(wanted.judgement, wanted.scenarios, history=opened.periods.start - periods.start)
    axes = whole[0].arrays["mean"].axes
    if wanted.previous is not None:
        whole.append(_previous_forecast(opened, last_round(opened, wanted.previous), periods))
    if wanted.published:
        whole.append(Result(PUBLISHED, {VALUE: published_means(wanted.published, (axes[0], axes[1]))}))
    if wanted.decompose:
        whole.append(forecast_decomposition(opened.forecaster, opened.vocabulary, periods, wanted.judgement))
    found = {each.key: _without_history(each, axes[1], len(opened.periods)) for each in whole}
    for key in _OVERLAYS.keys() & found.keys():
        change = Array(
            found["forecast"].arrays["mean"].values - found[key].arrays[VALUE].values, found[key].arrays[VALUE].axes
        )
        found[key] = replace(
            found[key], tables=[series_table(f"The forecast less that of the {_OVERLAYS[key]}", change, brief=False)]
        )
    if decomposition := found.get("forecast_decomposition"):
        found[decomposition.key] = replace(
            decomposition, tables=parts_tables("The shocks in the forecast of {}", decomposition.arrays[VALUE])
        )
    charts = partial(_charts, opened, {each.key: each for each in whole}, dict(found), periods)
    beside = [found.pop("judgement")] if "judgement" in found else []
    return Presented(list(found.values()), beside=beside, charts=charts)


def parts_tables(title: str, parts: Array) -> list[Table]:
    """One for each variable, whose name goes into the title's braces."""
    pairs = zip(parts.axes[0].labels, parts.values, strict=True)
    return [series_table(title.format(name), Array(values, parts.axes[1:]), brief=False) for name, values in pairs]


def last_round(opened: Round, previous: str | Grid | Fitting) -> Fitting:
    """A results file brings its own draws. Data are set beside this round's."""
    if not (fitting := opened.fitting):
        raise InputError("no-data", "--previous needs data for this round too", COMMAND_LINE, help="give --data")
    if isinstance(previous, str) and is_results_file(Path(previous)):
        previous = fitting_of(Request(Settings(Path(previous), draws=opened.request.settings.draws)))
    elif not isinstance(previous, Fitting):
        previous = fitting.with_problem(fitting.on(previous))
    if not Vintages(previous.fitted.problem.sample, fitting.fitted.problem.sample).begin_together:
        raise InputError("data-sample", "the last round's data must begin in the same period as these", COMMAND_LINE)
    return previous


def _previous_forecast(opened: Round, previous: Fitting, periods: range) -> Result:
    """Its mean, with no judgement, from the last period of its data. Dates and levels count as in this round."""
    forecaster, timeline = round_of(opened.request, previous).forecaster, opened.forecaster.timeline
    texts = opened.request.variables or opened.forecaster.fitted.problem.model.declared
    vocabulary = Vocabulary.of(previous.fitted.problem.model, timeline, previous.source, texts)
    first = min(max(forecaster.timeline.length - 1, periods.start), opened.periods.start)
    mean = forecast_results(forecaster, vocabulary, range(first, periods.stop), Judgement())[0].arrays["mean"]
    values = np.pad(mean.values, ((0, 0), (first - periods.start, 0)), constant_values=np.nan)
    return Result(LAST_ROUND, {VALUE: Array(values, (mean.axes[0], timeline.axis(periods)))})


def _without_history(result: Result, time: Axis, periods: int) -> Result:
    shown = replace(time, labels=time.labels[-periods:])
    arrays = {
        name: Array(array.values[..., -periods:], (*array.axes[:-1], shown)) if array.axes[-1:] == (time,) else array
        for name, array in result.arrays.items()
    }
    return replace(result, arrays=arrays)


def _charts(
    opened: Round, whole: dict[str, Result], shown: dict[str, Result], periods: range, view: View
) -> list[Chart]:
    """The `whole` results have the history too."""
    timeline, problem = opened.forecaster.timeline, opened.forecaster.fitted.problem
    known, forecast = max(timeline.length - periods.start, 0), whole["forecast"]
    observed = (Axis("variable", problem.model.observed), timeline.axis(range(timeline.length)))
    data = Array(problem.sample.values.T, observed) if known else None
    earlier = {label: whole[key].arrays[VALUE] for key, label in _OVERLAYS.items() if key in whole}
    charts = [round_charts.forecast_chart(forecast, known, data, earlier, {}, view)]
    implied = {"baseline": whole["judgement"].arrays["standardised_shocks"]} if "judgement" in whole else {}
    if scenarios := whole.get("scenarios"):
        means = {name: scenarios.arrays[f"{name}/mean"] for name in scenarios.facts}
        charts = [
            *(charts if earlier or "forecast_decomposition" in whole else []),
            round_charts.forecast_chart(forecast, known, data, {}, means, view),
        ]
        charts += round_charts.difference_charts(shown["scenarios"], opened.forecaster.fitted.probability, view)
        implied |= {
            name: shocks for name in means if (shocks := scenarios.arrays.get(f"{name}/judgement/standardised_shocks"))
        }
    charts += round_charts.implied_shock_charts(implied, view)
    if decomposition := whole.get("forecast_decomposition"):
        title = "The shocks in the forecast, as deviations from the steady state and any trend"
        parts, rest = decomposition.arrays[VALUE], ["initial", "judgement"]
        charts.append(round_charts.parts_chart("shocks", title, parts, "total", view, known=known, rest=rest))
    return charts
