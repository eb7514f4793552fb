"""Functions on text, and on cell arrays of it."""

import math
import re
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import named_options
from dsgecli.matlab.library.formatting import formatted
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.values import (
    Array,
    Object,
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
    is_true,
    known,
    tidy,
)


def on_each(change: Callable[..., str]) -> Callable[..., Value]:
    def apply(value: Value, *others: Value) -> Value:
        changed = [change(text, *map(as_text, others)) for text in as_texts(value)]
        check_shape([sum(map(len, changed))])
        if type(value) is String:
            return String(changed[0])
        return cell_of(changed, as_array(value).shape) if is_cell(value) else _rows(changed)

    return apply


def _test_each(test: Callable[[str, str], bool]) -> Callable[..., Array]:
    def apply(value: Value, patterns: Value, *options: Value) -> Array:
        fold = str.lower if is_true(named_options(options, ignorecase=False)["ignorecase"]) else str
        found = [any(test(fold(text), fold(pattern)) for pattern in as_texts(patterns)) for text in as_texts(value)]
        return np.array(found, dtype=bool).reshape(as_array(value).shape if is_cell(value) else (-1, 1), order="F")

    return apply


def _count_each(count: Callable[..., int]) -> Callable[..., Array]:
    def apply(value: Value, *others: Value) -> Array:
        counts = [count(text, *map(as_text, others)) for text in as_texts(value)]
        return np.reshape(counts, as_array(value).shape if is_cell(value) else (-1, 1), order="F")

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
        raise UnsupportedFormError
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
def strcat(*parts: Value) -> Value:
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
        part = cell_of(part.lines()) if isinstance(part, Object) else part
        rows = as_texts(part) if is_cell(part) else ["".join(row) for row in as_characters(part)]
        texts += rows or [""]
    return _rows([text for text in texts if text or call.name != "strvcat"])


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
    if isinstance(value, Object):
        value = cell_of(value.lines(), value.shape)
    if isinstance(value, np.ndarray) and value.size:
        check_shape(value.shape, MAX_CELLS)
        items = as_texts(value) if is_text(value) else elements(value)
        strings = [_string(item) for item in items]
        return cell_of(strings, (-1, 1) if is_text(value) else value.shape) if strings[1:] else strings[0]
    if isinstance(value, bool):
        return String(str(value).lower())
    return String(
        formatted("%d" if value.is_integer() else "%.5g", [value]) if type(value) is float else as_text(value)
    )


def valid_name(text: str) -> str:
    """As MATLAB makes the name of a variable from a column's heading."""
    name = re.sub(r"\W", "_", re.sub(r"\s++(\w?)", lambda match: match[1].upper(), text.strip()), flags=re.ASCII)
    return name if name[:1].isalpha() else f"x{name}"


@function("fileparts")
def _fileparts(name: Value) -> tuple[str, str, str]:
    folder, _, file = as_text(name).replace("\\", "/").rpartition("/")
    return folder, PurePosixPath(file).stem, PurePosixPath(file).suffix


functions(
    {
        "deblank": on_each(lambda text: text.rstrip(" \t\n\r\0")),
        "strtrim": on_each(lambda text: text.strip(" \t\n\r\0")),
        "upper": on_each(str.upper),
        "lower": on_each(str.lower),
        "strrep replace": on_each(_replace),
        "erase": on_each(lambda text, old: text.replace(old, "")),
        "contains": _test_each(lambda text, pattern: pattern in text),
        "startsWith": _test_each(str.startswith),
        "endsWith": _test_each(str.endswith),
        "cellstr": lambda value: value if is_cell(value) else cell_of(as_texts(value), (-1, 1)),
        "blanks": lambda count: formatted("%*s", [count, ""]),
        "isspace": lambda value: np.strings.isspace(as_characters(value)),
        "isletter": lambda value: np.strings.isalpha(as_characters(value)),
        "isdigit": lambda value: np.strings.isdigit(as_characters(value)),
        "isvarname": lambda value: isinstance(value, str) and valid_name(value) == value,
        "matlab.lang.makeValidName": on_each(valid_name),
        "matches": _test_each(str.__eq__),
        "strip": on_each(str.strip),
        "strlength": _count_each(len),
        "count": _count_each(str.count),
        "convertStringsToChars": lambda value: value[:] if type(value) is String else value,
        "pathsep": lambda: ":",
        "newline": lambda: "\n",
        "filesep": lambda: "/",
        "fullfile": lambda *parts: "/".join(filter(None, map(as_text, parts))),
    }
)
