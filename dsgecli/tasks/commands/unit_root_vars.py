"""`unit_root_vars`, the old way to ask for `diffuse_filter` and `steady(nocheck)`."""

from dsgecli.language.statements import Command, Option
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    session.select(statement.names)
    session.remembered_options["diffuse_filter"] = Option("diffuse_filter", True, statement.place)
    session.check_steady_state = False
