"""An economy with households as a `Solution`.

Surprises run on the small state space. What is known in advance is also corrected by the part of the households'
Jacobians that this leaves out, which gives the solution in the sequence space.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.memory import require_memory
from dsgecli.model.graph import Kind
from dsgecli.solution.anticipation import anticipated_path
from dsgecli.solution.first_order import FirstOrder, solve_linear
from dsgecli.solution.households.linear_system import LinearSystem, moving_prices
from dsgecli.solution.households.response import Response, response_of
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.simulation import Dynamics
from dsgecli.solution.steady_state import SteadyState

# Each leaves about the square of the error before it.
_CORRECTIONS = 2


@dataclass(frozen=True, eq=False)
class HouseholdSolution:
    surprises: LinearSolution
    stability_limit: float

    @property
    def steady(self) -> SteadyState:
        return self.surprises.steady

    @property
    def state_space(self) -> FirstOrder:
        return self.surprises.state_space

    @property
    def expansion(self) -> Perturbation:
        return self.surprises.expansion

    @property
    def dynamics(self) -> Dynamics:
        return self.surprises.dynamics

    @property
    def response(self) -> Response:
        return response_of(self.surprises.in_levels.steady)

    def path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        return self.surprises.path(shocks, start)

    def responses(self, impulses: Floats, periods: int) -> Floats:
        return self.surprises.responses(impulses, periods)

    def announced_path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        return self.path(np.zeros_like(shocks), start) + self.effect_of_announced(shocks)

    def effect_of_announced(self, shocks: Floats) -> Floats:
        """What they add to any path, (periods, variables)."""
        levels = self.surprises.in_levels.steady.values
        units = np.where(self.steady.values == levels, 1.0, levels)
        return np.asarray(self.in_sequence_space(shocks[..., None])[: len(shocks), :, 0] / units)

    def in_sequence_space(self, shocks: Floats, corrections: int = _CORRECTIONS) -> Floats:
        """Deviations, (periods, variables, paths), for shocks of that shape; to the horizon at least."""
        model, response, (system, solution) = self.surprises.model, self.response, self._solved
        assert model.households is not None
        horizon, periods = response.horizon, max(response.horizon + 1, len(shocks))
        require_memory(
            4 * periods * len(system.matrices.current) * shocks.shape[2], "these paths", "use a shorter horizon"
        )
        shocks = np.pad(shocks, ((0, periods - len(shocks)), (0, 0), (0, 0)))
        path = anticipated_path(system.matrices, solution, system.matrices.shocks @ shocks)
        for _ in range(corrections):
            forcing = system.matrices.shocks @ shocks
            wedges = np.tensordot(response.left_out, self.price_changes(path, shocks)[:, :horizon], axes=2)
            forcing[:horizon, [total.position for total in model.households.totals]] -= wedges.transpose(1, 0, 2)
            path = anticipated_path(system.matrices, solution, forcing)
        return np.pad(path[:, : system.kept], ((0, 0), (0, len(model.variables) - system.kept), (0, 0)))

    def price_changes(self, path: Floats, shocks: Floats) -> Floats:
        """(moving prices, periods but the last, paths), from deviations that start at zero."""
        model, found = self.surprises.model, []
        for price in moving_prices(model):
            kind, position, shift = model.graph.leaves[model.price_nodes[price]]
            series = (shocks if kind == Kind.SHOCK else path)[:, position]
            found.append(np.pad(series, ((1, 0), (0, 0)))[1 + shift : shift + len(series)])
        return np.array(found).reshape(len(found), len(path) - 1, path.shape[2])

    @cached_property
    def reduction_error(self) -> float:
        """The largest gap between a response and that of the sequence space, as a share of the response's peak."""
        count, impulses = len(self.surprises.model.declared), np.eye(len(self.surprises.model.shocks))
        rough, exact = (self.in_sequence_space(impulses[None], corrections)[:, :count] for corrections in (0, 1))
        peaks = np.abs(exact).max(axis=0)
        # A variable that hardly moves is measured against those that do.
        peaks = np.maximum(peaks, 1e-3 * peaks.max(axis=0)) + 1e-300
        return float((np.abs(rough - exact).max(axis=0) / peaks).max(initial=0.0))

    @cached_property
    def _solved(self) -> tuple[LinearSystem, FirstOrder]:
        steady = self.surprises.in_levels.steady
        system = self.response.system(steady)
        return system, solve_linear(system.matrices, steady, system.states, system.forward, self.stability_limit)
