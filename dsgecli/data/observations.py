"""Named series from a data file, with their dates."""

import csv
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place
from dsgecli.language.decoding import decode_text


@dataclass(frozen=True, eq=False)
class Observations:
    """`values` is (periods, names), oldest first, NaN where missing. `path` is None for standard input.

    `first` counts the first period among those of the file, from 1.
    """

    names: tuple[str, ...]
    values: Floats
    dates: tuple[str, ...] | None
    path: Path | None
    first: int = 1

    def sample(
        self, first_obs: int | str | None = None, nobs: int | None = None, place: Place | None = None
    ) -> "Observations":
        """`nobs` periods (by default all) from `first_obs`, which is a position from 1 or a date."""
        start = int(first_obs or 1) - 1
        stop = len(self.values) if nobs is None else start + nobs
        if not 0 <= start < stop <= len(self.values):
            raise InputError("data-sample", f"the data have {len(self.values)} periods only", place)
        dates = self.dates and self.dates[start:stop]
        return replace(self, values=self.values[start:stop], dates=dates, first=self.first + start)

    def describe(self) -> str:
        """One line for standard error: which file, rows and dates are used."""
        return f"data: {self.path or 'standard input'}, {len(self.values)} periods"


def read_observations(
    source: str,
    folder: Path,
    names: Sequence[str] | None,
    place: Place | None = None,
    *,
    sheet: str | int | None = None,
    cell_range: str | None = None,
) -> Observations:
    """Read the named series; with `names` None, every series. `source` is `-` for standard input."""
    path = None if source == "-" else folder / source
    if path and not path.is_file():
        path = folder / f"{source}.csv"
    try:
        raw = path.read_bytes() if path else sys.stdin.buffer.read()
    except OSError as error:
        raise InputError("data-not-found", f"cannot read {source}: {error.strerror}", place) from None
    header, *rows = csv.reader(decode_text(raw).splitlines())
    dated = header[0] in ("date", "t")
    wanted = tuple(header[dated:] if names is None else names)
    for name in wanted:
        if name not in header:
            raise InputError("data-column-missing", f"{source} has no column `{name}`", place)
    values = np.array([[float(row[header.index(name)]) for name in wanted] for row in rows])
    return Observations(wanted, values, tuple(row[0] for row in rows) if dated else None, path)
