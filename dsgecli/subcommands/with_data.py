"""The subcommands that set a model beside its data, from a model file or from a results file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dsgecli.commands import forecast
from dsgecli.commands.estimation.analyses import AnalysisOptions
from dsgecli.commands.shock_groups import groups_named
from dsgecli.commands.traits import Having
from dsgecli.diagnosis.starting_values import likelihood_at_start
from dsgecli.errors import COMMAND_LINE, InputError
from dsgecli.forecasting.unconditional import DEFAULT_HORIZON, forecast_from_data
from dsgecli.language.options import read_options
from dsgecli.language.statements import ModelFile, Option, ShockGroupsBlock, Statement
from dsgecli.results.result import Result
from dsgecli.runner.loop import run_until
from dsgecli.state.findings import Findings
from dsgecli.state.scenario import Scenario
from dsgecli.state.settings import Settings
from dsgecli.storage.file_kind import is_results_file
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.responses_and_moments import moment_results, response_results
from dsgecli.studies.smoothing import decomposition_results, smoothed_results
from dsgecli.subcommands.loglik import at_mode_file, problem_in
from dsgecli.subcommands.opening import open_run
from dsgecli.subcommands.restoring import restore
from dsgecli.subcommands.solving import note_no_bands

_WITH_DATA = Having(lambda traits: traits.reads_data)


@dataclass(frozen=True)
class Request:
    """`settings.draws` is the number of posterior draws to use."""

    settings: Settings
    variables: Sequence[str] = ()
    probability: float | None = None


def smoothed_series(request: Request) -> list[Result]:
    fitted, options, _ = _fitted(request)
    return smoothed_results(fitted, filtered=options.filtered_vars, steps_ahead=options.filter_step_ahead)


def decomposition(request: Request, groups: str | None) -> list[Result]:
    fitted, _, source = _fitted(request)
    blocks = [each for each in source.statements if isinstance(each, ShockGroupsBlock)]
    return decomposition_results(
        fitted, groups_named(fitted.problem.model, blocks, groups, COMMAND_LINE) if groups else None
    )


def forecasts(request: Request, periods: int | None) -> list[Result]:
    """A model file with no data is forecast from its `histval`, or else from the steady state."""
    settings = request.settings
    if not (settings.model and is_results_file(settings.model)):
        run = open_run(
            settings, ["estimation"], stop_at=Having(lambda traits: traits.reads_data or traits is forecast.TRAITS)
        )
        if not settings.data and not any(keyword in _WITH_DATA for keyword in run[ModelFile].keywords):
            statement = run_until(run, ["forecast"], "forecast")
            given, variables = run.options(forecast.Options, statement), run.model.select_by_flag(request.variables)
            given = replace(
                given,
                forecast_horizon=periods or given.forecast_horizon,
                conf_sig=request.probability or given.conf_sig,
            )
            return [given.result(run.values, run[Scenario], run[Findings], variables, statement.place)[0]]
    fitted, options, _ = _fitted(request)
    return [forecast_from_data(fitted, periods or options.forecast or DEFAULT_HORIZON)]


def responses_of_results(request: Request, impulses: Sequence[str], periods: int | None) -> list[Result]:
    fitted, options, _ = _fitted(request)
    impulses = impulses or (options.irf_shocks if "irf_shocks" in request.settings.options else ())
    return response_results(
        fitted, periods or options.irf or AnalysisOptions.irf, impulses, relative=options.relative_irf
    )


def moments_of_results(request: Request) -> list[Result]:
    fitted, options, _ = _fitted(request)
    return moment_results(fitted, options.ar, options.conditional_variance_decomposition)


def _fitted(request: Request) -> tuple[FittedModel, AnalysisOptions, ModelFile]:
    settings = request.settings
    if settings.model and is_results_file(settings.model):
        _refuse_changes(settings, settings.model)
        stored = restore(settings.model)
        overrides, source = {**stored.settings.options, **settings.options}, stored.values.source
        options = read_options(AnalysisOptions, "estimation", _analysis_part(stored.statement), overrides)
        fitted = stored.fitted(request.variables, settings.draws or options.draw_count)
    else:
        note_no_bands(settings)
        run = open_run(settings, ["estimation"], stop_at=_WITH_DATA)
        statement, source = run_until(run, _WITH_DATA, "estimation"), run[ModelFile]
        problem = problem_in(run, statement)
        where = "at the starting values" if problem.estimated else "at the calibration"
        if at_mode := at_mode_file(run, statement, problem):
            problem, where = at_mode, "at the mode file's values"
        likelihood_at_start(problem, source)
        fitted = FittedModel(problem, problem.start[None], where, run.model.select_by_flag(request.variables))
        options = read_options(AnalysisOptions, "estimation", _analysis_part(statement), settings.options)
    probability = options.probability(has_draws=fitted.has_draws and "conf_sig" not in settings.options)
    return replace(fitted, probability=request.probability or probability), options, source


def _analysis_part(statement: Statement) -> list[Option]:
    return [option for option in statement.options if option.name in AnalysisOptions.known_names()]


def _refuse_changes(settings: Settings, path: Path) -> None:
    given: dict[str, object] = {"--set": settings.parameters, "-D": settings.defines, "--data": settings.data}
    given |= {f"the option `{name}`": True for name in settings.options if name not in AnalysisOptions.known_names()}
    for flag in (flag for flag, value in given.items() if value):
        message = f"{flag} cannot change the results in {path}"
        raise InputError("unknown-option", message, COMMAND_LINE, help="use it with the model file")
