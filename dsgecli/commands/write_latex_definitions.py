"""`write_latex_definitions`: each declared name, with its symbol and its meaning."""

from collections.abc import Iterator

from dsgecli.commands.latex_tables import long_name, write_tables
from dsgecli.commands.traits import Traits
from dsgecli.language.statements import Command
from dsgecli.model.model import Model
from dsgecli.results.result import Table
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings

TRAITS = Traits(only_reports=True)


def run(statement: Command, model: Model, files: Files, findings: Findings) -> Iterator[Findings]:
    tables = [
        Table(title, ["name", "symbol", "meaning"], [[name, name, long_name(model, name)] for name in names])
        for title, names in (("Variables", model.declared), ("Shocks", model.shocks), ("Parameters", model.parameters))
    ]
    yield write_tables(statement, model, files, findings, "latex_definitions", tables)
