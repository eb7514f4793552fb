"""A worker's tasks in sequential Monte Carlo: weigh a block of particles, and move it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.sampling.coordinates import Coordinates
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.randomness import Use, log_uniforms, stream
from dsgecli.sampling.student import Student
from dsgecli.sampling.target import ProperPrior


class Particles(NamedTuple):
    """In coordinates without bounds; `prior` is the log density of those."""

    free: Floats
    prior: Floats
    likelihood: Floats

    def picked(self, rows: Ints | slice) -> "Particles":
        return Particles(*(part[rows] for part in self))

    @staticmethod
    def joined(blocks: Sequence["Particles"]) -> "Particles":
        return Particles(*map(np.concatenate, zip(*blocks, strict=True)))


@dataclass(frozen=True, eq=False)
class Mutation:
    density: LogDensity
    prior: ProperPrior
    coordinates: Coordinates
    seed: int


def weigh(mutation: Mutation, free: Floats) -> Particles:
    with np.errstate(all="ignore"):
        positions, log_jacobians = mutation.coordinates.with_log_jacobian(free)
        prior = mutation.prior.log_density(positions)
        likelihood = mutation.density.at_each(positions) - prior
    return Particles(free, prior + log_jacobians, np.where(np.isfinite(likelihood), likelihood, -np.inf))


def mutate(
    mutation: Mutation,
    particles: Particles,
    fitted: Student,
    scale: float,
    power: float,
    sweeps: int,
    place: tuple[int, int],
) -> tuple[Particles, int]:
    """Each sweep is a random-walk step, then an independent one, which can jump between modes.

    Also returns how many of the random-walk steps were taken.
    """
    generator, (count, dimension) = stream(mutation.seed, Use.STEPS, *place), particles.free.shape
    particles, walked = Particles(*(part.copy() for part in particles)), 0

    for _ in range(sweeps):
        moves = generator.standard_normal((count, dimension)) @ fitted.factor.T
        proposals = particles.free + scale * 2.38 / dimension**0.5 * moves
        walked += int(_step(mutation, particles, proposals, 0.0, power, generator).sum())
        jump(mutation, particles, fitted, power, generator)
    return particles, walked


def jump(
    mutation: Mutation, particles: Particles, fitted: Student, power: float, generator: np.random.Generator
) -> Bools:
    """An independent step, made in place."""
    proposals, log_densities = fitted.draw(generator, len(particles.free))
    return _step(mutation, particles, proposals, fitted.log_density(particles.free) - log_densities, power, generator)


def _step(
    mutation: Mutation,
    particles: Particles,
    proposals: Floats,
    correction: Floats | float,
    power: float,
    generator: np.random.Generator,
) -> Bools:
    proposed = weigh(mutation, proposals)
    with np.errstate(invalid="ignore"):
        gain = proposed.prior - particles.prior + power * (proposed.likelihood - particles.likelihood) + correction
    taken: Bools = gain > log_uniforms(generator, len(proposals))
    for part, new in zip(particles, proposed, strict=True):
        part[taken] = new[taken]
    return taken
