"""Octave's text format, which its `save` writes by default."""

import math
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.operators import number_range
from dsgecli.matlab.values import Array, Value, as_array, cell_of, character_matrix, elements, structs_of, tidy

UNREADABLE_OBJECT = Unknown(
    "the .mat file holds an object (a table, string, date or handle) that dsge cannot read", None
)
# Every number is read as a double.
_CLASS_OF_NUMBERS = re.compile(r"global |float |complex |u?int\d+ ")


def octave_variables(lines: Iterator[str]) -> Iterator[tuple[str, Value]]:
    for line in lines:
        if line.startswith("# name: "):
            yield line.removeprefix("# name: ").strip(), _value(lines)


def _header(lines: Iterator[str]) -> str:
    return next(lines).partition(":")[2].strip()


def _number(word: str) -> complex:
    parts = [math.nan if part == "NA" else float(part) for part in word.strip("()").split(",")]
    return complex(*parts) if parts[1:] else parts[0]


def _numbers(lines: Iterator[str], rows: int) -> Array:
    return np.array([_number(word) for _ in range(rows) for word in next(lines).split()])


def _shape(lines: Iterator[str]) -> tuple[tuple[int, ...], bool]:
    """And whether the numbers that follow stand in rows, rather than one a line."""
    first = next(lines)
    by_rows = first.startswith("# rows")
    shape = (int(first.split()[-1]), int(_header(lines))) if by_rows else tuple(map(int, next(lines).split()))
    check_shape(shape)
    return shape, by_rows


def _value(lines: Iterator[str]) -> Value:
    kind = _CLASS_OF_NUMBERS.sub("", _header(lines))
    if kind in ("scalar", "bool"):
        return tidy(_numbers(lines, 1) != 0 if kind == "bool" else _numbers(lines, 1))
    if kind in ("string", "sq_string", "null_string", "null_sq_string"):
        return character_matrix([next(lines) if int(_header(lines)) else "" for _ in range(int(_header(lines)))])
    if kind in ("range", "double_range"):
        next(lines)
        first, last, step = _numbers(lines, 1).tolist()[:3]
        return number_range(first, step, last)
    if kind in ("scalar struct", "struct"):
        shape, _ = _shape(lines)
        fields = dict(islice(octave_variables(lines), int(_header(lines))))
        if kind == "scalar struct":
            return fields
        rows = zip(*(elements(as_array(cells)) for cells in fields.values()), strict=True)
        return tidy(structs_of((dict(zip(fields, row, strict=True)) for row in rows), shape, list(fields)))
    if kind in ("sparse matrix", "sparse bool matrix"):
        count = int(_header(lines))
        shape, _ = _shape(lines)
        rows_of, columns_of, entries = _numbers(lines, count).reshape(-1, 3).T
        matrix = np.zeros(shape, entries.dtype)
        matrix[rows_of.real.astype(int) - 1, columns_of.real.astype(int) - 1] = entries
        return tidy(matrix)
    return (
        _array(lines, kind)
        if kind in ("matrix", "bool matrix", "null_matrix", "diagonal matrix", "cell")
        else UNREADABLE_OBJECT
    )


def _array(lines: Iterator[str], kind: str) -> Value:
    shape, by_rows = _shape(lines)
    count = math.prod(shape)
    if kind == "cell":
        return cell_of((value for _, value in islice(octave_variables(lines), count)), shape)
    if kind == "diagonal matrix":
        diagonal = _numbers(lines, min(shape))
        numbers = np.zeros(shape, diagonal.dtype)
        np.fill_diagonal(numbers, diagonal)
    elif by_rows and count:
        numbers = _numbers(lines, shape[0]).reshape(shape)
    else:
        numbers = _numbers(lines, count).reshape(shape, order="F")
    return tidy(numbers != 0 if kind == "bool matrix" else numbers)
