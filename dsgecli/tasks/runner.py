"""Run a model file's statements in order."""

import re
from collections.abc import Collection
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from dsgecli import messages
from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.language.parser import parse_text, read_model_file
from dsgecli.language.statements import Assignment, Command, Declaration, ModelBlock, Native, Statement
from dsgecli.model.graph import Kind
from dsgecli.tasks.options import COMMAND_LINE
from dsgecli.tasks.session import Session
from dsgecli.tasks.settings import Settings

ESTIMATING = frozenset({"estimation", "method_of_moments"})
COMPUTING = ESTIMATING | {
    *("steady", "check", "stoch_simul", "simul", "perfect_foresight_setup", "perfect_foresight_solver"),
    *("calib_smoother", "identification", "forecast", "shock_decomposition", "model_diagnostics"),
}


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
    for statement in session.source.statements:
        run_statement(session, statement)
    if session.failed_check:
        raise session.failed_check


def run_until(session: Session, keywords: Collection[str], default: str) -> Command:
    """Run silently up to the first of these commands and return it; or to the end, and return a bare `default`."""
    listener, session.on_result = session.on_result, lambda result: None
    try:
        for statement in session.source.statements:
            if isinstance(statement, Command) and statement.keyword in keywords:
                return statement
            if statement.keyword in ESTIMATING:
                messages.note(f"skipping the `{statement.keyword}` at {statement.place}")
            else:
                run_statement(session, statement)
        return Command(keyword=default, place=Place(session.source.statements[0].place.file))
    finally:
        session.on_result = listener
        session.results.clear()


def run_statement(session: Session, statement: Statement) -> None:
    if isinstance(statement, Declaration | ModelBlock) or statement.keyword == "steady_state_model":
        return
    if isinstance(statement, Assignment):
        session.assign_expression(statement.name, statement.value)
    elif isinstance(statement, Native):
        _run_native(session, statement)
    elif task := task_for(statement.keyword):
        task.run(session, statement)
    else:
        raise InputError("unsupported-command", f"`{statement.keyword}` is not supported", statement.place)


def task_for(keyword: str) -> ModuleType | None:
    name = f"dsgecli.tasks.commands.{keyword}"
    return import_module(name) if keyword.isidentifier() and find_spec(name) else None


def _run_native(session: Session, statement: Native) -> None:
    names = re.findall(r"(?:^|;)\s*(\w+)\s*=", statement.text)
    if not names:
        raise InputError("unsupported-matlab", "this MATLAB statement is not supported", statement.place)
    for parsed in parse_text(f"parameters {' '.join(set(names))};\n{statement.text.rstrip('; ')};").statements[1:]:
        run_statement(session, parsed)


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
