"""The fixed point at which the expectations that agents hold are those that their choices bring about."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.solution.global_rules.methods import Plan
from dsgecli.solution.global_rules.quadrature import Quadrature
from dsgecli.solution.global_rules.rule import GlobalRule

# Nodes go to threads in pieces of a fixed size, so that the number of threads changes no result.
_PIECE_POINTS = 1024
_MEMORY = 15
_RETREATS = 25


class NoFixedPointError(Exception):
    """Its text is the reason."""


@dataclass(eq=False)
class _Piece:
    """Some nodes' frames, and those that follow them at each quadrature point. Both hold the last solution found."""

    today: Floats
    tomorrow: Floats | None = None

    def update(self, rule: GlobalRule, quadrature: Quadrature) -> Floats:
        """The Phi that the rule implies at these nodes."""
        system, count = rule.system, len(quadrature.weights)
        with np.errstate(all="ignore"):
            today = self.today.copy()
            rule.choose(today)
            both = np.repeat(today, count, axis=1)
            states = both[system.today][system.first.states]
            tomorrow = system.following(states, np.tile(quadrature.shocks, today.shape[1]))
            if self.tomorrow is not None:
                tomorrow[system.today] = self.tomorrow[system.today]
            system.driven.solve(tomorrow)
            rule.choose(tomorrow)
            both[system.leading] = tomorrow[system.today]
            expectations = system.integrands(both).reshape(-1, today.shape[1], count) @ quadrature.weights
            phi = system.phi_of(expectations, today[system.today])
        if np.isfinite(phi).all() and np.isfinite(tomorrow).all():
            self.today, self.tomorrow = today, tomorrow
        return phi


def find_fixed_point(
    rule: GlobalRule, frames: Floats, quadrature: Quadrature, plan: Plan, threads: Executor
) -> tuple[GlobalRule, int]:
    """Damped iteration with Anderson's acceleration (Walker and Ni 2011); returns the iterations too.

    `frames` hold the state at each of the family's nodes, and a guess of the choices there.
    """
    family, size = rule.family, max(1, _PIECE_POINTS // len(quadrature.weights))
    pieces = [_Piece(frames[:, start : start + size]) for start in range(0, frames.shape[1], size)]
    damping = plan.damping or (0.7 if plan.method.startswith("pea") else 1.0)
    values = family(rule.coefficients, family.nodes)
    history: list[tuple[Floats, Floats]] = []
    retreats, best, error = 0, np.inf, np.inf
    for iteration in range(1, plan.iterations + 1):
        rule = replace(rule, coefficients=family.fit(values))
        implied = np.hstack(list(threads.map(_Piece.update, pieces, [rule] * len(pieces), [quadrature] * len(pieces))))
        failed = ~np.isfinite(implied).all(axis=0)
        change = implied if failed.any() else family(family.fit(implied), family.nodes) - values
        error = float(np.abs(change).max(initial=0))
        if error < plan.tolerance:
            return rule, iteration
        if failed.any() or (len(history) > 1 and error > 10 * best):
            if not history or (retreats := retreats + 1) > _RETREATS:
                raise NoFixedPointError(_reason(rule, frames[:, failed]))
            # Go back to the best point, and on from it by a plain step, shorter each time that one fails.
            damping /= 2 if len(history) == 1 else 1
            history = [min(history, key=lambda pair: float(np.abs(pair[1]).max()))]
        else:
            history = [*history[-_MEMORY:], (values, change)]
        best = min(float(np.abs(change).max()) for _, change in history)
        values = _accelerated(history, damping)
    raise NoFixedPointError(f"after {plan.iterations} iterations the expectations still change by {error:.1e}")


def _accelerated(history: list[tuple[Floats, Floats]], damping: float) -> Floats:
    """A step from the mix of recent points whose change would be least."""
    points, changes = (np.array([each.ravel() for each in part]) for part in zip(*history, strict=True))
    steps = points + damping * changes
    mix = np.linalg.lstsq(np.diff(changes, axis=0).T, changes[-1], rcond=1e-10)[0] if len(history) > 1 else np.zeros(0)
    return np.asarray(steps[-1] - mix @ np.diff(steps, axis=0)).reshape(history[0][0].shape)


def _reason(rule: GlobalRule, failed: Floats) -> str:
    if not failed.size:
        return "the iteration diverges"
    state = zip(rule.system.state_names, failed[rule.system.state_rows, 0], strict=True)
    return "the equations have no solution at or just after " + ", ".join(f"{name} = {x:.4g}" for name, x in state)
