"""Functions on text, and on cell arrays of it."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import is_empty, named_options, one_of
from dsgecli.matlab.library.construction import shape_from
from dsgecli.matlab.library.formatting import formatted
from dsgecli.matlab.library.registry import applied, function, functions
from dsgecli.matlab.library.shapes import as_matrix
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Object,
    String,
    Value,
    as_array,
    as_characters,
    as_int,
    as_strings,
    as_text,
    as_texts,
    cell_of,
    character_matrix,
    describe,
    holds_strings,
    is_cell,
    is_string,
    is_text,
    is_true,
    known,
    shape_of,
    string_array,
    text_of,
    tidy,
)

_BLANKS = " \t\n\r\v\f\0"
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


def _rows(texts: list[str]) -> Value:
    check_shape([len(texts), max(map(len, texts), default=0)])
    return texts[0][:] if len(texts) == 1 else character_matrix(texts)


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


@function("strtrim")
def _strtrim(value: Value) -> Value:
    """A character matrix loses only the columns that are blank throughout."""
    if isinstance(value, np.ndarray) and is_text(value):
        filled = np.flatnonzero(~np.isin(as_matrix(value), list(_BLANKS)).all(axis=0))
        return value[:, filled[0] : filled[-1] + 1] if filled.size else ""
    return on_each(lambda text: text.strip(_BLANKS))(value)


def _sided(options: Sequence[str], default: str) -> tuple[str, str | None]:
    """The side and the character, of `strip` and `pad`."""
    sides = [word for word in options if word in ("left", "right", "both")]
    characters = [word for word in options if word not in sides]
    if len(sides) > 1 or [len(word) for word in characters] not in ([], [1]):
        raise UnsupportedFormError
    return sides[0] if sides else default, characters[0] if characters else None


def _strip(text: str, *options: str) -> str:
    side, character = _sided(options, "both")
    return {"left": text.lstrip, "right": text.rstrip, "both": text.strip}[side](character)


@function("pad")
def _pad(value: Value, *options: Value) -> Value:
    has_width = bool(options) and not isinstance(options[0], str)
    width = as_int(options[0]) if has_width else max(map(len, as_texts(value)), default=0)
    side, character = _sided(list(map(as_text, options[1:] if has_width else options)), "right")
    check_shape([width, len(as_texts(value))])
    return on_each(lambda text: _justified(text, width, {"left": 1, "right": 0, "both": 0.5}[side], character))(value)


def _justified(text: str, width: int, share_before: float, character: str | None = None) -> str:
    filler = character or " "
    return (filler * int((width - len(text)) * share_before) + text).ljust(width, filler)


@function("strjust")
def _strjust(value: Value, side: Value = "right") -> Value:
    share = one_of(side, {"left": 0, "right": 1, "center": 0.5})
    return on_each(lambda text: _justified(text.strip(" "), len(text), share))(value)


@function("isstrprop")
def _isstrprop(value: Value, kind: Value) -> Array:
    names = {"alpha": "isalpha", "digit": "isdigit", "upper": "isupper", "lower": "islower", "wspace": "isspace"}
    return np.asarray(getattr(np.strings, one_of(kind, {**names, "alphanum": "isalnum"}))(as_characters(value)))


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
def _fileparts(name: Value) -> tuple[str, str, str]:
    folder, slash, file = as_text(name).replace("\\", "/").rpartition("/")
    stem, dot, extension = file.rpartition(".")
    return (folder or slash, stem, dot + extension) if dot else (folder or slash, file, "")


def _cellstr(value: Value) -> Array:
    if is_cell(value):
        return cell_of((text[:] for text in as_texts(value)), shape_of(value))
    if isinstance(value, Object):
        return cell_of(value.lines(), (-1, 1))
    texts = [text[:] if type(text) is String else text.rstrip() for text in as_texts(value)]
    return cell_of(texts, (-1, 1))


def _as_characters(value: Value) -> Value:
    return value[:] if type(value) is String else _cellstr(value) if holds_strings(value) else value


def _strings(shape: tuple[int, ...]) -> Value:
    check_shape(shape, MAX_CELLS)
    return string_array([""] * math.prod(shape), shape)


functions(
    {
        "deblank": on_each(lambda text: text.rstrip(_BLANKS), trims=True),
        "reverse": on_each(lambda text: text[::-1]),
        "findstr": lambda one, other: _strfind(*sorted([as_text(one), as_text(other)], key=len, reverse=True)),
        "upper": on_each(str.upper),
        "lower": on_each(str.lower),
        "strrep": on_each(_strrep),
        "erase": lambda value, old: _replace(value, old, ""),
        "contains": _test_each(lambda text, pattern: pattern in text),
        "startsWith": _test_each(str.startswith),
        "endsWith": _test_each(str.endswith),
        "cellstr": _cellstr,
        "blanks": lambda count: formatted("%*s", [count, ""]),
        "isspace": lambda value: np.strings.isspace(as_characters(value)),
        "isletter": lambda value: np.strings.isalpha(as_characters(value)),
        "isdigit": lambda value: np.strings.isdigit(as_characters(value)),
        "isvarname": lambda value: isinstance(value, str) and valid_name(value) == value and value not in _KEYWORDS,
        "matlab.lang.makeValidName": on_each(valid_name),
        "matches": _test_each(str.__eq__),
        "strip": on_each(_strip),
        "strlength": _count_each(len),
        "count": _count_each(lambda text, pattern: text.count(pattern)),
        "convertStringsToChars": _as_characters,
        "convertCharsToStrings": lambda value: _string(value) if is_text(value) or is_cell(value) else value,
        "strings": lambda *sides: _strings(shape_from(sides)),
        "pathsep": lambda: ":",
        "newline": lambda: "\n",
        "filesep": lambda: "/",
        "fullfile": lambda *parts: re.sub("(?<=.)//+", "/", "/".join(filter(None, map(as_text, parts)))),
    }
)
