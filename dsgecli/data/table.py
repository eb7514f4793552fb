"""From a grid to series: the rows that hold data, told apart from the titles and notes round them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.data.dates import COUNTER, Period
from dsgecli.data.grid import Cell, Grid, Row, cell_at, is_blank
from dsgecli.data.header import find_header, match_columns, series_in_columns
from dsgecli.data.numbers import is_missing, plain_text, read_columns, readings
from dsgecli.data.spellings import read_date
from dsgecli.data.timeline import check_order, find_timeline
from dsgecli.errors import InputError, Place, Problem
from dsgecli.messages import counted, warn

_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|median|min|max|std|st\.? ?dev|count)\b", re.I
)
# A note's own commas may put a year under a series: `Source: BEA, 2024`.
_PROSE = re.compile(r"\W*[^\W\d]{3,}(:|\s+[^\W\d]{2,})")


@dataclass(frozen=True)
class Series:
    """`rows` are the periods' rows in the file. `remarks` say what was done beyond reading it as it stands."""

    names: tuple[str, ...]
    values: Floats
    dates: tuple[str, ...] | None = None
    rows: tuple[int, ...] = ()
    remarks: tuple[str, ...] = ()


def read_series(grid: Grid, names: Sequence[str] | None, place: Place | None) -> Series:
    """With `names` None: every named column, but for the dates."""
    grid = series_in_columns(grid, names or ())
    start = find_header(grid, names or ())
    if start is None:
        if all(map(is_blank, grid.rows)):
            raise InputError("data-empty", f"{grid.file} is empty", place or Place(grid.file))
        match_columns(grid, None, names or ["with a name"], place)
    assert start is not None
    rows = [row for row in grid.rows[start + 1 :] if row[0].row not in grid.comments]
    header = _with_row_names(grid.rows[start], rows)
    columns = match_columns(grid, header, _series_names(grid, header, rows) if names is None else names, place)
    body, skipped = _trim(rows, list(columns.values()))
    if not body or not columns:
        raise InputError("data-empty", f"{grid.file} has names but no rows of data", grid.place(header[0]))
    _check_widths(grid, header, body, list(columns.values()))

    remarks = [f"column `{header[i].text}` read as `{name}`" for name, i in columns.items() if header[i].text != name]
    body, periods, reverse = _in_time(grid, header, body, list(columns.values()), skipped)
    values = read_columns(grid, {name: [cell_at(row, i) for row in body] for name, i in columns.items()})
    if periods is None:
        _flag_summary(grid, body[-1], values)
    remarks += [f"left out {grid.where(cell)}: `{cell.text[:40]}`" for cell in skipped[:3]]
    remarks += [f"left out {len(skipped) - 3} more rows of text"] if len(skipped) > 3 else []
    remarks += ["the file has its newest row first"] if reverse else []
    order = slice(None, None, -1 if reverse else 1)
    dates = tuple(period.label for period in periods[order]) if periods and periods[0].frequency != COUNTER else None
    numbers = tuple(row[0].row for row in body[order])
    return Series(
        tuple(columns), values[order].copy(), dates, numbers * (len(set(numbers)) == len(numbers)), tuple(remarks)
    )


def _series_names(grid: Grid, header: Row, rows: Sequence[Row]) -> list[str]:
    timeline = find_timeline(grid, header, [row for row in rows if not is_blank(row)], ())
    dates = timeline.columns if timeline else ()
    return [cell.text for index, cell in enumerate(header) if cell.text and index not in dates]


def _with_row_names(header: Row, rows: Sequence[Row]) -> Row:
    """R writes no title over its column of row names."""
    filled = [row for row in rows if not is_blank(row)]
    if len(filled) > 1 and all(len(row) == len(header) + 1 and row[-1].text for row in filled):
        labels = [row[0].text for row in filled]
        counted = all(label.isdecimal() for label in labels) and labels == [
            str(int(labels[0]) + i) for i in range(len(labels))
        ]
        if counted or all(read_date(label) and not readings(label) for label in labels):
            return [Cell("", header[0].row, 0), *header]
    return header


def _trim(rows: Sequence[Row], columns: Sequence[int]) -> tuple[list[Row], list[Cell]]:
    """The rows from the first to the last that holds data, and the first cell of each row of text outside."""
    first = next((i for i, row in enumerate(rows) if _holds_data(row, columns)), len(rows))
    last = next((i for i in reversed(range(len(rows))) if _holds_data(rows[i], columns)), len(rows))
    outside = [*rows[:first], *rows[last + 1 :]]
    return list(rows[first : last + 1]), [_first_filled(row) for row in outside if not is_blank(row)]


def _first_filled(row: Row) -> Cell:
    return next(cell for cell in row if cell.value != "")


def _holds_data(row: Row, columns: Sequence[int]) -> bool:
    """A mistyped number counts, so that it is reported and not passed over as a note."""
    if is_blank(row):
        return False
    label = _first_filled(row)
    if _SUMMARY.match(label.text):
        return False
    if readings(label.value) or read_date(label.text):
        return True
    cells = [cell_at(row, index) for index in columns]
    if _PROSE.match(label.text) and not all(readings(cell.value) for cell in cells):
        return False
    return any(cell.text and (is_missing(cell.value) or _resembles_number(cell.text)) for cell in cells)


def _resembles_number(text: str) -> bool:
    error_value = re.fullmatch(r"#[A-Z/0]+[!?]|#+|[+-]?inf(inity)?", text, re.IGNORECASE)
    digits = sum(map(str.isdigit, text))
    return bool(
        error_value
        or (digits and len(text.split()) <= 2 and 3 * digits >= sum(map(str.isalpha, text)) and ":" not in text)
    )


def _check_widths(grid: Grid, header: Row, body: Sequence[Row], columns: Sequence[int]) -> None:
    """A cell too many or too few shifts the numbers after it into other series."""
    needed = max(columns) + 1
    for row in body:
        needed = max([needed, *(i + 1 for i in range(needed, min(len(row), len(header))) if readings(row[i].value))])
    for row in body:
        long = len(row) > len(header) and not is_blank(row[len(header) :])
        if long or (len(row) < needed and not is_blank(row)):
            advice = "give every row a cell for each column, with NaN for a missing value"
            if long and grid.separator == ",":
                advice = "a decimal comma or a thousands separator splits a number in two: use decimal points"
            cells = f"{counted(len(row), 'cell')}"
            message = f"row {row[0].row} has {cells}, but the header in row {header[0].row} has {len(header)}"
            raise InputError("data-row-length", message, grid.place(row[0]._replace(value="")), help=advice)


def _in_time(
    grid: Grid, header: Row, body: list[Row], columns: Sequence[int], skipped: list[Cell]
) -> tuple[list[Row], list[Period] | None, bool]:
    """The rows that are periods, their periods, and whether the newest comes first. Adds to `skipped`."""
    filled = [row for row in body if not is_blank(row)]
    timeline = find_timeline(grid, header, filled, columns)
    if timeline is None:
        if len(filled) < len(body):
            empty = next(row[0] for row in body if is_blank(row))
            message = f"row {empty.row} is empty, and counts as a period in which every value is missing"
            advice = "if it only parts the table, delete it or add a column of dates"
            warn(Problem("data-empty-row", message, grid.place(empty), help=advice))
        if all(re.fullmatch("-+", plain_text(cell_at(body[0], index).text)) for index in columns):
            message = f"row {body[0][0].row} has only dashes, and counts as a period in which every value is missing"
            advice = "if it is a row of units, delete it, since `first_obs` counts it"
            warn(Problem("data-empty-row", message, grid.place(body[0][0]), help=advice))
        return body, None, False
    dated = [index for index, period in enumerate(timeline.periods) if period]
    rows, cells, periods = [], [], []
    for index, (row, cell, period) in enumerate(zip(filled, timeline.cells, timeline.periods, strict=True)):
        outside = not dated[0] <= index <= dated[-1]
        if period:
            rows.append(row)
            cells.append(cell)
            periods.append(period)
        elif outside and not any(map(str.isdigit, cell.text)) and (cell.text or not _has_numbers(row, columns)):
            skipped.append(_first_filled(row))
        else:
            fault = f"`{cell.text[:40]}` in {grid.where(cell)} is not a date like the others"
            message = fault if cell.text else f"{grid.where(cell)} has no date"
            raise InputError("data-date", message, grid.place(cell), help="correct the date, or delete the row")
    return rows, periods, check_order(grid, cells, periods)


def _has_numbers(row: Row, columns: Sequence[int]) -> bool:
    return any(readings(cell_at(row, index).value) for index in columns)


def _flag_summary(grid: Grid, last: Row, values: Floats) -> None:
    """With no dates to go by, a last row of sums or means looks like one more period."""
    above = values[:-1]
    if len(above) < 8 or np.isnan(values).any() or not above.std(axis=0).all():
        return
    for name, summary in (("sum", above.sum(axis=0)), ("mean", above.mean(axis=0))):
        if np.all(np.abs(values[-1] - summary) < 1e-4 * np.abs(summary)):
            message = f"row {last[0].row} equals the {name} of the rows above, and is used as a period"
            warn(Problem("data-summary-row", message, grid.place(last[0]), help="delete it if it is none"))
