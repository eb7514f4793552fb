"""`forecast`: to first order, from `histval` or else from the steady state."""

from dataclasses import dataclass

from dsgecli import messages
from dsgecli.language.statements import Command
from dsgecli.tasks.findings.forecasting import forecast_from_values
from dsgecli.tasks.options import DRAWING, CommandOptions, limited
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(CommandOptions):
    HARMLESS = DRAWING

    periods: int = limited(5, minimum=1, maximum=100_000)
    conf_sig: float = limited(0.9, minimum=0.01, maximum=0.9999)


def run(session: Session, statement: Command) -> None:
    options = session.options(Options, statement)
    if session.solution and session.solution.order > 1:
        messages.note("`forecast` uses the first-order solution")
    if session.fit and session.history is None:
        messages.note("`forecast` starts from the steady state; `estimation(forecast = N)` starts from the data")
    session.report(forecast_from_values(session, session.select(statement.names), options.periods, options.conf_sig))
