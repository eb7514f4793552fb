"""Run one statement: hand its command the records that it asks for, and keep what it yields."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module

from dsgecli.commands.traits import module_of
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import Assignment, Command, Declaration, ModelBlock, ModelFile, Statement, Unsupported
from dsgecli.results.result import Result
from dsgecli.runner.refusals import IGNORED, refusal
from dsgecli.runner.run import Run
from dsgecli.state.evaluation import assigned_outside_blocks

CommandFunction = Callable[..., Iterator[object] | None]


def run_statement(run: Run, statement: Statement) -> None:
    if isinstance(statement, Declaration | ModelBlock) or statement.keyword in IGNORED:
        return
    if isinstance(statement, Assignment):
        values = run.values
        return run.keep(assigned_outside_blocks(values, statement.name, statement.value), made_from=values)
    if not (command := command_for(statement.keyword)):
        raise refusal(statement)
    given = {kind: _input(run, kind, statement) for kind in _inputs(command)}
    for found in command(*given.values()) or ():
        if isinstance(found, Result):
            run.report(found)
        else:
            run.keep(found, made_from=given[type(found)])
            given[type(found)] = found


@cache
def command_for(keyword: str) -> CommandFunction | None:
    if not (name := module_of(keyword)):
        return None
    module = import_module(name)
    command: CommandFunction = (import_module(f"{name}.command") if hasattr(module, "__path__") else module).run
    return command


def option_names(keyword: str) -> set[str]:
    kinds = _inputs(command) if (command := command_for(keyword)) else ()
    return {name for kind in kinds if issubclass(kind, CommandOptions) for name in kind.known_names()}


def refused_statements(source: ModelFile) -> list[Statement]:
    statements = (each for each in source.statements if isinstance(each, Command | Unsupported))
    return [each for each in statements if each.keyword not in IGNORED and not command_for(each.keyword)]


def _inputs(command: CommandFunction) -> list[type]:
    return [kind for name, kind in command.__annotations__.items() if name != "return"]


def _input(run: Run, kind: type, statement: Statement) -> object:
    if issubclass(kind, Statement):
        return statement
    return run.options(kind, statement) if issubclass(kind, CommandOptions) else run[kind]
