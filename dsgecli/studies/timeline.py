"""The periods of a sample and of what follows it, which count from 0, and the dates by which a user names them."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsgecli.arrays import Ints
from dsgecli.data.dates import COUNTER, DAILY, YEARLY, Period, continue_dates
from dsgecli.data.sample import Sample
from dsgecli.errors import InputError, Place
from dsgecli.results.result import Axis

_FURTHEST = 1000


@dataclass(frozen=True)
class Timeline:
    """The sample has `length` periods, so that is also the first period of a forecast."""

    length: int
    dates: tuple[str, ...] | None = None

    @staticmethod
    def of(sample: Sample) -> "Timeline":
        return Timeline(len(sample.data), sample.dates)

    def axis(self, periods: range) -> Axis:
        dates = self._dates_until(periods.stop)
        return Axis.time(dates and dates[periods.start : periods.stop], len(periods), periods.start + 1)

    def label(self, period: int) -> str:
        axis = self.axis(range(period, period + 1))
        return str(axis.labels[0]) if axis.name == "date" else f"period {period + 1}"

    def span(self, text: str, place: Place, *, from_sample: bool = False) -> range:
        """A year among quarters has four periods. An integer counts from 1: in the forecast, or `from_sample`."""
        is_integer = re.fullmatch(r"[+-]?[0-9]{1,9}", text)
        if is_integer and not (self.dates and int(text) >= _FURTHEST):
            period = int(text) - 1 + (0 if from_sample else self.length)
            found = range(period, period + 1)
        else:
            found = self._dated(text, place)
        if found.start < 0:
            raise self._error(f"{text} lies before {'the data' if self.length else 'the forecast'}", place)
        if found.stop > self.length + _FURTHEST:
            raise self._error(f"{text} lies more than {_FURTHEST} periods ahead", place)
        return found

    def years(self, periods: Ints, place: Place) -> Ints:
        """For each period, a row with all those of its calendar year."""
        if not (first := self._first):
            raise InputError("bad-date", "`annual` needs data with dates", place, help="use `movmean`")
        starts = periods - (first.ordinal + periods) % first.frequency
        return starts[:, None] + np.arange(first.frequency)

    @cached_property
    def _first(self) -> Period | None:
        """None unless the dates are neighbouring parts of years."""
        first = Period.from_label(self.dates[0]) if self.dates else None
        if not (self.dates and first) or first.frequency in (COUNTER, DAILY):
            return None
        return first if first.later(self.length - 1).label == self.dates[-1] else None

    def _dates_until(self, stop: int) -> tuple[str, ...] | None:
        if not self.dates or stop <= self.length:
            return self.dates
        later = continue_dates(self.dates, stop - self.length)
        return later and (*self.dates, *later)

    def _dated(self, text: str, place: Place) -> range:
        date = Period.from_literal(text) or Period.from_label(text)
        if not date:
            raise self._error(f"`{text}` is not a date", place)
        if not self.dates:
            raise self._error(f"the data have no dates, and so no {text}", place)
        if (first := self._first) and date.frequency >= YEARLY and first.frequency % date.frequency == 0:
            parts = first.frequency // date.frequency
            start = date.ordinal * parts - first.ordinal
            return range(start, start + parts)
        dates = self._dates_until(self.length + _FURTHEST) or self.dates
        if date.label not in dates:
            raise self._error(f"{text} is not one of the data's periods", place)
        return range(dates.index(date.label), dates.index(date.label) + 1)

    def _error(self, message: str, place: Place) -> InputError:
        help = "count the periods of the forecast from 1"
        if self.dates:
            help = f"the data run from {self.dates[0]} to {self.dates[-1]}; give a date like those, or {help}"
        return InputError("bad-date", message, place, help=help)
