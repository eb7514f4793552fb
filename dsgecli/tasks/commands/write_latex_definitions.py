"""`write_latex_definitions`: each declared name, with its symbol and its meaning."""

from dsgecli.language.statements import Command
from dsgecli.results.result import Table
from dsgecli.tasks.reporting.latex_files import long_name, write_tables
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    model = session.model
    tables = [
        Table(title, ["name", "symbol", "meaning"], [[name, name, long_name(session, name)] for name in names])
        for title, names in (("Variables", model.declared), ("Shocks", model.shocks), ("Parameters", model.parameters))
    ]
    write_tables(session, statement, "latex_definitions", tables)
