"""Reading data as arrays: `xlsread`, `csvread` and `importdata`."""

import datetime
import math
from pathlib import Path

from dsgecli.matlab.dates import date_text, number_of
from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import as_ints, is_empty, is_word
from dsgecli.matlab.library.files import load, separator_of
from dsgecli.matlab.library.grids import (
    Rows,
    header_count,
    is_workbook,
    numbers_of,
    sheet_names,
    sheet_rows,
    text_rows,
    trimmed,
    within,
)
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.text import valid_name
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.values import Array, Struct, Value, as_int, as_struct, as_text, cell_of, tidy


def data_file(call: Call, name: Value) -> Path:
    return call.frame.interpreter.folders.require(as_text(name), ("", ".xls", ".xlsx", ".csv", ".txt"))


def day_of(cell: datetime.date) -> float:
    return number_of(
        cell if isinstance(cell, datetime.datetime) else datetime.datetime(cell.year, cell.month, cell.day)
    )


def _dates_as_text(rows: Rows) -> Rows:
    return [[date_text(day_of(c), "mm/dd/yyyy") if isinstance(c, datetime.date) else c for c in row] for row in rows]


def cell_array(rows: Rows, *, texts_only: bool = False) -> Array:
    check_shape([len(rows), len(rows[0]) if rows else 0], MAX_CELLS)
    flat = (cell for cells in zip(*_dates_as_text(rows), strict=True) for cell in cells)
    if texts_only:
        return cell_of((cell if isinstance(cell, str) else "" for cell in flat), (len(rows), -1 if rows else 0))
    return cell_of((math.nan if cell == "" else cell for cell in flat), (len(rows), -1 if rows else 0))


def _numbers_and_texts(rows: Rows) -> tuple[Array, Array]:
    return numbers_of(trimmed(rows, float)), cell_array(trimmed(_dates_as_text(rows), str), texts_only=True)


@function("xlsread", takes_call=True)
def _xlsread(call: Call, name: Value, *options: Value) -> tuple[Array, ...]:
    """Dates are text, as they are where MATLAB has Excel to read them."""
    path, given = data_file(call, name), [each for each in options if not is_empty(each) and not is_word(each, "basic")]
    spans = [each for each in given if isinstance(each, str) and ":" in each] or given[1:]
    sheet = next((each for each in given if each not in spans), 1.0)
    rows = sheet_rows(call, path, sheet) if is_workbook(path) else text_rows(call, path)
    rows = within(rows, as_text(spans[0])) if spans else trimmed(rows)
    return (*_numbers_and_texts(rows), cell_array(rows)) if call.outputs > 1 else (numbers_of(trimmed(rows, float)),)


@function("sheetnames xlsfinfo", takes_call=True)
def _sheetnames(call: Call, name: Value) -> Value | tuple[Value, Value]:
    names = cell_of(sheet_names(data_file(call, name)))
    return names.T if call.name == "sheetnames" else ("Microsoft Excel Spreadsheet", names)


@function("csvread dlmread", takes_call=True)
def _csvread(call: Call, name: Value, *options: Value) -> Array:
    """Rows and columns count from 0, and an empty field is 0."""
    separator = "," if call.name == "csvread" else ""
    if call.name == "dlmread" and options:
        separator, options = separator_of(options[0]), options[1:]
    span = as_text(options[-1]) if options and isinstance(options[-1], str) else ""
    bounds = [] if span else [bound for each in options for bound in as_ints(each)]
    if len(bounds) not in (0, 2, 4, 6):
        raise UnsupportedFormError("a first row without a first column")
    top, left, *ends = bounds[-4:] or [0, 0]
    rows = text_rows(call, data_file(call, name), separator, top)
    rows = within(rows, span) if span else [row[left:] for row in rows]
    if ends:
        rows = [row[: ends[1] + 1 - left] for row in rows[: ends[0] + 1 - top]]
    if any(isinstance(cell, str) and cell for row in rows for cell in row):
        raise MatlabError(f"`{call.name}` finds text among the numbers of {as_text(name)}")
    return numbers_of([row[:-1] for row in rows] if all(row[-1] == "" for row in rows) else rows, 0.0)


@function("importdata", takes_call=True)
def _importdata(call: Call, name: Value, separator: Value = "", headers: Value | None = None) -> Value:
    path = call.frame.interpreter.folders.require(as_text(name), ("", ".mat"))
    if path.suffix.lower() == ".mat":
        stored = as_struct(load(call._replace(outputs=1), name) or {})
        return next(iter(stored.values())) if len(stored) == 1 else stored
    if is_workbook(path):
        sheets = {valid_name(title): rows for title in sheet_names(path) if (rows := sheet_rows(call, path, title))}
        if len(sheets) > 1:
            parts = {title: _numbers_and_texts(rows) for title, rows in sheets.items()}
            return {
                key: {title: tidy(pair[at]) for title, pair in parts.items()}
                for at, key in enumerate(["data", "textdata"])
            }
        (rows,) = sheets.values()
    else:
        rows = text_rows(call, path, separator_of(separator))
    count = header_count(rows) if headers is None else as_int(headers)
    numbers, texts = numbers_of(trimmed(rows[count:], float)), _numbers_and_texts(rows)[1]
    if not (numbers.size and texts.size):
        return numbers if numbers.size else texts
    found: Struct = {"data": tidy(numbers), "textdata": texts}
    if count and len(rows[0]) == numbers.shape[1]:
        found["colheaders"] = cell_array(rows[count - 1 : count], texts_only=True)
    return found
