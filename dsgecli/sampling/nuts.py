"""The No-U-Turn sampler (Hoffman and Gelman 2014), drawing from the whole trajectory (Betancourt 2017).

Momenta are those of the coordinates that the covariance's factor makes white, so the metric is dense.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, NamedTuple

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.kernel import ChainState, Kernel, Segment

_DIVERGENCE = 1000.0


class _Point(NamedTuple):
    position: Floats
    momentum: Floats
    value: float
    gradient: Floats
    force: Floats


class _Stretch(NamedTuple):
    """Consecutive points from `near` to `far`; one `chosen` by weight; and the sum of their momenta."""

    near: _Point
    far: _Point
    chosen: _Point
    log_weight: float
    momentum: Floats


class NoUTurn(Kernel):
    stats: ClassVar[Mapping[str, type[np.generic]]] = {
        "lp": np.float64,
        "acceptance_rate": np.float64,
        "diverging": np.bool_,
        "n_steps": np.int64,
        "tree_depth": np.int64,
        "step_size": np.float64,
        "energy": np.float64,
    }
    is_unconstrained = True
    batch = 1
    default_draws = 700
    longest_warmup = 300
    first_window = 50
    runs_until_converged = True

    def first_scale(self) -> float:
        return float(0.8 / self.dimension**0.25)

    def best_acceptance(self) -> float:
        # The usual 0.8 leaves Smets-Wouters with divergences, and is no quicker.
        return 0.9

    def tuning_interval(self, step: int) -> int:
        return 1 if step < 16 else 4

    def noise(self, generator: np.random.Generator, state: ChainState) -> np.random.Generator:
        return generator

    def steps(self, state: ChainState, noise: np.random.Generator, rows: slice) -> tuple[ChainState, Segment]:
        trajectory = _Trajectory(self, state, noise)
        point = trajectory.run()
        position, log_jacobian = self.coordinates.with_log_jacobian(point.position)
        stats = {
            "lp": point.value - log_jacobian,
            "acceptance_rate": trajectory.accepted / trajectory.steps,
            "diverging": trajectory.diverged,
            "n_steps": trajectory.steps,
            "tree_depth": trajectory.depth,
            "step_size": state.scale,
            "energy": point.momentum @ point.momentum / 2 - point.value,
        }
        state = replace(state, position=point.position, log_density=point.value, gradient=point.gradient)
        return state, Segment(position[None], {name: np.array([value]) for name, value in stats.items()})


class _Trajectory:
    def __init__(self, kernel: NoUTurn, state: ChainState, generator: np.random.Generator) -> None:
        self.kernel, self.state, self.generator = kernel, state, generator
        momentum = generator.standard_normal(kernel.dimension)
        self.start = _Point(state.position, momentum, state.log_density, state.gradient, state.gradient @ state.factor)
        self.energy = momentum @ momentum / 2 - state.log_density
        self.steps, self.depth, self.accepted, self.diverged = 0, 0, 0.0, False

    def run(self) -> _Point:
        start = self.start
        whole, heading = _Stretch(start, start, start, 0.0, start.momentum), 1.0
        while self.depth < self.kernel.settings.max_tree_depth:
            if self.generator.random() < 0.5:
                whole, heading = whole._replace(near=whole.far, far=whole.near), -heading
            added = self._grow(whole.far, heading * self.state.scale, self.depth)
            self.depth += 1
            if added is None:
                break
            # Favouring the new half moves the chain further, and is still exact.
            is_taken = -self.generator.standard_exponential() < added.log_weight - whole.log_weight
            whole, has_turned = _joined(whole, added, is_taken)
            if has_turned:
                break
        return whole.chosen

    def _grow(self, point: _Point, step: float, depth: int) -> _Stretch | None:
        """None if the stretch turns or diverges within itself."""
        if depth == 0:
            return self._leapfrog(point, step)
        first = self._grow(point, step, depth - 1)
        second = first and self._grow(first.far, step, depth - 1)
        if first is None or second is None:
            return None
        share = second.log_weight - _log_sum(first.log_weight, second.log_weight)
        whole, has_turned = _joined(first, second, -self.generator.standard_exponential() < share)
        return None if has_turned else whole

    def _leapfrog(self, point: _Point, step: float) -> _Stretch | None:
        factor, momentum = self.state.factor, point.momentum + step / 2 * point.force
        position = point.position + factor @ (step * momentum)
        value, gradient = self.kernel.coordinates.with_gradient(self.kernel.density, position)
        force = gradient @ factor
        momentum += step / 2 * force
        log_weight = float(self.energy + value - momentum @ momentum / 2)
        self.steps += 1
        if not log_weight > -_DIVERGENCE:
            # Leaving the region where the model has a solution says nothing of the step's size.
            self.diverged = value > -math.inf
            self.accepted += 0.0 if self.diverged or self.steps == 1 else self.accepted / (self.steps - 1)
            return None
        self.accepted += math.exp(min(log_weight, 0.0))
        reached = _Point(position, momentum, value, gradient, force)
        return _Stretch(reached, reached, reached, log_weight, momentum)


def _log_sum(a: float, b: float) -> float:
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))


def _joined(first: _Stretch, second: _Stretch, takes_second: bool) -> tuple[_Stretch, bool]:
    """The two as one, and whether that has turned; a turn that hides at the seam counts too."""

    def turns(one: _Point, other: _Point, total: Floats) -> bool:
        return bool(one.momentum @ total <= 0 or other.momentum @ total <= 0)

    total = first.momentum + second.momentum
    has_turned = turns(first.near, second.far, total) or (
        second.near is not second.far
        and (
            turns(first.near, second.near, first.momentum + second.near.momentum)
            or turns(first.far, second.far, second.momentum + first.far.momentum)
        )
    )
    chosen = second.chosen if takes_second else first.chosen
    return _Stretch(first.near, second.far, chosen, _log_sum(first.log_weight, second.log_weight), total), has_turned
