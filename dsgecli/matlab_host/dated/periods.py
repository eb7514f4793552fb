"""`dates`: periods of one frequency."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsgecli.arrays import Ints
from dsgecli.data.dates import DAILY, YEARLY, Period
from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.indexing import select
from dsgecli.matlab.library.methods import WithMethods
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.operators import binary
from dsgecli.matlab.values import Value, as_int, as_text, as_vector, cell_of, column, shape_of, tidy

_FREQUENCIES = {"Y": 1, "A": 1, "S": 2, "H": 2, "Q": 4, "M": 12}


@dataclass(frozen=True, eq=False)
class Periods(WithMethods):
    frequency: int
    ordinals: Ints
    class_name = "dates"

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.ordinals), 1

    @property
    def texts(self) -> list[str]:
        labels = (Period(self.frequency, ordinal).label for ordinal in self.ordinals.tolist())
        return [label.replace("M0", "M") + ("Y" if self.frequency == YEARLY else "") for label in labels]

    def lines(self) -> list[str]:
        return [f"<dates: {', '.join(self.texts)}>"]

    def at(self, ordinals: Any) -> "Periods":
        return Periods(self.frequency, whole_numbers(ordinals))

    def ordinals_of(self, other: Value) -> Ints:
        if not isinstance(other, Periods) or (other.frequency != self.frequency and len(other.ordinals)):
            raise MatlabError("these must all be dates of one frequency")
        return other.ordinals

    def part(self, kind: str, arguments: Sequence[Value]) -> Value:
        if kind == ".":
            return self.named_part(as_text(arguments[0]))
        return self.at(as_vector(select(column(self.ordinals + 0.0), arguments)))

    def joined(self, parts: Sequence[Value], axis: int) -> Value:
        first = next((part for part in parts if isinstance(part, Periods) and len(part.ordinals)), self)
        return first.at(np.concatenate([[], *(first.ordinals_of(part) for part in parts if 0 not in shape_of(part))]))

    def operated(self, symbol: str, operands: Sequence[Value]) -> Value:
        left, right = operands[0], operands[-1]
        if symbol == ":":
            step = as_int(operands[1]) if len(operands) == 3 else 1
            span = range(self.ordinals.item(), self.ordinals_of(right).item() + (1 if step > 0 else -1), step)
            check_shape([len(span)], MAX_CELLS)
            return self.at(span)
        if len(operands) == 1:
            return self if symbol in ("'", ".'") else super().operated(symbol, operands)
        if isinstance(left, Periods) and isinstance(right, Periods):
            if symbol == "+":
                return self.joined(operands, 0)
            if symbol in ("-", "==", "~=", "<", "<=", ">", ">="):
                return binary(symbol, *(tidy(column(self.ordinals_of(each) + 0.0)) for each in operands))
        elif symbol == "+" or (symbol == "-" and left is self):
            return self.at(self.ordinals + as_vector(right if left is self else left) * (1 if symbol == "+" else -1))
        return super().operated(symbol, operands)

    def method(self, name: str) -> Callable[..., Any] | None:
        ordinals, (years, parts) = self.ordinals, np.divmod(self.ordinals, self.frequency)
        methods: dict[str, Callable[..., Any]] = {
            "freq": lambda: self.frequency,
            **dict.fromkeys(("ndat", "length"), lambda: len(ordinals)),
            "double": lambda: column(ordinals / self.frequency),
            "year": lambda: column(years),
            "subperiod": lambda: column(parts + 1),
            "time": lambda: np.column_stack([years, parts + 1]),
            "char": lambda: self.texts[0],
            "strings": lambda: cell_of(self.texts, (-1, 1)),
            "min": lambda: self.at(ordinals.min()),
            "max": lambda: self.at(ordinals.max()),
            "sort": lambda: self.at(np.sort(ordinals)),
            "unique": lambda: self.at(np.unique(ordinals)),
            "isequal": lambda other: isinstance(other, Periods) and self.texts == other.texts,
            "intersect": lambda other: self.at(np.intersect1d(ordinals, self.ordinals_of(other))),
            "union": lambda other: self.at(np.union1d(ordinals, self.ordinals_of(other))),
            "setdiff": lambda other: self.at(np.setdiff1d(ordinals, self.ordinals_of(other))),
            "ismember": lambda other: np.isin(ordinals, self.ordinals_of(other))[:, None],
        }
        return methods.get(name)


def whole_numbers(numbers: Any) -> Ints:
    numbers = np.ravel(numbers)
    if (numbers % 1).any():
        raise MatlabError("periods are counted in whole numbers")
    return np.asarray(numbers, dtype=np.int64)


def dates(*arguments: Value) -> Periods:
    """Of texts such as '1990Q1'; or of a frequency, years and their parts."""
    if arguments and isinstance(arguments[0], Periods):
        return arguments[0]
    if arguments and (not isinstance(first := arguments[0], str) or first in _FREQUENCIES):
        frequency = _FREQUENCIES[first] if isinstance(first, str) else as_int(first)
        years, parts = arguments[1:] if len(arguments) > 2 or frequency != YEARLY else (arguments[1], 1.0)
        return Periods(frequency, whole_numbers(as_vector(years) * frequency + as_vector(parts) - 1))
    found = [period for text in arguments if (period := Period.from_literal(as_text(text)))]
    if len(found) < len(arguments) or len(frequencies := {period.frequency for period in found}) > 1:
        raise MatlabError("dates are written like 1990Y, 1990Q1 or 1990M1, with one frequency")
    if DAILY in frequencies:
        raise UnsupportedFormError
    return Periods(max(frequencies, default=YEARLY), whole_numbers([period.ordinal for period in found]))
