"""`set_time`: the first date of a simulation, its initial state included, and of data that have none of their own."""

from collections.abc import Iterator
from dataclasses import replace

from dsgecli.data.dates import Period
from dsgecli.errors import InputError
from dsgecli.language.options import CommandOptions
from dsgecli.language.statements import Command
from dsgecli.state.files import Files


def run(statement: Command, options: CommandOptions, files: Files) -> Iterator[Files]:
    if len(statement.arguments) != 1 or not (first := Period.from_literal(str(statement.arguments[0]))):
        raise InputError("bad-option-value", "`set_time` takes one date, such as 1990Q1", statement.place)
    yield replace(files, first_date=first)
