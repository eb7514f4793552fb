"""The first-order solution as a `Solution`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.model import Model
from dsgecli.solution.anticipation import anticipated_path
from dsgecli.solution.first_order import FirstOrder, linearise
from dsgecli.solution.loglinear import in_logs
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.responses import impulse_responses
from dsgecli.solution.simulation import Dynamics, PerturbationDynamics, simulate
from dsgecli.solution.steady_state import SteadyState


@dataclass(frozen=True, eq=False)
class LinearSolution:
    """`covariance` is the shocks'. Under `loglinear` its steady state and its paths are in logs."""

    model: Model
    in_levels: FirstOrder
    covariance: Floats
    loglinear: bool = False

    @cached_property
    def state_space(self) -> FirstOrder:
        return in_logs(self.model, self.in_levels) if self.loglinear else self.in_levels

    @property
    def steady(self) -> SteadyState:
        return self.state_space.steady

    @property
    def expansion(self) -> Perturbation:
        return Perturbation(self.state_space, self.covariance)

    @property
    def dynamics(self) -> Dynamics:
        return PerturbationDynamics(self.expansion, pruning=False)

    def path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        return simulate(self.dynamics, shocks, start)

    def responses(self, impulses: Floats, periods: int) -> Floats:
        return impulse_responses(self.state_space, impulses, periods)

    def announced_path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        return self.path(np.zeros_like(shocks), start) + self.effect_of_announced(shocks)

    def effect_of_announced(self, shocks: Floats) -> Floats:
        """What they add to any path, (periods, variables). A third axis holds several sets of shocks."""
        if self.model.planner:
            self.model.planner.require_equations("a path of shocks that is known in advance")
        levels, system = self.in_levels.steady.values, linearise(self.model, self.in_levels.steady)
        units = np.where(self.steady.values == levels, 1.0, levels)
        path = anticipated_path(system, self.in_levels, np.einsum("es,ts...->te...", system.shocks, shocks))
        return np.asarray(np.einsum("tv...,v->tv...", path, 1 / units))
