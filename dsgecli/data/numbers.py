"""Cells to numbers, whichever decimal mark they were saved with."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.data.grid import Cell, Grid
from dsgecli.errors import InputError, Problem
from dsgecli.messages import warn

_MISSING = frozenset(
    {"", ".", "..", "...", "-", "--", "---", ":", "?", "nan", "-nan", "+nan", "na", "n/a", "n.a.", "n.a"}
    | {"#n/a", "#na", "#nv", "#n/d", "#n/a n/a", "<na>", "nd", "n/d", "null", "none", "missing", r"\n"}
)
_SENTINELS = (-99, -999, -9999, -99999, -999999, -99.9, -99.99, -999.9, -999.99, 999, 9999, 99999, 999999)
_DASHES = dict.fromkeys([0x2010, 0x2011, 0x2012, 0x2013, 0x2014, 0x2212], "-")
_FULL_WIDTH = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_TO_ASCII = {**_DASHES, **_FULL_WIDTH, 0x2019: "'", 0x2026: "..."}


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}


def plain_text(text: str) -> str:
    """Typographic dashes and full-width digits as ASCII."""
    return text if text.isascii() else text.translate(_TO_ASCII)


def is_missing(value: str | float) -> bool:
    return isinstance(value, str) and plain_text(value).lower() in _MISSING


def readings(value: str | float) -> dict[str, float]:
    """The number that a cell holds under each decimal mark that makes sense of it."""
    if not isinstance(value, str):
        return dict.fromkeys(_PATTERNS, value)
    text = plain_text(value)
    if accountant := re.fullmatch(r"\(([^-+]+)\)|([^-+]+)-", text):
        text = "-" + (accountant[1] or accountant[2])
    found = {}
    for mark, pattern in _PATTERNS.items():
        if pattern.fullmatch(text):
            digits = re.sub(f"[{_OTHER[mark]}' ]", "", text).replace(mark, ".")
            found[mark] = float(digits.lower().replace("d", "e"))
    return found


class _Number(NamedTuple):
    cell: Cell
    readings: dict[str, float]

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def read_columns(grid: Grid, columns: Mapping[str, Sequence[Cell]]) -> Floats:
    """(rows, columns), NaN where missing. Every cell that is no number is reported in one error."""
    parsed = {name: [_Number(cell, readings(cell.value)) for cell in cells] for name, cells in columns.items()}
    strays = [
        _stray(grid, name, cell)
        for name, numbers in parsed.items()
        for cell, found in numbers
        if not is_missing(cell.value) and not (found and all(map(math.isfinite, found.values())))
    ]
    if strays:
        raise InputError.from_problems(strays[:5])
    marks = {name: _proven_mark(grid, name, numbers) for name, numbers in parsed.items()}
    proven = {mark for mark in marks.values() if mark}
    usual = proven.pop() if len(proven) == 1 else None
    series = []
    for name, numbers in parsed.items():
        mark = marks[name] or _assumed_mark(grid, name, numbers, usual)
        series.append(np.array([number.readings.get(mark, np.nan) for number in numbers]))
        _flag_sentinels(grid, name, columns[name], series[-1])
    return np.column_stack(series)


def _stray(grid: Grid, name: str, cell: Cell) -> Problem:
    advice = "correct it, or leave the cell empty if the value is missing"
    if cell.text.endswith("%") and readings(cell.text[:-1].strip()):
        advice = "5% could mean 5 or 0.05: save the column as plain numbers, in the model's units"
    elif cell.text.startswith("#"):
        advice = "this is a spreadsheet's error value: mend the formula and save again"
    kind = "finite number" if readings(cell.value) or "inf" in cell.text.lower() else "number"
    message = f"`{cell.text[:60]}` in {grid.where(cell)}, series `{name}`, is not a {kind}"
    return Problem("data-not-a-number", message, grid.place(cell), help=advice)


def _proven_mark(grid: Grid, name: str, numbers: Sequence[_Number]) -> str | None:
    """The decimal mark that some cell can only be read with; no other cell may speak against it."""
    proofs = {mark: [cell for cell, found in numbers if list(found) == [mark]] for mark in _PATTERNS}
    mark = max(proofs, key=lambda mark: len(proofs[mark]))
    if not proofs[mark]:
        return None
    odd = proofs[_OTHER[mark]]
    if not any(_OTHER[mark] in cell.text for cell in proofs[mark]):
        # Nothing shows that this column groups thousands, so a lone `1,234` among points is a slip.
        odd = odd or [n.cell for n in numbers if n.is_ambiguous and _OTHER[mark] in n.cell.text]
    if odd:
        raise InputError(
            "data-decimal-mark",
            f"series `{name}` mixes decimal points and commas: `{odd[0].text}` in {grid.where(odd[0])}, "
            f"but `{proofs[mark][0].text}` in {grid.where(proofs[mark][0])}",
            grid.place(odd[0]),
            help=f"write every number with a decimal {_MARK_NAMES[mark]} and no thousands separator",
        )
    return mark


def _assumed_mark(grid: Grid, name: str, numbers: Sequence[_Number], usual: str | None) -> str:
    """The mark for a column that holds only the likes of `12`, `1.234` and `1,234`."""
    doubtful = [number for number in numbers if number.is_ambiguous]
    seen = {mark for mark in _PATTERNS for number in doubtful if mark in number.cell.text}
    if not seen or (seen == {"."} and usual != ","):
        return "."
    if seen == {usual}:
        return seen.pop()
    cell, found = doubtful[0]
    doubt = f"`{cell.text}` in {grid.where(cell)}, series `{name}`, could be {found['.']:g} or {found[',']:g}"
    advice = "save the numbers with a decimal point and no thousands separator"
    if seen == {","} and usual is None and grid.separator == ";":
        warn(Problem("data-decimal-mark", f"{doubt}; it is read as {found[',']:g}", grid.place(cell), help=advice))
        return ","
    raise InputError("data-decimal-mark", doubt, grid.place(cell), help=advice)


def _flag_sentinels(grid: Grid, name: str, cells: Sequence[Cell], values: Floats) -> None:
    suspects = np.isin(values, _SENTINELS)
    others = values[~suspects & ~np.isnan(values)]
    if suspects.any() and others.size > 2 and np.abs(values[suspects]).max() > 5 * np.abs(others).max():
        cell = cells[int(np.argmax(np.where(suspects, np.abs(values), 0)))]
        message = f"`{cell.text}` in {grid.where(cell)}, series `{name}`, looks like a code for a missing value"
        advice = "it is used as a number; if the value is missing, leave the cell empty"
        warn(Problem("data-missing-code", message, grid.place(cell), help=advice))
