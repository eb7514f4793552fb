"""The log posterior of an estimation problem, in compiled code."""

import copy
import math
import threading
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.estimation.compiled.anchoring import with_starts_at
from dsgecli.estimation.compiled.program import build_program
from dsgecli.estimation.fallbacks import Fallbacks
from dsgecli.estimation.likelihood import log_update
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.kernels import density
from dsgecli.kernels.backward.density import Sweep, gradients_at_each, log_posterior_with_gradient, new_sweep
from dsgecli.kernels.solution import FOUND
from dsgecli.sampling.density import LogDensity, Walk
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.steady_state import SteadyState, find_steady_state, given_steady_state, initial_guess

# A steady-state function may keep state of its own.
PLAIN_CODE = threading.RLock()


class Posterior(LogDensity):
    """Log prior plus log likelihood; minus infinity where either has no value.

    Where the compiled code can prove neither a value nor that there is none, the plain likelihood decides.
    """

    _settles_doubt = True

    def __init__(self, problem: EstimationProblem) -> None:
        self.problem = problem
        self.lower = np.array([quantity.lower for quantity in problem.estimated], dtype=np.float64)
        self.upper = np.array([quantity.upper for quantity in problem.estimated], dtype=np.float64)
        calibration = problem.calibration_at(problem.start)
        try:
            start, self._has_start = find_steady_state(problem.model, calibration), True
        except ModelError:
            start, self._has_start = initial_guess(problem.model, calibration), False
        self._program = with_starts_at(build_program(problem, start), problem.start)
        self._near_start = problem
        if self._program.blocks:
            self._near_start = replace(problem, calibration=replace(problem.calibration, guess=start.values))
        self._calls_python = problem.interprets_matlab
        self._threads, self.fallbacks = threading.local(), Fallbacks()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_threads", "fallbacks")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _threads=threading.local(), fallbacks=Fallbacks())

    def __call__(self, position: Floats) -> float:
        if self._calls_python:
            prior = self.log_prior(position)
            return prior + self.log_likelihood(position) if prior > -math.inf else prior
        value = density.log_posterior(self._workspace(), self._checked(position))
        return self._settle(position) if math.isnan(value) else value

    def with_gradient(self, position: Floats) -> tuple[float, Floats]:
        """Exact, by a backward sweep; by differences where that is in doubt or Python finds the steady state."""
        if self._calls_python:
            return super().with_gradient(position)
        sweep = self._sweep()
        sweep.position[:] = position
        value = log_posterior_with_gradient(sweep)
        if math.isnan(value) and sweep.forward.stage[0] == density.Stage.DIGITS:
            value = self(position)
        if math.isnan(value):
            with self.fallbacks.counting(sweep.forward.stage[0]):
                return super().with_gradient(position)
        return value, sweep.gradient.copy() if value > -math.inf else np.zeros(len(position))

    def split_gradients(self, positions: Floats) -> tuple[Floats, Floats] | None:
        if self._calls_python:
            return None
        values, gradients = np.empty((2, len(positions))), np.zeros((2, *positions.shape))
        gradients_at_each(self._sweep(), self._checked(positions), values, *gradients)
        for index in np.flatnonzero(np.isnan(values[1])):
            values[1, index] = self(positions[index])
        values[0, np.isneginf(values[1])] = 0.0
        values[1] -= values[0]
        gradients[1] -= gradients[0]
        return values, gradients

    def log_prior(self, position: Floats) -> float:
        return density.log_prior(self._workspace(), self._checked(position))

    def log_likelihood(self, position: Floats) -> float:
        """Whatever the prior's bounds. It includes the term of `endogenous_prior`."""
        inputs = self._checked(position)
        if self._calls_python:
            try:
                with PLAIN_CODE:
                    given = given_steady_state(self.problem.model, self.problem.calibration_at(position))
            except ModelError:
                return -math.inf
            assert given is not None
            inputs = np.concatenate([inputs, given.parameters, given.values])
        density.log_prior(self._workspace(), inputs)
        value = self._compiled_likelihood(position)
        return self._plain_likelihood(position) if math.isnan(value) else value

    def at_each(self, positions: Floats) -> Floats:
        if self._calls_python or not len(positions):
            return super().at_each(positions)
        values = np.empty(len(positions))
        density.log_posteriors(self._workspace(), self._checked(positions), values)
        for index in np.flatnonzero(np.isnan(values)):
            values[index] = self(positions[index])
        return values

    def random_walk(self, position: Floats, log_density: float, moves: Floats, thresholds: Floats) -> Walk:
        if self._calls_python or len(moves) != len(thresholds):
            return super().random_walk(position, log_density, moves, thresholds)
        moves, thresholds = self._checked(moves), np.ascontiguousarray(thresholds, dtype=np.float64)
        path, values = np.empty((len(moves) + 1, len(self.lower))), np.empty(len(moves) + 1)
        taken = np.zeros(len(moves), dtype=np.int64)
        path[0], values[0] = position, log_density
        done, work = 0, self._workspace()
        while True:
            done += density.walk(work, moves[done:], thresholds[done:], path[done:], values[done:], taken[done:])
            if done == len(moves):
                return Walk(path[1:], values[1:], taken.astype(bool))
            doubtful = slice(done, done + 1)
            step = super().random_walk(path[done], values[done], moves[doubtful], thresholds[doubtful])
            path[done + 1], values[done + 1], taken[done] = (part[0] for part in step)
            done += 1

    def solution(self, position: Floats) -> FirstOrder | None:
        """In the variables' levels. None where only the plain code can give it, or say why there is none."""
        if self._calls_python or self.problem.loglinear:
            return None
        model, work = self.problem.model, self._workspace()
        density.log_prior(work, self._checked(position))
        if density.solve_model(work) != FOUND:
            return None
        point = np.split(work.slots[self._program.point], np.cumsum([len(model.parameters), len(model.variables)]))
        rule, k = work.solution.rule, len(model.states)
        return FirstOrder(SteadyState(*point), model.states, rule[:, :k].copy(), rule[:, k:].copy())

    def for_scouting(self) -> "Posterior":
        scout = copy.copy(self)
        scout._settles_doubt = False
        return scout

    def prepared_at(self, position: Floats) -> "Posterior":
        prepared = copy.copy(self)
        prepared._program, prepared.fallbacks = with_starts_at(self._program, position), self.fallbacks
        return prepared

    def say_if_slow(self) -> None:
        self.fallbacks.say_if_slow()

    def _compiled_likelihood(self, position: Floats) -> float:
        """The workspace holds the position already."""
        return density.log_likelihood(self._workspace())

    def _checked(self, positions: Floats) -> Floats:
        """Compiled code does not check lengths."""
        if np.shape(positions)[-1] != len(self.lower):
            raise ValueError(f"a position has {len(self.lower)} elements, not {np.shape(positions)[-1]}")
        return np.ascontiguousarray(positions, dtype=np.float64)

    def _workspace(self) -> density.Workspace:
        if not hasattr(self._threads, "workspace"):
            _limit_blas()
            self._threads.workspace = density.new_workspace(self._program)
        workspace: density.Workspace = self._threads.workspace
        return workspace

    def _sweep(self) -> Sweep:
        if not hasattr(self._threads, "sweep"):
            _limit_blas()
            self._threads.sweep = new_sweep(self._program)
        sweep: Sweep = self._threads.sweep
        return sweep

    def _settle(self, position: Floats) -> float:
        return self._plain_likelihood(position) + self.log_prior(position)

    def _plain_likelihood(self, position: Floats) -> float:
        if not self._settles_doubt:
            return -math.inf
        try:
            with PLAIN_CODE, self.fallbacks.counting(self._workspace().stage[0]):
                return log_update(self._near_start, position, other_starts=not self._has_start)
        except ModelError:
            return -math.inf


@cache
def _limit_blas() -> None:
    """Chains fill the cores, and the rounding of a product must not depend on how many there are."""
    threadpool_limits(1, user_api="blas")
