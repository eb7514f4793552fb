"""`estimated_params_bounds`."""

from dsgecli.language.statements import EstimatedBlock
from dsgecli.tasks.estimation.rows import rows_of
from dsgecli.tasks.options import CommandOptions
from dsgecli.tasks.session import Session


def run(session: Session, statement: EstimatedBlock) -> None:
    session.options(CommandOptions, statement)
    rows_of(session).set_bounds(statement.rows, session.evaluate)
