"""Reading text by lines or by a template: `fgetl`, `sscanf`, `textscan` and their kin."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from dsgecli.matlab.failures import MatlabError, MissingFileError, UnsupportedError, UnsupportedFormError
from dsgecli.matlab.folders import OpenText
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import is_empty, named_options, text_packer
from dsgecli.matlab.library.files import read_text
from dsgecli.matlab.library.formatting import unescaped
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import (
    EMPTY,
    Value,
    as_array,
    as_characters,
    as_float,
    as_int,
    as_text,
    as_texts,
    as_vector,
    cell_of,
    column,
    is_true,
    tidy,
)

_ITEM = re.compile(r"%(\*?)(\d*)(?:\.\d+)?l?([diufegnscq]|\[\^?+\]?+[^\]]*+\])(?:8|16|32|64)?|%%|\s+|.", re.DOTALL)
_NUMBER = r"[-+]?+(?:(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][-+]?+\d++)?+|(?i:inf|nan))"


class _Item(NamedTuple):
    """A conversion's letter; or a space for any blanks; or nothing, for a character that must stand there."""

    kind: str
    pattern: re.Pattern[str]
    width: int = 0
    kept: bool = False

    @property
    def is_number(self) -> bool:
        return self.kind in tuple("diufegn")

    def read(self, source: OpenText) -> str | float | None:
        end = source.position + self.width if self.width else len(source.text)
        if not (match := self.pattern.match(source.text, source.position, end)):
            return None
        source.position = match.end()
        if self.kind == "q" and match[0].startswith('"'):
            return match[0][1:-1].replace('""', '"')
        return float(match[0].lower().replace("d", "e")) if self.is_number else match[0]


def _items(template: Value, word: str = r"\S++", whole: str = r"[-+]?+\d++") -> Iterator[_Item]:
    patterns = {"s": word, "q": rf'"(?:[^"]|"")*+"|{word}', "c": ".+", **dict.fromkeys("diu", whole)}
    for match in _ITEM.finditer(unescaped(as_text(template))):
        if kind := match[3]:
            pattern = patterns.get(kind, _NUMBER)
            if kind[0] == "[":
                pattern = "[" + re.sub(r"[][\\]", r"\\\g<0>", kind[1:-1]) + "]++"
            try:
                yield _Item(kind[0], re.compile(pattern, re.DOTALL), int(match[2] or kind == "c"), not match[1])
            except re.error:
                raise UnsupportedError(f"dsge cannot read the conversion `{match[0]}`") from None
        elif match[0].isspace():
            yield _BLANKS
        else:
            yield _Item("", re.compile(re.escape(match[0][0])))


_BLANKS = _Item(" ", re.compile(r"\s*+"))


def _source(call: Call, value: Value) -> OpenText:
    if isinstance(value, str):
        return OpenText(value)
    folders = call.frame.interpreter.folders
    if as_int(value) == -1 and folders.unopened:
        raise MissingFileError(f"there is no file {folders.unopened}")
    if not isinstance(source := folders.open_files.get(as_int(value)), OpenText):
        raise MatlabError(f"no file is open for reading as number {as_int(value)}")
    return source


@function("fgetl fgets", takes_call=True)
def _line(call: Call, number: Value) -> Value:
    source = _source(call, number)
    start, source.position = source.position, source.text.find("\n", source.position) + 1 or len(source.text)
    line = source.text[start : source.position]
    return -1.0 if not line else line.removesuffix("\n") if call.name == "fgetl" else line


@function("feof", takes_call=True)
def _feof(call: Call, number: Value) -> bool:
    return (source := _source(call, number)).position >= len(source.text)


@function("fread", takes_call=True)
def _fread(call: Call, number: Value, *form: Value) -> Value:
    """All the rest of a file, as text only."""
    if (
        not form
        or as_text(form[-1]) not in ("*char", "char=>char", "uint8=>char")
        or any(as_float(n) < math.inf for n in form[:-1])
    ):
        raise UnsupportedFormError
    source = _source(call, number)
    start, source.position = source.position, len(source.text)
    return as_array(source.text[start:]).T


def _scanned(call: Call, source: OpenText, items: Sequence[_Item], most: float) -> Iterator[str | float]:
    count, start = 0, -1
    while start < source.position:
        start = source.position
        for item in items:
            call.frame.interpreter.budget.spend()
            if item.kept and count >= most:
                return
            if item.kind not in ("c", "["):
                _BLANKS.read(source)
            if (value := item.read(source)) is None:
                return
            if item.kept:
                count += len(value) if isinstance(value, str) else 1
                yield value


@function("sscanf fscanf", takes_call=True)
def _scanf(call: Call, given: Value, template: Value, size: Value = math.inf) -> tuple[Any, ...]:
    source, items, sides = _source(call, given), list(_items(template)), as_vector(size).tolist()
    values = list(_scanned(call, source, items, math.prod(sides)))
    check_shape([sum(len(value) for value in values if isinstance(value, str))])
    flat = [number for value in values for number in (map(ord, value) if isinstance(value, str) else [value])]
    is_text = not any(item.is_number and item.kept for item in items)
    array = np.array(flat, dtype=float).reshape((1, -1) if is_text else (-1, 1)) if flat else EMPTY
    if len(sides) == 2 and len(flat) > sides[0]:
        array = np.pad(array.ravel(), (0, -len(flat) % int(sides[0]))).reshape(int(sides[0]), -1, order="F")
    return as_characters(array) if is_text else array, len(values), "", source.position + 1


def _columns(call: Call, source: OpenText, template: Value, arguments: Sequence[Value]) -> list[Value]:
    repeats = as_float(arguments[0]) if len(arguments) % 2 else math.inf
    options = named_options(
        arguments[len(arguments) % 2 :],
        delimiter="",
        headerlines=0.0,
        commentstyle="",
        emptyvalue=math.nan if call.name == "textscan" else 0.0,
        treatasempty=EMPTY,
        multipledelimsasone=False,
        collectoutput=False,
        returnonerror=True,
        endofline="",
        bufsize=0.0,
        texttype="char",
    )
    marks = re.escape(unescaped("".join(as_texts(options["delimiter"]))))
    blanks = "[^\\S\\n" + marks + "]*+"
    many = "*" if is_true(options["multipledelimsasone"]) else "?"
    gap = _Item("", re.compile(f"{blanks}[{marks}]{many}+{blanks}" if marks else r"\s*+"))
    comment = {"matlab": "%", "shell": "#", "c++": "//"}.get(style := as_text(options["commentstyle"]), style)
    row_gap = _Item("", re.compile(rf"(?:{blanks}(?:{re.escape(comment) or '(?!)'}.*+)?+(?:\n|\Z))*+{blanks}"))
    missing = [*map(re.escape, as_texts(options["treatasempty"])), f"(?=[{marks}\\n]|\\Z)" if marks else "(?!)"]
    empty = _Item("", re.compile("|".join(missing)))
    word = f"[^{marks}\\n]*+" if marks else r"\S++"
    items = [item for item in _items(template, word, _NUMBER) if item is not _BLANKS]
    for _ in range(min(as_int(options["headerlines"]), source.text.count("\n") + 1)):
        source.position = source.text.find("\n", source.position) + 1 or len(source.text)
    found: list[list[Any]] = [[] for _ in items]
    start, rows = -1, 0
    while row_gap.read(source) is not None and start < source.position < len(source.text) and rows != repeats:
        start, rows = source.position, rows + 1
        for position, item in enumerate(items):
            call.frame.interpreter.budget.spend()
            value = item.read(source)
            if value is None and item.is_number and empty.read(source) is not None:
                value = as_float(options["emptyvalue"])
            if value is None:
                if call.name != "textscan" and source.position < len(source.text):
                    raise MatlabError(f"row {rows} of the text does not fit the template")
                repeats = rows
                break
            found[position].append(
                float(round(value))
                if item.kind in tuple("du") and isinstance(value, float) and math.isfinite(value)
                else value
            )
            if all(following.kind for following in items[position + 1 : position + 2]):
                gap.read(source)
    kept = [(item.is_number, values) for item, values in zip(items, found, strict=True) if item.kept]
    pack = text_packer(options["texttype"])
    columns = [as_array(column(values)) if is_number else pack(values, (-1, 1)) for is_number, values in kept]
    if is_true(options["collectoutput"]):
        return [np.hstack(list(group)) for _, group in groupby(columns, key=lambda each: each.dtype)]
    return list(columns)


@function("textscan", takes_call=True)
def _textscan(call: Call, given: Value, template: Value, *options: Value) -> Value:
    columns = _columns(call, _source(call, given), template, options)
    return cell_of(map(tidy, columns))


@function("textread strread", takes_call=True)
def _textread(call: Call, given: Value, template: Value = "%f", *options: Value) -> tuple[Value, ...]:
    text = as_text(given)
    if call.name == "textread":
        text = read_text(call, call.frame.interpreter.folders.require(text))
        if len(call.arguments) == 1 or is_empty(template):
            # With no template, the numbers keep the rows that they have in the file.
            skipped = as_int(named_options(options, headerlines=0.0, delimiter="")["headerlines"])
            rows = [re.sub("[,;]", " ", line).split() for line in text.splitlines()[skipped:]]
            try:
                return (np.array([row for row in rows if row], dtype=float),)
            except ValueError:
                raise UnsupportedFormError("text or uneven rows without a template") from None
    return tuple(_columns(call, OpenText(text), template, options))
