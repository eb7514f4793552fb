"""Results as tidy CSV, with one header row."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import TextIO

from dsgecli.results.result import VALUE, Array, Cell, Result, latest_results

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_rows(stream: TextIO, rows: Iterable[Sequence[Cell]]) -> None:
    csv.writer(stream, lineterminator="\n").writerows([_cell(cell) for cell in row] for row in rows)


def result_rows(results: Sequence[Result]) -> Iterator[Sequence[Cell]]:
    """A row for each number; but a lone table of series has a column for each, so that it reads back as data."""
    latest = latest_results(results)
    arrays = [(key, name, array) for key, result in latest.items() for name, array in result.arrays.items()]
    if len(arrays) == 1 and [axis.ordered for axis in arrays[0][2].axes] == [False, True]:
        yield from series_rows(arrays[0][2])
        return
    axes = list(dict.fromkeys(axis.name for _, _, array in arrays for axis in array.axes))
    wanted = [len(latest) > 1, any(name != VALUE for _, name, _ in arrays)]
    yield [*(name for name, shown in zip(("result", "quantity"), wanted, strict=True) if shown), *axes, VALUE]
    for key, name, array in arrays:
        start = [text for text, shown in zip((key, "" if name == VALUE else name), wanted, strict=True) if shown]
        columns = [len(start) + axes.index(axis.name) for axis in array.axes]
        points = product(*(axis.labels for axis in array.axes))
        for labels, value in zip(points, array.values.ravel().tolist(), strict=True):
            row: list[Cell] = [*start, *[None] * len(axes), value]
            for column, label in zip(columns, labels, strict=True):
                row[column] = label
            yield row


def series_rows(array: Array) -> Iterator[Sequence[Cell]]:
    """An array of (names, periods) with a row for each period."""
    names, periods = array.axes
    yield [periods.name, *names.labels]
    for period, values in zip(periods.labels, array.values.T, strict=True):
        yield [period, *values.tolist()]


def _cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        # A spreadsheet would run such text as a formula.
        return f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell
    return "NaN" if isinstance(cell, float) and math.isnan(cell) else cell
