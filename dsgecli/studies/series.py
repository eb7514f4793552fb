"""The series that a result reports: variables, those of the `epilogue`, and expressions in them, over some periods."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.errors import InputError
from dsgecli.language.expressions import Name
from dsgecli.language.judgement import NamedSeries, parse_series, typed
from dsgecli.language.statements import ModelFile
from dsgecli.model.epilogue import epilogue_lines
from dsgecli.model.model import Model
from dsgecli.results.result import Axis
from dsgecli.studies.binding import Binder
from dsgecli.studies.formulas import NONLINEAR, Cells, Formula, Paths, lengths
from dsgecli.studies.timeline import Timeline


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """What the user's expressions may name, and the series that were `asked` for."""

    binder: Binder
    asked: tuple[NamedSeries, ...]

    @staticmethod
    def of(model: Model, timeline: Timeline, source: ModelFile | None, texts: Sequence[str]) -> "Vocabulary":
        """With no `texts`, all the declared variables."""
        definitions = {line.targets[0].name: line.value for line in (epilogue_lines(source) if source else ())}
        asked: dict[str, NamedSeries] = {}
        for text in texts or model.declared:
            place = typed(text, "--vars")
            series = NamedSeries(text, Name(text, 0, place)) if text.isidentifier() else parse_series(place)
            if text in model.parameters:
                raise InputError("wrong-kind", f"`{text}` is a parameter, not a variable", place)
            if series.name != text.strip():
                if series.name in model.symbols or series.name in definitions:
                    raise InputError("bad-expression", f"the name `{series.name}` is taken", place)
                definitions[series.name] = series.value
            asked[series.name] = series
        return Vocabulary(Binder(model, timeline, definitions), tuple(asked.values()))

    @property
    def timeline(self) -> Timeline:
        return self.binder.timeline

    def over(self, periods: range) -> "Reported":
        formulas = [self.binder.bound(each.value, np.array(periods)) for each in self.asked]
        names = Axis("variable", tuple(each.name for each in self.asked))
        return Reported(names, self.timeline.axis(periods), periods, tuple(formulas))


@dataclass(frozen=True, eq=False)
class Reported:
    names: Axis
    time: Axis
    periods: range
    formulas: tuple[Formula, ...]

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return self.names, self.time

    @cached_property
    def is_linear(self) -> Bools:
        return np.array([each.degree != NONLINEAR for each in self.formulas], dtype=bool)

    @cached_property
    def plain(self) -> Ints:
        """The series of the model that each one is, or -1."""
        cells = (each.operation for each in self.formulas)
        found = [each.series if isinstance(each, Cells) and self._is_own(each) else -1 for each in cells]
        return np.array(found, dtype=np.int64)

    def only(self, kept: Bools) -> "Reported":
        rows = np.flatnonzero(kept).tolist()
        names = Axis(self.names.name, tuple(self.names.labels[row] for row in rows))
        return replace(self, names=names, formulas=tuple(self.formulas[row] for row in rows))

    def on(self, paths: Paths) -> Floats:
        """(names, periods, columns)."""
        start = self.periods.start - paths.first
        found: Floats = paths.values[start : start + len(self.periods)].swapaxes(0, 1)[paths.rows(self.plain)]
        for row in np.flatnonzero(self.plain < 0).tolist():
            found[row] = self.formulas[row].on(paths)
        return found

    def deviations(self, changes: Paths) -> Floats:
        """(names, periods): the standard deviations, if each column is the effect of one standard normal."""
        if (self.plain < 0).any():
            return lengths(self.on(changes))
        start = self.periods.start - changes.first
        return np.asarray(lengths(changes.values[start : start + len(self.periods)]).T[changes.rows(self.plain)])

    def in_history(self, levels: Floats, parameters: Floats) -> Floats:
        """(names, periods) along one path, (periods of the sample, all series)."""
        return self.on(self.history(levels[:, :, None], np.arange(levels.shape[1]), parameters))[:, :, 0]

    def history(self, values: Floats, series: Ints, parameters: Floats) -> Paths:
        """Paths over the sample, which have no value in any later periods that the formulas read."""
        later = np.full((max(self._end - len(values), 0), *values.shape[1:]), np.nan)
        return Paths(np.concatenate([values, later]), 0, series, np.ones(values.shape[2]), parameters)

    @cached_property
    def _end(self) -> int:
        return extent(self.formulas, self.periods)[0].stop

    def parts(self, base: Paths, changes: Floats) -> Floats:
        """(names, periods, parts): what each of the `changes` adds to the one path of `base`, after those before it.

        The order matters only in a nonlinear series. The parts add up in any.
        """
        steps = np.concatenate([base.values, changes], axis=2).cumsum(axis=2)
        return np.diff(self.on(base.with_paths(steps)), axis=2)

    def _is_own(self, cells: Cells) -> bool:
        return np.array_equal(cells.periods, self.periods)


def extent(formulas: Iterable[Formula], periods: range, more: Iterable[int] = ()) -> tuple[range, Ints]:
    """The periods and the series that paths must have for these formulas, beside those `periods` and `more` series."""
    cells = frozenset().union(*(each.cells for each in formulas))
    read = [period for _, period in cells]
    span = range(max(min([periods.start, *read]), 0), max([periods.stop - 1, *read]) + 1)
    return span, np.array(sorted({*(series for series, _ in cells), *more}), dtype=np.int64)
