"""`oo_.endo_simul` and `oo_.exo_simul`. Under perfect foresight they hold the periods before and after, too."""

from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.matlab_host.dated.series import UNDATED, DatedSeries, series_of
from dsgecli.matlab_host.layout import Layout
from dsgecli.model.graph import Kind
from dsgecli.runner.run import Run
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings, PathEnds, SimulatedPath


class PathMatrices:
    def __init__(self, run: Run, layout: Layout) -> None:
        self._run, self._layout = run, layout
        self._before, self._after = int(len(run.model.states) > 0), int(len(run.model.forward) > 0)
        self.written_values: Floats | None = None
        # The path's shocks, and the whole matrix that MATLAB gave them in.
        self._written_shocks: tuple[Floats, Floats] | None = None

    def read(self) -> tuple[Floats, Floats]:
        """Variables and shocks, a row a period."""
        model, path, ends = self._run.model, self._run[Findings].path, self._run[Findings].path_ends
        assert path is not None
        count = len(model.declared)
        values, shocks = path.values[:, :count], path.shocks
        if not ends and path.values.shape[1] == len(model.variables):
            levels = path.values if path.start is None else np.vstack([path.start, path.values])
            return levels[:, self._layout.order], shocks
        if ends:
            values = np.vstack(
                [*[ends.initial_values(model)] * self._before, values, *[ends.last[:count]] * self._after]
            )
            shocks = np.vstack([*[ends.first_shocks] * self._before, shocks, *[ends.last_shocks] * self._after])
        if self._written_shocks and self._written_shocks[0] is path.shocks:
            shocks = self._written_shocks[1]
        return np.column_stack(
            [values, *(self._auxiliary(at, values, shocks, ends) for at in self._layout.auxiliary)]
        ), shocks

    def series(self) -> DatedSeries:
        """As `Simulated_time_series`: the variables, and under perfect foresight the shocks too."""
        model, path, ends = self._run.model, self._run[Findings].path, self._run[Findings].path_ends
        assert path is not None
        (values, shocks), names = self.read(), model.names_at(self._layout.order)
        if ends and len(values) == len(shocks):
            values, names = np.column_stack([values, shocks]), (*names, *model.shocks)
        series = series_of(values, names, ends.dates if ends else None, self._run[Files].first_date or UNDATED)
        is_dated = bool(ends and ends.dates)
        return replace(series, first=series.first.later(-self._before * is_dated))

    def _auxiliary(self, position: int, values: Floats, shocks: Floats, ends: PathEnds | None) -> Floats:
        path = self._run[Findings].path
        if self._run.model.households and path and ends and position < path.values.shape[1]:
            return np.pad(path.values[:, position], (self._before, self._after), mode="edge")
        if not (leaf := self._layout.meaning(position)) or not ends:
            return np.full(len(values), np.nan)
        model = self._run.model
        series, names = (shocks, model.shocks) if leaf.kind == Kind.SHOCK else (values, model.declared)
        periods = np.arange(len(values)) + leaf.shift
        shifted: Floats = series[np.clip(periods, 0, len(series) - 1), leaf.position]
        for row in np.flatnonzero(periods < 0) if ends.history is not None else ():
            shifted[row] = (ends.history or {}).get((names[leaf.position], int(periods[row])), 0.0)
        return shifted

    def write(self, field: str, matrix: Floats) -> None:
        """A shorter matrix is how a surprise is simulated: the solver starts again from its first period."""
        run, model, path, ends = self._run, self._run.model, self._run[Findings].path, self._run[Findings].path_ends
        assert path and ends
        rows, count = matrix if field == "exo_simul" else matrix.T, len(model.declared)
        inner = rows[self._before : len(rows) - self._after].copy()
        if not len(inner) or rows.shape[1] != len(model.shocks if field == "exo_simul" else model.variables):
            raise ValueError
        if field == "exo_simul":
            ends = replace(ends, last_shocks=rows[-1].copy()) if self._after else ends
            run.change(Findings, path=SimulatedPath(path.values, inner), path_ends=ends)
            self._written_shocks = (inner, rows)
            return
        if self._before and not np.array_equal(rows[0], self.read()[0][0], equal_nan=True):
            ends = replace(ends, history=self._history(rows[0]))
        ends = replace(ends, last=np.concatenate([rows[-1, :count], ends.last[count:]])) if self._after else ends
        self.written_values = inner[:, :count]
        run.change(Findings, path=SimulatedPath(self.written_values, path.shocks), path_ends=ends)

    def _history(self, first: Floats) -> dict[tuple[str, int], float]:
        """The auxiliary variables of period 0 hold the periods before it."""
        model, count = self._run.model, len(self._run.model.declared)
        history = {(name, 0): value for name, value in zip(model.declared, first[:count].tolist(), strict=True)}
        for position, value in zip(self._layout.auxiliary, first[count:].tolist(), strict=True):
            if (leaf := self._layout.meaning(position)) and leaf.shift <= 0:
                names = model.shocks if leaf.kind == Kind.SHOCK else model.declared
                history.setdefault((names[leaf.position], leaf.shift), value)
        return history
