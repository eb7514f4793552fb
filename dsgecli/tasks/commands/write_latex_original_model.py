"""`write_latex_original_model`: the equations, as the file writes them."""

from dsgecli.language.statements import Command
from dsgecli.tasks.reporting.latex_files import write_model
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    write_model(session, statement, "original")
