"""Decision rules that are not linear, as a `Solution`: a higher-order perturbation, or a global rule."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.model import Model
from dsgecli.solution.anticipation import anticipated_second_order
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.simulation import Dynamics, PerturbationDynamics, draw_shocks, simulate
from dsgecli.solution.steady_state import SteadyState


@dataclass(frozen=True, eq=False)
class Averaging:
    """A response is the mean difference that an impulse makes to paths with the same other shocks.

    See Koop, Pesaran and Potter (1996). `factor` is that of the shocks' covariance.
    """

    factor: Floats
    replications: int
    burn_in: int
    generator: np.random.Generator

    def responses(self, dynamics: Dynamics, impulses: Floats, periods: int) -> Floats:
        paths, draw = self.replications, partial(draw_shocks, self.factor, generator=self.generator)
        _, state = dynamics.advance(dynamics.start(paths), draw(self.burn_in, paths))
        shocks = draw(periods, paths)
        baseline, _ = dynamics.advance(state, shocks)
        responses = np.empty((impulses.shape[1], baseline.shape[1], periods))
        for response, impulse in zip(responses, impulses.T, strict=True):
            shocked = shocks.copy()
            shocked[0] += impulse[:, None]
            response[:] = (dynamics.advance(state, shocked)[0] - baseline).mean(axis=2).T
        return responses


@dataclass(frozen=True, eq=False)
class HigherOrderSolution:
    model: Model
    expansion: Perturbation
    pruning: bool
    averaging: Averaging

    @property
    def steady(self) -> SteadyState:
        return self.expansion.first.steady

    @property
    def dynamics(self) -> Dynamics:
        return PerturbationDynamics(self.expansion, self.pruning)

    def path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        return simulate(self.dynamics, shocks, start)

    def responses(self, impulses: Floats, periods: int) -> Floats:
        return self.averaging.responses(self.dynamics, impulses, periods)

    def announced_path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        """To second order, and pruned."""
        levels = self.steady.values
        deviations = np.zeros_like(levels) if start is None else start - levels
        return levels + anticipated_second_order(self.model, self.expansion, shocks, deviations)


@dataclass(frozen=True, eq=False)
class GlobalRuleSolution:
    steady: SteadyState
    dynamics: Dynamics
    averaging: Averaging

    def path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        return simulate(self.dynamics, shocks, start)

    def responses(self, impulses: Floats, periods: int) -> Floats:
        return self.averaging.responses(self.dynamics, impulses, periods)
