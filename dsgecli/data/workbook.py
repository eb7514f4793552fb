"""One sheet of a workbook as a grid."""

import datetime
import io
import re
from collections.abc import Sequence

from dsgecli.data.grid import Cell, Grid, count_names, quoted
from dsgecli.errors import InputError, Place, did_you_mean

_CORNER = r"\$?([A-Z]{1,3})?\$?([1-9]\d{0,6})?"


def is_workbook(raw: bytes) -> bool:
    """By content, since exports often call a text file `.xls`."""
    return raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheet(
    raw: bytes, file: str, names: Sequence[str], sheet: str | int | None, cell_range: str | None, place: Place | None
) -> Grid:
    """With no `sheet` named: the first, unless it lacks the series and just one other sheet has them."""
    from python_calamine import CalamineError, CalamineWorkbook

    rows, columns = _parse_range(cell_range, place)

    def grid_of(title: str) -> Grid:
        values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        cells = [[Cell(_plain(value), i, j) for j, value in enumerate(row, 1)] for i, row in enumerate(values, 1)]
        return Grid(file, [row[columns] for row in cells[rows] if row[columns]], sheet=title)

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        if sheet is not None:
            return grid_of(_title_of(sheet, book.sheet_names, file, place))
        first = grid_of(_title_of(1, book.sheet_names, file, place))
        if _holds(first, names):
            return first
        others = [grid for grid in map(grid_of, book.sheet_names[1:]) if _holds(grid, names)]
    except CalamineError as error:
        message = f"{file} cannot be read as a workbook: {error}"
        raise InputError("data-format", message, Place(file), help="save it again, or as CSV") from None
    if len(others) > 1:
        raise InputError(
            "data-sheet",
            f"several sheets of {file} hold the series: {quoted([grid.sheet for grid in others])}",
            place,
            help=f"choose one, as in `xls_sheet = '{others[0].sheet}'`",
        )
    return others[0] if others else first


def _holds(grid: Grid, names: Sequence[str]) -> bool:
    return any(count_names([cell.text for cell in row], names) == len(names) for row in grid.rows)


def _title_of(sheet: str | int, titles: Sequence[str], file: str, place: Place | None) -> str:
    """A sheet's name comes before its position, since a sheet may be called `2`."""
    asked = str(sheet).strip()
    for title in titles:
        if isinstance(sheet, str) and title.strip().casefold() == asked.casefold():
            return title
    if asked.isdecimal() and 1 <= int(asked) <= len(titles):
        return titles[int(asked) - 1]
    raise InputError(
        "data-sheet",
        f"{file} has no sheet `{asked}`",
        place,
        details=[f"its sheets are {quoted(titles)}"],
        help=did_you_mean(asked, titles),
    )


def _parse_range(text: str | None, place: Place | None) -> tuple[slice, slice]:
    if text is None:
        return slice(None), slice(None)
    match = re.fullmatch(f"{_CORNER}:{_CORNER}", text.replace(" ", "").upper())
    if not match or not any(match.groups()):
        advice = "write it as in `xls_range = B1:D200`, with the names in its first row"
        raise InputError("data-range", f"`{text}` is not a range of cells", place, help=advice)
    left, top, right, bottom = match.groups()
    rows = slice(int(top or 1) - 1, int(bottom) if bottom else None)
    return rows, slice(_column_number(left or "A") - 1, _column_number(right) if right else None)


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _plain(value: object) -> str | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value).replace("\u200b", "").replace("\xa0", " ").strip()
