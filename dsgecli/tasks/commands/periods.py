"""`periods 200;`, the old way to give later commands their `periods`."""

from dsgecli.errors import InputError
from dsgecli.language.statements import Command, Option
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    if len(statement.arguments) != 1:
        raise InputError("syntax", "`periods` takes one number, as in `periods 200;`", statement.place)
    session.remembered_options["periods"] = Option("periods", statement.arguments[0], statement.place)
