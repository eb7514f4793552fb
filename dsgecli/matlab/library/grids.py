"""A sheet or a delimited text as rows of cells, for the functions that read data."""

import csv
import datetime
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from dsgecli.matlab.failures import UnsupportedError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.indexing import select
from dsgecli.matlab.library.files import read_text
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import Array, Value, as_text, cell_of

# An empty cell is an empty text.
Cell: TypeAlias = float | str | datetime.date
Rows: TypeAlias = list[list[Cell]]


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xls", ".xlsx", ".xlsm", ".xlsb", ".ods")


def sheet_names(path: Path) -> list[str]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        return CalamineWorkbook.from_path(path).sheet_names
    except CalamineError as error:
        raise UnsupportedError(f"cannot read {path.name}: {error}") from error


def sheet_rows(call: Call, path: Path, sheet: Value) -> Rows:
    from python_calamine import CalamineError, CalamineWorkbook

    title = sheet if isinstance(sheet, str) else as_text(select(cell_of(sheet_names(path)), [sheet]))
    try:
        page = CalamineWorkbook.from_path(path).get_sheet_by_name(title)
    except CalamineError as error:
        raise UnsupportedError(f"cannot read {path.name}: {error}") from error
    check_shape([page.total_height, page.total_width])
    call.frame.interpreter.budget.spend(200 + page.total_height * page.total_width // 20)
    return [
        [
            float(cell) if isinstance(cell, int | float) else cell if isinstance(cell, datetime.date) else str(cell)
            for cell in row
        ]
        for row in page.to_python(skip_empty_area=False)
    ]


def text_rows(call: Call, path: Path, separator: str = "", skipped: int = 0) -> Rows:
    """With no `separator`, the last line tells which it is."""
    lines = [line for line in read_text(call, path).splitlines()[skipped:] if line.strip()]
    separator = separator or next((mark for mark in "\t;,|" if lines and mark in lines[-1]), " ")
    if len(separator) > 1:
        raise UnsupportedFormError("a delimiter of several characters")
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    try:
        rows = [list(map(_cell, row)) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)]
    except csv.Error as error:
        raise UnsupportedError(f"cannot read {path.name}: {error}") from error
    width = max(map(len, rows), default=0)
    check_shape([len(rows), width])
    return [row + [""] * (width - len(row)) for row in rows]


def _cell(text: str) -> Cell:
    try:
        return text.strip() if "_" in text else float(text)
    except ValueError:
        return text.strip()


def within(rows: Rows, span: str) -> Rows:
    """The cells of `B2:D9`, of `B:D` or `2:9`, or from `B2` on."""
    corners = [
        re.fullmatch(r"([A-Z]{0,3})(\d*)", corner.strip())
        for corner in re.split(r":|\.\.", span.upper().replace("$", ""))
    ]
    if not all(corners):
        raise UnsupportedError(f"`{span}` is not a range of cells")
    (left, top), (right, bottom) = [*((_column(each[1]), int(each[2] or 0)) for each in corners if each), (0, 0)][:2]
    return [row[max(left - 1, 0) : right or None] for row in rows[max(top - 1, 0) : bottom or None]]


def _column(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def trimmed(rows: Rows, kind: type | None = None) -> Rows:
    """Less the outer rows and columns that have no cell of this kind, or none at all."""
    filled = [[cell != "" and (kind is None or isinstance(cell, kind)) for cell in row] for row in rows]
    down, across = np.nonzero(np.array(filled, dtype=bool, ndmin=2))
    return [row[across.min() : across.max() + 1] for row in rows[down.min() : down.max() + 1]] if down.size else []


def numbers_of(rows: Sequence[Sequence[Cell]], otherwise: float = math.nan) -> Array:
    numbers = [[cell if isinstance(cell, float) else otherwise for cell in row] for row in rows]
    return np.array(numbers, dtype=float).reshape(len(rows), len(rows[0]) if rows else 0)


def header_count(rows: Rows) -> int:
    """How many rows stand before the first that has a number."""
    return next((at for at, row in enumerate(rows) if any(isinstance(cell, float) for cell in row)), min(len(rows), 1))
