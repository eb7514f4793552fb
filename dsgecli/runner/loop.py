"""Run a model file's statements in order."""

from collections.abc import Callable, Container
from dataclasses import replace
from functools import partial

from dsgecli import messages
from dsgecli.commands.traits import Having, traits_of
from dsgecli.errors import Place
from dsgecli.language.keywords import ESTIMATING
from dsgecli.language.statements import Command, ModelFile, Statement
from dsgecli.runner.dispatch import run_statement
from dsgecli.runner.run import Run
from dsgecli.state.findings import Reported
from dsgecli.state.settings import Settings

COMPUTING = Having(lambda traits: traits.computes)


class _Reached(Exception):
    """Leaves any MATLAB loops around the command that was looked for."""

    def __init__(self, command: Command) -> None:
        self.command = command


def run_all(run: Run) -> None:
    settings, keywords = run[Settings], run[ModelFile].keywords
    is_asked = settings.data or settings.sampler or settings.draws or settings.chains
    if is_asked and not any(each in ESTIMATING or traits_of(each).reads_data for each in keywords):
        messages.note("the file has no estimation, so the flags for data and draws have no effect")
    run_file(run, partial(run_statement, run))
    if "matlab" in keywords:
        run.values.workspace.say_what_was_left_out()
    if failure := run.values.failed_check:
        raise failure


def run_until(run: Run, keywords: Container[str], default: str) -> Command:
    """Run silently up to the first of these commands and return it; or to the end, and return a bare `default`."""

    def run_or_stop(statement: Statement) -> None:
        if isinstance(statement, Command) and statement.keyword in keywords:
            raise _Reached(statement)
        if statement.keyword in ESTIMATING:
            messages.note(f"skipping the `{statement.keyword}` at {statement.place}")
        elif not traits_of(statement.keyword).only_reports:
            run_statement(run, statement)

    run.silent = True
    try:
        run_file(run, run_or_stop)
    except _Reached as reached:
        return reached.command
    finally:
        run.silent = False
        run.keep(Reported())
    return Command(keyword=default, place=Place(run[ModelFile].statements[0].place.file))


def run_to_steady_state(run: Run) -> None:
    """Up to the first command that needs it, which has its say if it finds the steady state itself."""
    statement = run_until(run, COMPUTING, "steady")
    if not traits_of(statement.keyword).finds_steady_state:
        statement = replace(statement, keyword="steady", options=())
    run_statement(run, statement)


def run_file(run: Run, step: Callable[[Statement], None]) -> None:
    """MATLAB's loops and conditions may enclose statements, so where there is any MATLAB its interpreter leads."""
    if prepare := run.prepare:
        run.prepare = None
        prepare()
    if "matlab" in run[ModelFile].keywords:
        run.values.workspace.run_file(step)
    else:
        for statement in run[ModelFile].statements:
            step(statement)
