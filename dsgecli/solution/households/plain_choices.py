"""One period's choices in NumPy: the compiled step's twin, which is slow and careful, and settles what that cannot."""

import itertools

import numpy as np

from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.solution.households.problem import HouseholdProblem

_HALVINGS = 25


def slots_at(problem: HouseholdProblem, prices: Floats, table: Floats, values: Floats, points: Ints) -> Floats:
    """Every slot of the tape, (slots, points), when the households at these points choose these values."""
    grids = problem.grids
    cells, lefts, reciprocals = [], [], []
    for nodes, chosen in zip(grids.states, values[list(problem.households.states)], strict=True):
        cells.append(np.clip(np.searchsorted(nodes, chosen, side="right") - 1, 0, len(nodes) - 2))
        lefts.append(nodes[cells[-1]])
        reciprocals.append(1 / np.diff(nodes)[cells[-1]])
    corners = [
        term.reshape(-1, *map(len, grids.states))[(points // grids.state_points, *(cells + np.array(corner)[:, None]))]
        for term in table
        for corner in itertools.product((0, 1), repeat=len(cells))
    ]
    common = np.repeat(problem.common_inputs(prices)[:, None], len(points), axis=1)
    inputs = np.vstack([values, common, grids.coordinates[:, points], *lefts, *reciprocals, *corners])
    return problem.program.every_slot(inputs)


def choose_plainly(
    problem: HouseholdProblem, prices: Floats, table: Floats, start: Floats, points: Ints, iterations: int = 60
) -> tuple[Floats, Bools]:
    """The policy at these points, and where it is a solution.

    A bounded equation becomes the median of its residual and its two gaps. Each step is halved until the
    residuals fall, each on the scale of its own slopes.
    """
    program, count = problem.program.compiled, len(problem.households.variables)
    values, sides = start[:count].copy(), np.zeros((len(program.bounds), len(points)))
    solved, active = np.zeros(len(points), dtype=bool), np.arange(len(points))

    def evaluated(trial: Floats, among: Ints) -> tuple[Floats, Floats]:
        slots = slots_at(problem, prices, table, trial, points[among])
        return slots[program.equations[:, : count + 1]], slots[program.guards]

    with np.errstate(all="ignore"):
        for _ in range(iterations):
            rows, guards = evaluated(values[:, active], active)
            units = np.abs(values[:, active]) + 1e-2
            scales = np.maximum((np.abs(rows[:, :count]) * units).max(axis=1, keepdims=True), 1e-300)
            scales[np.abs(rows[:, count : count + 1]) > 1e280] = 1.0
            system, sides[:, active] = _binding(rows / scales, program.bounds)
            step = _newton_steps(system, units)
            solved[active] = (np.abs(step) < 1e-11 * units).all(axis=0) & (np.abs(system[:, count]).max(axis=0) < 1e-8)
            sizes, pending = np.square(system[:, count]).sum(axis=0), np.flatnonzero(~solved[active])
            moved = np.zeros(len(active), dtype=bool)
            for length in 0.5 ** np.arange(_HALVINGS):
                trial = values[:, active[pending]] + length * step[:, pending]
                new_rows, new_guards = evaluated(trial, active[pending])
                residuals = _binding(new_rows / scales[..., pending], program.bounds)[0][:, count]
                better = np.square(residuals).sum(axis=0) < sizes[pending]
                better &= (new_guards * guards[:, pending] >= 0).all(axis=0) & np.isfinite(new_rows).all(axis=(0, 1))
                values[:, active[pending[better]]], moved[pending[better]] = trial[:, better], True
                if not len(pending := pending[~better]):
                    break
            if not len(active := active[moved]):
                break
    return np.vstack([values, sides]), solved


def _binding(rows: Floats, bounds: Ints) -> tuple[Floats, Floats]:
    count = rows.shape[1] - 1
    system, sides = rows[:count].copy(), np.zeros((len(bounds), rows.shape[2]))
    for bound, row in enumerate(bounds[:, 0]):
        lower, upper = rows[count + 2 * bound], rows[count + 2 * bound + 1]
        on_lower, on_upper = rows[row, count] > lower[count], rows[row, count] < upper[count]
        system[row] = np.where(on_lower, lower, np.where(on_upper, upper, rows[row]))
        sides[bound, on_lower], sides[bound, on_upper] = -1, 1
    return system, sides


def _newton_steps(system: Floats, units: Floats) -> Floats:
    """NaN where the equations are undefined, and the shortest step where they are singular."""
    steps, defined = np.full(units.shape, np.nan), np.isfinite(system).all(axis=(0, 1))
    matrices = np.moveaxis((system[:, :-1] * units)[..., defined], 2, 0)
    residuals = system[:, -1, defined].T[..., None]
    try:
        found = np.linalg.solve(matrices, residuals)
    except np.linalg.LinAlgError:
        found = np.linalg.pinv(matrices) @ residuals
    steps[:, defined] = -found[..., 0].T * units[:, defined]
    return steps
