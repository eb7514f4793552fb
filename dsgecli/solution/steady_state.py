"""The steady state: from a closed form, or by solving the static equations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import InputError, ModelError
from dsgecli.model.blocks import Block, held_variables, static_blocks
from dsgecli.model.calibration import Calibration, SteadyTargets
from dsgecli.model.households.block import Households
from dsgecli.model.model import Model
from dsgecli.solution.planner_steady_state import at_best_instruments, blame_conditions, starting_points
from dsgecli.solution.roots import System, dogleg, is_singular, newton
from dsgecli.solution.targets import values_on_target

_RANDOM_STARTS = 12


class HouseholdResponse(Protocol):
    """Heterogeneous households have no equations among the aggregates', so they solve the linear model themselves."""

    def first_order(self, steady: "SteadyState", stability_limit: float) -> Any: ...

    def roots(self, steady: "SteadyState", stability_limit: float) -> Any: ...


@dataclass(frozen=True, eq=False)
class SteadyState:
    """`parameters` include those that a closed form has set."""

    parameters: Floats
    values: Floats
    shock_values: Floats
    households: HouseholdResponse | None = None

    @property
    def point(self) -> Floats:
        return np.concatenate([self.parameters, self.values, self.shock_values])


class NoSteadyStateError(ModelError):
    """`attempt` is the given steady state, or the nearest to one that the search came."""

    attempt: SteadyState


def given_steady_state(model: Model, calibration: Calibration) -> SteadyState | None:
    """What the file's closed form or function says, unchecked; under commitment, at the planner's instruments."""
    if model.households:
        return _with_households(model.households, calibration)
    given = as_given(model, calibration)
    if not (given and model.commitment):
        return given

    def point_for(guess: Floats) -> Floats:
        return (as_given(model, replace(calibration, guess=guess)) or given).point

    with np.errstate(all="ignore"):
        return _split(model, at_best_instruments(model, model.commitment, point_for, calibration.guess))


def _with_households(households: Households, calibration: Calibration) -> SteadyState:
    if not calibration.households:
        message = "the steady state of the households has not been set up"
        remedy = "put `heterogeneity_compute_steady_state;` before this command"
        raise InputError("out-of-order", message, households.place, help=remedy)
    steady: SteadyState = calibration.households.steady_state(calibration.parameters, calibration.shock_values)
    return steady


def _split(model: Model, point: Floats) -> SteadyState:
    parameters, values, shock_values = np.split(point, np.cumsum([len(model.parameters), len(model.variables)]))
    return SteadyState(parameters, values, shock_values)


def as_given(model: Model, calibration: Calibration) -> SteadyState | None:
    parameters, shocks = calibration.parameters, calibration.shock_values
    if calibration.steady_state_function:
        parameters, values = calibration.steady_state_function(parameters, calibration.guess, shocks)
        values = np.concatenate([values[: len(model.own)], calibration.guess[len(model.own) :]])
        return SteadyState(parameters, model.with_auxiliaries(parameters, values, shocks), shocks)
    if model.closed_form is None:
        return None
    outputs = model.closed_form(np.concatenate([parameters, calibration.guess, shocks]))
    return SteadyState(outputs[: len(parameters)], outputs[len(parameters) :], shocks)


def initial_guess(model: Model, calibration: Calibration) -> SteadyState:
    parameters, shocks = calibration.parameters, calibration.shock_values
    return SteadyState(parameters, model.with_auxiliaries(parameters, calibration.guess, shocks), shocks)


def find_steady_state(model: Model, calibration: Calibration, *, other_starts: bool = True) -> SteadyState:
    """Without `other_starts` the search begins at the calibration's guess only."""
    if calibration.targets:
        return _on_target(model, calibration, calibration.targets, other_starts)
    if model.households:
        return _with_households(model.households, calibration)
    if given := given_steady_state(model, calibration):
        if calibration.check_steady_state and not _satisfies(model, given, calibration.steady_tolerance):
            if model.commitment:
                blame_conditions(model, model.commitment, given.point, calibration.steady_tolerance)
            origin = "the steady-state function" if calibration.steady_state_function else "`steady_state_model`"
            raise _failure(model, given, "wrong-steady-state", f"{origin} does not solve the model's equations")
        return given
    guess = initial_guess(model, calibration)
    nearest, is_root = search_steady_state(model, guess, calibration.steady_tolerance, other_starts=other_starts)
    if not is_root:
        raise _failure(model, nearest, "no-steady-state", "no steady state was found")
    return nearest


def _on_target(model: Model, calibration: Calibration, targets: SteadyTargets, other_starts: bool) -> SteadyState:
    free, found = list(targets.free), list[SteadyState]()

    def sides(values: Floats) -> Floats:
        parameters, guess = calibration.parameters.copy(), found[-1].values if found else calibration.guess
        parameters[free] = values
        trial = replace(calibration, parameters=parameters, guess=guess, targets=None)
        found.append(find_steady_state(model, trial, other_starts=other_starts and not found))
        return targets.sides(found[-1].point)

    sides(values_on_target(sides, calibration.parameters[free], targets.names, targets.texts))
    return found[-1]


def steady_state_near(model: Model, calibration: Calibration, nearby: Floats) -> SteadyState | None:
    """By a few steps from a neighbour's. None if that fails, or if a unit root leaves the choice to the guess."""
    if model.linear or model.households or model.steady_state_block or calibration.steady_state_function:
        return None
    guess = initial_guess(model, replace(calibration, guess=nearby))
    with np.errstate(all="ignore"):
        found = quick_steady_state(model, [guess], calibration.steady_tolerance)
    shape = len(nearby), len(nearby)
    return None if found is None or is_singular(model.static_jacobian.matrix(found.point, shape)) else found


def search_steady_state(
    model: Model, guess: SteadyState, tolerance: float, *, other_starts: bool
) -> tuple[SteadyState, bool]:
    """The root, or else the nearest that any method came; and whether it is a root."""
    everything = np.arange(len(guess.values))
    whole = subsystem(model, guess, everything, everything, tolerance)
    attempts = []
    with np.errstate(all="ignore"):
        for values in _attempts(model, guess, whole, other_starts and not model.linear):
            if whole.is_root(values):
                return SteadyState(guess.parameters, values + 0.0, guess.shock_values), True
            attempts.append(values)
        sizes = [np.nan_to_num(np.abs(whole.residuals(values)).max(), nan=np.inf) for values in attempts]
    return SteadyState(guess.parameters, attempts[int(np.argmin(sizes))], guess.shock_values), False


def quick_steady_state(model: Model, guesses: Sequence[SteadyState], tolerance: float) -> SteadyState | None:
    """A few steps from each guess, for when many models are tried and most have no steady state."""
    everything = np.arange(len(model.variables))
    whole = subsystem(model, guesses[0], everything, everything, tolerance)
    for guess in guesses:
        if whole.is_root(values := newton(whole, guess.values, iterations=25, halvings=8)):
            return replace(guess, values=values)
    return None


def _attempts(model: Model, guess: SteadyState, whole: System, other_starts: bool) -> Iterator[Floats]:
    residuals = np.abs(whole.residuals(guess.values)).max()
    if residuals < 1e-13:
        yield guess.values
    if model.commitment and not model.linear:
        for point in starting_points(model, model.commitment, guess.point):
            guess = _split(model, point)
            yield newton(whole, guess.values)
            yield dogleg(whole, guess.values)
    if (model.linear or residuals < 1e-2) and not held_variables(model):
        yield newton(whole, guess.values)
    yield solve_by_blocks(model, guess, whole.tolerance, other_starts=False)[0].values
    yield newton(whole, guess.values)
    yield dogleg(whole, guess.values)
    if other_starts:
        yield solve_by_blocks(model, guess, whole.tolerance, other_starts=True)[0].values


def solve_by_blocks(
    model: Model, guess: SteadyState, tolerance: float, *, other_starts: bool, held: int | None = None
) -> tuple[SteadyState, Block | None]:
    """Solve block after block, and stop at the first that has no root, which is returned too.

    The block of the variable `held` keeps its guess.
    """
    current = SteadyState(guess.parameters, guess.values.copy(), guess.shock_values)
    for block in static_blocks(model):
        if held in block.variables:
            continue
        system = subsystem(model, current, block.equations, block.variables, tolerance)
        first = current.values[block.variables]
        starts = [first, *_other_starts(first)] if other_starts else [first]
        methods = (newton, dogleg) if len(first) == 1 else (dogleg, newton)
        ends = (method(system, start) for start in starts for method in methods)
        root = next(filter(system.is_root, ends), None)
        current.values[block.variables] = dogleg(system, first) if root is None else root
        if root is None:
            return current, block
    return current, None


def faded_equations(model: Model, attempt: SteadyState) -> Ints:
    """Those whose residuals are small at this attempt only because all their terms are."""
    everything, x = np.arange(len(attempt.values)), attempt.values
    whole = subsystem(model, attempt, everything, everything, 0.0)
    residuals = whole.residuals(x)
    return np.flatnonzero(whole.faded(x, residuals, whole.jacobian(x)) & (np.abs(residuals) < 1e-5))


def _other_starts(first: Floats) -> Iterator[Floats]:
    """Zeros are usually values that nobody gave, and logs and divisions fail on them."""
    unset = (first == 0) | ~np.isfinite(first)
    for level in (1.0, 0.5, 0.1, 3.0, -1.0):
        if unset.any():
            yield np.where(unset, level, first)
    generator = np.random.default_rng(0)
    for attempt in range(_RANDOM_STARTS):
        spread = generator.normal(size=len(first)) * (0.3 + 0.1 * attempt)
        yield np.where(unset | (attempt % 2 == 1), 0.5, first) * np.exp(spread)


def subsystem(model: Model, fixed: SteadyState, equations: Ints, variables: Ints, tolerance: float) -> System:
    point, size = fixed.point, len(fixed.values)
    pattern = model.static_jacobian
    row_of, column_of = np.full(size, -1), np.full(size, -1)
    row_of[equations] = column_of[variables] = np.arange(len(variables))
    rows, columns = row_of[pattern.rows], column_of[pattern.columns[:, 0]]
    inside = (rows >= 0) & (columns >= 0)

    def at(x: Floats) -> Floats:
        point[len(fixed.parameters) + variables] = x
        return point

    def jacobian(x: Floats) -> Floats:
        matrix = np.zeros((len(x), len(x)))
        matrix[rows[inside], columns[inside]] = pattern.tape(at(x))[inside]
        return matrix

    return System(lambda x: model.static_residuals(at(x))[equations], jacobian, tolerance)


def _satisfies(model: Model, steady: SteadyState, tolerance: float) -> bool:
    residuals = np.abs(model.static_residuals(steady.point))
    if not np.isfinite(steady.values).all():
        return False
    if (residuals <= tolerance).all():
        return True
    size = len(residuals)
    rounding = 1e-12 * np.abs(model.static_jacobian.matrix(steady.point, (size, size))) @ np.abs(steady.values)
    return bool((residuals <= tolerance + rounding).all())


def _failure(model: Model, attempt: SteadyState, code: str, message: str) -> NoSteadyStateError:
    residuals = model.static_residuals(attempt.point)
    worst = int(np.argmax(np.nan_to_num(np.abs(residuals), nan=np.inf)))
    label = f"the residual here is {residuals[worst]:.4g}"
    error = NoSteadyStateError(code, message, model.static_equations[worst].place, label=label)
    error.attempt = attempt
    return error
