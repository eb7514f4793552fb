"""`conditional_forecast_paths`: the levels that variables are held to."""

from dsgecli.errors import InputError
from dsgecli.language.statements import ShockPath, ShocksBlock
from dsgecli.model.declarations import position_of
from dsgecli.tasks.commands.shocks import path_values
from dsgecli.tasks.session import Session


def run(session: Session, statement: ShocksBlock) -> None:
    session.forecast_conditions = {}
    for entry in statement.entries:
        if not isinstance(entry, ShockPath):
            raise InputError("syntax", "write `var NAME; periods ...; values ...;` here", entry.place)
        variable = position_of(entry.name.name, entry.name.place, session.model.declared, "a variable")
        for first, values in path_values(session, entry):
            session.forecast_conditions |= {
                (first + step, variable): value for step, value in enumerate(values.tolist())
            }
