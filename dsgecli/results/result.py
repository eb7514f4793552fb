"""What a command finds: labelled arrays, from which JSON, CSV and HDF5 follow, and tables for people."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.plain_values import stored_as

# The name of a result's only array; JSON leaves this level out.
VALUE = "value"
# What the key of a result's quantiles over draws ends with. They follow that result at once.
BANDS = "_bands"

Cell = str | float | int | None
Fact = str | float | int | bool | None | Sequence["Fact"] | Mapping[str, "Fact"]


@stored_as("name labels ordered")
@dataclass(frozen=True)
class Axis:
    """An axis of names is an object in JSON; an `ordered` one (periods, dates, lags) is a list."""

    name: str
    labels: tuple[str | int, ...]
    ordered: bool = False

    @staticmethod
    def counting(name: str, length: int, first: int = 1) -> "Axis":
        return Axis(name, tuple(range(first, first + length)), ordered=True)

    @staticmethod
    def time(dates: Sequence[str] | None, length: int, first: int = 1) -> "Axis":
        return Axis("date", tuple(dates), ordered=True) if dates else Axis.counting("period", length, first)


@stored_as("values axes")
@dataclass(frozen=True)
class Array:
    values: Floats
    axes: tuple[Axis, ...] = ()

    def __post_init__(self) -> None:
        if self.values.shape != tuple(len(axis.labels) for axis in self.axes):
            raise ValueError(f"shape {self.values.shape} does not fit {[axis.name for axis in self.axes]}")

    @staticmethod
    def scalar(value: float) -> "Array":
        return Array(np.array(value, dtype=np.float64))


class MatrixRows(Sequence[Sequence[Cell]]):
    """Rows of a label and numbers, which stay an array: a large model's tables have millions."""

    def __init__(self, labels: Sequence[Cell], values: Floats) -> None:
        if len(labels) != len(values):
            raise ValueError(f"{len(labels)} labels do not fit {len(values)} rows")
        self.labels, self.values = labels, values

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        return ([label, *row.tolist()] for label, row in zip(self.labels, self.values, strict=True))

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return MatrixRows(self.labels[index], self.values[index])
        return [self.labels[index], *self.values[index].tolist()]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    __hash__ = None  # type: ignore[assignment]


@dataclass(frozen=True)
class Table:
    """A table with no rows shows its title and notes alone."""

    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Result:
    """`key` names the result in JSON and HDF5. A slash in an array's name nests it in JSON.

    `facts` are what is not an array of numbers (a verdict, a method); JSON shows them beside the arrays.
    """

    key: str
    arrays: Mapping[str, Array]
    tables: Sequence[Table] = ()
    facts: Mapping[str, Fact] = field(default_factory=dict)


def latest_results(results: Iterable[Result]) -> dict[str, Result]:
    """A later result replaces an earlier one of the same key, and that one's bands with it."""
    latest: dict[str, Result] = {}
    for result in results:
        latest.pop(result.key + BANDS, None)
        latest[result.key] = result
    return latest


def with_their_bands(results: Sequence[Result]) -> Iterator[tuple[Result, Result | None]]:
    """Bands follow the result that they belong to."""
    for result, following in zip(results, [*results[1:], None], strict=False):
        if not result.key.endswith(BANDS):
            yield result, following if following and following.key == result.key + BANDS else None


def cell(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def matrix_table(title: str, corner: str, rows: Sequence[Cell], columns: Sequence[Cell], values: Floats) -> Table:
    return Table(title, [corner, *map(str, columns)], MatrixRows(list(rows), values.copy()))


def periods_table(
    title: str, columns: Sequence[Cell], values: Floats, *, brief: bool = False, dates: Sequence[str] | None = None
) -> Table:
    """A row for each period from 1; a `brief` table has a few periods only."""
    periods = np.arange(1, len(values) + 1)
    if brief:
        periods = periods[np.isin(periods, (1, 2, 3, 4, 8, 12, 20, 40, 100, len(values)))]
    title += ", in some periods" if len(periods) < len(values) else ""
    labels = [dates[period - 1] for period in periods.tolist()] if dates else periods.tolist()
    return matrix_table(title, "date" if dates else "period", labels, columns, values[periods - 1])
