"""`write_latex_parameter_table`: the parameters' values at this point of the file."""

import math

from dsgecli.language.statements import Command
from dsgecli.results.result import Cell, Table
from dsgecli.tasks.reporting.latex_files import long_name, write_tables
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    rows: list[list[Cell]] = [
        [name, None if math.isnan(value) else value, long_name(session, name)]
        for name, value in zip(session.model.parameters, session.parameters.tolist(), strict=True)
    ]
    write_tables(session, statement, "latex_parameters", [Table("Parameters", ["symbol", "value", "meaning"], rows)])
