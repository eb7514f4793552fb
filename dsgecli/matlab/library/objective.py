"""The function that a solver is given, the solver's options, and its outputs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.matlab.evaluation import only
from dsgecli.matlab.failures import MatlabError, RaisedError, UnsupportedArgumentError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.workspace import as_function
from dsgecli.matlab.limits import check_multiplications
from dsgecli.matlab.values import EMPTY, Array, Value, as_numbers, is_true, shape_of, tidy

_ROUNDING = 1e-13


def option(options: Value, *names: str) -> Value | None:
    """The first of these that is set, in any letter case."""
    given = {name.lower(): value for name, value in options.items()} if isinstance(options, dict) else {}
    values = (given.get(name.lower(), EMPTY) for name in names)
    return next((value for value in values if isinstance(value, str | float | bool) or np.size(value) > 1), None)  # type: ignore[arg-type]


class Objective:
    """The user's function on flat vectors. Where it is complex it counts as undefined."""

    def __init__(
        self, call: Call, target: Value, start: Value, options: Value = EMPTY, *extra: Value, output: int = 0
    ) -> None:
        self._function, self._extra, self._output = as_function(target, call), extra, output
        self._budget, self._shape = call.frame.interpreter.budget, shape_of(start)
        # A function that also gives derivatives may insist on being asked for them.
        derivatives = option(options, "Jacobian", "GradObj", "SpecifyObjectiveGradient") or False
        self._outputs = max(
            output + 1, 1 + (derivatives == "on" if isinstance(derivatives, str) else is_true(derivatives))
        )
        self.start: Floats = as_numbers(start).real.ravel(order="F").copy()
        self.calls, self.was_complex = 0, False
        self._count: int | None = None
        if not self.start.size:
            raise MatlabError("the solver has no starting value")
        check_multiplications(1000 * self.start.size**3)

    def shaped(self, x: Any) -> Value:
        return tidy((np.array(x) + 0.0).reshape(self._shape, order="F"))

    def value(self, x: Any) -> Value:
        self.calls += 1
        self._budget.spend()
        return only(self._function.call([self.shaped(x), *self._extra], self._outputs)[self._output :])

    def numbers(self, x: Any) -> Array:
        return as_numbers(self.value(x)).ravel(order="F")

    def __call__(self, x: Any) -> Floats:
        try:
            values = self.numbers(x)
        except (MatlabError, UnsupportedArgumentError) as error:
            # MATLAB's solver would have tried other points, so a failure at one of ours only rules it out.
            if isinstance(error, RaisedError) or self._count is None:
                raise
            return np.full(self._count, math.nan)
        self._count = values.size
        is_complex = np.abs(values.imag) > 1e-12
        self.was_complex |= bool(is_complex.any())
        return np.where(is_complex, math.nan, values.real)

    def scalar(self, x: Any) -> float:
        if (values := self(x)).size != 1:
            raise MatlabError("the solver's function must give one number")
        return float(values.item())

    def cost(self, x: Any) -> float:
        return math.inf if math.isnan(value := self.scalar(x)) else value

    def error(self, x: Array) -> float:
        values = self.numbers(x) if np.iscomplexobj(x) else self(x)
        return float(np.nan_to_num(np.abs(values).max(initial=0), nan=math.inf, posinf=math.inf))

    def slopes(self, x: Array) -> Array:
        return central_differences(self.numbers, x)

    def outcome(self, x: Any, succeeded: bool, failure: float = -2.0) -> tuple[Value, Value, float, Value]:
        """The point, the value there, the exit flag and the report. An iteration is n + 1 calls."""
        report: Value = {
            "iterations": float(self.calls // (self.start.size + 1)),
            "funcCount": float(self.calls),
            "algorithm": "dsge",
            "message": "Solved." if succeeded else "No solution found.",
        }
        return self.shaped(x), self.value(x), 1.0 if succeeded else failure, report


def central_differences(f: Callable[[Array], Array], x: Array, size: float = 1e-6) -> Array:
    """(values, unknowns)."""
    steps = size * np.maximum(np.abs(x), 0.01)
    return np.column_stack([(f(x + step) - f(x - step)) / (2 * step.sum()) for step in np.diag(steps)])


class _Solved(Exception):
    """Ends a search that could only chase rounding error."""

    def __init__(self, x: Floats) -> None:
        self.x = x


def least_squares(problem: Objective, bounds: Any = (-math.inf, math.inf)) -> Floats:
    from scipy import optimize

    start: Floats = np.clip(problem.start, *bounds)
    negligible = _ROUNDING * min(problem.error(start), 1.0)

    def residuals(x: Floats) -> Floats:
        values = problem(x)
        if np.abs(values).max(initial=0) <= negligible:
            raise _Solved(x.copy())
        return values

    try:
        return np.asarray(optimize.least_squares(residuals, start, bounds=bounds, xtol=1e-14, ftol=1e-14, gtol=1e-15).x)
    except _Solved as solved:
        return solved.x
    except ValueError:  # The function is undefined at the start, or right beside a step.
        return start
