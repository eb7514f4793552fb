"""`dsge news`, `dsge counterfactual` and `dsge evaluate`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from dsgecli import messages
from dsgecli.data.grid import Grid
from dsgecli.errors import COMMAND_LINE, InputError, Place
from dsgecli.language.scenario_file import Judgement
from dsgecli.model.declarations import position_of
from dsgecli.report import round_charts
from dsgecli.subcommands.fitting import Fitting, Request, fitting_of
from dsgecli.subcommands.forecast_round import last_round
from dsgecli.subcommands.forecasts import round_of
from dsgecli.subcommands.other_data import DATA_OPTIONS
from dsgecli.subcommands.presented import Presented

_EVALUATED_HORIZON = 8


def news(previous: str | Grid | Fitting | None, periods: int | None, request: Request) -> Presented:
    """The old data are the `previous` ones if those are given, and else the new ones are those of the request."""
    from dsgecli.forecasting.news import news_results

    settings = request.settings
    if previous is not None:
        fitting = fitting_of(request)
        old = last_round(round_of(request, fitting), previous).fitted.problem.sample
    elif settings.data is None:
        help = "give the new vintage with --data, or the old one with --previous"
        raise InputError("no-data", "`news` needs two vintages of the data", COMMAND_LINE, help=help)
    else:
        options = {
            name: value
            for name, value in settings.options.items()
            if not (request.is_on_results and name in DATA_OPTIONS)
        }
        fitting = fitting_of(replace(request, settings=replace(settings, data=None, options=options)))
        cuts = settings if request.is_on_results else None
        old, fitting = fitting.fitted.problem.sample, fitting.with_problem(fitting.on(settings.data, cuts))
    opened = round_of(request, fitting, periods)
    *results, releases = news_results(opened.forecaster, old, opened.vocabulary, opened.periods)
    return Presented(results, beside=[releases], charts=lambda view: [round_charts.news_chart(results[0], view)])


def counterfactual(without: Sequence[str], changes: Judgement, request: Request) -> Presented:
    """The result covers the whole sample until --to. The replay begins at --from."""
    from dsgecli.forecasting.counterfactual import counterfactual_results

    if not (without or changes.changes):
        help = "give --without a shock, or --change a parameter"
        raise InputError("bad-option-value", "nothing differs from history", COMMAND_LINE, help=help)
    opened = round_of(request, fitting_of(request))
    forecaster, timeline = opened.forecaster, opened.forecaster.timeline
    replayed = request.window(timeline, range(int(bool(changes.changes)), timeline.length), in_sample=True)
    shocks = [
        position_of(name, Place("--without"), forecaster.fitted.problem.model.shocks, "a shock") for name in without
    ]
    results = counterfactual_results(
        forecaster, opened.vocabulary, range(replayed.stop), replayed.start, shocks, changes
    )
    by_key, own = {each.key: each for each in results}, len(results) // 2
    return Presented(
        results[:own], beside=results[own:], charts=lambda view: [round_charts.counterfactual_chart(by_key, view)]
    )


def evaluation(
    periods: int | None, against: Sequence[str], request: Request, *, refit: bool, fitting: Fitting | None = None
) -> Presented:
    """--from and --to are the dates of the first and the last forecast for one period ahead."""
    from dsgecli.forecasting.evaluation import evaluation_result, model_predictions
    from dsgecli.forecasting.scored_series import ScoredSeries
    from dsgecli.forecasting.yardsticks import YARDSTICKS

    fitting = fitting or fitting_of(request)
    forecaster, fitted, settings = round_of(request, fitting).forecaster, fitting.fitted, request.settings
    forecaster.refuse_bounds("`evaluate`", help="`forecast --data` forecasts from any vintage, and heeds them")
    observed, timeline, horizon = fitted.problem.model.observed, forecaster.timeline, periods or _EVALUATED_HORIZON
    for name in (name for name in against if name not in YARDSTICKS):
        help = f"there are {' and '.join(YARDSTICKS)}"
        raise InputError("bad-option-value", f"there is no yardstick `{name}`", Place("--against"), help=help)
    scored = ScoredSeries.of(forecaster.vocabulary(request.variables or observed), horizon)
    origins = request.window(timeline, range(timeline.length // 2, timeline.length), in_sample=True)
    if not origins.start:
        raise InputError("bad-date", "the first forecast needs a period of data before it", Place("--from"))
    if refit:
        from dsgecli.forecasting.refitting import refitted_predictions
        from dsgecli.sampling.target import SamplerSettings

        is_stored = fitting.stored and settings.data is None and not settings.parameters
        draws = fitting.stored.draws if fitting.stored and is_stored else None
        sampler = SamplerSettings(seed=forecaster.seed, particles=settings.particles, draws=settings.draws)
        predictions = refitted_predictions(fitted, draws, origins, scored, sampler, settings.jobs)
    else:
        predictions = model_predictions(fitted, origins, scored)
    result = evaluation_result(fitted, predictions, origins, scored, list(dict.fromkeys(against)), forecaster.seed)
    if fitting.stored and not refit and origins.start < len(fitting.stored.problem.sample.data):
        messages.note(
            "the parameters were estimated on data that are forecast here, which flatters the model; see --refit"
        )
    result = replace(result, facts={**result.facts, "refit": refit})
    return Presented([result], charts=partial(round_charts.evaluation_charts, result))
