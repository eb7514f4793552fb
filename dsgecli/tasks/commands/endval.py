"""`endval`: the terminal values of a perfect foresight path. What stood before becomes its initial values."""

from dsgecli.language.statements import DefinitionsBlock
from dsgecli.tasks.commands import initval
from dsgecli.tasks.session import Session

Options = initval.Options


def run(session: Session, statement: DefinitionsBlock) -> None:
    session.before_endval = (session.values.copy(), session.shock_values.copy())
    initval.set_values(session, statement)
