"""Taking text apart and joining it."""

import re
from collections.abc import Sequence

from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import named_options
from dsgecli.matlab.library.formatting import unescaped
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import as_matrix
from dsgecli.matlab.library.text import keeping_strings, on_each, strcat
from dsgecli.matlab.limits import MAX_CELLS, check_multiplications, check_shape
from dsgecli.matlab.values import (
    Array,
    Value,
    as_int,
    as_text,
    as_texts,
    cell_of,
    holds_strings,
    is_cell,
    is_string,
    is_true,
    shape_of,
    string_array,
)

_BLANKS = " \t\n\r"


def _pieces(text: str, separators: Sequence[str], collapses: bool) -> list[str]:
    check_multiplications(10 * len(text) * sum(map(len, separators)))
    pattern = "|".join(map(re.escape, sorted(separators, key=len, reverse=True)))
    pieces = re.split(f"(?:{pattern})++" if collapses else pattern, text, maxsplit=MAX_CELLS)
    check_shape([len(pieces)], MAX_CELLS)
    return pieces


@function("strsplit")
@keeping_strings
def _strsplit(text: Value, *options: Value) -> Array:
    separators = list(map(unescaped, as_texts(options[0]))) if len(options) % 2 else list(_BLANKS)
    collapses = is_true(named_options(options[len(options) % 2 :], collapsedelimiters=True)["collapsedelimiters"])
    return cell_of(_pieces(as_text(text), separators, collapses))


@function("split")
def _split(value: Value, separators: Value | None = None) -> Array:
    """One text gives a column, and several a row each."""
    marks = list(_BLANKS) if separators is None else as_texts(separators)
    rows = [_pieces(text, marks, separators is None) for text in as_texts(value)]
    if len(set(map(len, rows))) > 1:
        raise MatlabError("the texts split into different numbers of pieces")
    pieces = [piece for pieces in zip(*rows, strict=True) for piece in pieces]
    return (string_array if is_string(value) else cell_of)(pieces, (len(rows), -1) if rows[1:] else (-1, 1))


@function("join")
def _join(value: Value, separator: Value = " ") -> Value:
    if isinstance(value, str):
        return value
    cells = as_matrix(value)
    rows = cells.reshape(1, -1) if 1 in cells.shape else cells
    joined = [_strjoin(row.reshape(1, -1), as_text(separator).replace("\\", "\\\\")) for row in rows]
    return (string_array if holds_strings(cells) else cell_of)(joined, (-1, 1))


@function("append")
def _append(first: Value, *rest: Value) -> Value:
    parts = (first, *rest)
    joined = strcat(*(part if is_cell(part) or is_string(part) else cell_of([as_text(part)]) for part in parts))
    return as_text(joined) if all(type(part) is str for part in parts) else joined


@function("strjoin")
@keeping_strings
def _strjoin(texts: Value, separator: Value = " ") -> str:
    parts, marks = as_texts(texts), as_texts(separator) if is_cell(separator) else [unescaped(as_text(separator))]
    check_shape([len(parts), max(map(len, marks), default=0) + max(map(len, parts), default=0)])
    if len(marks) == 1:
        return marks[0].join(parts)
    if len(marks) != len(parts) - 1:
        raise MatlabError("`strjoin` needs one separator, or one between each two texts")
    return "".join(part + mark for part, mark in zip(parts, [*marks, ""], strict=True))


@function("strtok")
@keeping_strings
def _strtok(value: Value, separators: Value = _BLANKS) -> tuple[Value, Value]:
    if is_cell(value):
        pairs = [_strtok(text, separators) for text in as_texts(value)]
        tokens, remainders = (cell_of((pair[at] for pair in pairs), shape_of(value)) for at in (0, 1))
        return tokens, remainders
    text = as_text(value).lstrip(as_text(separators))
    end = next((position for position, letter in enumerate(text) if letter in as_text(separators)), len(text))
    return text[:end], text[end:]


@function("extractBefore extractAfter", takes_call=True)
def _extract(call: Call, value: Value, mark: Value) -> Value:
    def extract(text: str) -> str:
        if type(mark) is float:
            before, after = text[: as_int(mark) - 1], text[as_int(mark) :]
        else:
            before, found, after = text.partition(as_text(mark)) if as_text(mark) else ("", "", text)
            before = before if found else ""
        return before if call.name == "extractBefore" else after

    return on_each(extract)(value)


@function("insertBefore insertAfter", takes_call=True)
def _insert(call: Call, value: Value, mark: Value, new: Value) -> Value:
    def insert(text: str) -> str:
        is_after, addition = call.name == "insertAfter", as_text(new)
        if type(mark) is float:
            at = as_int(mark) if is_after else as_int(mark) - 1
            return text[:at] + addition + text[at:]
        sought = as_text(mark)
        check_shape([text.count(sought), len(addition)])
        return text.replace(sought, sought + addition if is_after else addition + sought)

    return on_each(insert)(value)


@function("splitlines")
@keeping_strings
def _splitlines(value: Value) -> Array:
    return cell_of(_pieces(as_text(value), ["\r\n", "\n"], False), (-1, 1))
