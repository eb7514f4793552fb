"""Why the search for a steady state failed."""

from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.diagnosis.repairs.candidates import Failure
from dsgecli.diagnosis.repairs.search import Search
from dsgecli.diagnosis.residuals import residual_lines, worst_first
from dsgecli.diagnosis.undefined_terms import undefined_in_equation
from dsgecli.diagnosis.wording import equation_name, equation_names, listed, names_of, quoted, variable_names
from dsgecli.errors import Problem
from dsgecli.model.blocks import Block, static_blocks
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model
from dsgecli.solution.first_order import STABILITY_LIMIT
from dsgecli.solution.roots import row_scales
from dsgecli.solution.steady_state import SteadyState, faded_equations, initial_guess, solve_by_blocks

_NEGLIGIBLE = 1e-9
_MOST_HELD = 12
_NEUTRAL_START = 0.5


def explain_search(model: Model, calibration: Calibration, attempt: SteadyState) -> Problem:
    guess, tolerance = initial_guess(model, calibration), calibration.steady_tolerance
    problem = contradiction(model, guess, tolerance)
    if problem and problem.code == "drift":
        return problem
    reached, failed = solve_by_blocks(model, guess, tolerance, other_starts=True)
    problem = problem or (_forced_value(model, guess, reached, failed, tolerance) if failed else None)
    problem = problem or _failed_search(model, calibration, attempt, reached, failed)
    blocks = [*_blocks_before(model, failed)[0], failed] if failed else static_blocks(model)
    rows = frozenset(row for block in blocks for row in block.equations.tolist())
    start = replace(guess, values=np.where(guess.values == 0, _NEUTRAL_START * (not model.linear), guess.values))
    return Search(Failure(model, calibration, start, STABILITY_LIMIT, False, rows)).added_to(problem)


def _failed_search(
    model: Model, calibration: Calibration, attempt: SteadyState, reached: SteadyState, failed: Block | None
) -> Problem:
    guess, tolerance = initial_guess(model, calibration), calibration.steady_tolerance
    if failed and not np.isfinite(model.static_residuals(reached.point)[failed.equations]).all():
        # Zeros that nobody chose would hide the real obstacle behind a division by zero.
        calibration = replace(calibration, guess=calibration.guess.copy())
        calibration.guess[failed.variables[guess.values[failed.variables] == 0]] = _NEUTRAL_START
        reached, failed = solve_by_blocks(model, initial_guess(model, calibration), tolerance, other_starts=False)
    attempt = reached if failed else attempt
    residuals = model.static_residuals(attempt.point)
    if failed:
        # The equations that come after the failed block were never tried.
        residuals[np.setdiff1d(np.arange(len(residuals)), failed.equations)] = 0
    rows = worst_first(residuals, tolerance)
    if failed and len(faded := np.intersect1d(faded_equations(model, attempt), failed.equations)):
        return _fading(model, guess, attempt, faded[0], failed)
    equation = model.static_equations[rows[0]]
    place, label = equation.place, f"the residual here is {residuals[rows[0]]:.4g}"
    details = residual_lines(model, residuals, rows) if len(rows) > 1 else []
    if term := undefined_in_equation(model, equation, attempt):
        place, label = term.term.place, term.describe()
    unknowns = failed.variables if failed else np.arange(len(model.declared))
    details += _state_of_search(model, guess, attempt, unknowns)
    message = f"no steady state was found: the search for {quoted(variable_names(model, unknowns))} failed"
    remedy = (
        "give values nearer the answer in `initval`, write it out in `steady_state_model`, or reach it from an "
        "easier calibration with `homotopy_setup`"
    )
    return Problem("no-steady-state", message, place, label, tuple(details), remedy)


def _fading(model: Model, guess: SteadyState, attempt: SteadyState, row: int, failed: Block) -> Problem:
    equation = model.static_equations[row]
    return Problem(
        "no-steady-state",
        f"no steady state was found: the terms of {equation_name(equation)} only fade to nothing",
        equation.place,
        "its sides come no nearer, relative to their size",
        tuple(_state_of_search(model, guess, attempt, failed.variables)),
        "a process in logs is `z = rho*z(-1) + e`, without exp(); otherwise give values nearer the answer in `initval`",
    )


def _state_of_search(model: Model, guess: SteadyState, attempt: SteadyState, unknowns: Ints) -> list[str]:
    declared = [position for position in unknowns.tolist() if position < len(model.declared)]
    lines = ["it ended at " + listed(f"{model.declared[at]} = {attempt.values[at]:.4g}" for at in declared)]
    if unset := [model.declared[position] for position in declared if guess.values[position] == 0]:
        lines.append(f"{quoted(unset)} began at 0, the value when `initval` gives none; other starts were tried too")
    return lines * bool(declared)


def contradiction(model: Model, guess: SteadyState, tolerance: float) -> Problem | None:
    """Equations of which some sum is the same nonzero number, whatever the variables are."""
    size, generator = len(guess.values), np.random.default_rng(0)
    centre = np.where(guess.values == 0, _NEUTRAL_START, guess.values)
    points = [replace(guess, values=centre * np.exp(0.05 * generator.normal(size=size))).point for _ in range(3)]
    jacobians = np.hstack([model.static_jacobian.matrix(point, (size, size)) for point in points])
    residuals = model.static_residuals(points[0])
    usable = np.flatnonzero(np.isfinite(jacobians).all(axis=1) & np.isfinite(residuals))
    if not len(usable):
        return None
    scales = row_scales(jacobians[usable])
    left, singular, _ = np.linalg.svd(jacobians[usable] / scales[:, None], full_matrices=False)
    null = left[:, singular < _NEGLIGIBLE]
    weights = null @ (null.T @ (residuals[usable] / scales))
    if not np.abs(weights).max() > min(tolerance, 1e-8):
        return _geometric_drift(model, points)
    rows = usable[np.abs(weights) > 1e-6 * np.abs(weights).max()]
    _, spans, right = np.linalg.svd(jacobians[usable, :size] / scales[:, None])
    free = np.flatnonzero(np.abs(right[np.count_nonzero(spans > _NEGLIGIBLE) :]).max(axis=0) > 1e-6)
    sums = np.zeros(size)
    sums[usable] = weights / scales
    moving = np.intersect1d(_lagged_in_sum(model, sums, points[0]), free)
    if len(moving):
        return _drift(model, rows, moving)
    equations = [model.static_equations[row] for row in rows]
    return Problem(
        "contradictory-equations",
        f"there is no steady state: no values satisfy {equation_names(equations)}"
        + (" together" if len(rows) > 1 else ""),
        equations[0].place,
        details=("without their leads and lags they are linearly dependent, but their constants disagree",),
        help="one may repeat another in place of an equation that is missing, or have a wrong constant",
    )


def _lagged_in_sum(model: Model, weights: Floats, point: Floats) -> Ints:
    """The variables whose change between periods is left in this sum of the dynamic equations."""
    size = len(model.variables)
    slopes = weights @ np.nan_to_num(model.derivatives(1).matrix(point, (size, 3 * size + len(model.shocks))))
    lagged, _, leading = np.abs(slopes[: 3 * size]).reshape(3, size)
    return np.flatnonzero(lagged + leading > 1e-6 * np.abs(weights).max())


def _geometric_drift(model: Model, points: list[Floats]) -> Problem | None:
    """As in `a = 1.01*a(-1)`, which zero alone satisfies."""
    size, jacobian = len(model.variables), model.derivatives(1)
    for row in range(size):
        columns = jacobian.columns[(jacobian.rows == row) & (jacobian.columns[:, 0] < 3 * size), 0]
        if len(columns) != 2 or len(set((columns % size).tolist())) != 1:
            continue
        own = (jacobian.rows == row) & np.isin(jacobian.columns[:, 0], columns)
        (earlier, later), again = (jacobian.tape(point)[own] for point in points[:2])
        level = points[0][len(model.parameters) + columns[0] % size]
        is_ratio = np.isclose(model.static_residuals(points[0])[row], (earlier + later) * level)
        is_growth = 1 < -earlier / later < 1.2 and np.allclose([earlier, later], again)
        if is_ratio and is_growth:
            return _drift(model, np.array([row]), columns[:1] % size)
    return None


def _drift(model: Model, rows: Ints, variables: Ints) -> Problem:
    names, equations = variable_names(model, variables), [model.static_equations[row] for row in rows]
    return Problem(
        "drift",
        f"there is no steady state: a unit root with drift keeps {quoted(names)} growing for ever",
        equations[0].place,
        details=(f"no constant value satisfies {equation_names(equations)}",),
        help=f"write the model in detrended variables and the growth rate of `{names[0]}`, or remove the drift",
    )


def _blocks_before(model: Model, failed: Block) -> tuple[list[Block], set[int]]:
    """Those that the failed block depends on, and the variables of them all."""
    pattern, blocks = model.static_jacobian, static_blocks(model)
    before = blocks[: next(k for k, block in enumerate(blocks) if block.variables[0] == failed.variables[0])]
    needed = set(pattern.columns[np.isin(pattern.rows, failed.equations), 0].tolist())
    for block in reversed(before):
        if needed & set(block.variables.tolist()):
            needed |= set(pattern.columns[np.isin(pattern.rows, block.equations), 0].tolist())
    return [block for block in before if needed & set(block.variables.tolist())], needed


def _forced_value(
    model: Model, guess: SteadyState, reached: SteadyState, failed: Block, tolerance: float
) -> Problem | None:
    """An equation in one variable whose root is what stops the rest: with another value they are solved."""
    before, needed = _blocks_before(model, failed)
    suspects = [
        (block, guess.values[variable] or 1.0)
        for block in before
        if (variable := int(block.variables.min())) in needed
        and np.count_nonzero(block.variables < len(model.declared)) == 1
        and (
            reached.values[variable] <= _NEGLIGIBLE or not np.isclose(reached.values[variable], guess.values[variable])
        )
        and (guess.values[variable] or reached.values[variable] <= _NEGLIGIBLE)
    ]
    for block, value in suspects[:_MOST_HELD]:
        values = guess.values.copy()
        values[block.variables] = value
        last = solve_by_blocks(
            model, replace(guess, values=values), tolerance, other_starts=True, held=int(block.variables[0])
        )[1]
        if last is None or not np.isin(last.variables, [*needed]).any():
            return _forcing(model, reached, block, value, failed)
    return None


def _forcing(model: Model, reached: SteadyState, block: Block, value: float, failed: Block) -> Problem:
    variable, equation = int(block.variables.min()), model.static_equations[block.equations.min()]
    name, forced = model.variables[variable], round(float(reached.values[variable]), 12) + 0.0
    broken = [model.static_equations[row] for row in failed.equations]
    terms = (undefined_in_equation(model, each, reached) for each in broken)
    details = [term.describe() for term in terms if term and name in term.values][:1]
    remedy = f"with {name} = {value:g} they are solved"
    if forced == 0 and any(use.name == name and use.shift for use in names_of(equation)):
        remedy += f": write this process in log({name}), or write exp({name}) where the others use `{name}`"
    return Problem(
        "forced-value",
        f"there is no steady state: {equation_name(equation)} forces `{name}` to {forced:.6g}, "
        f"which leaves no solution to {equation_names(broken)}",
        equation.place,
        f"{name} = {forced:.6g}",
        tuple(details),
        remedy,
    )
