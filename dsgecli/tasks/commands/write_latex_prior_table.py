"""`write_latex_prior_table`: each prior's shape, moments, central 90% and bounds."""

import numpy as np

from dsgecli import messages
from dsgecli.estimation.priors import quantile
from dsgecli.language.statements import Command
from dsgecli.results.result import Table
from dsgecli.tasks.estimation.mode import cell, prior_columns
from dsgecli.tasks.estimation.rows import quantities_and_calibration
from dsgecli.tasks.reporting.latex_files import long_name, write_tables
from dsgecli.tasks.session import Session


def run(session: Session, statement: Command) -> None:
    if session.estimated_rows is None:
        messages.note(f"`write_latex_prior_table` at {statement.place} has no `estimated_params` before it")
        return
    estimated, _ = quantities_and_calibration(session)
    columns = prior_columns(estimated)
    rows = [
        [
            quantity.name,
            *(column[index] for column in columns.values()),
            *map(cell, [*quantile(quantity.prior, np.array([0.05, 0.95])), quantity.lower, quantity.upper]),
            long_name(session, quantity.name),
        ]
        for index, quantity in enumerate(estimated)
    ]
    header = ["symbol", *columns, "5%", "95%", "lower", "upper", "meaning"]
    write_tables(session, statement, "priors_table", [Table("Priors", header, rows)])
