"""The steady state under commitment. The multipliers enter linearly, so least squares gives them for any guess.

A point is [parameters, variables, shocks], as the model's tapes read it.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.model.model import Model
from dsgecli.model.planner import Planner
from dsgecli.solution.roots import System, dogleg, newton

_STEP = 1e-6
_EXACT = 1e-12
_NOISE = 1e-7


def with_expectations(model: Model, planner: Planner, point: Floats) -> Floats:
    """With values for the variables that stand for an EXPECTATION, whose equations end the private economy's."""
    first, size = len(model.parameters), len(model.variables)
    for position in range(planner.own_count, planner.multipliers.start):
        point = point.copy()
        point[first + position] = 0
        point[first + position] -= model.static_residuals(point)[
            planner.rows.start - planner.multipliers.start + position
        ]
        parameters, values, shocks = np.split(point, [first, first + size])
        values[:] = model.with_auxiliaries(parameters, values, shocks)
    return point


def with_multipliers(model: Model, planner: Planner, point: Floats) -> Floats:
    """With the multipliers that come nearest to meeting the planner's conditions."""
    first, size = len(model.parameters), len(model.variables)
    parameters, values, shocks = np.split(point.copy(), [first, first + size])

    def at(multipliers: Floats) -> Floats:
        values[planner.multipliers] = multipliers
        return np.concatenate([parameters, model.with_auxiliaries(parameters, values, shocks), shocks])

    bare = at(np.zeros(len(planner.multipliers)))
    # An auxiliary variable may stand for a term with a multiplier in it, so the slopes are those of the whole.
    jacobian, residuals = model.static_jacobian.matrix(bare, (size, size)), model.static_residuals(bare)
    if not (np.isfinite(jacobian[planner.rows.start :]).all() and np.isfinite(residuals[planner.rows]).all()):
        return bare
    added = slice(len(model.declared), size)
    through = np.linalg.solve(jacobian[added, added], jacobian[added, planner.multipliers])
    slopes = jacobian[planner.rows][:, planner.multipliers] - jacobian[planner.rows, added] @ through
    units = np.linalg.norm(slopes, axis=0)
    units[units < _EXACT] = 1.0
    return at(-np.linalg.lstsq(slopes / units, residuals[planner.rows], rcond=1e-13)[0] / units + 0.0)


def at_best_instruments(model: Model, planner: Planner, given: Callable[[Floats], Floats], guess: Floats) -> Floats:
    """`given` is the point that the file's closed form gives for a guess, of which it should read the instruments."""
    instruments = list(planner.instruments)

    def point_at(levels: Floats) -> Floats:
        values = guess.copy()
        values[instruments] = levels
        return with_multipliers(model, planner, with_expectations(model, planner, given(values)))

    def unmet(levels: Floats) -> Floats:
        try:
            return model.static_residuals(point_at(levels))[planner.rows]
        except ModelError:
            return np.full(len(planner.rows), np.nan)

    def slopes(levels: Floats) -> Floats:
        steps = np.diag(_STEP * np.maximum(np.abs(levels), 0.1))
        found = np.column_stack([(unmet(levels + step) - unmet(levels - step)) / (2 * step.sum()) for step in steps])
        # A condition that the multipliers always meet has a slope of rounding error, which must not steer the step.
        return np.where(np.abs(found) < _NOISE * np.abs(found).max(axis=0), 0.0, found)

    start = point_at(guess[instruments])
    if not instruments or np.abs(model.static_residuals(start)[planner.rows]).max() < _EXACT:
        return start
    system = System(unmet, slopes, 0.0)
    ends = [newton(system, guess[instruments], iterations=50)]
    if not np.abs(unmet(ends[0])).max() < 1e-9:
        ends.append(dogleg(system, guess[instruments], iterations=50))
    return point_at(min(ends, key=lambda levels: np.nan_to_num(np.abs(unmet(levels)).max(), nan=np.inf)))


def starting_points(model: Model, planner: Planner, rough: Floats) -> Iterator[Floats]:
    """A rough guess is first moved to a steady state of the private economy: with its own instruments, or any near."""
    first, size = len(model.parameters), len(model.variables)
    count = len(model.declared)

    def at(values: Floats) -> Floats:
        return np.concatenate([rough[:first], values, rough[first + size :]])

    def equations(values: Floats) -> Floats:
        return np.delete(model.static_residuals(at(values)), planner.rows)

    def slopes(values: Floats, held: list[int]) -> Floats:
        jacobian = np.delete(model.static_jacobian.matrix(at(values), (size, size)), planner.rows, axis=0)
        jacobian[:, [*held, *planner.multipliers]] = 0
        return jacobian

    guess = rough[first : first + size]
    if np.abs(model.static_residuals(rough)).max() < 1e-8:
        yield rough
    guesses = [with_expectations(model, planner, rough)[first : first + size]]
    if not np.isfinite(equations(guesses[0])).all():  # Zeros are usually values that nobody gave.
        filled = (np.where(guess[:count] == 0, level, guess[:count]) for level in (1.0, 0.5))
        guesses = [model.with_auxiliaries(rough[:first], each, rough[first + size :]) for each in filled]
    for start in guesses:
        for held in ([list(planner.instruments)] if planner.instruments else []) + [[]]:
            feasible = dogleg(System(equations, partial(slopes, held=held), 0.0), start)
            yield with_multipliers(model, planner, at(feasible))
        yield with_multipliers(model, planner, at(start))


def blame_conditions(model: Model, planner: Planner, point: Floats, tolerance: float) -> None:
    """Raise if the file's closed form solves the private economy, so that it is the planner's conditions that fail."""
    residuals = np.abs(model.static_residuals(point))
    if not (residuals[: planner.rows.start] <= tolerance).all():
        return
    worst = int(np.argmax(np.nan_to_num(residuals[planner.rows], nan=np.inf)))
    levels = (f"{model.variables[at]} = {point[len(model.parameters) + at]:.6g}" for at in planner.instruments)
    details = [f"that for `{model.variables[worst]}` is off by {residuals[planner.rows][worst]:.4g}"]
    details += [f"the search ended at {', '.join(levels)}"] if planner.instruments else []
    remedy = "give the steady state for any value of the `instruments`, and a guess of them in `initval`"
    message = "the given steady state solves the private economy, but not the planner's conditions"
    raise ModelError("no-steady-state", message, planner.place, details=details, help=remedy)
