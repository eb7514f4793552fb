"""From an expression, as it was typed, to a formula in the model's dated variables and shocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.language.expressions import Call, Expression, Name, Number, Operation
from dsgecli.language.judgement import DATED, text_at
from dsgecli.model.model import Model
from dsgecli.studies.formulas import ARITHMETIC, LINEAR, STATEMENTS, Cells, Formula, applied, summed
from dsgecli.studies.timeline import Timeline

_OVER_DATES = {"max": "largest", "any": "largest", "min": "least", "all": "least", "sum": "", "mean": ""}
# Each takes a series, and then a number of periods, which has this default if any.
_MOVING = {"lag": 1, "diff": 1, "movsum": None, "movmean": None}
_FUNCTIONS = (*(name for name in ARITHMETIC if name.isalnum()), *_OVER_DATES, *_MOVING, "cumsum", "annual")
_LONGEST_LAG = 1000


@dataclass(frozen=True, eq=False)
class Binder:
    """`definitions` are the series of the `epilogue` block, and those that --vars has named."""

    model: Model
    timeline: Timeline
    definitions: Mapping[str, Expression] = field(default_factory=dict)
    _expanding: tuple[str, ...] = ()

    def bound(self, node: Expression, periods: Ints | None = None) -> Formula:
        """A name with no date of its own stands for its values in these `periods`."""
        match node:
            case Number(value):
                return Formula(float(value))
            case Name(name, shift):
                return self._name(name, None if periods is None else periods + shift, node.place)
            case Operation(function, operands):
                return self._function(function, operands, periods, node.place)
            case Call(function, (operand, Name() as first, Name() as last)) if function == DATED:
                return self._dated(operand, first, last, periods, node.place)
            case Call(function, (shift,)) if function in self.series or function in self.definitions:
                return self.bound(Name(function, _whole_number(shift, -_LONGEST_LAG), node.place), periods)
            case Call(function, arguments):
                return self._function(function, arguments, periods, node.place)
        raise InputError("bad-expression", "this cannot be computed from a path of the model", node.place)

    @property
    def series(self) -> tuple[str, ...]:
        return (*self.model.declared, *self.model.shocks)

    def _name(self, name: str, periods: Ints | None, place: Place) -> Formula:
        if name in self.model.parameters:
            return Formula(self.model.parameters.index(name))
        if name in self.series:
            dated = _require_dates(periods, place)
            return Formula(Cells(self.series.index(name), dated), length=len(dated), degree=LINEAR)
        if name in self._expanding:
            message = f"`{name}` is defined by its own past, and nothing gives its first value"
            raise InputError("bad-expression", message, place, help="`cumsum(growth)` cumulates a growth rate")
        if name not in self.definitions:
            hint = did_you_mean(name, [*self.series, *self.model.parameters, *self.definitions])
            raise InputError("unknown-name", f"`{name}` is not a variable, a shock or a parameter", place, help=hint)
        inner = replace(self, _expanding=(*self._expanding, name))
        return inner.bound(self.definitions[name], _require_dates(periods, place))

    def _dated(self, operand: Expression, first: Name, last: Name, outer: Ints | None, place: Place) -> Formula:
        start, stop = self.timeline.span(first.name, first.place).start, self.timeline.span(last.name, last.place).stop
        if stop <= start:
            raise InputError("bad-date", f"{last.name} comes before {first.name}", last.place)
        if outer is not None and stop - start > 1:
            help = "take their `mean` or `sum`; --from and --to choose the periods to show"
            raise InputError("bad-expression", "a series has one value in a period, not several", place, help=help)
        return self.bound(operand, np.arange(start, stop))

    def _function(self, name: str, arguments: Sequence[Expression], periods: Ints | None, place: Place) -> Formula:
        if name in _OVER_DATES and len(arguments) == 1:
            operand = self.bound(arguments[0])
            if _OVER_DATES[name]:
                return applied(_OVER_DATES[name], operand)
            return summed(np.full((1, operand.length), 1 / operand.length if name == "mean" else 1.0), operand)
        if name in (*_MOVING, "cumsum", "annual"):
            weights, read = self._weights(name, arguments[1:], _require_dates(periods, place), place)
            return summed(weights, self.bound(arguments[0], read))
        function = ARITHMETIC.get(name) or STATEMENTS.get(name)
        if not (function or name in _OVER_DATES):
            hint = did_you_mean(name, [*_FUNCTIONS, *self.series, *self.definitions])
            raise InputError("unknown-name", f"`{name}` is not a function or a variable", place, help=hint)
        if len(arguments) != getattr(function, "nin", 1):
            raise InputError("bad-expression", f"`{name}` does not take {len(arguments)} arguments", place)
        return matched(name, [self.bound(each, periods) for each in arguments], place)

    def _weights(self, name: str, options: Sequence[Expression], periods: Ints, place: Place) -> tuple[Floats, Ints]:
        """Of a sum over time: (periods, periods read), and the periods that it reads."""
        if len(options) > (name != "annual"):
            raise InputError("bad-expression", f"`{name}` does not take {len(options) + 1} arguments", place)
        if name == "cumsum":
            base = self.timeline.length - 1
            base = self.timeline.span(text_at(options[0].place), options[0].place)[-1] if options else base
            read = np.arange(min(base, periods.min()) + 1, max(base, periods.max()) + 1)
            read = read if len(read) else periods
            return (read <= periods[:, None]) * 1.0 - (read <= base), read
        if name == "annual":
            terms = self.timeline.years(periods, place)
            factors = np.full(terms.shape[1], 1 / terms.shape[1])
        else:
            if not (count := _whole_number(options[0], 1) if options else _MOVING[name]):
                raise InputError("bad-expression", f"`{name}` needs a number of periods, as in {name}(x, 4)", place)
            lags = {"lag": [count], "diff": [0, count]}.get(name, list(range(count)))
            factors = np.array({"diff": [1.0, -1.0], "movmean": [1 / count] * count}.get(name, [1.0] * len(lags)))
            terms = np.subtract.outer(periods, lags)
        read = np.unique(terms)
        return np.asarray((terms[:, None, :] == read[:, None]) @ factors), read


def matched(function: str, operands: Sequence[Formula], place: Place) -> Formula:
    """Operands of several periods pair up in order."""
    if len(lengths := sorted({each.length for each in operands} - {1})) > 1:
        raise InputError("bad-expression", f"this sets {lengths[0]} periods or values beside {lengths[1]}", place)
    return applied(function, *operands)


def _require_dates(periods: Ints | None, place: Place) -> Ints:
    if periods is None:
        text = text_at(place)
        help = f"write `{text}[1]` for the first period of the forecast, or `{text}[2020Q1:2020Q4]`"
        raise InputError("bad-date", f"`{text}` needs a date", place, help=help)
    return periods


def _whole_number(node: Expression, least: int) -> int:
    match node:
        case Number(value) if value.is_integer() and least <= value <= _LONGEST_LAG:
            return int(value)
        case Operation("neg", (Number(value),)) if value.is_integer() and -value >= least:
            return -int(value)
    raise InputError("bad-expression", f"this must be a whole number from {least} to {_LONGEST_LAG}", node.place)
