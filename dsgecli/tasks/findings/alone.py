"""The subcommands that give one finding, from a model file or from a results file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dsgecli.errors import InputError
from dsgecli.language.statements import Command, ShockGroupsBlock, Statement
from dsgecli.results.result import Result
from dsgecli.tasks.estimation.analyses import DEFAULT_HORIZON, AnalysisOptions
from dsgecli.tasks.findings.choosing import subject_at_start, subject_of_results
from dsgecli.tasks.findings.dynamics import moment_results, response_results
from dsgecli.tasks.findings.forecasting import forecast_from_data, forecast_from_values
from dsgecli.tasks.findings.smoothing import decomposition_results, smoothed_results
from dsgecli.tasks.findings.subject import Subject
from dsgecli.tasks.options import COMMAND_LINE
from dsgecli.tasks.restore import restore
from dsgecli.tasks.runner import open_session, run_until
from dsgecli.tasks.session import Session
from dsgecli.tasks.settings import Settings
from dsgecli.tasks.single import chosen_variables, is_results_file, note_no_bands

_WITH_DATA = ("estimation", "calib_smoother")


@dataclass(frozen=True)
class Request:
    """`settings.draws` is the number of posterior draws to use."""

    settings: Settings
    variables: Sequence[str] = ()
    probability: float | None = None


def smooth_alone(request: Request) -> list[Result]:
    subject, options = _subject(request)
    return smoothed_results(subject, filtered=options.filtered_vars, steps_ahead=options.filter_step_ahead)


def decompose_alone(request: Request, groups: str | None) -> list[Result]:
    from dsgecli.tasks.commands.shock_groups import groups_named

    subject, _ = _subject(request)
    blocks = [each for each in subject.session.source.statements if isinstance(each, ShockGroupsBlock)]
    return decomposition_results(
        subject, groups_named(subject.session, blocks, groups, COMMAND_LINE) if groups else None
    )


def forecast_alone(request: Request, periods: int | None) -> list[Result]:
    """A model file with no data is forecast from its `histval`, or else from the steady state."""
    settings = request.settings
    if not is_results_file(settings.model):
        session = open_session(settings, ["estimation"], stop_at=[*_WITH_DATA, "forecast"])
        if not settings.data and not any(each.keyword in _WITH_DATA for each in session.source.statements):
            from dsgecli.tasks.commands.forecast import Options

            given = session.options(Options, run_until(session, ["forecast"], "forecast"))
            variables, probability = chosen_variables(session, request.variables), request.probability or given.conf_sig
            return [forecast_from_values(session, variables, periods or given.periods, probability)]
    subject, options = _subject(request)
    return [forecast_from_data(subject, periods or options.forecast or DEFAULT_HORIZON)]


def responses_of_results(request: Request, impulses: Sequence[str], periods: int | None) -> list[Result]:
    subject, options = _subject(request)
    impulses = impulses or options.irf_shocks * ("irf_shocks" in request.settings.options)
    return response_results(
        subject, periods or options.irf or AnalysisOptions.irf, impulses, relative=options.relative_irf
    )


def moments_of_results(request: Request) -> list[Result]:
    subject, options = _subject(request)
    return moment_results(subject, options.ar, options.conditional_variance_decomposition)


def _subject(request: Request) -> tuple[Subject, AnalysisOptions]:
    settings = request.settings
    if settings.model and is_results_file(settings.model):
        _refuse_changes(settings, settings.model)
        restored = restore(settings.model)
        session, statement = restored.session, restored.statement
        session.settings = replace(session.settings, options={**session.settings.options, **settings.options})
        options = _analysis_options(session, statement)
        subject = subject_of_results(restored, request.variables, settings.draws or options.sub_draws)
    else:
        note_no_bands(settings)
        session = open_session(settings, ["estimation"], stop_at=_WITH_DATA)
        statement = run_until(session, _WITH_DATA, "estimation")
        subject = subject_at_start(session, statement, request.variables)
        options = _analysis_options(session, statement)
    return replace(subject, probability=request.probability or options.conf_sig), options


def _analysis_options(session: Session, statement: Statement) -> AnalysisOptions:
    own = tuple(option for option in statement.options if option.name in AnalysisOptions.known_names())
    return session.options(AnalysisOptions, Command(keyword="estimation", place=statement.place, options=own))


def _refuse_changes(settings: Settings, path: Path) -> None:
    given: dict[str, object] = {"--set": settings.parameters, "-D": settings.defines, "--data": settings.data}
    given |= {f"the option `{name}`": True for name in settings.options if name not in AnalysisOptions.known_names()}
    for flag in (flag for flag, value in given.items() if value):
        message = f"{flag} cannot change the results in {path}"
        raise InputError("unknown-option", message, COMMAND_LINE, help="use it with the model file")
