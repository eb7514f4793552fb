"""Dates, which are MATLAB's day numbers underneath, and spans of calendar months."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from dsgecli.matlab.failures import UnsupportedError
from dsgecli.matlab.indexing import select
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.operators import aligned, binary, concatenate, number_range, unary
from dsgecli.matlab.values import Array, Object, Value, as_array, as_float, as_reals, as_text, elements, tidy

# The day number of 1 January 1970.
EPOCH = 719529.0
_MONTHS = "January February March April May June July August September October November December"
_FIELD = re.compile("yyyy|YYYY|yy|YY|mmmm|mmm|mm|dd|DD|HH|MM|SS|QQ|qq")
# The forms that `datestr` and `datetick` know by number.
NUMBERED_FORMS = {
    0: "dd-mmm-yyyy HH:MM:SS",
    1: "dd-mmm-yyyy",
    2: "mm/dd/yy",
    10: "yyyy",
    12: "mmmyy",
    13: "HH:MM:SS",
    15: "HH:MM",
    17: "QQ-yy",
    23: "mm/dd/yyyy",
    27: "QQ-yyyy",
    29: "yyyy-mm-dd",
    30: "yyyymmddTHHMMSS",
    31: "yyyy-mm-dd HH:MM:SS",
}
_USUAL_FORMS = ("yyyy-mm-dd", "yyyy-mm-dd HH:MM:SS", "dd-mmm-yyyy", "dd-mmm-yyyy HH:MM:SS", "mm/dd/yyyy")


def day_numbers(year: Any, month: Any, day: Any, hour: Any = 0.0, minute: Any = 0.0, second: Any = 0.0) -> Array:
    months = np.asarray((year - 1970) * 12 + month - 1, dtype=float)
    first = np.nan_to_num(months).astype(np.int64).astype("M8[M]").astype("M8[D]").astype(float)
    return np.asarray(first + 0 * months + EPOCH + day - 1 + (hour + (minute + second / 60) / 60) / 24)


def calendar_parts(days: Array) -> dict[str, Array]:
    whole = np.floor(days)
    months = np.nan_to_num(whole - EPOCH).astype(np.int64).astype("M8[D]").astype("M8[M]").astype(float) + 0 * days
    year, month = months // 12 + 1970, months % 12 + 1
    seconds = np.round((days - whole) * 86400, 3)
    return {
        "year": year,
        "month": month,
        "day": whole - day_numbers(year, month, 0.0),
        "hour": seconds // 3600,
        "minute": seconds // 60 % 60,
        "second": seconds % 60,
        "quarter": (month + 2) // 3,
    }


def number_of(moment: datetime) -> float:
    return EPOCH + (moment - datetime(1970, 1, 1)) / timedelta(days=1)


def _in_python(form: str, fields: dict[str, str]) -> str:
    fields = fields | {"yyyy": "%Y", "yy": "%y", "mm": "%m", "dd": "%d", "hh": "%H", "MM": "%M", "ss": "%S"}
    return _FIELD.sub(lambda field: fields.get(field[0]) or fields[field[0].lower()], form.replace("%", "%%"))


def date_text(number: float, form: str = "") -> str:
    if np.isnan(number):
        return "NaT"
    if not 367 <= number < 3_652_425:
        raise UnsupportedError("dsge writes only the dates of the years 1 to 9999")
    moment = datetime(1970, 1, 1) + timedelta(seconds=round((number - EPOCH) * 86400))
    name = _MONTHS.split()[moment.month - 1]
    fields = {"mmmm": name, "mmm": name[:3], "qq": f"Q{(moment.month + 2) // 3}"}
    form = form or NUMBERED_FORMS[0 if number % 1 else 1]
    return moment.strftime(_in_python(form, fields))


def read_date(text: str, form: str = "") -> float:
    for each in [form] if form else _USUAL_FORMS:
        quarter = re.search("[Qq]([1-4])", text) if "qq" in each.lower() else None
        fields = {"mmmm": "%B", "mmm": "%b", "qq": quarter[0] if quarter else "Q"}
        try:
            moment = datetime.strptime(text.strip(), _in_python(each, fields))
        except (ValueError, re.error):
            continue
        return number_of(moment.replace(month=3 * int(quarter[1]) - 2) if quarter else moment)
    raise UnsupportedError(f"dsge cannot read `{text}` as a date")


@dataclass(frozen=True, eq=False)
class _Counted(Object):
    numbers: Array

    @property
    def shape(self) -> tuple[int, ...]:
        return self.numbers.shape

    def arrays(self) -> list[Array]:
        return [self.numbers]

    def part(self, kind: str, arguments: Sequence[Value]) -> Value:
        if kind != "(":
            raise self.refusal("this indexing")
        return type(self)(as_array(select(self.numbers, arguments)))

    def joined(self, parts: Sequence[Value], axis: int) -> Value:
        alike = [part.numbers for part in parts if isinstance(part, type(self))]
        return (
            type(self)(as_array(concatenate(alike, axis))) if len(alike) == len(parts) else super().joined(parts, axis)
        )


class Months(_Counted):
    class_name = "calendarDuration"

    def lines(self) -> list[str]:
        return [f"{count:g}mo" for count in elements(self.numbers)]

    def operated(self, symbol: str, operands: Sequence[Value]) -> Value:
        if len(operands) == 1 and symbol != "~":
            return Months(as_array(unary(symbol, self.numbers)))
        other = operands[operands[0] is self]
        if isinstance(other, Dates):
            return other.operated(symbol, operands)
        if symbol in ("*", ".*"):
            return Months(as_array(binary(symbol, self.numbers, as_reals(other))))
        return super().operated(symbol, operands)


class Dates(_Counted):
    class_name = "datetime"

    def lines(self) -> list[str]:
        check_shape(self.shape, MAX_CELLS)
        return [date_text(number) for number in elements(self.numbers)]

    def part(self, kind: str, arguments: Sequence[Value]) -> Value:
        if kind == "." and (name := as_text(arguments[0]).lower()) != "format":
            if name not in (parts := calendar_parts(self.numbers)):
                raise self.refusal(f"`{name}`")
            return tidy(parts[name])
        return super().part(kind, arguments)

    def with_part(self, kind: str, arguments: Sequence[Value], new: Value | None) -> Value:
        return self if kind == "." and arguments[0] == "Format" else super().with_part(kind, arguments, new)

    def _later(self, months: Array) -> "Dates":
        """The 31st becomes the last day of a shorter month."""
        days, months = aligned(self.numbers, months)
        parts = calendar_parts(days)
        year, month = parts["year"], parts["month"] + months
        return Dates(np.minimum(day_numbers(year, month, parts["day"]), day_numbers(year, month + 1, 0.0)) + days % 1)

    def operated(self, symbol: str, operands: Sequence[Value]) -> Value:
        if symbol in ("'", ".'"):
            return Dates(self.numbers.T)
        other = operands[-1] if operands[0] is self else operands[0]
        if symbol == ":" and isinstance(other, Dates):
            first, last = as_float(self.numbers), as_float(other.numbers)
            step = operands[1] if len(operands) == 3 else 1.0
            if not isinstance(step, Months):
                return Dates(as_array(number_range(first, as_float(step), last)))
            days = self._later(as_array(number_range(0.0, as_float(step.numbers), (last - first) / 28))).numbers
            return Dates(days[(days - last) * as_float(step.numbers) <= 0].reshape(1, -1))
        if len(operands) == 2 and (symbol == "+" or (symbol == "-" and operands[0] is self)):
            if isinstance(other, Months):
                return self._later(other.numbers if symbol == "+" else -other.numbers)
            return Dates(as_array(binary(symbol, self.numbers, as_reals(other))))
        if symbol in ("==", "~=", "<", ">", "<=", ">="):
            left, right = (each.numbers if isinstance(each, Dates) else read_date(as_text(each)) for each in operands)
            return binary(symbol, left, right)
        return super().operated(symbol, operands)
