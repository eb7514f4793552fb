"""`write_latex_parameter_table`: the parameters' values at this point of the file."""

import math
from collections.abc import Iterator

from dsgecli.commands.latex_tables import long_name, write_tables
from dsgecli.commands.traits import Traits
from dsgecli.language.statements import Command
from dsgecli.model.model import Model
from dsgecli.results.result import Cell, Table
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings
from dsgecli.state.values import CurrentValues

TRAITS = Traits(only_reports=True)


def run(
    statement: Command, model: Model, values: CurrentValues, files: Files, findings: Findings
) -> Iterator[Findings]:
    rows: list[list[Cell]] = [
        [name, None if math.isnan(value) else value, long_name(model, name)]
        for name, value in zip(model.parameters, values.numbers.parameters.tolist(), strict=True)
    ]
    yield write_tables(
        statement,
        model,
        files,
        findings,
        "latex_parameters",
        [Table("Parameters", ["symbol", "value", "meaning"], rows)],
    )
