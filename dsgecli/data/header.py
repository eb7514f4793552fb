"""Which row names a table's columns, and which column holds each series."""

from collections.abc import Sequence
from dataclasses import replace

from dsgecli.data.grid import Cell, Grid, Row, cell_at, column_letters, count_names, is_blank, loose_name, quoted
from dsgecli.data.numbers import readings
from dsgecli.data.spellings import read_date
from dsgecli.errors import InputError, Place, Problem, did_you_mean

_SERIES_KEYS = ("variable", "series", "shock", "name")
_VALUE_KEYS = ("value", "obs_value")


def find_header(grid: Grid, names: Sequence[str]) -> int | None:
    """The index of the row with the most of `names`; failing that, of the last words above the numbers."""
    counts = [count_names([cell.text for cell in row], names) if names else 0 for row in grid.rows]
    if most := max(counts, default=0):
        index = counts.index(most)
        # A title may repeat a name. The header is the last such row above the numbers.
        for later in range(index + 1, len(counts)):
            if _is_numeric(grid.rows[later]) and counts[later] < most:
                break
            index = later if counts[later] == most and not _is_numeric(grid.rows[later]) else index
        return index
    start = next((i for i, row in enumerate(grid.rows) if _is_numeric(row)), len(grid.rows))
    return next((i for i in reversed(range(start)) if not is_blank(grid.rows[i])), None)


def _is_numeric(row: Row) -> bool:
    filled = [cell for cell in row if cell.value != ""]
    return bool(filled) and 2 * sum(bool(readings(cell.value) or read_date(cell.text)) for cell in filled) > len(filled)


def series_in_columns(grid: Grid, names: Sequence[str]) -> Grid:
    """Turn a table with a row a series, or with a row a single value, into one with a column a series."""
    for index, row in enumerate(grid.rows[:50]):
        titles = [loose_name(cell.text) for cell in row]
        key = next((titles.index(title) for title in _SERIES_KEYS if title in titles), None)
        value = next((titles.index(title) for title in _VALUE_KEYS if title in titles), None)
        if key is not None and value is not None and not count_names(titles, names):
            return _widened(grid, row, grid.rows[index + 1 :], key, value)
    labelled = [row for row in grid.rows if count_names([cell.text for cell in row[:3]], names)]
    if len(labelled) >= len(names) > 0 and all(len(row) > 3 and _is_numeric(row) for row in labelled):
        width = max(map(len, grid.rows))
        rows = [row for row in grid.rows if not is_blank(row)]
        return replace(grid, rows=[[cell_at(row, i) for row in rows] for i in range(width)], comments=frozenset())
    return grid


def _widened(grid: Grid, header: Row, rows: Sequence[Row], key: int, value: int) -> Grid:
    rows = [row for row in rows if cell_at(row, key).text and row[0].row not in grid.comments]
    stamps = [
        i for i in range(len(header)) if i not in (key, value) and all(read_date(cell_at(row, i).text) for row in rows)
    ]
    series: dict[str, Cell] = {}
    periods: dict[tuple[str, ...], tuple[Row, dict[str, Cell]]] = {}
    for row in rows:
        name = row[key]
        series.setdefault(name.text, name)
        stamp = [row[i] for i in stamps]
        cells = periods.setdefault(tuple(cell.text for cell in stamp), (stamp, {}))[1]
        if name.text in cells or len(row) != len(header):
            fault = "has two values for one period" if name.text in cells else "has a row of the wrong length"
            advice = "a table with a row for each value needs a period, a name and a value in every row"
            raise InputError(
                "data-layout", f"`{name.text}` {fault}, in {grid.where(name)}", grid.place(name), help=advice
            )
        cells[name.text] = row[value]
    body = [
        [*stamp, *(cells.get(name, next(iter(cells.values()))._replace(value="")) for name in series)]
        for stamp, cells in periods.values()
    ]
    return replace(grid, rows=[[*(header[i] for i in stamps), *series.values()], *body])


def match_columns(grid: Grid, header: Row | None, names: Sequence[str], place: Place | None) -> dict[str, int]:
    """An exact name comes first, so that `y` and `Y` may be two series."""
    titles = [cell.text for cell in header or []]
    columns: dict[str, int] = {}
    absent = []
    for name in names:
        found = [i for i, title in enumerate(titles) if title == name] or [
            i for i, title in enumerate(titles) if loose_name(title) == loose_name(name) and title not in names
        ]
        if header and len(found) > 1:
            first, second = header[found[0]], header[found[1]]
            spots = f"columns {column_letters(first.column)} and {column_letters(second.column)} of row {first.row}"
            if first.row != second.row:
                spots = f"rows {first.row} and {second.row}"
            message = f"series `{name}` appears twice in {grid.file}: {spots}"
            raise InputError("data-column-repeated", message, grid.place(second), help="rename or delete one")
        if found and found[0] not in columns.values():
            columns[name] = found[0]
        else:
            absent.append(name)
    if absent:
        raise InputError.from_problems([absent_series(grid.file, absent, [title for title in titles if title], place)])
    return columns


def absent_series(file: str, absent: Sequence[str], present: Sequence[str], place: Place | None) -> Problem:
    message = f"{file} has no series {quoted(absent)}"
    if not present:
        advice = "put the names of the series in a row above the numbers"
        return Problem("data-column-missing", message, place, details=("it has no names at all",), help=advice)
    advice = did_you_mean(absent[0], present) or "each series needs the name that the model gives it"
    return Problem("data-column-missing", message, place, details=(f"it has {quoted(present)}",), help=advice)
