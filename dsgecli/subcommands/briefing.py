"""`dsge briefing`: all the results and charts of a forecasting round."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.data.grid import Grid
from dsgecli.data.vintages import Vintages
from dsgecli.errors import InputError, Problem
from dsgecli.forecasting.news import news_results
from dsgecli.model.model import Model
from dsgecli.report import round_charts
from dsgecli.report.charts import View
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.state.settings import Settings
from dsgecli.subcommands.briefing_page import CHANGE, Briefing
from dsgecli.subcommands.fitting import Fitting, Request, fitting_of
from dsgecli.subcommands.forecast_round import LAST_ROUND, PUBLISHED, Wanted, last_round, parts_tables, presented
from dsgecli.subcommands.forecasts import Round, events, round_of
from dsgecli.subcommands.looking_back import evaluation

_NOT_NEWS = ("last round's judgement", "new estimates", "revisions", "judgement")


def briefing(
    request: Request,
    wanted: Wanted,
    periods: int | None,
    paths: int | None,
    risks: Sequence[str],
    record_from: str | None,
    *,
    refit: bool,
) -> Briefing:
    """It reports the observed variables unless the request names others."""
    with messages.collected_warnings() as warnings:
        previous, fitting = _vintages(request, wanted)
        model = fitting.fitted.problem.model
        opened = round_of(replace(request, variables=request.variables or model.observed), fitting, periods, paths)
        previous = None if previous is None else last_round(opened, previous)
        is_linear, notes = not model.constraints, _notes(opened, previous)
        decomposes = is_linear and not wanted.judgement.changes
        found = presented(opened, replace(wanted, previous=previous, decompose=decomposes, with_charts=True))
        view = model_view(model)
        results, charts = {each.key: each for each in (*found.results, *found.beside)}, [*found.charts(view)]

        if not decomposes:
            notes.append("Under constraints or a `change`, the forecast is not split by shock.")
        if previous and is_linear:
            results |= {
                each.key: each
                for each in news_results(
                    opened.forecaster, previous.fitted.problem.sample, opened.vocabulary, opened.periods
                )
            }
            results[CHANGE] = _change(results)
            title = "Why the forecast moved since the last round"
            charts.append(
                round_charts.parts_chart(
                    CHANGE, title, results[CHANGE].arrays[VALUE], "change", view, rest=_NOT_NEWS[:3]
                )
            )
        if risks:
            results["query"] = events(opened, risks, wanted.judgement)
        if record_from:
            scored = replace(request, variables=(), first=record_from, last=None)
            record = evaluation(None, ("ar", "bvar"), scored, refit=refit, fitting=fitting)
            results["evaluation"], charts = record.results[0], [*charts, *record.charts(view)]
        stored = {key: fitting.stored and fitting.stored.result(key) for key in ("update", "posterior", "convergence")}
        convergence = stored.pop("convergence")
        results |= {key: result for key, result in stored.items() if result}
        if convergence and not convergence.facts["converged"]:
            messages.warn(Problem("not-converged", f"the posterior has {convergence.facts['verdict']}"))
    return Briefing(opened, wanted, results, {each.name: each for each in charts}, notes, warnings)


def checked_page(page: Path) -> Path:
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            "unwritable-output", f"the page cannot be written to {page}", help="give -o a name that ends in .html"
        )
    return page


def _vintages(request: Request, wanted: Wanted) -> tuple[str | Grid | Fitting | None, Fitting]:
    """With new data for a results file, and no other last round, that file's own forecast is the last."""
    settings = request.settings
    if wanted.previous is not None or settings.data is None or not request.is_on_results:
        return wanted.previous, fitting_of(request)
    return fitting_of(replace(request, settings=Settings(settings.model, draws=settings.draws))), fitting_of(request)


def _notes(opened: Round, previous: Fitting | None) -> list[str]:
    fitted, timeline = opened.forecaster.fitted, opened.forecaster.timeline
    span = f"{timeline.label(0)} to {timeline.label(timeline.length - 1)}"
    notes = [f"Data from {span}; {fitted.where}. The shaded intervals have equal tails."]
    if previous:
        notes.append(
            f"Since the last round: {Vintages(previous.fitted.problem.sample, fitted.problem.sample).describe()}."
        )
    return notes


def _change(results: dict[str, Result]) -> Result:
    """All the steps from the last round's forecast to this one. Those that are zero throughout are left out."""
    news, forecast = results["news"].arrays, results["forecast"].arrays["mean"]
    previous = results[LAST_ROUND].arrays[VALUE].values
    published = results[PUBLISHED].arrays[VALUE].values if PUBLISHED in results else previous
    steps = {
        _NOT_NEWS[0]: np.nan_to_num(previous - published),
        _NOT_NEWS[1]: news["before"].values - previous,
        _NOT_NEWS[2]: news["revisions"].values,
        **dict(zip(map(str, news["releases"].axes[1].labels), news["releases"].values.swapaxes(0, 1), strict=True)),
        _NOT_NEWS[3]: forecast.values - news["after"].values,
    }
    steps = {
        name: values
        for name, values in steps.items()
        if name == "revisions" or np.abs(np.nan_to_num(values)).max() > 1e-7
    }
    parts = Array(
        np.stack(list(steps.values()), axis=1), (forecast.axes[0], Axis("source", tuple(steps)), forecast.axes[1])
    )
    return Result(CHANGE, {VALUE: parts}, parts_tables("Why the forecast of {} moved", parts))


def model_view(model: Model) -> View:
    return View(
        {name: symbol.attributes.get("long_name", "") for name, symbol in model.symbols.items()}, is_for_paper=True
    )
