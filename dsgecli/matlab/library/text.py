"""Functions on text, and on cell arrays of it."""

import math
import re
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.formatting import formatted, unescaped
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import (
    Array,
    String,
    Value,
    as_array,
    as_characters,
    as_int,
    as_text,
    as_texts,
    cell_of,
    character_matrix,
    elements,
    is_cell,
    is_text,
    known,
    tidy,
)


def _on_each(change: Callable[..., str]) -> Callable[..., Value]:
    def apply(value: Value, *others: Value) -> Value:
        changed = [change(text, *map(as_text, others)) for text in as_texts(value)]
        return cell_of(changed, as_array(value).shape) if is_cell(value) else _rows(changed)

    return apply


def _test_each(test: Callable[[str, str], bool]) -> Callable[..., Array]:
    def apply(value: Value, patterns: Value) -> Array:
        found = [any(test(text, pattern) for pattern in as_texts(patterns)) for text in as_texts(value)]
        return np.array(found, dtype=bool).reshape(as_array(value).shape if is_cell(value) else (-1, 1), order="F")

    return apply


def _rows(texts: list[str]) -> Value:
    check_shape([len(texts), max(map(len, texts), default=0)])
    return texts[0] if len(texts) == 1 else character_matrix(texts)


def _replace(text: str, old: str, new: str) -> str:
    check_shape([len(text) + text.count(old) * len(new)])
    return text.replace(old, new) if old else text


@function("strcmp strcmpi strncmp strncmpi", takes_call=True)
def _compare(call: Call, left: Value, right: Value, count: Value | None = None) -> Any:
    length = None if count is None else as_int(count)

    def same(one: Value, other: Value) -> bool:
        if not (isinstance(known(one), str) and isinstance(known(other), str)):
            return is_text(one) and is_text(other) and np.array_equal(as_array(one), as_array(other))
        texts = [as_text(text)[:length] for text in (one, other)]
        texts = [text.lower() for text in texts] if call.name.endswith("i") else texts
        return texts[0] == texts[1] and len(texts[0]) >= (length or 0)

    if not (is_cell(left) or is_cell(right)):
        return same(left, right)
    cells = [as_array(side) if is_cell(side) else cell_of([side]) for side in (left, right)]
    if cells[0].shape != cells[1].shape and 1 not in (cells[0].size, cells[1].size):
        raise ValueError
    return np.vectorize(same, otypes=[bool])(*cells)


@function("strmatch")
def _strmatch(text: Value, among: Value, exact: Value = "") -> Array:
    wanted = as_text(text)
    matches = [
        candidate.rstrip() == wanted.rstrip() if exact else candidate.ljust(len(wanted)).startswith(wanted)
        for candidate in as_texts(among)
    ]
    return np.flatnonzero(matches).reshape(-1, 1) + 1


@function("strfind findstr")
def _strfind(value: Value, pattern: Value) -> Value:
    if is_cell(value):
        return cell_of((_strfind(text, pattern) for text in as_texts(value)), as_array(value).shape)
    starts = [match.start() + 1 for match in re.finditer(f"(?={re.escape(as_text(pattern))})", as_text(value))]
    return tidy(np.array(starts, dtype=float))


@function("strcat")
def _strcat(*parts: Value) -> Value:
    """Trailing blanks are dropped, but not from the contents of cells."""
    columns = [[part.rstrip()] if type(part) is str else as_texts(part) or [""] for part in parts]
    count = max(map(len, columns))
    check_shape([count, sum(max(map(len, texts)) for texts in columns)])
    joined = ["".join(row) for row in zip(*(c * count if len(c) == 1 else c for c in columns), strict=True)]
    shapes = [as_array(part).shape for part in parts if is_cell(part)]
    return cell_of(joined, max(shapes, key=math.prod)) if shapes else _rows(joined)


@function("char strvcat str2mat", takes_call=True)
def _char(call: Call, *parts: Value) -> Value:
    texts = []
    for part in parts:
        rows = as_texts(part) if is_cell(part) else ["".join(row) for row in as_characters(part)]
        texts += rows or [""]
    return _rows([text for text in texts if text or call.name != "strvcat"])


@function("strsplit")
def _strsplit(text: Value, separator: Value = " ") -> Array:
    return cell_of(re.split(f"(?:{re.escape(unescaped(as_text(separator)))})+", as_text(text)))


@function("strjoin")
def _strjoin(texts: Value, separator: Value = " ") -> str:
    check_shape([as_array(texts).size, len(as_text(separator)) + max(map(len, as_texts(texts)), default=0)])
    return unescaped(as_text(separator)).join(as_texts(texts))


@function("strtok")
def _strtok(value: Value, separators: Value = " \t\n") -> tuple[str, str]:
    text = as_text(value).lstrip(as_text(separators))
    end = next((position for position, letter in enumerate(text) if letter in as_text(separators)), len(text))
    return text[:end], text[end:]


@function("str2double")
def _str2double(value: Value) -> Any:
    if is_cell(value):
        return np.array([_str2double(item) for item in elements(as_array(value))]).reshape(
            as_array(value).shape, order="F"
        )
    try:
        return float(value) if isinstance(value, str) else math.nan
    except ValueError:
        return math.nan


@function("string")
def _string(value: Value) -> Value:
    return value if is_cell(value) else String(formatted("%.5g", [value]) if type(value) is float else as_text(value))


@function("fileparts")
def _fileparts(name: Value) -> tuple[str, str, str]:
    folder, _, file = as_text(name).replace("\\", "/").rpartition("/")
    return folder, PurePosixPath(file).stem, PurePosixPath(file).suffix


functions(
    {
        "deblank": _on_each(lambda text: text.rstrip(" \t\n\r\0")),
        "strtrim": _on_each(lambda text: text.strip(" \t\n\r\0")),
        "upper": _on_each(str.upper),
        "lower": _on_each(str.lower),
        "strrep replace": _on_each(_replace),
        "erase": _on_each(lambda text, old: text.replace(old, "")),
        "contains": _test_each(lambda text, pattern: pattern in text),
        "startsWith": _test_each(str.startswith),
        "endsWith": _test_each(str.endswith),
        "cellstr": lambda value: value if is_cell(value) else cell_of(as_texts(value), (-1, 1)),
        "blanks": lambda count: formatted("%*s", [count, ""]),
        "isspace": lambda value: np.strings.isspace(as_characters(value)),
        "newline": lambda: "\n",
        "filesep": lambda: "/",
        "fullfile": lambda *parts: "/".join(filter(None, map(as_text, parts))),
    }
)
