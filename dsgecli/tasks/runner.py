"""Run a model file's statements in order."""

import re
from collections.abc import Callable, Collection
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from dsgecli import messages
from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.language.keywords import KEYWORDS
from dsgecli.language.parser import read_model_file
from dsgecli.language.statements import Assignment, Command, Declaration, ModelBlock, Native, Statement, Unsupported
from dsgecli.model.graph import Kind
from dsgecli.tasks.lacking import IGNORED, refusal
from dsgecli.tasks.options import COMMAND_LINE
from dsgecli.tasks.session import Session
from dsgecli.tasks.settings import Settings

ESTIMATING = frozenset({"estimation", "method_of_moments"})
COMPUTING = ESTIMATING | {
    *("steady", "check", "stoch_simul", "simul", "perfect_foresight_setup", "perfect_foresight_solver"),
    *("calib_smoother", "identification", "forecast", "shock_decomposition", "model_diagnostics"),
}
# These only report, and most need an estimation, so a single-purpose command passes them by.
_REPORTING = frozenset(
    {
        *("identification", "shock_decomposition", "forecast", "conditional_forecast", "model_comparison", "rplot"),
        *("model_diagnostics", "model_info", "resid", "dynare_sensitivity", "sensitivity", "bvar_density"),
        *("realtime_shock_decomposition", "initial_condition_decomposition", "bvar_forecast", "bvar_irf"),
        *("generate_trace_plots", "collect_latex_files", "prior_function", "posterior_function"),
        *(keyword for keyword in KEYWORDS if keyword.startswith("write_latex")),
    }
)


class _Reached(Exception):
    """Leaves any MATLAB loops around the command that was looked for."""

    def __init__(self, command: Command) -> None:
        self.command = command


def open_session(settings: Settings, implied: Collection[str] = (), stop_at: Collection[str] = ()) -> Session:
    """`implied` are the keywords whose options the subcommand takes even if the file lacks them.

    A syntax error after the first of the commands in `stop_at` is no error.
    """
    source = read_model_file(settings.model, settings.defines, settings.include_paths, stop_at)
    session = Session(source, settings)
    _check_option_names(session, implied)
    _check_parameter_names(session)
    return session


def run_all(session: Session) -> None:
    settings = session.settings
    is_asked = settings.data or settings.sampler or settings.draws or settings.chains
    if is_asked and not any(each.keyword in (*ESTIMATING, "calib_smoother") for each in session.source.statements):
        messages.note("the file has no estimation, so the flags for data and draws have no effect")
    _run_file(session, partial(run_statement, session))
    if session.has_matlab:
        session.matlab.say_what_was_left_out()
    if session.failed_check:
        raise session.failed_check


def run_until(session: Session, keywords: Collection[str], default: str) -> Command:
    """Run silently up to the first of these commands and return it; or to the end, and return a bare `default`."""

    def run_or_stop(statement: Statement) -> None:
        if isinstance(statement, Command) and statement.keyword in keywords:
            raise _Reached(statement)
        if statement.keyword in ESTIMATING:
            messages.note(f"skipping the `{statement.keyword}` at {statement.place}")
        elif statement.keyword not in _REPORTING:
            run_statement(session, statement)

    session.silent = True
    try:
        _run_file(session, run_or_stop)
    except _Reached as reached:
        return reached.command
    finally:
        session.silent = False
        session.results.clear()
    return Command(keyword=default, place=Place(session.source.statements[0].place.file))


def _run_file(session: Session, run: Callable[[Statement], None]) -> None:
    if session.has_matlab:
        session.matlab.run_file(run)
    else:
        for statement in session.source.statements:
            run(statement)


def run_statement(session: Session, statement: Statement) -> None:
    if isinstance(statement, Declaration | ModelBlock) or statement.keyword in IGNORED:
        return
    if isinstance(statement, Assignment):
        session.assign_expression(statement.name, statement.value)
    elif task := task_for(statement.keyword):
        task.run(session, statement)
    else:
        raise refusal(statement)


def refused_statements(session: Session) -> list[Statement]:
    statements = (each for each in session.source.statements if isinstance(each, Command | Unsupported))
    return [each for each in statements if each.keyword not in IGNORED and not task_for(each.keyword)]


def task_for(keyword: str) -> ModuleType | None:
    name = f"dsgecli.tasks.commands.{keyword}"
    return import_module(name) if keyword.isidentifier() and find_spec(name) else None


def _check_option_names(session: Session, implied: Collection[str]) -> None:
    if not session.settings.options:
        return
    keywords = {*implied, *(statement.keyword for statement in session.source.statements)}
    kinds = [getattr(task_for(keyword), "Options", None) for keyword in keywords]
    known = {name for kind in kinds if kind for name in kind.known_names()}
    for name in session.settings.options:
        if name not in known:
            message = f"no command in the file has the option `{name}`"
            raise InputError("unknown-option", message, COMMAND_LINE, help=did_you_mean(name, known))


def _check_parameter_names(session: Session) -> None:
    model = session.model
    for name in session.settings.parameters:
        if name not in model.parameters:
            if name in model.symbols or not re.search(rf"\b{re.escape(name)}\s*=(?!=)", _matlab_text(session)):
                hint = did_you_mean(name, model.parameters)
                raise InputError("unknown-name", f"--set: `{name}` is not a parameter", COMMAND_LINE, help=hint)
        elif model.closed_form_nodes:
            position = model.parameters.index(name)
            if model.closed_form_nodes[position] != model.graph.leaf(Kind.PARAMETER, position):
                message = f"--set cannot change `{name}`, because `steady_state_model` computes it"
                raise InputError("wrong-kind", message, COMMAND_LINE, help="set what it is computed from instead")


def _matlab_text(session: Session) -> str:
    return "\n".join(statement.text for statement in session.source.statements if isinstance(statement, Native))
