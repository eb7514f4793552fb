"""What `initval_file` and `histval_file` share: the rows of a table, counted as the model's lags require."""

from dataclasses import dataclass

import numpy as np

from dsgecli.data.observations import Observations
from dsgecli.errors import InputError, Place
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Statement
from dsgecli.model.graph import Kind
from dsgecli.model.model import Model
from dsgecli.state.files import Files
from dsgecli.state.values import CurrentValues


@dataclass(frozen=True)
class PathFileOptions(CommandOptions):
    ALIASES = {"filename": "datafile"}

    datafile: str | None = None
    series: str | None = None
    first_obs: int | str | None = limited(None, minimum=1)
    last_obs: int | str | None = limited(None, minimum=1)
    nobs: int | None = limited(None, minimum=1)
    first_simulation_period: int | str | None = limited(None, minimum=1)
    last_simulation_period: int | str | None = limited(None, minimum=1)

    def table(self, statement: Statement, values: CurrentValues, files: Files) -> Observations:
        place, (lags, leads) = statement.place, reach(values.model)
        if bool(self.datafile) == bool(self.series):
            raise InputError("no-data", f"`{statement.keyword}` needs either `datafile` or `series`", place)
        table = (
            values.workspace.series(self.series, place) if self.series else files.read(self.datafile or "", None, place)
        )
        firsts = [table.position(self.first_obs, place)] if self.first_obs else []
        if self.first_simulation_period:
            firsts.append(table.position(self.first_simulation_period, place, beyond=1) - lags)
        first = firsts[0] if firsts else 0
        ends = [first + self.nobs] if self.nobs else []
        if self.last_obs:
            ends.append(table.position(self.last_obs, place) + 1)
        if self.last_simulation_period:
            ends.append(table.position(self.last_simulation_period, place) + 1 + leads)
        if first < 0 or len(set(firsts)) > 1 or len(set(ends)) > 1:
            message = f"the first and last periods disagree, or leave no room for the model's {lags} lag(s)"
            raise InputError("data-sample", message, place)
        return table.sample(first + 1, ends[0] - first if ends else None, place)


def shifts_of(model: Model) -> set[tuple[str, int]]:
    """Each variable and shock with the leads and lags at which the file's equations hold it."""
    graph, count = model.graph, len(model.declared)
    meanings = {
        node: graph.shifted(model.meanings[leaf.position - count], leaf.shift)
        for node, leaf in list(graph.leaves.items())
        if leaf.kind == Kind.VARIABLE and leaf.position >= count
    }
    leaves = graph.leaves_in(graph.replace(model.residual_nodes[:count], meanings))
    names = {Kind.VARIABLE: model.variables, Kind.SHOCK: model.shocks}
    return {(names[leaf.kind][leaf.position], leaf.shift) for leaf in leaves if leaf.is_dated}


def reach(model: Model) -> tuple[int, int]:
    """The longest lag and the longest lead."""
    shifts = [0, *(shift for _, shift in shifts_of(model))]
    return -min(shifts), max(shifts)


def history_in(table: Observations, model: Model, place: Place) -> dict[tuple[str, int], float]:
    """The first rows are the periods up to 0."""
    lags = reach(model)[0]
    history = {
        (name, row + 1 - lags): float(value)
        for name, column in zip(table.names, table.values.T, strict=True)
        for row, value in enumerate(column[:lags])
        if name in model.leaves and np.isfinite(value)
    }
    needed = {(name, period) for name, shift in shifts_of(model) for period in range(shift + 1, 1)}
    if lacking := sorted(needed - history.keys()):
        message = f"{table.file} gives no value to {', '.join(f'{name}({period})' for name, period in lacking[:10])}"
        raise InputError("missing-values", message, place, help=f"its first {lags} row(s) are the periods up to 0")
    return history
