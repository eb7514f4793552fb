"""`write_latex_steady_state_model`: the lines of the `steady_state_model` block."""

from dsgecli.language.statements import Command
from dsgecli.report.formulas import Typesetter
from dsgecli.tasks.reporting.latex_files import write_equations
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    write_equations(session, statement, "steady_state", Typesetter(session.source.statements, "static").steady_state())
