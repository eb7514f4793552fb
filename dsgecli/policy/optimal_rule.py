"""The best coefficients of a simple rule: those with the least loss E y' W y, among all with a unique solution."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError, Place, Problem
from dsgecli.estimation.quasi_newton import maximise
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model
from dsgecli.model.tape import SparseDerivatives
from dsgecli.model.tape_slopes import tape_slopes
from dsgecli.policy.quadratic_loss import loss_of, loss_slopes
from dsgecli.sampling.density import LogDensity
from dsgecli.solution.first_order import linearise, solve_first_order
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.steady_state import SteadyState, find_steady_state

# The ascent's tolerances suit a log density, so the loss is made about this large.
_SIZE = 1e5
_ROUNDS = 8
_HUGE = 1e3


@dataclass(frozen=True, eq=False)
class SimpleRule:
    """`coefficients` are positions among the parameters."""

    model: Model
    calibration: Calibration
    coefficients: Ints
    lower: Floats
    upper: Floats

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.model.parameters[position] for position in self.coefficients)

    @property
    def start(self) -> Floats:
        return np.clip(self.calibration.parameters[self.coefficients], self.lower, self.upper)

    def solution(self, position: Floats) -> Perturbation:
        parameters = self.calibration.parameters.copy()
        parameters[self.coefficients] = position
        steady = find_steady_state(self.model, replace(self.calibration, parameters=parameters), other_starts=False)
        return Perturbation(solve_first_order(self.model, steady), self.calibration.shocks.matrix)

    def loss(self, position: Floats, weights: Floats) -> float:
        try:
            return loss_of(self.solution(position), weights)
        except ModelError:
            return np.inf

    def gradient(self, position: Floats, weights: Floats) -> Floats:
        """Exact, but for the slopes of a steady state that MATLAB or a planner gives, which are differences."""
        solution, jacobian = self.solution(position), self.model.derivatives(1)
        steady, slopes = solution.first.steady, self._jacobian_slopes
        by_entry = loss_slopes(linearise(self.model, steady), solution, weights)[jacobian.rows, jacobian.columns[:, 0]]
        terms = by_entry[slopes.rows] * slopes.tape(steady.point)
        by_point = np.bincount(slopes.columns[:, 0], terms, len(steady.point))
        moves = self._point_slopes(position, steady)
        # A slope by what does not move may be undefined.
        return np.asarray(np.where(moves.any(axis=1), by_point, 0.0) @ moves)

    @cached_property
    def _jacobian_slopes(self) -> SparseDerivatives:
        tape = self.model.derivatives(1).tape
        return tape_slopes(tape, set(range(tape.input_count)))

    @cached_property
    def _steady_slopes(self) -> SparseDerivatives:
        return tape_slopes(self.model.closed_form or self.model.static_residuals, set(self.coefficients.tolist()))

    def _point_slopes(self, position: Floats, steady: SteadyState) -> Floats:
        """(point, coefficients)."""
        model, point = self.model, steady.point
        first, size = len(model.parameters), len(model.variables)
        if self.calibration.steady_state_function or model.planner:
            steps = np.diag(1e-6 * np.maximum(np.abs(position), 1e-2))
            ends = [[self.solution(position + sign * step).first.steady.point for step in steps] for sign in (1, -1)]
            return np.asarray(np.nan_to_num((np.array(ends[0]) - ends[1]).T / (2 * np.diag(steps))))
        moves = np.eye(len(point))[:, self.coefficients]
        if model.closed_form:
            given = np.concatenate([self.calibration.parameters, self.calibration.guess, steady.shock_values])
            given[self.coefficients] = position
            moves[: first + size] = self._steady_slopes.matrix(given, (first + size, first))[:, self.coefficients]
        elif (direct := self._steady_slopes.matrix(point, (size, first))[:, self.coefficients]).any():
            moves[first : first + size] = -np.linalg.lstsq(model.static_jacobian.matrix(point, (size, size)), direct)[0]
        return moves


class _Gain(LogDensity):
    def __init__(self, rule: SimpleRule, weights: Floats) -> None:
        self._rule, self._weights, self.lower, self.upper = rule, weights, rule.lower, rule.upper

    def __call__(self, position: Floats) -> float:
        return -self._rule.loss(position, self._weights)

    def with_gradient(self, position: Floats) -> tuple[float, Floats]:
        value = self(position)
        try:
            gradient = -self._rule.gradient(position, self._weights)
        except ModelError:
            return super().with_gradient(position)
        return (value, gradient) if np.isfinite(gradient).all() else super().with_gradient(position)


def best_coefficients(rule: SimpleRule, weights: Floats, start: Floats) -> Floats:
    """A local minimum, from a `start` whose loss is finite."""
    position, loss = start, rule.loss(start, weights)
    with np.errstate(all="ignore"):
        for _ in range(_ROUNDS):
            if abs(loss) < 1e-100 or not len(position):
                break
            reached, _ = maximise(_Gain(rule, weights * _SIZE / abs(loss)), position)
            reached = _at_bounds(rule, weights, reached)
            if not (lower := rule.loss(reached, weights)) < loss - 1e-11 * abs(loss):
                break
            position, loss = reached, lower
    return position


def _at_bounds(rule: SimpleRule, weights: Floats, position: Floats) -> Floats:
    """The ascent only draws near to a bound that binds."""
    for bounds in (rule.lower, rule.upper):
        for index in np.flatnonzero(np.abs(position - bounds) < 1e-3 * np.maximum(np.abs(position), 1)):
            moved = np.where(np.arange(len(position)) == index, bounds, position)
            if rule.loss(moved, weights) <= rule.loss(position, weights):
                position = moved
    return position


def doubts(rule: SimpleRule, weights: Floats, position: Floats, place: Place | None) -> list[Problem]:
    """Why these coefficients may be no interior optimum."""
    sizes, problems = np.maximum(np.abs(position), 1e-2), []
    remedy = "bound the coefficients in `osr_params_bounds`, or put a weight on the instrument"
    for name, value, start, step in zip(rule.names, position, rule.start, np.diag(1e-3 * sizes), strict=True):
        near = [np.clip(position + sign * step, rule.lower, rule.upper) for sign in (1, -1)]
        if not all(np.isfinite(rule.loss(each, weights)) for each in near):
            message = f"`{name}` = {value:.6g} is at the edge of the region with a unique stable solution"
            problems.append(Problem("rule-at-edge", message, place, help=remedy))
        elif abs(value) > _HUGE * max(abs(start), 1) and not any((each == position).all() for each in near):
            message = f"`{name}` grew to {value:.3g}: the loss may have no minimum, only a limit"
            problems.append(Problem("rule-at-edge", message, place, help=remedy))
    return problems
