"""`dsge estimate`: the file's first estimation, and nothing after it."""

from dsgecli.tasks.runner import ESTIMATING, run_statement, run_until
from dsgecli.tasks.session import Session


def estimate_alone(session: Session) -> None:
    run_statement(session, run_until(session, ESTIMATING, "estimation"))
