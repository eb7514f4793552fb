"""A request for a forecast, opened: the model, its origin, the series and the periods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from dsgecli.arrays import Ints
from dsgecli.commands import forecast
from dsgecli.commands.traits import Having
from dsgecli.forecasting.forecaster import Forecaster
from dsgecli.forecasting.scenarios import forecast_results
from dsgecli.forecasting.unconditional import DEFAULT_HORIZON, forecast_from_data
from dsgecli.language.scenario_file import Judgement
from dsgecli.language.statements import ModelFile
from dsgecli.results.result import Result
from dsgecli.runner.loop import run_until
from dsgecli.state.findings import Findings
from dsgecli.state.randomness import DEFAULT_SEED
from dsgecli.state.scenario import Scenario
from dsgecli.studies.series import Vocabulary
from dsgecli.subcommands.fitting import WITH_DATA, Fitting, Request, fitting_of
from dsgecli.subcommands.opening import open_run


@dataclass(frozen=True, eq=False)
class Round:
    """A request, opened. There is no `fitting` for a model file with no data, but its `unconditional` forecast."""

    request: Request
    forecaster: Forecaster
    horizon: int
    fitting: Fitting | None = None
    unconditional: Callable[[Ints, int], Result] | None = None

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return self.forecaster.vocabulary(self.request.variables)

    @cached_property
    def periods(self) -> range:
        timeline = self.forecaster.timeline
        return self.request.window(timeline, range(timeline.length, timeline.length + self.horizon), in_sample=False)

    def with_history(self) -> range:
        """The periods of a chart: unless --from says otherwise, some of the data's come first."""
        if self.request.first:
            return self.periods
        start = self.periods.start - min(max(len(self.periods), 12), 20)
        return range(max(start, self.forecaster.first_period), self.periods.stop)

    def forecasts(self, judgement: Judgement, scenarios: Sequence[Judgement] = (), history: int = 0) -> list[Result]:
        """Plain variables with no judgement need no joint distribution, and so may have any horizon."""
        request, fitted, periods = self.request, self.forecaster.fitted, self.periods
        model, origin = fitted.problem.model, self.forecaster.timeline.length
        is_plain = set(request.variables) <= set(model.declared) and periods.start - history == origin
        if scenarios or judgement.lines() or model.constraints or not is_plain:
            return forecast_results(self.forecaster, self.vocabulary, periods, judgement, scenarios, history)
        variables = model.select_by_flag(request.variables)
        if self.unconditional:
            return [self.unconditional(variables, len(periods))]
        return [forecast_from_data(replace(fitted, variables=variables), len(periods))]


def opened_round(request: Request, periods: int | None = None, paths: int | None = None) -> Round:
    """A model file with no data is forecast from its `histval`, or else from the steady state."""
    settings = request.settings
    if not request.is_on_results and settings.data is None:
        stops = Having(lambda traits: traits.reads_data or traits is forecast.TRAITS)
        run = open_run(settings, ["estimation"], stop_at=stops)
        if not any(keyword in WITH_DATA for keyword in run[ModelFile].keywords):
            statement = run_until(run, ["forecast"], "forecast")
            given = run.options(forecast.Options, statement)
            given = replace(given, conf_sig=request.probability or given.conf_sig)
            start = given.start(run.values, run[Scenario], run[Findings], statement.place)
            forecaster = replace(start.forecaster(), source=run[ModelFile], seed=_seed(request), paths=paths)
            return Round(request, forecaster, periods or given.forecast_horizon, unconditional=start.forecast)
    return round_of(request, fitting_of(request), periods, paths)


def round_of(request: Request, fitting: Fitting, periods: int | None = None, paths: int | None = None) -> Round:
    forecaster = Forecaster(fitting.fitted, fitting.source, seed=_seed(request), paths=paths)
    return Round(request, forecaster, periods or fitting.options.forecast or DEFAULT_HORIZON, fitting)


def _seed(request: Request) -> int:
    return DEFAULT_SEED if request.settings.seed is None else request.settings.seed


def events(opened: Round, texts: Sequence[str], judgement: Judgement) -> Result:
    from dsgecli.forecasting.events import event_result

    return event_result(opened.forecaster, opened.vocabulary, texts, judgement)
