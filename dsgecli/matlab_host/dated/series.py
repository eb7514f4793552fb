"""`dseries`: named series over consecutive periods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.data.dates import DAILY, YEARLY, Period, dates_from
from dsgecli.data.observations import Observations
from dsgecli.errors import InputError, Place
from dsgecli.matlab.failures import MatlabError, Unknown
from dsgecli.matlab.library.methods import WithMethods
from dsgecli.matlab.library.time_series import detrend, hodrick_prescott
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.operators import binary
from dsgecli.matlab.values import Array, Value, as_int, as_reals, as_text, as_texts, cell_of, shape_of, tidy
from dsgecli.matlab_host.dated.periods import Periods

UNDATED = Period(YEARLY, 1)
_ARITHMETIC = {"+": "+", "-": "-", "*": ".*", "/": "./", "^": ".^"}


@dataclass(frozen=True, eq=False)
class DatedSeries(WithMethods):
    data: Floats
    first: Period
    names: tuple[str, ...]
    class_name = "dseries"

    @property
    def shape(self) -> tuple[int, ...]:
        return self.data.shape

    @property
    def periods(self) -> Periods:
        return Periods(self.first.frequency, self.first.ordinal + np.arange(len(self.data)))

    def arrays(self) -> list[Array]:
        return [self.data]

    def lines(self) -> list[str]:
        rows = [[text, *(f"{x:g}" for x in row)] for text, row in zip(self.periods.texts, self.data, strict=True)]
        return [" | ".join(row) for row in [["", *self.names], *rows]]

    def over(self, ordinals: Ints) -> Floats:
        """NaN in the periods that it lacks."""
        check_shape([len(ordinals), len(self.names)])
        rows, data = ordinals - self.first.ordinal, np.full((len(ordinals), len(self.names)), np.nan)
        inside = (rows >= 0) & (rows < len(self.data))
        data[inside] = self.data[rows[inside]]
        return data

    def lagged(self, count: Value = 1.0) -> "DatedSeries":
        return replace(self, data=self.over(self.periods.ordinals - as_int(count)))

    def columns(self, names: Sequence[str]) -> "DatedSeries":
        for name in (name for name in names if name not in self.names):
            raise self.refusal(f"`{name}`, which is none of its series,")
        return replace(self, data=self.data[:, [self.names.index(name) for name in names]], names=tuple(names))

    def part(self, kind: str, arguments: Sequence[Value]) -> Value:
        if kind == "{":
            return self.columns([name for each in arguments for name in as_texts(each)])
        if kind == ".":
            name = as_text(arguments[0])
            return self.columns([name]) if name in self.names else self.named_part(name)
        if not arguments:
            return self
        if len(arguments) > 1:
            raise self.refusal("more than one subscript")
        given = arguments[0]
        if not isinstance(given, Periods):
            return self.lagged(float(-as_int(given)))
        rows = self._rows(given)
        if (np.diff(rows) != 1).any():
            raise self.refusal("a gap in the dates")
        return replace(self, data=self.data[rows], first=self.first.later(int(rows[0])))

    def with_part(self, kind: str, arguments: Sequence[Value], new: Value | None) -> Value:
        if kind == "(" and len(arguments) == 1 and isinstance(given := arguments[0], Periods) and new is not None:
            data = self.data.copy()
            data[self._rows(given)] = new.over(given.ordinals) if isinstance(new, DatedSeries) else as_reals(new)
            return replace(self, data=data)
        names = () if kind == "(" else tuple(name for each in arguments for name in as_texts(each))
        if not isinstance(new, DatedSeries) or len(names) != len(new.names):
            raise self.refusal("this assignment")
        return merged([self, replace(new, names=names)])

    def joined(self, parts: Sequence[Value], axis: int) -> Value:
        series = [part for part in parts if isinstance(part, DatedSeries) and part.names]
        if len(series) < sum(0 not in shape_of(part) for part in parts):
            raise self.refusal("joining with other values")
        whole = merged(series)
        if axis == 1 and len(whole.names) < sum(len(each.names) for each in series):
            raise MatlabError("two of the joined series have one name")
        if axis == 0 and series:
            starts = np.cumsum([0, *(len(each.data) for each in series[:-1])])
            if any(
                each.first not in (UNDATED, series[0].first.later(at)) for each, at in zip(series, starts, strict=True)
            ):
                raise self.refusal("stacking periods that do not follow each other")
            return replace(series[0], data=np.vstack([each.columns(whole.names).data for each in series]))
        return whole

    def operated(self, symbol: str, operands: Sequence[Value]) -> Value:
        if symbol not in _ARITHMETIC:
            return super().operated(symbol, operands)
        if len(operands) == 1:
            return replace(self, data=-self.data) if symbol == "-" else self
        series = [each for each in operands if isinstance(each, DatedSeries)]
        span, widest = common_span(series), max(series, key=lambda each: len(each.names))
        sides = [tidy(each.over(span)) if isinstance(each, DatedSeries) else each for each in operands]
        data = as_reals(binary(_ARITHMETIC[symbol], *sides))
        if data.shape != (len(span), len(widest.names)):
            raise self.refusal("an operand of this size")
        return DatedSeries(data, Period(self.first.frequency, int(span[0])), widest.names)

    def method(self, name: str) -> Callable[..., Any] | None:
        data, frequency = self.data, self.first.frequency

        def change(periods: int, *, is_rate: bool) -> "DatedSeries":
            if not periods:
                raise self.refusal(f"`{name}` at this frequency")
            before = self.lagged(float(periods)).data
            return replace(self, data=data / before - 1 if is_rate else data - before)

        def elementwise(function: Callable[[Floats], Floats]) -> "DatedSeries":
            return replace(self, data=function(data))

        functions = {"log": np.log, "exp": np.exp, "abs": np.abs, "sqrt": np.sqrt, "cumsum": partial(np.cumsum, axis=0)}
        spans = {"y": frequency, "q": frequency // 4, "m": frequency // 12}
        methods: dict[str, Callable[..., Any]] = {
            **dict.fromkeys(("data", "double"), lambda: data.copy()),
            "name": lambda: cell_of(self.names, (-1, 1)),
            "dates": lambda: self.periods,
            **dict.fromkeys(("init", "firstdate"), lambda: self.periods.at(self.first.ordinal)),
            **dict.fromkeys(("last", "lastdate"), lambda: self.periods.at(self.first.ordinal + len(data) - 1)),
            **dict.fromkeys(("freq", "frequency"), lambda: frequency),
            "nobs": lambda: len(data),
            "vobs": lambda: len(self.names),
            "mean": lambda: data.mean(axis=0),
            "std": lambda: data.std(axis=0, ddof=1),
            "center": lambda: replace(self, data=data - data.mean(axis=0)),
            "detrend": lambda degree=1.0: replace(self, data=detrend(data, degree)),
            "hptrend": lambda smoothing=1600.0: replace(self, data=hodrick_prescott(data, smoothing)[0]),
            "hpcycle": lambda smoothing=1600.0: replace(self, data=hodrick_prescott(data, smoothing)[1]),
            "isnan": lambda: np.isnan(data),
            "exist": lambda series: as_text(series) in self.names,
            "lag": self.lagged,
            "lead": lambda count=1.0: self.lagged(float(-as_int(count))),
            "diff": lambda: change(1, is_rate=False),
            "merge": lambda other: merged([self, other], keeps_known=True),
            "extract": lambda *names: self.part("{", names),
            "remove": lambda series: self.columns([each for each in self.names if each not in as_texts(series)]),
            "rename": lambda old, new: replace(self, names=tuple(as_text(new) if x == old else x for x in self.names)),
        }
        if name in functions:
            return lambda: elementwise(functions[name])  # type: ignore[arg-type]
        if name[:1] in spans and name[1:] in ("diff", "growth"):
            return lambda: change(spans[name[0]], is_rate=name[1:] == "growth")
        return methods.get(name)

    def _rows(self, periods: Periods) -> Ints:
        rows = self.periods.ordinals_of(periods) - self.first.ordinal
        if not len(rows) or rows.min() < 0 or rows.max() >= len(self.data):
            raise self.refusal("a date outside the sample")
        return rows


def series_of(data: Floats, names: Sequence[str], dates: Sequence[str] | None, first: Period = UNDATED) -> DatedSeries:
    """It begins at `first` if it has no dates that a `dseries` can hold."""
    own = Period.from_label(dates[0]) if dates else None
    return DatedSeries(data, own if own and own.frequency != DAILY else first, tuple(names))


def common_span(series: Sequence[DatedSeries]) -> Ints:
    ordinals = np.concatenate([series[0].periods.ordinals_of(each.periods) for each in series])
    check_shape([int(np.ptp(ordinals))])
    return np.arange(ordinals.min(), ordinals.max() + 1)


def merged(series: Sequence[DatedSeries], *, keeps_known: bool = False) -> DatedSeries:
    """A later series replaces an earlier one of its name; if it `keeps_known`, only where it has a value."""
    if not (series := [each for each in series if each.names]):
        return DatedSeries(np.zeros((0, 0)), UNDATED, ())
    span, columns = common_span(series), dict[str, Floats]()
    for each in series:
        for name, values in zip(each.names, each.over(span).T, strict=True):
            columns[name] = np.where(np.isnan(values) & keeps_known, columns.get(name, values), values)
    first = Period(series[0].first.frequency, int(span[0]))
    return DatedSeries(np.column_stack(list(columns.values())), first, tuple(columns))


def observations_of(value: Value | None, name: str, place: Place) -> Observations:
    if isinstance(value, Unknown):
        raise value.error(f"the series `{name}` has no value", place)
    if not isinstance(value, DatedSeries):
        raise InputError("no-data", f"`{name}` is not a `dseries`", place)
    return Observations(value.names, value.data, dates_from(value.first, len(value.data)), Path(name))
