"""`perfect_foresight_solver`."""

from dsgecli.language.statements import Command
from dsgecli.tasks.foresight import SolverOptions, solve_foresight
from dsgecli.tasks.session import Session

Options = SolverOptions


def run(session: Session, statement: Command) -> None:
    solve_foresight(session, session.options(Options, statement), statement.place)
