"""`write_latex_dynamic_model`: the equations, with every variable dated when it is decided."""

from dsgecli.language.statements import Command
from dsgecli.tasks.reporting.latex_files import write_model
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    write_model(session, statement, "dynamic")
