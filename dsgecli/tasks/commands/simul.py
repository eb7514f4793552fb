"""`simul`: `perfect_foresight_setup` and `perfect_foresight_solver` in one."""

from dataclasses import dataclass

from dsgecli.language.statements import Command
from dsgecli.tasks.foresight import SetupOptions, SolverOptions, set_up, solve_foresight
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(SolverOptions, SetupOptions):
    pass


def run(session: Session, statement: Command) -> None:
    options = session.options(Options, statement)
    set_up(session, options.periods, statement.place)
    solve_foresight(session, options, statement.place)
