"""Minimisers and integrals. They solve as tightly as they can, whatever tolerances the options ask for."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import Problem
from dsgecli.matlab.failures import MatlabError, Unknown, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import named_options
from dsgecli.matlab.library.objective import Objective, central_differences, least_squares
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.values import EMPTY, Value, as_array, as_float, as_numbers, as_vector, is_true, shape_of

_NO_MULTIPLIERS = Unknown("dsge's solvers give no Lagrange multipliers", None)


def _bounds(problem: Objective, lower: Value, upper: Value) -> tuple[Floats, Floats]:
    if {as_array(lower).size, as_array(upper).size} - {0, 1, problem.start.size}:
        raise UnsupportedFormError("bounds on only some of the unknowns")
    low, high = (
        np.broadcast_to(as_vector(bound) if as_array(bound).size else default, problem.start.shape)
        for bound, default in ((lower, -math.inf), (upper, math.inf))
    )
    return low, high


@function("lsqnonlin", takes_call=True, takes_unknown=True)
def _lsqnonlin(
    call: Call, target: Value, start: Value, lower: Value = EMPTY, upper: Value = EMPTY, *rest: Value
) -> tuple[Value, ...]:
    problem = Objective(call, target, start, *rest)
    x = least_squares(problem, _bounds(problem, lower, upper))
    squares = float(np.sum(problem(x) ** 2))
    point, residuals, flag, report = problem.outcome(x, math.isfinite(squares))
    return point, squares, residuals, flag, report, *((_NO_MULTIPLIERS, problem.slopes(x)) if call.outputs > 5 else ())


@function("fminsearch fminunc", takes_call=True, takes_unknown=True)
def _minimise(call: Call, target: Value, start: Value, options: Value = EMPTY, *extra: Value) -> tuple[Value, ...]:
    from scipy.optimize import minimize

    problem = Objective(call, target, start, options, *extra)
    x = minimize(problem.cost, problem.start).x if call.name == "fminunc" else problem.start
    settings: Any = {"xatol": 1e-9, "fatol": 1e-12, "maxfev": 2000 * x.size, "maxiter": 2000 * x.size}
    found = minimize(problem.cost, x, method="Nelder-Mead", options=settings)
    derivatives = (problem.slopes(found.x).T, _curvature(problem, found.x)) if call.outputs > 4 else ()
    return *problem.outcome(found.x, found.success, failure=0.0), *derivatives


def _curvature(problem: Objective, x: Floats) -> Floats:
    hessian = central_differences(lambda point: central_differences(problem, point, 1e-4).ravel(), x, 1e-4)
    return np.asarray((hessian + hessian.T) / 2)


@function("fminbnd", takes_call=True, takes_unknown=True)
def _fminbnd(call: Call, target: Value, lower: Value, upper: Value, *rest: Value) -> tuple[Value, ...]:
    from scipy.optimize import minimize_scalar

    problem, bounds = Objective(call, target, lower, *rest), (as_float(lower), as_float(upper))
    if not -math.inf < bounds[0] <= bounds[1] < math.inf:
        raise UnsupportedFormError("bounds that are infinite or out of order")
    found = minimize_scalar(problem.cost, bounds=bounds, method="bounded", options={"xatol": 1e-10})
    return problem.outcome(found.x, found.success)


@function("fmincon", takes_call=True, takes_unknown=True)
def _fmincon(call: Call, target: Value, start: Value, *rest: Value) -> tuple[Value, ...]:
    from scipy.optimize import minimize

    below, limits, equal, targets, lower, upper, nonlinear, options, *extra = list(rest) + [EMPTY] * (8 - len(rest))
    problem = Objective(call, target, start, options, *extra)
    constraints: list[Any] = []
    for output, (kind, matrix, sides) in enumerate([("ineq", below, limits), ("eq", equal, targets)]):
        if as_array(matrix).size:
            if shape_of(matrix) != (as_array(sides).size, problem.start.size):
                raise MatlabError("the sizes of the linear constraints do not agree")
            slack = lambda x, a=matrix, b=sides: as_vector(b) - as_numbers(a) @ x  # noqa: E731
            constraints.append({"type": kind, "fun": slack})
        if (
            0 not in shape_of(nonlinear)
            and (given := Objective(call, nonlinear, start, EMPTY, *extra, output=output))(problem.start).size
        ):
            constraints.append({"type": kind, "fun": lambda x, given=given: -given(x)})
    bounds = list(zip(*_bounds(problem, lower, upper), strict=True))
    settings: Any = {"ftol": 1e-13, "maxiter": 1000}
    found = minimize(
        problem.cost, problem.start, method="SLSQP", bounds=bounds, constraints=constraints, options=settings
    )
    rest = (_NO_MULTIPLIERS, problem.slopes(found.x).T, _curvature(problem, found.x)) if call.outputs > 4 else ()
    if call.outputs > 6 and 0 not in shape_of(nonlinear):
        rest = (*rest[:2], Unknown("dsge's `fmincon` has no Hessian under nonlinear constraints", None))
    return *problem.outcome(found.x, found.success), *rest


@function("integral quad quadl quadgk", takes_call=True)
def _integral(call: Call, target: Value, lower: Value, upper: Value, *options: Value) -> Any:
    from scipy.integrate import quad, quad_vec

    # The old functions take a tolerance and a trace, and pass on what follows.
    extra, pairs = (options[2:], ()) if call.name in ("quad", "quadl") else ((), options)
    chosen = named_options(pairs, reltol=0.0, abstol=0.0, arrayvalued=False, maxintervalcount=0.0)
    problem, start, end = Objective(call, target, 0.0, EMPTY, *extra), as_float(lower), as_float(upper)
    if math.isnan(start) or math.isnan(end):
        return math.nan

    def of_part(part: Callable[[Any], Any]) -> tuple[Any, ...]:
        def integrand(x: float) -> Any:
            numbers = as_numbers(problem.value(x))
            problem.was_complex |= np.iscomplexobj(numbers)
            return part(numbers)

        if is_true(chosen["arrayvalued"]):
            return quad_vec(integrand, start, end, epsabs=1e-12, limit=200)
        return quad(lambda x: as_float(integrand(x)), start, end, epsabs=1e-12, limit=200, full_output=1)

    total, error, *_ = of_part(np.real)
    if problem.was_complex:
        imaginary, imaginary_error, *_ = of_part(np.imag)
        total, error = total + 1j * imaginary, error + imaginary_error
    if error > max(1e-10, 1e-6 * np.linalg.norm(total)):
        message = f"`{call.name}` has not converged, and may be wrong by {error:.1g}"
        messages.warn(Problem("matlab-singular", message, call.frame.interpreter.place))
    return total
