"""`estimated_params`: what is estimated, with its start, bounds and prior."""

from dataclasses import dataclass

from dsgecli import messages
from dsgecli.estimation.rows import EstimatedRows
from dsgecli.language.statements import EstimatedBlock
from dsgecli.tasks.estimation.rows import lend_starts, rows_of
from dsgecli.tasks.options import CommandOptions
from dsgecli.tasks.runner import ESTIMATING
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(CommandOptions):
    overwrite: bool = False


def run(session: Session, statement: EstimatedBlock) -> None:
    """A second block replaces the first in Dynare 5 and adds to it in Dynare 6; we go by context."""
    table = rows_of(session)
    overwrite = session.options(Options, statement).overwrite
    if table.rows and not overwrite:
        overwrite = table.repeats(statement.rows) or _follows_estimation(session, statement)
        effect = "replaces" if overwrite else "adds to"
        messages.note(f"the `estimated_params` at {statement.place} {effect} the earlier one")
    if overwrite:
        table = session.estimated_rows = EstimatedRows(use_calibration=table.use_calibration)
    table.add(statement.rows, session.evaluate)
    lend_starts(session)


def _follows_estimation(session: Session, statement: EstimatedBlock) -> bool:
    latest = ""
    for earlier in session.source.statements:
        if earlier is statement:
            break
        if earlier.keyword in (*ESTIMATING, statement.keyword):
            latest = earlier.keyword
    return latest in ESTIMATING
