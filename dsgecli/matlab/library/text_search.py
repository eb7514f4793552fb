"""Comparing texts, and finding or replacing their parts."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import named_options
from dsgecli.matlab.library.registry import applied, function, functions
from dsgecli.matlab.library.text import on_each
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Value,
    as_array,
    as_int,
    as_text,
    as_texts,
    cell_of,
    describe,
    is_cell,
    is_text,
    is_true,
    known,
    shape_of,
    text_of,
    tidy,
)


def _test_each(test: Callable[[str, str], bool]) -> Callable[..., Array]:
    def apply(value: Value, patterns: Value, *options: Value) -> Array:
        fold = str.lower if is_true(named_options(options, ignorecase=False)["ignorecase"]) else str
        found = [any(test(fold(text), fold(pattern)) for pattern in as_texts(patterns)) for text in as_texts(value)]
        return np.array(found, dtype=bool).reshape(as_array(value).shape if is_cell(value) else (-1, 1), order="F")

    return apply


def _count_each(count: Callable[..., int]) -> Callable[..., Array]:
    def apply(value: Value, *others: Value) -> Array:
        counts = [applied(count, text, *map(as_text, others)) for text in as_texts(value)]
        return np.reshape(counts, as_array(value).shape if is_cell(value) else (-1, 1), order="F")

    return apply


def _strrep(text: str, old: str, new: str) -> str:
    """Matches may overlap, and each gives a copy of the new text."""
    pieces: list[str] = []
    done = 0
    for start in _starts(text, old):
        check_shape([len(text) + len(pieces) * len(new)])
        pieces.append(text[done:start] + new)
        done = start + len(old)
    return "".join(pieces) + text[done:]


def _starts(text: str, pattern: str) -> list[int]:
    return [match.start() for match in re.finditer(f"(?={re.escape(pattern)})", text)] if pattern else []


@function("replace")
def _replace(value: Value, old: Value, new: Value) -> Value:
    sought, given = as_texts(old), as_texts(new)
    if len(given) not in (1, len(sought)):
        raise MatlabError("`replace` needs one new text, or one for each old one")
    table = {text: given[at % len(given)] for at, text in enumerate(sought) if text}
    pattern = re.compile("|".join(map(re.escape, table)) or "(?!)")

    def replaced(text: str) -> str:
        check_shape([len(pattern.findall(text)), max(map(len, given), default=0)])
        return pattern.sub(lambda match: table[match[0]], text)

    return on_each(replaced)(value)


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
    a, b = (_as_cells(side) for side in (left, right))
    if is_text(left) or is_text(right):
        shape = shape_of(left if is_cell(left) else right)
        a, b = (each.reshape(shape, order="F") if each.size == math.prod(shape) else each for each in (a, b))
    if a.shape != b.shape and 1 not in (a.size, b.size):
        raise MatlabError(f"the sizes of a {describe(left)} and a {describe(right)} do not agree")
    return np.vectorize(same, otypes=[bool])(a, b)


def _as_cells(value: Value) -> Array:
    """Each row of a character matrix is compared by itself, with its padding."""
    if isinstance(value, np.ndarray) and is_text(value) and len(value):
        return cell_of(map(text_of, value), (-1, 1))
    return as_array(value) if is_cell(value) else cell_of([value])


@function("strmatch")
def _strmatch(text: Value, among: Value, exact: Value = "") -> Array:
    wanted = as_text(text)
    matches = [
        candidate.rstrip() == wanted.rstrip() if as_text(exact) else candidate.ljust(len(wanted)).startswith(wanted)
        for candidate in as_texts(among)
    ]
    return np.flatnonzero(matches).reshape(-1, 1) + 1


@function("strfind")
def _strfind(value: Value, pattern: Value) -> Value:
    if is_cell(value):
        return cell_of((_strfind(text, pattern) for text in as_texts(value)), as_array(value).shape)
    starts = _starts(as_text(value), as_text(pattern))
    return tidy(np.add(starts, 1)) if starts else EMPTY


functions(
    {
        "findstr": lambda one, other: _strfind(*sorted([as_text(one), as_text(other)], key=len, reverse=True)),
        "strrep": on_each(_strrep),
        "erase": lambda value, old: _replace(value, old, ""),
        "contains": _test_each(lambda text, pattern: pattern in text),
        "startsWith": _test_each(str.startswith),
        "endsWith": _test_each(str.endswith),
        "matches": _test_each(str.__eq__),
        "strlength": _count_each(len),
        "count": _count_each(lambda text, pattern: text.count(pattern)),
    }
)
