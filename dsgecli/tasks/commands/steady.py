"""`steady`."""

from dataclasses import dataclass

from dsgecli.errors import InputError
from dsgecli.language.statements import Command
from dsgecli.tasks import solving
from dsgecli.tasks.homotopy import follow_homotopy
from dsgecli.tasks.options import CommandOptions, limited
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(CommandOptions):
    HARMLESS = frozenset({"solve_algo", "maxit", "tolx", "markowitz", "fsolve_options"})

    tolf: float | None = limited(None, minimum=0)
    nocheck: bool = False
    noprint: bool = False
    # The three modes differ in their steps only; ours adapt.
    homotopy_mode: int = limited(0, choices=(0, 1, 2, 3))
    homotopy_steps: int = limited(10, minimum=1)
    homotopy_force_continue: bool = False


def run(session: Session, statement: Command) -> None:
    options = session.options(Options, statement)
    # The search always goes on to machine precision, so `tolf` can only admit more.
    session.steady_tolerance = max(session.steady_tolerance, options.tolf or 0)
    session.check_steady_state &= not options.nocheck
    if options.homotopy_mode and not session.homotopy:
        message = "`homotopy_mode` needs a `homotopy_setup` block before `steady`"
        raise InputError("out-of-order", message, statement.place)
    if session.homotopy:
        may_stop_short = options.homotopy_force_continue
        follow_homotopy(
            session, session.homotopy, options.homotopy_steps, statement.place, may_stop_short=may_stop_short
        )
        session.homotopy = []
    steady = solving.steady_state(session)
    session.report(solving.steady_state_result(session, steady, shown=not options.noprint))
