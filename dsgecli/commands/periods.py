"""`periods 200;`, the old way to give later commands their `periods`."""

from collections.abc import Iterator

from dsgecli.errors import InputError
from dsgecli.language.options import RememberedOptions
from dsgecli.language.statements import Command


def run(statement: Command, remembered: RememberedOptions) -> Iterator[RememberedOptions]:
    if len(statement.arguments) != 1:
        raise InputError("syntax", "`periods` takes one number, as in `periods 200;`", statement.place)
    yield remembered.with_option("periods", statement.arguments[0], statement.place)
