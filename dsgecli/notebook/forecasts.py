"""A forecasting round from Python. Each function does what the subcommand of its name does."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dsgecli.data.grid import Grid
from dsgecli.errors import InputError
from dsgecli.language.scenario_file import Judgement, judgement_from_flags, parse_scenario, read_scenario
from dsgecli.notebook.functions import Model, PathLike, data_from, settings_from
from dsgecli.notebook.results import Results
from dsgecli.results.result import Result
from dsgecli.subcommands import looking_back
from dsgecli.subcommands.fitting import Fitting, Request, fitting_of
from dsgecli.subcommands.forecast_round import Wanted, presented
from dsgecli.subcommands.forecasts import events, opened_round
from dsgecli.subcommands.presented import Presented
from dsgecli.subcommands.restoring import restore

Source = Model | Results | PathLike
Texts = str | Iterable[str]


def forecast(source: Source, *, risks: Texts = (), decompose: bool = False, **options: Any) -> Results:
    """The baseline, any `scenarios` beside it, and the probabilities of any `risks`, as `dsge query` gives them."""
    wanted, periods, paths = _wanted(options), _count(options, "periods"), _count(options, "paths")
    opened = opened_round(_request(source, options), periods, paths)
    found = presented(opened, replace(wanted, decompose=decompose))
    return _results(found, *([events(opened, texts, wanted.judgement)] if (texts := _texts(risks)) else []))


def news(source: Source, *, previous: Any = None, **options: Any) -> Results:
    """`data` is the new vintage. The old one is the source's own, unless `previous` gives it."""
    periods = _count(options, "periods")
    return _results(looking_back.news(_last_round(previous), periods, _request(source, options)))


def counterfactual(
    source: Source, *, without: Texts = (), change: Mapping[str, float] | None = None, **options: Any
) -> Results:
    changes = judgement_from_flags(changes=_changes(change))
    return _results(looking_back.counterfactual(_texts(without), changes, _request(source, options)))


def evaluate(source: Source, *, against: Texts = (), refit: bool = False, **options: Any) -> Results:
    periods = _count(options, "periods")
    return _results(looking_back.evaluation(periods, _texts(against), _request(source, options), refit=refit))


def update(source: Results | PathLike, data: Any, **options: Any) -> Results:
    """The posterior on these `data`. Nothing is written unless `output` names a results file."""
    from dsgecli.subcommands.update import updated_run

    request = _request(source, {**options, "data": data})
    if request.settings.data is None:
        raise InputError("no-data", "`update` needs the new data")
    stored = request.stored or restore(request.settings.model or Path())
    return Results._of(updated_run(stored, request.settings), request.settings.output or Path(stored.path.name))


def briefing(
    source: Source, page: PathLike, *, risks: Texts = (), record: object = None, refit: bool = False, **options: Any
) -> Results:
    """As `forecast`, and it writes the `page` and a workbook beside it. The track `record` begins at that date."""
    from dsgecli.subcommands import briefing

    wanted, periods, paths = _wanted(options), _count(options, "periods"), _count(options, "paths")
    path, request = briefing.checked_page(Path(page)), _request(source, options)
    found = briefing.briefing(request, wanted, periods, paths, _texts(risks), _date(record), refit=refit)
    found.write(path)
    return Results._with_charts(found.results.values(), lambda view: found.charts.values())


def _request(source: Source, options: dict[str, Any]) -> Request:
    """It does not fork unless `jobs` says so, since a notebook has threads of its own."""
    variables, probability = _texts(options.pop("variables", ())), options.pop("probability", None)
    if not (probability is None or (isinstance(probability, float) and 0.01 <= probability <= 0.9999)):
        raise InputError("bad-option-value", "`probability` must be a number from 0.01 to 0.9999")
    first, last = (_date(options.pop(name, None)) for name in ("start", "end"))
    particles, stored = _count(options, "particles"), None
    if isinstance(source, Results):
        stored = restore(source._path, source._record)
        source = stored.path
    settings = replace(settings_from(source, options), particles=particles)
    return Request(replace(settings, jobs=settings.jobs or 1), variables, probability, first, last, stored)


def _wanted(options: dict[str, Any]) -> Wanted:
    """It takes its options out. A scenario is a file; or a name and its lines."""
    given, using = (_texts(options.pop(name, ())) for name in ("given", "using"))
    judgement = judgement_from_flags(
        given, using, bool(options.pop("announced", False)), _changes(options.pop("change", None))
    )
    if file := options.pop("judgement", None):
        judgement = judgement.joined(read_scenario(Path(file)))
    published, previous = options.pop("published", None), _last_round(options.pop("previous", None))
    return Wanted(
        judgement,
        _scenarios(options.pop("scenarios", ())),
        False,
        previous,
        published and Path(published),
        with_charts=True,
    )


def _scenarios(given: Mapping[str, Texts] | Iterable[PathLike] | PathLike) -> list[Judgement]:
    if isinstance(given, Mapping):
        return [
            parse_scenario("\n".join(_texts(lines)).splitlines(), str(name), str(name)) for name, lines in given.items()
        ]
    return [read_scenario(Path(path)) for path in ([given] if isinstance(given, str | os.PathLike) else given)]


def _last_round(previous: Any) -> str | Grid | Fitting | None:
    return fitting_of(_request(previous, {})) if isinstance(previous, Results) else data_from(previous)


def _results(found: Presented, *more: Result) -> Results:
    return Results._with_charts([*found.everything, *more], found.charts)


def _texts(given: Texts) -> Sequence[str]:
    return [given] if isinstance(given, str) else list(map(str, given))


def _changes(change: Mapping[str, float] | None) -> list[str]:
    return [f"{name} = {value}" for name, value in (change or {}).items()]


def _date(given: object) -> str | None:
    """pandas writes a month as 2020-03."""
    if given is None:
        return None
    return str(given).replace("-", "M") if str(getattr(given, "freqstr", "")).startswith("M") else str(given)


def _count(options: dict[str, Any], name: str) -> int | None:
    if not ((count := options.pop(name, None)) is None or (isinstance(count, int) and count > 0)):
        raise InputError("bad-option-value", f"`{name}` must be a whole number, at least 1")
    return count
