"""`estimated_params_init`: starting values."""

from dataclasses import dataclass

from dsgecli.language.statements import EstimatedBlock
from dsgecli.tasks.estimation.rows import lend_starts, rows_of
from dsgecli.tasks.options import CommandOptions
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(CommandOptions):
    use_calibration: bool = False


def run(session: Session, statement: EstimatedBlock) -> None:
    table = rows_of(session)
    table.use_calibration |= session.options(Options, statement).use_calibration
    table.set_starts(statement.rows, session.evaluate)
    lend_starts(session)
