"""Root finders and minimisers. They solve as tightly as they can, whatever tolerances the options ask for."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.matlab.evaluation import only
from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.workspace import as_function
from dsgecli.matlab.limits import check_multiplications
from dsgecli.matlab.values import (
    EMPTY,
    Struct,
    Value,
    as_array,
    as_float,
    as_numbers,
    as_text,
    as_vector,
    shape_of,
    tidy,
)

_SOLVED = 1e-7
_ROUNDING = 1e-13


class _Problem:
    """The user's function on flat vectors. Where it is complex it counts as undefined."""

    def __init__(self, call: Call, target: Value, start: Value, extra: Sequence[Value], output: int = 0) -> None:
        self._function, self._extra, self._output = as_function(target, call), extra, output
        self._shape = shape_of(start)
        self.start = as_vector(start).copy()
        check_multiplications(1000 * self.start.size**3)

    def shaped(self, x: Any) -> Value:
        return tidy(np.array(x, dtype=float).reshape(self._shape, order="F"))

    def value(self, x: Any) -> Value:
        return only(self._function.call([self.shaped(x), *self._extra], self._output + 1)[self._output :])

    def __call__(self, x: Any) -> Floats:
        values = as_numbers(self.value(x)).ravel(order="F")
        return np.where(np.abs(values.imag) > 1e-12, math.nan, values.real)

    def scalar(self, x: Any) -> float:
        return float(self(x).item())

    def cost(self, x: Any) -> float:
        return math.inf if math.isnan(value := self.scalar(x)) else value

    def error(self, x: Floats) -> float:
        return float(np.nan_to_num(np.abs(self(x)).max(initial=0), nan=math.inf, posinf=math.inf))

    def outcome(self, x: Any, succeeded: bool) -> tuple[Value, ...]:
        return self.shaped(x), self.value(x), 1.0 if succeeded else -2.0, {"message": ""}


class _Solved(Exception):
    """Ends a search that could only chase rounding error."""

    def __init__(self, x: Floats) -> None:
        self.x = x


def _least_squares(problem: _Problem, bounds: Any = (-math.inf, math.inf)) -> Floats:
    from scipy.optimize import least_squares

    start: Floats = np.clip(problem.start, *bounds)
    negligible = _ROUNDING * min(problem.error(start), 1.0)

    def residuals(x: Floats) -> Floats:
        values = problem(x)
        if np.abs(values).max(initial=0) <= negligible:
            raise _Solved(x.copy())
        return values

    try:
        return np.asarray(least_squares(residuals, start, bounds=bounds, xtol=1e-14, ftol=1e-14, gtol=1e-15).x)
    except _Solved as solved:
        return solved.x
    except ValueError:  # The function is undefined at the start, or right beside a step.
        return start


def _root(problem: _Problem) -> Floats:
    """A trust region first: like MATLAB's, it keeps near the start when there are several roots."""
    from scipy.optimize import root

    best = _least_squares(problem)
    if problem.error(best) > 1e-10 and problem(best).size == best.size:
        for factor in (100.0, 0.1):
            options: Any = {"xtol": 1e-14, "factor": factor}
            penalised: Any = lambda x: np.nan_to_num(problem(x), nan=1e10)  # noqa: E731
            found = root(penalised, problem.start, options=options).x
            best = min(best, found, key=problem.error)
            if problem.error(best) <= 1e-10:
                break
    return best


@function("fsolve", takes_call=True, takes_unknown=True)
def _fsolve(call: Call, target: Value, start: Value, options: Value = EMPTY, *extra: Value) -> tuple[Value, ...]:
    problem = _Problem(call, target, start, extra)
    x = _root(problem)
    return problem.outcome(x, problem.error(x) < _SOLVED)


@function("csolve", takes_call=True, takes_unknown=True)
def _csolve(
    call: Call, target: Value, start: Value, gradient: Value, tolerance: Value, iterations: Value, *extra: Value
) -> tuple[Value, float]:
    """Sims's solver, whose return code is 0 on success."""
    problem = _Problem(call, target, start, extra)
    x = _root(problem)
    return problem.shaped(x), 0.0 if problem.error(x) < max(as_float(tolerance), 1e-10) else 4.0


def _bracket(f: Callable[[float], float], start: float) -> tuple[float, float] | None:
    """Widen an interval round the start until the sign changes."""
    at_start, width = f(start), abs(start) / 50 or 1 / 50
    for _ in range(200):
        for end in (start - width, start + width):
            if f(end) * at_start <= 0:
                return min(start, end), max(start, end)
        width *= math.sqrt(2)
    return None


@function("fzero", takes_call=True, takes_unknown=True)
def _fzero(call: Call, target: Value, start: Value, options: Value = EMPTY, *extra: Value) -> tuple[Value, ...]:
    from scipy.optimize import brentq

    given = as_vector(start).tolist()
    problem = _Problem(call, target, given[0], extra)
    if len(given) == 2 and not problem.scalar(given[0]) * problem.scalar(given[1]) <= 0:
        raise MatlabError("`fzero` needs the function to differ in sign at the two ends")
    ends = given if len(given) == 2 else _bracket(problem.scalar, given[0])
    if ends is None:
        x = _root(problem)
        return problem.outcome(x, True) if problem.error(x) < _SOLVED else (math.nan, math.nan, -3.0, {})
    found = brentq(problem.scalar, ends[0], ends[1], xtol=1e-300, maxiter=2000)
    at_pole = abs(problem.scalar(found)) > max(abs(problem.scalar(end)) for end in ends)
    return problem.outcome(found, not at_pole)


def _bounds(problem: _Problem, lower: Value, upper: Value) -> tuple[Floats, Floats]:
    low, high = (
        np.broadcast_to(as_vector(bound) if as_array(bound).size else default, problem.start.shape)
        for bound, default in ((lower, -math.inf), (upper, math.inf))
    )
    return low, high


@function("lsqnonlin", takes_call=True, takes_unknown=True)
def _lsqnonlin(
    call: Call, target: Value, start: Value, lower: Value = EMPTY, upper: Value = EMPTY, *rest: Value
) -> tuple[Value, ...]:
    problem = _Problem(call, target, start, rest[1:])
    x = _least_squares(problem, _bounds(problem, lower, upper))
    squares = float(np.sum(problem(x) ** 2))
    return problem.shaped(x), squares, problem.value(x), 1.0 if math.isfinite(squares) else -2.0


@function("fminsearch fminunc", takes_call=True, takes_unknown=True)
def _minimise(call: Call, target: Value, start: Value, options: Value = EMPTY, *extra: Value) -> tuple[Value, ...]:
    from scipy.optimize import minimize

    problem = _Problem(call, target, start, extra)
    x = minimize(problem.cost, problem.start).x if call.name == "fminunc" else problem.start
    settings: Any = {"xatol": 1e-9, "fatol": 1e-12, "maxfev": 2000 * x.size, "maxiter": 2000 * x.size}
    found = minimize(problem.cost, x, method="Nelder-Mead", options=settings)
    return problem.outcome(found.x, found.success)


@function("fminbnd", takes_call=True, takes_unknown=True)
def _fminbnd(call: Call, target: Value, lower: Value, upper: Value, *rest: Value) -> tuple[Value, ...]:
    from scipy.optimize import minimize_scalar

    problem, bounds = _Problem(call, target, lower, rest[1:]), (as_float(lower), as_float(upper))
    found = minimize_scalar(problem.cost, bounds=bounds, method="bounded", options={"xatol": 1e-10})
    return problem.outcome(found.x, found.success)


@function("fmincon", takes_call=True, takes_unknown=True)
def _fmincon(call: Call, target: Value, start: Value, *rest: Value) -> tuple[Value, ...]:
    from scipy.optimize import minimize

    below, limits, equal, targets, lower, upper, nonlinear, _, *extra = list(rest) + [EMPTY] * (8 - len(rest))
    problem = _Problem(call, target, start, extra)
    constraints: list[Any] = []
    for output, (kind, matrix, sides) in enumerate([("ineq", below, limits), ("eq", equal, targets)]):
        if as_array(matrix).size:
            slack = lambda x, a=matrix, b=sides: as_vector(b) - as_numbers(a) @ x  # noqa: E731
            constraints.append({"type": kind, "fun": slack})
        if (
            0 not in shape_of(nonlinear)
            and (given := _Problem(call, nonlinear, start, extra, output))(problem.start).size
        ):
            constraints.append({"type": kind, "fun": lambda x, given=given: -given(x)})
    bounds = list(zip(*_bounds(problem, lower, upper), strict=True))
    settings: Any = {"ftol": 1e-13, "maxiter": 1000}
    found = minimize(
        problem.cost, problem.start, method="SLSQP", bounds=bounds, constraints=constraints, options=settings
    )
    return problem.outcome(found.x, found.success)


@function("integral quad quadl quadgk", takes_call=True)
def _integral(call: Call, target: Value, lower: Value, upper: Value, *tolerances: Value) -> float:
    from scipy.integrate import quad

    problem = _Problem(call, target, 0.0, ())
    return float(quad(problem.scalar, as_float(lower), as_float(upper), epsabs=1e-12, limit=200, full_output=1)[0])


@function("optimset optimoptions", takes_unknown=True)
def _options(*arguments: Value) -> Struct:
    earlier, pairs = arguments[: len(arguments) % 2], arguments[len(arguments) % 2 :]
    kept = earlier[0] if earlier and isinstance(earlier[0], dict) else {}
    return kept | dict(zip(map(as_text, pairs[::2]), pairs[1::2], strict=True))
