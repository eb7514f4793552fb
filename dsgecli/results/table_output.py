"""Tables as text: drawn by Rich on a terminal, and as plain aligned columns anywhere else."""

import math
import shutil
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING, TextIO

import numpy as np

from dsgecli.messages import printable
from dsgecli.results.result import Cell, MatrixRows, Table

if TYPE_CHECKING:
    from rich.console import Console

_GAP = 2
_ROUNDING = 1e-12
_PLAIN_WIDTH = 160


def write_table(stream: TextIO, table: Table) -> None:
    terminal = stream.isatty()
    title = printable(table.title)
    stream.write(f"\x1b[1m{title}\x1b[0m\n" if terminal and _console(stream).color_system else f"{title}\n")
    if table.rows:
        (_draw if terminal else _write_plain)(stream, table)
    stream.write("".join(f"{printable(note)}\n" for note in table.notes) + "\n")
    stream.flush()


def text_columns(table: Table) -> list[list[str]]:
    """Each column's header and cells, with one number of decimals down the column."""
    columns = zip(table.header, _bodies(table), strict=True) if table.rows else ()
    return [[printable(header), *body.texts] for header, body in columns]


def numeric_columns(table: Table) -> list[bool]:
    columns = zip(*table.rows, strict=True) if table.rows else [()] * len(table.header)
    return list(map(_is_numeric, columns))


def _is_numeric(cells: Sequence[Cell]) -> bool:
    return not any(isinstance(cell, str) and cell for cell in cells)


class _Body:
    """A column without its header."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.texts, self.is_numeric = _formatted(cells), _is_numeric(cells)
        self.width = max(map(len, self.texts))


def _bodies(table: Table) -> list[_Body]:
    if not (isinstance(rows := table.rows, MatrixRows) and rows.values.dtype == np.float64):
        return list(map(_Body, zip(*rows, strict=True)))
    # Most responses of a large model are zero throughout, and share one body.
    bodies = [_Body([0.0] * len(rows))] * rows.values.shape[1]
    for column in np.flatnonzero(~(np.abs(rows.values) < _ROUNDING).all(axis=0)).tolist():
        bodies[column] = _Body(rows.values[:, column].tolist())
    return [_Body(rows.labels), *bodies]


def _formatted(cells: Sequence[Cell]) -> list[str]:
    largest = max((abs(cell) for cell in cells if isinstance(cell, float) and abs(cell) < 1e9), default=0.0)
    decimals = 6 if _ROUNDING <= largest < 0.1 else 4 if largest < 1e4 else 1

    def text(cell: Cell) -> str:
        if not isinstance(cell, float):
            return "" if cell is None else printable(str(cell))
        if not math.isfinite(cell):
            return "NaN" if math.isnan(cell) else str(cell)
        if abs(cell) < _ROUNDING:
            return f"{0:.{decimals}f}"
        return f"{cell:.{decimals}f}" if 10.0**-decimals <= abs(cell) < 1e9 else f"{cell:.2e}"

    return [text(cell) for cell in cells]


def fitting_columns(columns: list[list[str]], width: int) -> Iterator[list[int]]:
    """Groups of columns that fit the width, each beginning with the row labels."""
    return ([0, *range(len(columns))[span]] for span in _spans([max(map(len, each)) for each in columns], width))


def _spans(widths: list[int], room: int) -> Iterator[slice]:
    """The columns that stand beside the row labels, at least one at a time."""
    ends, first = list(accumulate(width + _GAP for width in widths)), 1
    while first < len(widths) or first == len(widths) == 1:
        last = max(bisect_right(ends, ends[first - 1] + room - widths[0]), first + 1)
        yield slice(first, last)
        first = last


def _write_plain(stream: TextIO, table: Table) -> None:
    headers, bodies = list(table.header), _bodies(table)
    if printable(joined := "".join(headers)) != joined:
        headers = list(map(printable, headers))
    widths = [len(text) if len(text) > body.width else body.width for text, body in zip(headers, bodies, strict=True)]

    @lru_cache(maxsize=32)
    def laid_out(shown: tuple[_Body, ...], sizes: tuple[int, ...]) -> tuple[str, str]:
        places = (f"%{size if body.is_numeric else -size}s" for body, size in zip(shown, sizes, strict=True))
        layout, rows = (" " * _GAP).join(places), zip(*(body.texts for body in shown), strict=True)
        return layout, "".join((layout % row).rstrip() + "\n" for row in rows)

    for span in _spans(widths, _PLAIN_WIDTH):
        layout, lines = laid_out((bodies[0], *bodies[span]), (widths[0], *widths[span]))
        stream.write(("\n" if span.start > 1 else "") + (layout % (headers[0], *headers[span])).rstrip() + "\n" + lines)


def _draw(stream: TextIO, table: Table) -> None:
    from rich import box
    from rich.table import Table as Grid

    columns, is_numeric = text_columns(table), numeric_columns(table)
    for part, chosen in enumerate(fitting_columns(columns, shutil.get_terminal_size().columns)):
        stream.write("\n" if part > 0 else "")
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        for index in chosen:
            grid.add_column(columns[index][0], justify="right" if is_numeric[index] else "left", overflow="fold")
        for row in zip(*(columns[index][1:] for index in chosen), strict=True):
            grid.add_row(*row)
        _console(stream).print(grid)


def _console(stream: TextIO) -> "Console":
    from rich.console import Console

    return Console(file=stream, markup=False, emoji=False, highlight=False)
