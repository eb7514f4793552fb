"""Taking text apart and joining it."""

import re
from collections.abc import Sequence

from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import named_options
from dsgecli.matlab.library.formatting import unescaped
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.text import on_each, strcat
from dsgecli.matlab.limits import MAX_CELLS, check_multiplications, check_shape
from dsgecli.matlab.values import Array, String, Value, as_array, as_int, as_text, as_texts, cell_of, is_cell, is_true

_BLANKS = " \t\n\r"


def _pieces(text: str, separators: Sequence[str], collapses: bool) -> list[str]:
    check_multiplications(10 * len(text) * sum(map(len, separators)))
    pattern = "|".join(map(re.escape, sorted(separators, key=len, reverse=True)))
    pieces = re.split(f"(?:{pattern})++" if collapses else pattern, text, maxsplit=MAX_CELLS)
    check_shape([len(pieces)], MAX_CELLS)
    return pieces


@function("strsplit")
def _strsplit(text: Value, *options: Value) -> Array:
    separators = list(map(unescaped, as_texts(options[0]))) if len(options) % 2 else list(_BLANKS)
    collapses = is_true(named_options(options[len(options) % 2 :], collapsedelimiters=True)["collapsedelimiters"])
    return cell_of(_pieces(as_text(text), separators, collapses))


@function("split")
def _split(value: Value, separators: Value | None = None) -> Array:
    """One text gives a column, and several a row each."""
    marks = list(_BLANKS) if separators is None else as_texts(separators)
    rows = [_pieces(text, marks, separators is None) for text in as_texts(value)]
    pieces = [piece for pieces in zip(*rows, strict=True) for piece in pieces]
    return cell_of(map(String, pieces) if type(value) is String else pieces, (len(rows), -1) if rows[1:] else (-1, 1))


@function("join")
def _join(value: Value, separator: Value = " ") -> Value:
    cells = as_array(value)
    rows = cells.reshape(1, -1) if 1 in cells.shape else cells
    joined = [_strjoin(row.reshape(1, -1), as_text(separator).replace("\\", "\\\\")) for row in rows]
    return String(joined[0]) if len(joined) == 1 and type(cells.flat[0]) is String else cell_of(joined, (-1, 1))


@function("append")
def _append(*parts: Value) -> Value:
    joined = as_array(strcat(*(part if is_cell(part) else cell_of([part]) for part in parts)))
    if any(map(is_cell, parts)):
        return joined
    return String(joined.item()) if any(type(part) is String for part in parts) else str(joined.item())


@function("strjoin")
def _strjoin(texts: Value, separator: Value = " ") -> str:
    check_shape([as_array(texts).size, len(as_text(separator)) + max(map(len, as_texts(texts)), default=0)])
    return unescaped(as_text(separator)).join(as_texts(texts))


@function("strtok")
def _strtok(value: Value, separators: Value = " \t\n") -> tuple[str, str]:
    text = as_text(value).lstrip(as_text(separators))
    end = next((position for position, letter in enumerate(text) if letter in as_text(separators)), len(text))
    return text[:end], text[end:]


@function("extractBefore extractAfter", takes_call=True)
def _extract(call: Call, value: Value, mark: Value) -> Value:
    def extract(text: str) -> str:
        if type(mark) is float:
            before, after = text[: as_int(mark) - 1], text[as_int(mark) :]
        else:
            before, found, after = text.partition(as_text(mark))
            before = before if found else ""
        return before if call.name == "extractBefore" else after

    return on_each(extract)(value)


@function("splitlines")
def _splitlines(value: Value) -> Array:
    return cell_of(_pieces(as_text(value), ["\r\n", "\n"], False), (-1, 1))
