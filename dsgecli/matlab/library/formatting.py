"""Numbers as text: `sprintf` and its relatives."""

import math
import re
from collections import deque
from collections.abc import Sequence
from pathlib import Path

from dsgecli.matlab.display import displayed
from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call, Runtime
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.values import (
    String,
    Value,
    as_array,
    as_int,
    as_numbers,
    as_text,
    as_texts,
    elements,
    holds_strings,
    is_cell,
    is_text,
    known,
    text_of,
)

_CONVERSION = re.compile(r"%%|%([-+ 0#]*)(\*|\d*)(?:\.(\*|\d*))?l?([diufeEgGxXocs])")
_ESCAPE = re.compile(r"\\(?:([ntrabfv\\])|x([0-9A-Fa-f]{1,4})|([0-7]{1,3}))")
_ESCAPED = dict(zip("ntrabfv\\", "\n\t\r\a\b\f\v\\", strict=True))


def unescaped(text: str) -> str:
    def character(match: re.Match[str]) -> str:
        letter, hexadecimal, octal = match.groups()
        return _ESCAPED[letter] if letter else chr(min(int(hexadecimal, 16) if hexadecimal else int(octal, 8), 0xD7FF))

    return _ESCAPE.sub(character, text)


def formatted(template: str, arguments: Sequence[Value]) -> str:
    """The template is used again until the arguments run out, and stops at the first that is missing."""
    if re.search(r"%\d+\$", template):
        raise UnsupportedFormError("numbered arguments in a template")
    template = unescaped(template)
    queue: deque[float | str] = deque()
    for argument in arguments:
        check_shape([len(queue) + (1 if isinstance(argument, str) else as_array(argument).size)], MAX_CELLS)
        if holds_strings(argument):
            queue.extend(as_texts(argument))
        elif is_text(argument) or is_cell(argument):
            queue.append(as_text(argument) if is_cell(argument) else text_of(as_array(argument)))
        else:
            queue.extend(elements(as_numbers(argument).real) or [""])
    had_arguments, pieces, length = bool(queue), [], 0
    converts = any(match[0] != "%%" for match in _CONVERSION.finditer(template))
    while True:
        done = 0
        for match in _CONVERSION.finditer(template):
            pieces.append(template[done : match.start()])
            done = match.end()
            if match[0] != "%%" and had_arguments and not queue:
                return "".join(pieces)
            pieces.append("%" if match[0] == "%%" else _converted(match, queue))
            check_shape([length := length + len(pieces[-1]) + len(pieces[-2])])
        pieces.append(template[done:])
        length += len(pieces[-1])
        if not queue or not converts:
            return "".join(pieces)


def _converted(match: re.Match[str], queue: deque[float | str]) -> str:
    flags, width, precision, kind = match.groups()
    if len(queue) < (width, precision).count("*"):
        raise UnsupportedFormError("a `*` that has no argument")
    width, precision = (str(as_int(queue.popleft())) if part == "*" else part for part in (width, precision))
    precision = None if precision and int(precision) < 0 else precision
    check_shape([abs(int(width or 0)) + int(precision or 0)], MAX_CELLS)
    item = queue.popleft() if queue else ""
    digits = "" if precision is None else f".{precision}"
    if isinstance(item, str) and len(item) > 1 and kind != "s":
        queue.extendleft(reversed(item[1:]))
        item = item[0]
    if isinstance(item, str):
        if kind in "sc" or not item:
            return f"%{flags}{width}{digits if kind == 's' else ''}s" % item
        item = float(ord(item))
    if not math.isfinite(item):
        sign = "-" if item < 0 else "+" if "+" in flags else ""
        return f"%{flags.replace('0', '')}{width}s" % (sign + ("NaN" if math.isnan(item) else "Inf"))
    if kind in "sc" and item.is_integer() and 0 <= item < 0xD800:
        return f"%{flags}{width}s" % chr(int(item))
    if kind in "diuxXo" and item.is_integer():
        return f"%{flags}{width}{digits}{kind}" % int(item)
    return f"%{flags}{width}{digits}{kind if kind in 'feEgG' else 'g' if kind in 'sc' else 'e'}" % item


@function("sprintf")
def _sprintf(template: Value, *arguments: Value) -> str:
    text = formatted(as_text(template), arguments)
    return String(text) if type(template) is String else text


@function("fprintf printf", takes_call=True)
def _fprintf(call: Call, first: Value, *rest: Value) -> int | None:
    stream, (template, *arguments) = (as_int(first), rest) if type(first) is float and rest else (1, (first, *rest))
    text = formatted(as_text(template), arguments)
    _write(call.frame.interpreter, stream, text)
    return len(text.encode()) if call.outputs else None


def _write(interpreter: Runtime, stream: int, text: str) -> None:
    if stream in (1, 2):
        return interpreter.print(text)
    if not isinstance(path := interpreter.folders.open_files.get(stream), Path):
        raise MatlabError(f"no file is open for writing as number {stream}")
    interpreter.folders.count_written(len(text))
    interpreter.budget.spend(10 + len(text) // 20)
    with path.open("a", encoding="utf-8", newline="") as file:
        file.write(text)


@function("fputs fdisp", takes_call=True)
def _fputs(call: Call, stream: Value, value: Value) -> None:
    _fprintf(call, stream, "%s", value if call.name == "fputs" else displayed(value))


@function("disp display", takes_call=True)
def _disp(call: Call, value: Value) -> None:
    call.frame.interpreter.print(displayed(value))


@function("warning", takes_call=True, takes_unknown=True)
def _warning(call: Call, *arguments: Value) -> tuple[Value, ...]:
    """The forms that only switch warnings on or off do nothing."""
    first = arguments[0] if arguments and isinstance(arguments[0], str) else "off"
    if first not in ("on", "off", "query", "error"):
        has_identifier = len(arguments) > 1 and ":" in first and " " not in first
        text, *values = map(known, arguments[has_identifier:])
        call.frame.interpreter.print(f"Warning: {formatted(as_text(text), values) if values else as_text(text)}\n")
    state: Value = {"identifier": "all", "state": "on"}
    return (state,) * call.outputs
