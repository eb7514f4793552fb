"""The households' stationary policies, by time iteration.

After each step, its linearisation stands in for many more. In the end it stands in for all, which is Newton's method.
"""

from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.kernels.households.responses import Linearised, repeat_back
from dsgecli.solution.households.backward import BackwardStep
from dsgecli.solution.households.fixed_point import fixed_point, stride_for
from dsgecli.solution.households.plain_choices import slots_at
from dsgecli.solution.households.problem import HouseholdProblem

TOLERANCE = 1e-12
# From this many linear steps on, their limit is taken.
_ALL_STEPS = 256
# A table moves by no more than this share of itself on the word of a linearisation.
_LARGEST_CHANGE = 0.3
_MOST_FAILED_RESCUES, _MOST_IDLE_STEPS = 12, 60


@dataclass(frozen=True, eq=False)
class Policies:
    """`outputs` go as far as the sums' integrands.

    A grid may have points at which no household could pay its way. Those are `unsolved`, and have a neighbour's values.
    That does no harm so long as nobody comes to them.
    """

    problem: HouseholdProblem
    prices: Floats
    policy: Floats
    table: Floats
    outputs: Floats
    unsolved: Ints


class NoPolicyError(ModelError):
    """`attempt` is the last iterate. Without `failed` points, the iteration did not settle."""

    def __init__(self, attempt: Policies, failed: Ints) -> None:
        super().__init__("no-household-policy", "the households' problem has no solution that was found")
        self.attempt, self.failed = attempt, failed


@dataclass(frozen=True)
class Iteration:
    most: int = 1000
    damping: float = 1.0
    tolerance: float = TOLERANCE


def policies_from(problem: HouseholdProblem, prices: Floats, policy: Floats) -> Policies:
    """With the table that a guessed policy gives."""
    program, count = problem.program, len(problem.households.variables)
    table, points = np.ones((len(problem.powers), problem.grids.size)), np.arange(problem.grids.size)
    outputs = slots_at(problem, prices, table, policy[:count], points)[
        program.compiled.outputs[: program.totals.stop, count]
    ]
    undefined = np.flatnonzero(~np.isfinite(outputs).all(axis=0))
    problem.grids.fill_in(undefined, outputs)
    return Policies(
        _tabulated(BackwardStep(problem), outputs, table).problem, prices, policy, table, outputs, points[:0]
    )


def stationary_policies(start: Policies, iteration: Iteration, *, is_near: bool) -> Policies:
    step, prices, grids = BackwardStep(start.problem), start.prices, start.problem.grids
    known, table, reach = start, start.table, _ALL_STEPS if is_near else 1
    # The table of plain time iteration, while a bolder one is on trial.
    fallback: Floats | None = None
    last_size = least_size = np.inf
    idle_steps = rescues = 0
    for _ in range(iteration.most):
        policy, outputs, image = known.policy.copy(), np.empty_like(known.outputs), np.empty_like(table)
        failed = step.attempt(prices, table, policy, outputs)
        is_worse = len(failed) > 0 and not np.isin(failed, known.unsolved).all()
        if is_worse and fallback is None:
            failed = step.rescue(prices, table, known.policy, policy, outputs, failed)
            rescues += len(failed) > 0
            if len(failed) > grids.size / 2 or rescues > _MOST_FAILED_RESCUES:
                raise NoPolicyError(replace(known, table=table), failed)
        grids.fill_in(failed, policy, outputs)
        step.expect(outputs, image)
        units = _units(step.problem, image)
        size = float(np.max(np.abs(image - table) / units, initial=0.0))
        if fallback is not None and (is_worse or not size < 4 * last_size):
            table, fallback, reach = fallback, None, max(reach // 16, 1)
            continue
        known, last_size, fallback = Policies(step.problem, prices, policy, table, outputs, failed), size, None
        idle_steps, least_size = (0, size) if size < 0.9 * least_size else (idle_steps + 1, least_size)
        if size < iteration.tolerance or (idle_steps > 3 and size < 1e-9):
            return known
        if idle_steps > _MOST_IDLE_STEPS:
            break
        if np.isnan(size):
            step, table = _tabulated(step, outputs, image), image
            continue
        plain = table + iteration.damping * (image - table)
        if reach == 1 or size > _LARGEST_CHANGE:
            table, reach = plain, 4
            continue
        linear = step.linearised(prices, table, policy, image, len(table), failed)
        change = _linear_steps(linear, image - table, len(prices), reach, size, iteration.tolerance)
        if np.isfinite(largest := np.max(np.abs(change) / units)):
            table, fallback = table + change * min(1.0, _LARGEST_CHANGE / largest), plain
            reach = min(4 * reach, _ALL_STEPS) if largest < _LARGEST_CHANGE else max(reach // 2, 4)
        else:
            table = plain
    raise NoPolicyError(known, known.unsolved)


def _tabulated(step: BackwardStep, outputs: Floats, table: Floats) -> BackwardStep:
    """Write the table. The step that is returned interpolates as it is any expectation that is not positive."""
    step.expect(outputs, table)
    if (unsigned := np.isnan(table).any(axis=1)).any():
        step = BackwardStep(replace(step.problem, powers=np.where(unsigned, 1.0, step.problem.powers)))
        step.expect(outputs, table)
    return step


def _units(problem: HouseholdProblem, table: Floats) -> Floats:
    """What a change in the table is measured against. One that is not a power may pass through zero."""
    units = np.abs(table)
    for term in np.flatnonzero(problem.powers == 1):
        units[term] += 0.1 * np.median(units[term]) + 1e-12
    return units


def _linear_steps(linear: Linearised, change: Floats, prices: int, steps: int, size: float, goal: float) -> Floats:
    """How far so many steps of time iteration would move the table, if the first moves it by `change`."""
    still, spare = np.zeros(prices + 1), np.empty((2 * len(change), change.shape[1]))
    total, stride = change.copy(), stride_for(change.shape[1])
    repeat_back(linear, total, change, (steps if steps < _ALL_STEPS else stride) - 1, still, spare)
    if steps < _ALL_STEPS:
        return total
    # Newton's method leaves an error of about the square of its step, which is many times the change.
    tolerance = min(0.02, max(30 * size, 0.1 * goal / size))
    return fixed_point(lambda table: repeat_back(linear, table, change[:0], stride, still, spare), total, tolerance)
