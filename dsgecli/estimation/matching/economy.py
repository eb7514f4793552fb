"""The model at trial values of the estimated quantities: its solution, and samples simulated from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.likelihood.compiled.model import compiled_solver
from dsgecli.likelihood.measured import possible_covariances
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model
from dsgecli.priors.estimated import Estimated, calibration_with
from dsgecli.priors.joint import JointPrior
from dsgecli.solution.first_order import solve_first_order
from dsgecli.solution.perturbation import Perturbation, perturb
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.simulation import PerturbationDynamics
from dsgecli.solution.steady_state import find_steady_state

if TYPE_CHECKING:
    from dsgecli.likelihood.compiled.model import CompiledModel


@dataclass(frozen=True, eq=False)
class Economy:
    """`observed` indexes the model's variables, in the order of `varobs`. Only draws repay loading `compiled` code."""

    model: Model
    calibration: Calibration
    estimated: tuple[Estimated, ...]
    observed: Ints
    order: int
    compiled: bool = False

    @cached_property
    def problem(self) -> EstimationProblem:
        """The model and the priors, with no data."""
        problem = EstimationProblem.without_data(
            self.model, JointPrior(self.calibration, self.estimated), self.observed[:0]
        )
        return problem.with_traced_steady_state() if self.compiled else problem

    @cached_property
    def program(self) -> "CompiledModel | None":
        """The compiled prior and first-order solver."""
        if not self.compiled:
            return None

        return compiled_solver(self.model, self.problem.prior)

    def solve(self, position: Floats) -> tuple[Perturbation, Floats]:
        """The solution, and the covariance of the measurement errors."""
        calibration = calibration_with(self.calibration, self.estimated, position)
        shocks, errors = possible_covariances(calibration)
        first = self.program.solution(position) if self.program else None
        first = first or solve_first_order(self.model, find_steady_state(self.model, calibration))
        return perturb(self.model, first, shocks, self.order), errors


@dataclass(frozen=True, eq=False)
class Simulator:
    """Standard normal draws, made once, so that the samples change smoothly with the parameters.

    `shocks` is (burn-in + periods, shocks, samples) and `errors` (periods, observed, samples).
    """

    economy: Economy
    shocks: Floats
    errors: Floats
    pruning: bool

    def samples(self, position: Floats) -> Floats:
        """(samples, periods, observed)."""
        solution, errors = self.economy.solve(position)
        dynamics = PerturbationDynamics(solution, self.pruning)
        levels, _ = dynamics.advance(
            dynamics.start(self.shocks.shape[2]), shock_factor(solution.covariance) @ self.shocks
        )
        measured = levels[-len(self.errors) :, self.economy.observed] + shock_factor(errors) @ self.errors
        if not np.isfinite(measured).all():
            raise ModelError("explosive-simulation", "the simulated samples pass all bounds", help="add `pruning`")
        return np.asarray(measured.transpose(2, 0, 1))
