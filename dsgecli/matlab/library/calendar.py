"""Dates and clocks."""

import time
from datetime import datetime
from typing import Any

import numpy as np

from dsgecli.matlab.dates import (
    NUMBERED_FORMS,
    Dates,
    Months,
    calendar_parts,
    date_text,
    day_numbers,
    number_of,
    read_date,
)
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import named_options, one_of
from dsgecli.matlab.library.registry import applied, function, functions
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.operators import aligned
from dsgecli.matlab.values import (
    Array,
    Value,
    as_array,
    as_float,
    as_reals,
    as_text,
    as_texts,
    character_matrix,
    elements,
    is_cell,
    is_text,
)

# The day numbers of the days that other programs count from.
_ORIGINS = {"datenum": 0.0, "excel": 693960.0}


def _now() -> float:
    return number_of(datetime.now())


@function("datenum")
def _datenum(first: Value, *rest: Value) -> Array:
    if isinstance(first, Dates):
        return first.numbers
    if is_text(first) or is_cell(first):
        return np.array([applied(read_date, text, *map(as_text, rest)) for text in as_texts(first)]).reshape(-1, 1)
    numbers = as_reals(first)
    if rest:
        return np.asarray(applied(day_numbers, *aligned(numbers, *map(as_reals, rest))))
    return (
        day_numbers(*numbers.T).reshape(-1, 1)
        if numbers.shape[1:] in ((3,), (6,)) and numbers[:, 0].max(initial=0) < 1e4
        else numbers
    )


@function("datetime")
def _datetime(*arguments: Value) -> Dates:
    count = next((at for at, each in enumerate(arguments) if at and isinstance(each, str)), len(arguments))
    options = named_options(arguments[count:], inputformat="", format="", convertfrom="datenum", locale="")
    first = arguments[0] if arguments else "now"
    if isinstance(first, str) and first in ("now", "today"):
        return Dates(as_array(_now() if first == "now" else _now() // 1))
    if is_text(first) or is_cell(first):
        # Here months are M and minutes m: the reverse of `datenum`.
        form = as_text(options["inputformat"]).translate(str.maketrans("Mms", "mMS", "'")).replace("QQQ", "QQ")
        return Dates(_datenum(first, form).reshape(as_array(first).shape if is_cell(first) else (-1, 1), order="F"))
    return Dates(_datenum(*arguments[:count]) + one_of(options["convertfrom"], _ORIGINS))


@function("datestr")
def _datestr(value: Value, form: Value = "") -> Value:
    numbers = _datenum(value)
    template = form if isinstance(form, str) else one_of(form, {**NUMBERED_FORMS, -1: ""})
    template = template or NUMBERED_FORMS[0 if (numbers % 1).any() else 1]
    check_shape([numbers.size, len(template)], MAX_CELLS)
    return character_matrix([date_text(number, template) for number in elements(numbers)])


@function("datevec", takes_call=True)
def _datevec(call: Call, *arguments: Value) -> Any:
    parts = list(calendar_parts(applied(_datenum, *arguments)).values())[:6]
    check_shape([parts[0].size, 6])
    return tuple(parts) if call.outputs > 1 else np.column_stack([part.ravel(order="F") for part in parts])


@function("year quarter month day", takes_call=True)
def _part(call: Call, value: Value) -> Array:
    return calendar_parts(_datenum(value))[call.name]


def _last_day(years: Value, months: Value) -> Array:
    year, month = aligned(as_reals(years), as_reals(months))
    return np.asarray(day_numbers(year, month + 1, 0.0) - day_numbers(year, month, 0.0))


@function("tic", takes_call=True)
def _tic(call: Call) -> float | None:
    if call.outputs:
        return time.monotonic()
    call.frame.interpreter.timer = time.monotonic()
    return None


@function("toc", takes_call=True)
def _toc(call: Call, start: Value | None = None) -> float | None:
    seconds = time.monotonic() - (call.frame.interpreter.timer if start is None else as_float(start))
    if call.outputs:
        return seconds
    call.frame.interpreter.print(f"Elapsed time is {seconds:.6f} seconds.\n")
    return None


functions(
    {
        "now": _now,
        "date": lambda: date_text(_now() // 1),
        "clock": lambda: np.array(datetime.now().timetuple()[:6]),
        "cputime": time.process_time,
        "etime": lambda later, earlier: np.round(np.subtract(*aligned(_datenum(later), _datenum(earlier))) * 86400, 3),
        "calmonths": lambda count: Months(as_reals(count)),
        "calquarters": lambda count: Months(3 * as_reals(count)),
        "calyears": lambda count: Months(12 * as_reals(count)),
        "weekday": lambda value: (np.floor(_datenum(value)) - 2) % 7 + 1,
        "eomday": _last_day,
        "isdatetime": lambda value: isinstance(value, Dates),
    }
)
