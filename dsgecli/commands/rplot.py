"""`rplot`: the last simulated path of some variables or shocks, which `dsge plot` and `dsge report` draw."""

from collections.abc import Iterator

import numpy as np

from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.language.statements import Command
from dsgecli.model.declarations import position_of
from dsgecli.model.model import Model
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings

TRAITS = Traits(only_reports=True)


def run(statement: Command, model: Model, findings: Findings, files: Files) -> Iterator[Result]:
    if (path := findings.path) is None:
        remedy = "put it after `perfect_foresight_solver`, or after `stoch_simul(periods = ...)`"
        raise InputError("out-of-order", "`rplot` has no simulation to draw", statement.place, help=remedy)
    known = (*model.declared, *model.shocks)
    positions = {
        name.name: position_of(name.name, name.place, known, "a variable or a shock") for name in statement.names
    }
    series = np.hstack([path.values[:, : len(model.declared)], path.shocks]).T[list(positions.values())]
    dates = (
        findings.path_dates if findings.path_ends else files.dates(len(path.values), after_start=path.start is not None)
    )
    axes = (Axis("variable", tuple(positions)), Axis.time(dates, len(path.values)))
    yield (Result("rplot", {VALUE: Array(series, axes)}))
