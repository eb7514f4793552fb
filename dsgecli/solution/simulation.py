"""Paths of a solved model."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.recursion import accumulate

# Values held at once while the polynomial terms of a stretch of periods are computed.
_STRETCH_VALUES = 2_000_000
_EXPLODED = 1e30


class Dynamics(Protocol):
    """Any solution that can be simulated, many paths at a time. Its state is its own affair."""

    def start(self, paths: int, values: Floats | None = None) -> Floats:
        """The state in which last period's variables had these levels; by default their steady ones."""

    def advance(self, state: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        """Shocks (periods, shocks, paths) give levels (periods, variables, paths), and the state after them."""


def draw_shocks(factor: Floats, periods: int, paths: int, generator: np.random.Generator) -> Floats:
    return factor @ generator.standard_normal((periods, len(factor), paths))


def simulate(dynamics: Dynamics, shocks: Floats, start: Floats | None = None) -> Floats:
    """One path: shocks (periods, shocks) give levels (periods, variables)."""
    return dynamics.advance(dynamics.start(1, start), shocks[:, :, None])[0][:, :, 0]


def stochastic_steady_state(dynamics: Dynamics, shock_count: int) -> Floats | None:
    """Where the model comes to rest if shocks are expected but none arrives; None if it does not."""
    state, calm = dynamics.start(1), np.zeros((250, shock_count, 1))
    for _ in range(80):
        try:
            levels, state = dynamics.advance(state, calm)
        except ModelError:
            return None
        if np.allclose(levels[-1], levels[-2], rtol=1e-13, atol=1e-15):
            return levels[-1, :, 0]
    return None


@dataclass(frozen=True, eq=False)
class PerturbationDynamics:
    """Pruning keeps a state for each order, driven by the lower ones only, and so cannot explode.

    See Andreasen, Fernández-Villaverde and Rubio-Ramírez (2018). The state is (orders, states, paths).
    """

    solution: Perturbation
    pruning: bool

    def start(self, paths: int, values: Floats | None = None) -> Floats:
        first = self.solution.first
        state = np.zeros((self.solution.order if self.pruning else 1, len(first.states), paths))
        if values is not None:
            state[0] = (values - first.steady.values)[first.states, None]
        return state

    def advance(self, state: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        first, order = self.solution.first, self.solution.order
        n, w = self.solution.linear.shape
        levels = np.empty((len(shocks), n, shocks.shape[2]))
        state = state.copy()
        if order == 1 or self.pruning:
            stretch = max(1, _STRETCH_VALUES // (shocks.shape[2] * max(n, w, n * w ** (order - 1))))
            for begin in range(0, len(shocks), stretch):
                levels[begin : begin + stretch] = self._pruned(state, shocks[begin : begin + stretch])
        else:
            self._unpruned(state[0], shocks, levels)
        levels += first.steady.values[:, None]
        return levels, state

    def _pruned(self, state: Floats, shocks: Floats) -> Floats:
        solution = self.solution
        lagged, levels = self._propagate(state[0], solution.first.impact @ shocks)
        if solution.quadratic is None or solution.risk is None:
            return levels
        w = np.concatenate([lagged, shocks], axis=1)
        half_applied = _apply_last_slot(solution.quadratic, w)
        lagged, part = self._propagate(state[1], (_apply_slot(half_applied, w) + solution.risk[:, None]) / 2)
        levels += part
        if solution.cubic is not None and solution.risk_slope is not None:
            drive = _apply_slot(half_applied[..., : lagged.shape[1]], lagged) + solution.risk_slope @ w / 2
            drive += _cubic_form(solution.cubic, w) / 6
            levels += self._propagate(state[2], drive)[1]
        return levels

    def _propagate(self, state: Floats, drive: Floats) -> tuple[Floats, Floats]:
        """y = transition y(-1)[states] + drive. Returns the lagged states and y, and moves `state` on."""
        first = self.solution.first
        transition = first.transition[first.states]
        lagged = np.concatenate([state[None], drive[:, first.states]])
        accumulate(transition, lagged)
        state[:] = lagged[-1]
        return lagged[:-1], first.transition @ lagged[:-1] + drive

    def _unpruned(self, state: Floats, shocks: Floats, levels: Floats) -> None:
        solution = self.solution
        assert solution.quadratic is not None and solution.risk is not None
        linear = solution.linear + (0 if solution.risk_slope is None else solution.risk_slope / 2)
        (n, width), paths, risk = linear.shape, shocks.shape[2], solution.risk[:, None] / 2
        quadratic = solution.quadratic.reshape(n * width, width) / 2
        cubic = None if solution.cubic is None else solution.cubic.reshape(n * width**2, width)
        for period, shock in enumerate(shocks):
            w = np.concatenate([state, shock])
            slope = quadratic @ w
            if cubic is not None:
                slope += np.einsum("ikp,kp->ip", (cubic @ w).reshape(n * width, width, paths), w / 6)
            levels[period] = linear @ w + np.einsum("ijp,jp->ip", slope.reshape(n, width, paths), w) + risk
            if not np.abs(levels[period]).max() < _EXPLODED:
                raise ModelError(
                    "explosive-simulation",
                    f"the simulation at order {solution.order} explodes: it passes all bounds in period {period + 1}",
                    help="add `pruning` to `stoch_simul` (or pass --option pruning), or make the shocks smaller",
                )
            state[:] = levels[period, solution.first.states]


def _apply_last_slot(tensor: Floats, w: Floats) -> Floats:
    """(n, ..., w) and (periods, w, paths) give (periods, paths, n, ...)."""
    return np.tensordot(w, tensor, axes=(1, -1))


def _apply_slot(tensor: Floats, w: Floats) -> Floats:
    """(periods, paths, n, w) and (periods, w, paths) give (periods, n, paths)."""
    applied: Floats = np.einsum("tpnw,twp->tnp", tensor, w)
    return applied


def _cubic_form(cubic: Floats, w: Floats) -> Floats:
    return _apply_slot(np.einsum("tpnvw,twp->tpnv", _apply_last_slot(cubic, w), w), w)
