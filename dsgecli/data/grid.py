"""A table as it was saved: cells that remember where they stood, and nothing yet about their meaning."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dsgecli.errors import Place


class Cell(NamedTuple):
    """`value` is a float only where a workbook stored a number. Rows and columns count from 1."""

    value: str | float
    row: int
    column: int

    @property
    def text(self) -> str:
        return self.value if isinstance(self.value, str) else f"{self.value:.15g}"


Row = list[Cell]


@dataclass(frozen=True)
class Grid:
    """`lines` is the source of a text file, for quoting. A workbook has a `sheet` instead."""

    file: str
    rows: list[Row]
    separator: str = ""
    lines: Sequence[str] = ()
    sheet: str = ""
    comments: frozenset[int] = field(default_factory=frozenset)

    def where(self, cell: Cell) -> str:
        if self.sheet:
            return f"cell {column_letters(cell.column)}{cell.row} of sheet `{self.sheet}`"
        return f"row {cell.row}"

    def place(self, cell: Cell) -> Place:
        if not self.lines:
            return Place(self.file, cell.row)
        line = self.lines[cell.row - 1]
        column = line.find(cell.text) + 1 if cell.text and line.count(cell.text) == 1 else 0
        return Place(self.file, cell.row, column, len(cell.text), line)


def is_blank(row: Row) -> bool:
    return all(cell.value == "" for cell in row)


def cell_at(row: Row, index: int) -> Cell:
    """A row may stop short of the table's width."""
    return row[index] if index < len(row) else Cell("", row[0].row, index + 1)


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def loose_name(text: str) -> str:
    """What is left of a column's name when case and word separators are set aside."""
    return re.sub(r"[\s_.-]+", "_", text.casefold())


def count_names(texts: Sequence[str], names: Sequence[str]) -> int:
    """How many of `names` stand among `texts`."""
    present = {loose_name(text) for text in texts if not text[:1].isdigit()}
    return sum(loose_name(name) in present for name in names)


def quoted(texts: Sequence[str], limit: int = 20) -> str:
    shown = ", ".join(f"`{text if len(text) <= 40 else text[:37] + '...'}`" for text in texts[:limit])
    return shown + (f" and {len(texts) - limit} more" if len(texts) > limit else "")
