"""`homotopy_setup`: the parameters and shocks that `steady(homotopy_mode = ...)` moves."""

from dsgecli.errors import InputError
from dsgecli.language.expressions import Name
from dsgecli.language.statements import RowsBlock
from dsgecli.model.declarations import position_of
from dsgecli.tasks.options import CommandOptions
from dsgecli.tasks.plans import Move
from dsgecli.tasks.session import Session


def run(session: Session, statement: RowsBlock) -> None:
    model = session.model
    session.options(CommandOptions, statement)
    session.homotopy = []
    for name, *values in statement.rows:
        if not isinstance(name, Name) or len(values) not in (1, 2):
            raise InputError("syntax", "a row here is `name, start, end;` or `name, end;`", name.place)
        position_of(name.name, name.place, (*model.parameters, *model.shocks), "a parameter or a shock")
        *start, end = (session.evaluate(value, purpose=name.name) for value in values)
        session.homotopy.append(Move(name.name, start[0] if start else None, end))
