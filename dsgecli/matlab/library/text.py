"""Functions on text, and on cell arrays of it."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import is_empty, one_of
from dsgecli.matlab.library.construction import shape_from
from dsgecli.matlab.library.registry import applied, function, functions
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.values import (
    Array,
    Object,
    String,
    Value,
    as_array,
    as_characters,
    as_strings,
    as_text,
    as_texts,
    cell_of,
    character_matrix,
    holds_strings,
    is_cell,
    is_string,
    is_text,
    shape_of,
    string_array,
    text_of,
    tidy,
)

_KEYWORDS = "break case catch continue else elseif end for function global if otherwise return switch try while".split()  # noqa: SIM905


def on_each(change: Callable[..., str], *, trims: bool = False) -> Callable[..., Value]:
    """The rows of a character matrix keep their padding, unless the change `trims` it."""

    def apply(value: Value, *others: Value) -> Value:
        is_matrix = isinstance(value, np.ndarray) and is_text(value) and not trims
        texts = list(map(text_of, as_array(value))) if is_matrix else as_texts(value)
        changed = [applied(change, text, *map(as_text, others)) for text in texts]
        check_shape([sum(map(len, changed))])
        if is_cell(value):
            return (string_array if holds_strings(value) else cell_of)(changed, shape_of(value))
        return String(changed[0]) if type(value) is String else _rows(changed)

    return apply


def keeping_strings(operation: Callable[..., Any]) -> Callable[..., Any]:
    """Given strings, it gives strings, which `+` would otherwise add as numbers."""

    def apply(*arguments: Value) -> Any:
        found = applied(operation, *arguments)
        if not (arguments and is_string(arguments[0])):
            return found
        return tuple(map(_string, found)) if isinstance(found, tuple) else _string(found)

    return apply


def _rows(texts: list[str]) -> Value:
    check_shape([len(texts), max(map(len, texts), default=0)])
    return texts[0][:] if len(texts) == 1 else character_matrix(texts)


@function("isstrprop")
def _isstrprop(value: Value, kind: Value) -> Array:
    names = {"alpha": "isalpha", "digit": "isdigit", "upper": "isupper", "lower": "islower", "wspace": "isspace"}
    return np.asarray(getattr(np.strings, one_of(kind, {**names, "alphanum": "isalnum"}))(as_characters(value)))


@function("strcat")
def strcat(first: Value, *rest: Value) -> Value:
    """Trailing blanks are dropped from character arrays, but not from strings or the contents of cells."""
    parts = (first, *rest)
    if empty := [part for part in parts if is_cell(part) and is_empty(part)]:
        return empty[0]
    columns = [[part.rstrip()] if type(part) is str else as_texts(part) or [""] for part in parts]
    count = max(map(len, columns))
    if {len(texts) for texts in columns} - {1, count}:
        raise MatlabError("the texts to be joined differ in number")
    check_shape([count, sum(max(map(len, texts)) for texts in columns)])
    joined = ["".join(row) for row in zip(*(c * count if len(c) == 1 else c for c in columns), strict=True)]
    shape = next((shape_of(part) for part in parts if is_cell(part) and as_array(part).size == count), (-1, 1))
    if any(map(is_string, parts)):
        return tidy(string_array(joined, shape))
    return cell_of(joined, shape) if any(map(is_cell, parts)) else _rows(joined)


@function("char strvcat str2mat", takes_call=True)
def _char(call: Call, *parts: Value) -> Value:
    texts = []
    for part in parts:
        part = cell_of(part.lines()) if isinstance(part, Object) else part
        rows = as_texts(part) if is_cell(part) else list(map(text_of, as_characters(part)))
        texts += rows or [""]
    return _rows([text for text in texts if text or call.name != "strvcat"])


@function("string")
def _string(value: Value) -> Value:
    if isinstance(value, Object) and len(lines := value.lines()) == math.prod(value.shape):
        return tidy(string_array(lines, value.shape))
    return tidy(as_strings(value))


def valid_name(text: str) -> str:
    """As MATLAB makes the name of a variable from a column's heading."""
    name = re.sub(r"\W", "_", re.sub(r"\s++(\w?)", lambda match: match[1].upper(), text.strip()), flags=re.ASCII)
    return name if name[:1].isalpha() else f"x{name}"


@function("fileparts")
@keeping_strings
def _fileparts(name: Value) -> tuple[str, str, str]:
    folder, slash, file = as_text(name).replace("\\", "/").rpartition("/")
    stem, dot, extension = file.rpartition(".")
    return (folder or slash, stem, dot + extension) if dot else (folder or slash, file, "")


@function("fullfile")
def _fullfile(*parts: Value) -> str:
    path = re.sub("(?<=.)//+", "/", "/".join(filter(None, map(as_text, parts))))
    return String(path) if any(map(is_string, parts)) else path


@function("cellstr")
def _cellstr(value: Value) -> Array:
    if is_cell(value):
        return cell_of((text[:] for text in as_texts(value)), shape_of(value))
    if isinstance(value, Object):
        return cell_of(value.lines(), (-1, 1))
    texts = [text[:] if type(text) is String else text.rstrip() for text in as_texts(value)]
    return cell_of(texts, (-1, 1))


@function("convertStringsToChars")
def _as_characters(value: Value) -> Value:
    return value[:] if type(value) is String else _cellstr(value) if holds_strings(value) else value


@function("strings")
def _strings(*sides: Value) -> Value:
    check_shape(shape := shape_from(sides), MAX_CELLS)
    return string_array([""] * math.prod(shape), shape)


functions(
    {
        "reverse": on_each(lambda text: text[::-1]),
        "upper": on_each(str.upper),
        "lower": on_each(str.lower),
        "isspace": lambda value: np.strings.isspace(as_characters(value)),
        "isletter": lambda value: np.strings.isalpha(as_characters(value)),
        "isdigit": lambda value: np.strings.isdigit(as_characters(value)),
        "isvarname": lambda value: isinstance(value, str) and valid_name(value) == value and value not in _KEYWORDS,
        "matlab.lang.makeValidName": on_each(valid_name),
        "convertCharsToStrings": lambda value: _string(value) if is_text(value) or is_cell(value) else value,
        "pathsep": lambda: ":",
        "newline": lambda: "\n",
        "filesep": lambda: "/",
    }
)
