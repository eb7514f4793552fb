"""`steady`."""

from dataclasses import dataclass

from dsgecli.language.statements import Command
from dsgecli.tasks import solving
from dsgecli.tasks.options import CommandOptions, limited
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(CommandOptions):
    HARMLESS = frozenset({"solve_algo", "maxit", "tolx", "markowitz", "fsolve_options"})

    tolf: float | None = limited(None, minimum=0)
    nocheck: bool = False
    noprint: bool = False


def run(session: Session, statement: Command) -> None:
    options = session.options(Options, statement)
    # The search always goes on to machine precision, so `tolf` can only admit more.
    session.steady_tolerance = max(session.steady_tolerance, options.tolf or 0)
    session.check_steady_state &= not options.nocheck
    steady = solving.steady_state(session)
    session.report(solving.steady_state_result(session, steady, shown=not options.noprint))
