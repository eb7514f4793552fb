"""Formulas in dated variables and shocks, whose dates are settled, and their values on many paths at once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from dsgecli.arrays import Floats, Ints
from dsgecli.language.keywords import FUNCTIONS as BUILT_IN
from dsgecli.model.operations import Op
from dsgecli.model.tape import FUNCTIONS

CONSTANT, LINEAR, NONLINEAR = range(3)
ARITHMETIC: dict[str, Callable[..., Any]] = {
    **{name: FUNCTIONS[Op[name.upper()]] for name in BUILT_IN if name.upper() in Op.__members__},
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "ln": np.log,
    "log10": np.log10,
    "normcdf": ndtr,
}
STATEMENTS: dict[str, Callable[..., Any]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
}


@dataclass(frozen=True, eq=False)
class Paths:
    """`values` is (periods from `first` on, rows, columns). A row is one of the `series`, which are in rising order.

    Series count the declared variables, then the shocks, then the measurement errors. A column is a path, or else a
    term in a sum that is one. `unit` is how much of a constant each column has.
    """

    values: Floats
    first: int
    series: Ints
    unit: Floats
    parameters: Floats

    def rows(self, series: Ints | int) -> Any:
        return self.series.searchsorted(series)

    def with_paths(self, values: Floats) -> "Paths":
        return replace(self, values=values, unit=np.ones(values.shape[2]))

    def with_changes(self, values: Floats) -> "Paths":
        """Each column is what something adds to a path."""
        return replace(self, values=values, unit=np.zeros(values.shape[2]))


@dataclass(frozen=True, eq=False)
class Cells:
    """The `periods` are in rising order."""

    series: int
    periods: Ints


@dataclass(frozen=True, eq=False)
class Formula:
    """A vector of `length` values, with one for each period.

    `operation` is a number; `Cells`; a parameter's position; the weights of sums over the one operand's periods; or
    the name of a function. That is applied period by period, but `largest`, `least` and `list` across the periods.
    """

    operation: float | Cells | int | Floats | str
    operands: tuple["Formula", ...] = ()
    length: int = 1
    degree: int = CONSTANT
    is_statement: bool = False

    @cached_property
    def cells(self) -> frozenset[tuple[int, int]]:
        """The series and the period of each number that it reads."""
        if isinstance(self.operation, Cells):
            return frozenset((self.operation.series, period) for period in self.operation.periods.tolist())
        return frozenset().union(*(each.cells for each in self.operands))

    @cached_property
    def series(self) -> Ints:
        return np.array(sorted({series for series, _ in self.cells}), dtype=np.int64)

    def on(self, paths: Paths) -> Floats:
        """(length, columns), and NaN where it reads a period before the first. If nonlinear, it needs whole paths."""
        found = self._values(paths)
        if self.degree != CONSTANT:
            return found
        with np.errstate(invalid="ignore"):
            return found * paths.unit

    def _values(self, paths: Paths) -> Floats:
        match self.operation:
            case float(number):
                return np.array([[number]])
            case int(position):
                return np.array([[paths.parameters[position]]])
            case Cells(series, periods):
                found: Floats = paths.values[:, paths.rows(series)].take(periods - paths.first, axis=0, mode="clip")
                if periods[0] < paths.first:
                    found[periods < paths.first] = np.nan
                return found
            case str(function):
                is_sum = function in ("+", "-", "list") and self.degree == LINEAR
                return _applied(function, [each.on(paths) if is_sum else each._values(paths) for each in self.operands])
        terms, weights = self.operands[0]._values(paths), np.asarray(self.operation)
        if not (missing := np.isnan(terms)).any():
            return np.asarray(weights @ terms)
        return np.asarray(np.where((weights != 0) @ missing, np.nan, weights @ np.where(missing, 0, terms)))


def lengths(vectors: Floats) -> Floats:
    """Along the last axis."""
    return np.asarray(np.sqrt(np.vecdot(vectors, vectors)))


def applied(function: str, *operands: Formula) -> Formula:
    degrees = [each.degree for each in operands]
    is_scaling = (function == "*" and CONSTANT in degrees) or (function == "/" and degrees[1] == CONSTANT)
    is_linear = is_scaling or function in ("+", "-", "neg", "list") or max(degrees) == CONSTANT
    length = {"list": len(operands), "largest": 1, "least": 1}.get(function, max(each.length for each in operands))
    is_statement = function in STATEMENTS or (function in ("largest", "least") and operands[0].is_statement)
    return Formula(function, operands, length, max(degrees) if is_linear else NONLINEAR, is_statement)


def summed(weights: Floats, operand: Formula) -> Formula:
    """`weights` is (sums, the operand's periods). An operand of one value has it in every period."""
    weights = weights.sum(axis=1, keepdims=True) if operand.length == 1 else weights
    return Formula(weights, (operand,), len(weights), operand.degree)


def _applied(function: str, operands: list[Floats]) -> Floats:
    if function == "list":
        return np.vstack(np.broadcast_arrays(*operands))
    if function in ("largest", "least"):
        return np.asarray((np.max if function == "largest" else np.min)(operands[0], axis=0, keepdims=True))
    if function in STATEMENTS:
        return np.where(np.isnan(sum(operands)), np.nan, STATEMENTS[function](*operands))
    with np.errstate(all="ignore"):
        return np.asarray(ARITHMETIC[function](*operands))
