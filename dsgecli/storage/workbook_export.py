"""A results file's tables as an Excel workbook, with a sheet for each result."""

import math
import re
from collections.abc import Container, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from dsgecli import messages
from dsgecli.errors import Problem
from dsgecli.files import whole_or_nothing
from dsgecli.results.overview import heading
from dsgecli.results.record import RunRecord
from dsgecli.results.result import VALUE, Array, Cell, Result, Table, matrix_table
from dsgecli.results.wide import is_time, widened
from dsgecli.storage.export import stored_items

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_NAME = 1_048_576, 16_384, 31


def export_workbook(record: RunRecord, target: Path) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    sheets = {"about": [heading(record)]}
    for name, item in stored_items(record).items():
        if isinstance(item, Result) and (tables := list(_tables(name, item))):
            sheets[_sheet_name(name, sheets)] = tables
    with whole_or_nothing(target) as draft, draft.open("wb") as file:
        try:
            with Workbook(file, {"use_zip64": True}) as book:
                bold = book.add_format({"bold": True})
                for name, tables in sheets.items():
                    _fill(book.add_worksheet(name), tables, bold)
        except FileCreateError as error:
            raise error.args[0] from None


def _tables(name: str, result: Result) -> Iterator[Table]:
    """Printed tables skip periods and small terms, so there the arrays stand in, whole, under the titles and notes."""
    has_time = any(is_time(axis) for array in result.arrays.values() for axis in array.axes)
    if not (has_time or result.key == "decision_rules") and any(table.rows for table in result.tables):
        yield from result.tables
        return
    for label, array in result.arrays.items():
        yield _whole(name if label == VALUE else f"{name}/{label}", array)
    said = (text for table in result.tables for text in (table.title.replace(", in some periods", ""), *table.notes))
    if notes := list(dict.fromkeys(said)):
        yield Table("Notes", notes=notes)


def _whole(title: str, array: Array) -> Table:
    if not array.axes:
        return Table(title, [VALUE], [[float(array.values)]])
    down, across, values = widened(array)
    columns = [": ".join(map(str, labels)) or VALUE for labels in product(*(axis.labels for axis in across))]
    by = f", by {': '.join(axis.name for axis in across)}" if across else ""
    return matrix_table(title + by, down.name, down.labels, columns, values)


def _sheet_name(name: str, taken: Container[str]) -> str:
    stem = re.sub(r"\W", "_", name.lower())
    name, number = stem[:_LONGEST_NAME], 1
    while name in taken:
        number += 1
        name = f"{stem[: _LONGEST_NAME - 6]}~{number}"
    return name


def _fill(sheet: Any, tables: Sequence[Table], bold: object) -> None:
    rows: list[tuple[Sequence[Cell], object]] = []
    for table in tables:
        body: list[tuple[Sequence[Cell], object]] = [(table.header, bold), *((row, None) for row in table.rows)]
        if len(rows) + len(body) + len(table.notes) + 4 > _MOST_ROWS or len(table.header) > _MOST_COLUMNS:
            message = f"`{table.title}` is too large for a sheet, and is left out"
            messages.warn(Problem("partial-export", message, help="export it by name, as CSV"))
            body = [(["Too large for a sheet."], None)]
        rows += [([table.title], bold), *(body if table.rows else ()), *(([note], None) for note in table.notes)]
        rows.append(((), None))
    widths: dict[int, int] = {}
    for row, (cells, look) in enumerate(rows):
        for column, cell in enumerate(cells):
            # The library's plain `write` would take some text for a formula or a link.
            if isinstance(cell, str):
                sheet.write_string(row, column, _plain(cell), look)
                widths[column] = max(widths.get(column, 12), len(cell) + 2 if len(cells) > 1 else 0)
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(row, column, cell)
            elif cell is not None:
                sheet.write_string(row, column, "NaN" if math.isnan(cell) else str(cell))
    for column, width in widths.items():
        sheet.set_column(column, column, min(width, 50))


def _plain(text: str) -> str:
    """The library copies text between <r> and </r> into the file as markup. A space at the end stops that."""
    return text + (" " if text.startswith("<r>") and text.endswith("</r>") else "")
