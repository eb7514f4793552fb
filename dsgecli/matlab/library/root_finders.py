"""Root finders, and the solvers' options. They solve as tightly as they can, whatever tolerances are asked for."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.matlab.failures import MatlabError, RaisedError, StatementError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.objective import Objective, least_squares, option
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.values import EMPTY, Array, Struct, Value, as_float, as_struct, as_text, as_vector

_SOLVED = 1e-7
_NEWTON_STEPS, _HALVINGS = 100, 30


def _real_root(problem: Objective) -> Floats:
    """A trust region first: like MATLAB's, it keeps near the start when there are several roots."""
    from scipy.optimize import root

    best = least_squares(problem)
    if problem.error(best) > 1e-10 and problem(best).size == best.size:
        for factor in (100.0, 0.1):
            options: Any = {"xtol": 1e-14, "factor": factor}
            penalised: Any = lambda x: np.nan_to_num(problem(x), nan=1e10)  # noqa: E731
            found = root(penalised, problem.start, options=options).x
            best = min(best, found, key=problem.error)
            if problem.error(best) <= 1e-10:
                break
    return best


def _complex_root(problem: Objective) -> Array:
    """Newton's method in complex numbers, which crosses the points where a power or a logarithm is complex."""
    x: Array = problem.start.astype(complex)
    for _ in range(_NEWTON_STEPS):
        values, slopes = problem.numbers(x), problem.slopes(x)
        if not (np.isfinite(values).all() and np.isfinite(slopes).all()):
            break
        step = np.linalg.lstsq(slopes, -values)[0]
        trials = (x + step / 2**halving for halving in range(_HALVINGS))
        better = next((at for at in trials if np.linalg.norm(problem.numbers(at)) < np.linalg.norm(values)), None)
        if better is None:
            break
        x = better
    return x


def _root(problem: Objective) -> Array:
    """A real root if one is found. A complex one, as in MATLAB, only if the function itself leads off the real line."""
    best = _real_root(problem)
    if problem.error(best) < _SOLVED or not problem.was_complex:
        return best
    try:
        found = _complex_root(problem)
    except RaisedError:
        raise
    except StatementError:  # The function takes no complex numbers.
        return best
    return next((x for x in (found.real, found) if problem.error(x) < _SOLVED), best)


@function("fsolve", takes_call=True, takes_unknown=True)
def _fsolve(call: Call, target: Value, *rest: Value) -> tuple[Value, ...]:
    if isinstance(target, dict):
        rest = target.get("x0", EMPTY), target.get("options", EMPTY)
        target = target.get("objective", EMPTY)
    problem = Objective(call, target, *(rest or [EMPTY]))
    x = _root(problem)
    tolerance = option(rest[1] if rest[1:] else EMPTY, "FunctionTolerance", "TolFun") or 0.0
    outcome = problem.outcome(x, problem.error(x) < max(_SOLVED, as_float(tolerance)))
    if call.outputs < 4:
        return outcome
    slopes = problem.slopes(x)
    as_struct(outcome[3])["firstorderopt"] = float(np.abs(slopes.conj().T @ problem.numbers(x)).max())
    return *outcome, slopes


@function("csolve", takes_call=True, takes_unknown=True)
def _csolve(
    call: Call, target: Value, start: Value, gradient: Value, tolerance: Value, iterations: Value, *extra: Value
) -> tuple[Value, float]:
    """Sims's solver, whose return code is 0 on success."""
    problem = Objective(call, target, start, EMPTY, *extra)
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
    problem = Objective(call, target, given[0] if given else EMPTY, options, *extra)
    if len(given) == 2 and not problem.scalar(given[0]) * problem.scalar(given[1]) <= 0:
        raise MatlabError("`fzero` needs the function to differ in sign at the two ends")
    ends = given if len(given) == 2 else _bracket(problem.scalar, given[0])
    if ends is None:
        x = _real_root(problem)
        is_root = problem.error(x) < _SOLVED
        return problem.outcome(x, True) if is_root else (math.nan, math.nan, *problem.outcome(x, False, -3.0)[2:])
    found = brentq(problem.scalar, ends[0], ends[1], xtol=1e-300, maxiter=2000)
    at_pole = abs(problem.scalar(found)) > max(abs(problem.scalar(end)) for end in ends)
    return problem.outcome(found, not at_pole, failure=-5.0)


@function("optimset optimoptions", takes_unknown=True)
def _options(*arguments: Value) -> Struct:
    """Earlier options or a solver's name may come first. An option's name may be in any letter case."""
    merges_two = len(arguments) == 2 and isinstance(arguments[0], dict)
    count = 2 if merges_two else len(arguments) % 2
    given = [pair for each in arguments[:count] if isinstance(each, dict) for pair in each.items()]
    given += zip(map(as_text, arguments[count::2]), arguments[count + 1 :: 2], strict=True)
    return dict({name.lower(): (name, value) for name, value in given}.values())


@function("optimget")
def _optimget(options: Value, name: Value, default: Value = EMPTY) -> Value:
    return default if (value := option(options, as_text(name))) is None else value
