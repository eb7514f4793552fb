"""Named series from a data file, with their dates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.data.dates import COUNTER, Period, continue_dates, dates_from
from dsgecli.data.delimited import split_text
from dsgecli.data.grid import Grid
from dsgecli.data.header import absent_series
from dsgecli.data.sources import find_data_file, read_bytes
from dsgecli.data.spellings import read_date
from dsgecli.data.table import Series, read_series
from dsgecli.data.workbook import is_workbook, read_sheet
from dsgecli.errors import InputError, Place
from dsgecli.language.decoding import decode_text
from dsgecli.messages import counted

STANDARD_INPUT = "standard input"


@dataclass(frozen=True, eq=False)
class Observations:
    """`values` is (periods, names), oldest first, NaN where missing. `path` is None unless they are a file's.

    `first` counts the first period among those of the file, from 1; `rows` are the periods' rows in a table.
    """

    names: tuple[str, ...]
    values: Floats
    dates: tuple[str, ...] | None
    path: Path | None
    first: int = 1
    rows: tuple[int, ...] = ()
    remarks: tuple[str, ...] = ()
    # What to call them if they have no `path`.
    origin: str = STANDARD_INPUT

    @property
    def file(self) -> str:
        return str(self.path or self.origin)

    def sample(
        self, first_obs: int | str | None = None, nobs: int | None = None, place: Place | None = None
    ) -> "Observations":
        """`nobs` periods (by default all) from `first_obs`, which is a position from 1 or a date."""
        start = 0 if first_obs is None else self.position(first_obs, place)
        available = len(self.values) - start
        if nobs is not None and not 1 <= nobs <= available:
            raise InputError(
                "data-sample",
                f"nobs = {nobs}, but {self.file} has {available} periods from {self._label(start)}",
                place,
                help=f"choose from 1 to {available}, or leave `nobs` out to use them all",
            )
        span = slice(start, start + (nobs or available))
        dates = self.dates and self.dates[span]
        return replace(self, values=self.values[span], dates=dates, first=self.first + start, rows=self.rows[span])

    def until(self, last_obs: int | str | None, place: Place | None = None) -> "Observations":
        return self if last_obs is None else self.sample(None, self.position(last_obs, place) + 1, place)

    def of(self, names: Sequence[str], place: Place | None = None) -> "Observations":
        if absent := [name for name in names if name not in self.names]:
            raise InputError.from_problems([absent_series(self.file, absent, list(self.names), place)])
        return replace(self, names=tuple(names), values=self.values[:, [self.names.index(name) for name in names]])

    def dated(self, first: Period | None) -> "Observations":
        """The file's own dates come first."""
        return self if self.dates or not first else replace(self, dates=dates_from(first, len(self.values)))

    def position(self, period: int | str, place: Place | None = None, beyond: int = 0) -> int:
        """The index, from 0, of a period that is given by its position from 1 or by its date.

        It may lie so many periods `beyond` the last.
        """
        if beyond:
            later = self.dates and (*self.dates, *(continue_dates(self.dates, beyond) or ()))
            return replace(self, values=np.zeros((len(self.values) + beyond, 0)), dates=later).position(period, place)
        text = str(period).strip()
        if (literal := Period.from_literal(text)) and literal.label in (self.dates or ()):
            return (self.dates or ()).index(literal.label)
        if text.isdecimal() and 1 <= int(text) <= len(self.values):
            return int(text) - 1
        first = Period.from_label(self.dates[0]) if self.dates else None
        if self.dates and first:
            asked = [date for date in read_date(text).values() if date.frequency >= first.frequency > COUNTER]
            # A reading at the data's own frequency comes first: among quarters, 1983:4 is not April.
            asked = [date for date in asked if date.frequency == first.frequency] or asked
            labels = {date.within(first.frequency).label for date in asked} & set(self.dates)
            if len(labels) == 1:
                return self.dates.index(labels.pop())
        advice = f"give a position from 1 to {len(self.values)}"
        if self.dates:
            advice += f", or a date from {self.dates[0]} to {self.dates[-1]}"
        fault = "has no period" if self.dates or text.lstrip("-").isdecimal() else "has no dates, and so no period"
        raise InputError("data-sample", f"{self.file} {fault} {text}", place, help=advice)

    def describe(self) -> str:
        """For standard error: which file, rows and dates are used, and what is missing."""
        count = len(self.values)
        parts = [self.file]
        if self.rows:
            parts.append(f"rows {min(self.rows)} to {max(self.rows)}")
        span = f"{self._label(0)} to {self._label(count - 1).removeprefix('period ')}"
        parts.append(f"{counted(count, 'period')} ({span})")
        gaps = [
            f"{missing.sum()} of `{name}` (the first in {self._label(int(missing.argmax()))})"
            for name, missing in zip(self.names, np.isnan(self.values).T, strict=True)
            if missing.any()
        ]
        remarks = [*self.remarks, *([f"missing values: {', '.join(gaps)}"] if gaps else [])]
        return "\n  ".join([f"data from {', '.join(parts)}", *remarks])

    def _label(self, index: int) -> str:
        return self.dates[index] if self.dates else f"period {self.first + index}"


def read_observations(
    source: str | Grid,
    folder: Path,
    names: Sequence[str] | None,
    place: Place | None = None,
    *,
    sheet: str | int | None = None,
    cell_range: str | None = None,
) -> Observations:
    """Read the named series; with `names` None, every series. `source` is `-` for standard input."""
    if isinstance(source, Grid):
        path, file, raw = None, source.file, b""
    else:
        path = None if source == "-" else find_data_file(source, folder, place)
        file, raw = str(path or STANDARD_INPUT), read_bytes(path, place)
    remarks: tuple[str, ...] = ()
    series: Series
    if isinstance(source, Grid):
        series = read_series(source, names, place)
    elif path and (path.suffix.lower() in (".m", ".mat") or raw.startswith(b"MATLAB ")):
        from dsgecli.data.matlab_variables import read_variables

        series = read_variables(path, names, place)
    elif is_workbook(raw):
        grid = read_sheet(raw, file, names or (), sheet, cell_range, place)
        series, remarks = read_series(grid, names, place), (f"sheet `{grid.sheet}`",)
    else:
        series = read_series(split_text(decode_text(raw), file, names or ()), names, place)
    if not remarks and (sheet is not None or cell_range is not None):
        remarks = ("`xls_sheet` and `xls_range` do not apply, since this is no workbook",)
    for name, values in zip(series.names, series.values.T, strict=True):
        if np.isnan(values).all():
            advice = "a workbook's formulas have values only once a spreadsheet program has saved it"
            message = f"series `{name}` in {file} has no values"
            raise InputError("data-empty", message, place, help=advice * is_workbook(raw))
    return Observations(series.names, series.values, series.dates, path, 1, series.rows, remarks + series.remarks, file)


def demeaned(data: Floats) -> Floats:
    present = np.maximum(np.isfinite(data).sum(axis=0), 1)
    return np.asarray(data - np.nansum(data, axis=0) / present)
