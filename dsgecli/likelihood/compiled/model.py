"""A model's compiled prior and solver, with work arrays for each thread."""

import copy
import math
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from dsgecli.arrays import Floats
from dsgecli.data.sample import Sample
from dsgecli.errors import ModelError
from dsgecli.kernels import density
from dsgecli.kernels.solution import FOUND
from dsgecli.likelihood.compiled.anchoring import with_starts_at
from dsgecli.likelihood.compiled.fallbacks import Fallbacks
from dsgecli.likelihood.compiled.program import build_program
from dsgecli.likelihood.compiled.sample import VarCode
from dsgecli.likelihood.measured import PLAIN_CODE, MeasuredModel
from dsgecli.model.model import Model
from dsgecli.priors.joint import JointPrior
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.steady_state import SteadyState, find_steady_state, given_steady_state, initial_guess

Work = TypeVar("Work")


class CompiledModel:
    """`prior` starts its plain searches for a steady state where the compiled ones do."""

    def __init__(self, measured: MeasuredModel, prior: JointPrior, var: VarCode | None = None) -> None:
        self.measured, self.prior, self._stand_in = measured, prior, None
        if measured.model.households:
            from dsgecli.likelihood.compiled.households import StandIn

            self._stand_in = StandIn.of(measured, prior)
            measured, prior = self._stand_in.measured, self._stand_in.prior
        model, calibration = measured.model, prior.calibration_at(prior.start)
        try:
            start = find_steady_state(model, calibration)
        except ModelError:
            start = initial_guess(model, calibration)
        self.program = with_starts_at(build_program(measured, prior, start, var), prior.start)
        if self.program.blocks and not self._stand_in:
            self.prior = prior.with_guess(start.values)
        self.calls_python = prior.interprets_matlab
        self._threads, self.fallbacks = threading.local(), Fallbacks()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_threads", "fallbacks")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _threads=threading.local(), fallbacks=Fallbacks())

    def prepared_at(self, position: Floats) -> "CompiledModel":
        prepared = copy.copy(self)
        prepared.program, prepared.fallbacks = with_starts_at(self.program, position), self.fallbacks
        return prepared

    def local(self, name: str, make: Callable[[], Work]) -> Work:
        """This thread's work arrays of that name."""
        if not hasattr(self._threads, name):
            _limit_blas()
            setattr(self._threads, name, make())
        work: Work = getattr(self._threads, name)
        return work

    @property
    def workspace(self) -> density.Workspace:
        return self.local("workspace", lambda: density.new_workspace(self.program))

    def checked(self, positions: Floats) -> Floats:
        """Compiled code does not check lengths."""
        if np.shape(positions)[-1] != len(self.program.lower):
            raise ValueError(f"a position has {len(self.program.lower)} elements, not {np.shape(positions)[-1]}")
        return np.ascontiguousarray(positions, dtype=np.float64)

    def load(self, position: Floats) -> float:
        """Put the position in the workspace. Gives the log prior, or minus infinity if MATLAB gives up."""
        inputs = self.checked(position)
        prior = density.log_prior(self.workspace, inputs)
        if self.calls_python and prior > -math.inf:
            find = find_steady_state if self.prior.calibration.targets else given_steady_state
            try:
                with PLAIN_CODE:
                    given = find(self.measured.model, self.prior.calibration_at(position))
            except ModelError:
                return -math.inf
            assert given is not None
            density.log_prior(self.workspace, np.concatenate([inputs, given.parameters, given.values]))
        return prior

    def log_prior(self, position: Floats) -> float:
        return density.log_prior(self.workspace, self.checked(position))

    def solution(self, position: Floats) -> FirstOrder | None:
        """In the variables' levels. None where only the plain code can give it, or say why there is none."""
        if self.prior.is_slow_to_solve or self.measured.sample.loglinear:
            return None
        self.log_prior(position)
        return self.found_solution() if density.solve_model(self.workspace) == FOUND else None

    def found_solution(self) -> FirstOrder:
        """The one that the workspace holds."""
        model, work = (self._stand_in or self).measured.model, self.workspace
        point, first, last = (
            work.slots[self.program.point],
            len(model.parameters),
            len(model.parameters) + len(model.variables),
        )
        rule, k = work.solution.rule, len(model.states)
        found = FirstOrder(
            SteadyState(point[:first], point[first:last], point[last:]),
            model.states,
            rule[:, :k].copy(),
            rule[:, k:].copy(),
        )
        return self._stand_in.solution(found) if self._stand_in else found


def compiled_solver(model: Model, prior: JointPrior) -> CompiledModel:
    """For the prior's density and the model's solutions, with no data."""
    no_data = Sample.empty(np.zeros(0, dtype=np.int64))
    return CompiledModel(MeasuredModel(model, no_data), JointPrior(prior.calibration, prior.estimated))


@cache
def _limit_blas() -> None:
    """Chains fill the cores, and the rounding of a product must not depend on how many there are."""
    threadpool_limits(1, user_api="blas")
