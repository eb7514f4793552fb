"""`write_latex_prior_table`: each prior's shape, moments, central 90% and bounds."""

from collections.abc import Iterator

import numpy as np

from dsgecli import messages
from dsgecli.commands.latex_tables import long_name, write_tables
from dsgecli.commands.traits import Traits
from dsgecli.estimation.tables import prior_columns
from dsgecli.language.statements import Command
from dsgecli.model.model import Model
from dsgecli.priors.densities import quantile
from dsgecli.results.result import Table, cell
from dsgecli.state.estimation_plan import EstimationPlan, quantities_and_calibration
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings
from dsgecli.state.values import CurrentValues

TRAITS = Traits(only_reports=True)


def run(
    statement: Command, model: Model, values: CurrentValues, plan: EstimationPlan, files: Files, findings: Findings
) -> Iterator[Findings]:
    if not plan.rows.rows:
        messages.note(f"`write_latex_prior_table` at {statement.place} has no `estimated_params` before it")
        return
    estimated, _ = quantities_and_calibration(plan, values)
    columns = prior_columns(estimated)
    rows = [
        [
            quantity.name,
            *(column[index] for column in columns.values()),
            *map(cell, [*quantile(quantity.prior, np.array([0.05, 0.95])), quantity.lower, quantity.upper]),
            long_name(model, quantity.name),
        ]
        for index, quantity in enumerate(estimated)
    ]
    header = ["symbol", *columns, "5%", "95%", "lower", "upper", "meaning"]
    yield write_tables(statement, model, files, findings, "priors_table", [Table("Priors", header, rows)])
