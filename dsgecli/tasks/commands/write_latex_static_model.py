"""`write_latex_static_model`: the equations, without their dates."""

from dsgecli.language.statements import Command
from dsgecli.tasks.reporting.latex_files import write_model
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    write_model(session, statement, "static")
