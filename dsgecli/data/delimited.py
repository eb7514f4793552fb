"""Text to a grid, whatever separates its fields."""

import csv
import re
from collections.abc import Sequence

from dsgecli.data.grid import Cell, Grid, Row, count_names
from dsgecli.data.numbers import is_missing, readings
from dsgecli.errors import InputError, Place

# In order of precedence: a comma may also be a decimal mark, and a space may be padding.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_COMMENT = re.compile(r"\s*(?:#+(?![A-Z]+[/!?]|#|N[AV]\b)|%+|//+|```\w*)\s*")
_RULE = re.compile(r"[\s|:+]*[-=]{3,}[-=\s|:+]*")
_SPACED_FIELD = re.compile(r'"([^"]*)"|(\S+)')


def split_text(text: str, file: str, names: Sequence[str]) -> Grid:
    """`names` are the series wanted, which help to tell the separator."""
    if "\0" in text:
        message = f"{file} is not text, a workbook or a MATLAB file"
        raise InputError("data-format", message, Place(file), help="save the table as CSV")
    source = text.split("\n")
    comments = frozenset(number for number, line in enumerate(source, 1) if _COMMENT.match(line))
    # A comment is kept without its mark, since NumPy and others write the header as one.
    lines = [_COMMENT.sub("", line, 1) if number in comments else line for number, line in enumerate(source, 1)]
    separator = _find_separator([line for line in lines if line.strip()], names)
    rows = _split_lines(lines, separator, file)
    if separator:
        rows = [row for row in rows if not _is_decoration(source[row[0].row - 1], separator)]
    return Grid(file, rows, separator, source, comments=comments)


def _is_decoration(line: str, separator: str) -> bool:
    """An empty line parts nothing. A line of bare separators is a row, whose cells are empty."""
    return bool(_RULE.fullmatch(line)) or not (line.strip() or (separator != " " and separator in line))


def _find_separator(lines: Sequence[str], names: Sequence[str]) -> str:
    """The first separator that finds the most names and leaves mostly numbers; empty for a single column."""
    sample = lines[:300]
    if _is_one_column(sample):
        return ""
    scores = {}
    for separator in _SEPARATORS:
        rows = [[cell.text for cell in _split_line(line, separator, 0)] for line in sample]
        if wide := [row for row in rows if len(row) > 1]:
            numbers = sum(bool(readings(text)) for row in wide for text in row)
            share = numbers / max(1, sum(not is_missing(text) for row in wide for text in row))
            scores[separator] = (max(count_names(row, names) for row in wide), share * len(wide))
    if not scores:
        return ""
    most_names, most_numbers = max(scores.values())
    return next(key for key, (found, n) in scores.items() if found == most_names and n >= 0.7 * most_numbers)


def _is_one_column(lines: Sequence[str]) -> bool:
    """`1,5` is one number under the header `y`, and two under `y,z`."""
    numbers = [bool(readings(line.strip().strip('"'))) for line in lines]
    if 2 * sum(numbers) < len(lines) - 1 or not any(numbers):
        return False
    first = numbers.index(True)
    header = lines[first - 1].strip() if first else ""
    marks = {
        mark for mark in ", " for line, number in zip(lines, numbers, strict=True) if number and mark in line.strip()
    }
    return not any(mark in header for mark in marks)


def _split_lines(lines: Sequence[str], separator: str, file: str) -> list[Row]:
    rows, number = [], 0
    while number < len(lines):
        stop = number + 1
        if separator.strip(" ") and lines[number].count('"') % 2:
            stop = _end_of_quoted(lines, number, separator)
        try:
            rows.append(_split_line("\n".join(lines[number:stop]), separator, number + 1))
        except csv.Error as error:
            raise InputError("data-format", f"row {number + 1}: {error}", Place(file, number + 1)) from None
        number = stop
    return rows


def _end_of_quoted(lines: Sequence[str], start: int, separator: str) -> int:
    """A quoted cell may hold line breaks. A stray quote must not swallow the rows of numbers after it."""
    for number in range(start + 1, len(lines)):
        inside = lines[number].partition('"')[0]
        if separator in inside and any(readings(part.strip()) for part in inside.split(separator)):
            break
        if lines[number].count('"') % 2:
            return number + 1
    return start + 1


def _split_line(line: str, separator: str, number: int) -> Row:
    if separator == " ":
        texts = [match[1] or match[2] or "" for match in _SPACED_FIELD.finditer(line)]
    elif not separator:
        texts = [line.strip().strip('"')]
    elif '"' in line and line.count('"') % 2 == 0 and len(line) < csv.field_size_limit():
        texts = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        texts = line.split(separator)
    return [Cell(_unquoted(text.strip()), number, column) for column, text in enumerate(texts or [""], 1)]


def _unquoted(text: str) -> str:
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == "'" else text
