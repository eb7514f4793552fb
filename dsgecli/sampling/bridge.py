"""From draws of one density to draws of another, by tempering their ratio (Cai et al. 2021).

Each stage raises the ratio's power as far as the weights allow, resamples, and moves the particles. Resampling keeps
their order, so copies of one ancestor lie together, and the usual effective sample size sees them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.messages import progress
from dsgecli.plain_values import to_plain
from dsgecli.results.record import Draws
from dsgecli.sampling.coordinates import Coordinates
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.diagnostics import effective_size
from dsgecli.sampling.hamiltonian_mutation import Course, mutate_by_trajectories, weigh_with_gradients
from dsgecli.sampling.interrupts import deferred_interrupt
from dsgecli.sampling.mutation import Mutation, Particles, mutate, weigh
from dsgecli.sampling.randomness import Use, stream
from dsgecli.sampling.smc import fitted_student, largest_rise
from dsgecli.sampling.target import ProperPrior, SamplerSettings
from dsgecli.sampling.verdict import has_converged
from dsgecli.sampling.weights import log_mean_weight, normalised, resample
from dsgecli.sampling.workers import Workers

DEFAULT_PARTICLES = 2000
_BLOCK, _KEPT_SHARE = 125, 0.5
_MOST_ROUNDS, _MOST_STAGES = 25, 500
# Between stages, the particles move until no coordinate is more correlated than this with where it began.
_CORRELATION = 0.7
_MANY_DIMENSIONS = 8


class _Ratio(LogDensity):
    """The new density, in which the old one plays the part of a prior."""

    def __init__(self, old: LogDensity, new: LogDensity) -> None:
        self.old, self.new, self.lower, self.upper = old, new, new.lower, new.upper

    def __call__(self, position: Floats) -> float:
        return self.new(position)

    def at_each(self, positions: Floats) -> Floats:
        return self.new.at_each(positions)

    def split_gradients(self, positions: Floats) -> tuple[Floats, Floats] | None:
        old, new = self.old.split_gradients(positions), self.new.split_gradients(positions)
        if not (old and new):
            return None
        (before, slopes_before), (after, slopes_after) = ([part.sum(axis=0) for part in each] for each in (old, new))
        has_value = np.isfinite(before + after)
        values = np.array([np.where(has_value, before, 0), np.where(has_value, after - before, -np.inf)])
        return values, np.array([slopes_before, slopes_after - slopes_before])


@dataclass
class _Mover:
    """It tunes its `scale` as it goes."""

    workers: Workers
    stop: list[bool]
    is_hamiltonian: bool
    scale: float = 1.0
    rounds: int = 0

    def moved(self, mutation: Mutation, free: Floats, power: float, is_enough: Callable[[Floats], bool]) -> Particles:
        blocks, gradients = np.split(free, range(_BLOCK, len(free), _BLOCK)), ()
        if self.is_hamiltonian:
            parts, gradients = zip(
                *self._map(weigh_with_gradients, mutation, [(each,) for each in blocks]), strict=True
            )
        else:
            parts = self._map(weigh, mutation, [(each,) for each in blocks])
        for _ in range(_MOST_ROUNDS):
            fitted, self.rounds = fitted_student(Particles.joined(parts).free), self.rounds + 1
            places = [(self.rounds, block) for block in range(len(parts))]
            if self.is_hamiltonian:
                course = Course(fitted, self.scale, power, length=1, rounds=1, jumps=0)
                tasks = [(*pair, course, place) for *pair, place in zip(parts, gradients, places, strict=True)]
                parts, gradients, taken, _ = zip(*self._map(mutate_by_trajectories, mutation, tasks), strict=True)
            else:
                walks = [(part, fitted, self.scale, power, 1, place) for part, place in zip(parts, places, strict=True)]
                parts, taken = zip(*self._map(mutate, mutation, walks), strict=True)
            self.scale *= math.exp(sum(taken) / len(free) - (0.65 if self.is_hamiltonian else 0.25))
            if is_enough(Particles.joined(parts).free):
                break
        return Particles.joined(parts)

    def _map(self, function: Callable[..., Any], mutation: Mutation, tasks: list[Any]) -> tuple[Any, ...]:
        return tuple(self.workers.map(function, mutation, tasks, self.stop))


def bridged(
    draws: Draws, old: Callable[[], LogDensity], new: LogDensity, settings: SamplerSettings, workers: Workers
) -> Draws:
    """The `draws` are of the `old` density, which is made only if one stage is not enough.

    The facts have the change in the log of the density's integral, and its standard error.
    """
    count, pooled, old = settings.particles or DEFAULT_PARTICLES, draws.pooled(), cache(old)
    picked = np.linspace(0, len(pooled) - 1, count).round().astype(np.int64)
    coordinates, starts = Coordinates(new.lower, new.upper), pooled[picked]
    free, power, change, variance, stage = coordinates.free(starts), 0.0, 0.0, 0.0, 0

    def mutation(density: LogDensity, base: Callable[[Floats], Floats]) -> Mutation:
        return Mutation(density, ProperPrior(lambda generator, count: starts, base), coordinates, settings.seed)

    last = mutation(new, lambda positions: np.zeros(len(positions)))
    with deferred_interrupt() as stop, progress("tempering", 1000) as tick, np.errstate(all="ignore"):
        is_hamiltonian = len(draws.names) >= _MANY_DIMENSIONS and new.split_gradients(starts[:1]) is not None
        mover = _Mover(workers, stop, is_hamiltonian)
        blocks = [(block,) for block in np.split(starts, range(_BLOCK, count, _BLOCK))]
        ratios = (
            np.concatenate(workers.map(type(new).at_each, new, blocks, stop)) - draws.kept_stat("lp").ravel()[picked]
        )
        while True:
            if stage == _MOST_STAGES or not np.isfinite(ratios).any():
                help = "check the units of the new data; if they are right, estimate afresh"
                raise ModelError("no-weight", "the new posterior is out of the stored draws' reach", help=help)
            rise, stage = largest_rise(ratios, 1 - power, _KEPT_SHARE), stage + 1
            change, variance = change + log_mean_weight(rise * ratios), variance + _variance_of_mean(rise * ratios)
            free = free[resample(rise * ratios, stream(settings.seed, Use.RESAMPLING, stage))]
            if rise == 1 - power:
                break
            tick(round(1000 * (power + rise)) - round(1000 * power))
            power, between = power + rise, mutation(_Ratio(old(), new), old().at_each)
            free, _, ratios = mover.moved(between, free, power, partial(_has_left, free))
        particles = mover.moved(last, free, 1.0, lambda free: has_converged(coordinates.position(free)[None]))
    positions, log_jacobians = coordinates.with_log_jacobian(particles.free)
    stats = {"lp": (particles.prior + particles.likelihood - log_jacobians)[None]}
    facts = {"stages": stage, "log_evidence_change": change, "log_evidence_change_error": math.sqrt(variance)}
    stored = to_plain(replace(settings, sampler="smc", particles=count))
    return Draws("smc", draws.names, positions[None], stats, 0, stored, {}, facts)


def _variance_of_mean(log_weights: Floats) -> float:
    """Relative to its square."""
    weights = len(log_weights) * normalised(log_weights)
    return float(weights.var() / effective_size(weights[None])) if np.ptp(weights) > 1e-9 else 0.0


def _has_left(start: Floats, free: Floats) -> bool:
    before, after = ((each - each.mean(axis=0)) / each.std(axis=0) for each in (start, free))
    return bool((before * after).mean(axis=0).max() < _CORRELATION)
