"""Move a block of particles along short Hamiltonian trajectories (Buchholz, Chopin and Jacob 2021).

In many dimensions one of these goes as far as dozens of random-walk steps.
"""

from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.sampling.mutation import Mutation, Particles, jump
from dsgecli.sampling.randomness import Use, log_uniforms, stream
from dsgecli.sampling.student import Student

# A force beyond this many standard deviations a step is cut, so that a particle on a steep wall can leave it.
_STRONGEST = 3.0
_LEAPFROGS = 2


def weigh_with_gradients(mutation: Mutation, free: Floats) -> tuple[Particles, Floats]:
    """The gradients are (particles, 2, dimension): of the prior and of the likelihood, in the free coordinates."""
    coordinates = mutation.coordinates
    with np.errstate(all="ignore"):
        positions, log_jacobians = coordinates.with_log_jacobian(free)
        found = mutation.density.split_gradients(positions)
        assert found is not None
        (prior, likelihood), gradients = found[0], found[1] * coordinates.slopes(free)
        gradients[0] += coordinates.jacobian_gradient(free)
    return Particles(free, prior + log_jacobians, likelihood), np.where(np.isfinite(gradients), gradients, 0).swapaxes(
        0, 1
    )


class Course(NamedTuple):
    """Each seed starts a chain of `length` particles, with `rounds` trajectories from one to the next."""

    fitted: Student
    scale: float
    power: float
    length: int
    rounds: int
    jumps: int


def mutate_by_trajectories(
    mutation: Mutation, seeds: Particles, gradients: Floats, course: Course, place: tuple[int, int]
) -> tuple[Particles, Floats, int, int]:
    """The chains one after another, their gradients, and how many trajectories and independent `jumps` were taken."""
    generator, count = stream(mutation.seed, Use.STEPS, *place), len(gradients)
    particles, gradients = Particles(*(part.copy() for part in seeds)), gradients.copy()
    jumps = [jump(mutation, particles, course.fitted, course.power, generator) for _ in range(course.jumps)]
    if (moved := np.reshape(jumps, (-1, count)).any(axis=0)).any():
        gradients[moved] = weigh_with_gradients(mutation, particles.free[moved])[1]
    kept, taken = [], 0
    with np.errstate(all="ignore"):
        for _ in range(course.length):
            taken += sum(_trajectory(mutation, particles, gradients, course, generator) for _ in range(course.rounds))
            kept.append([part.copy() for part in (*particles, gradients)])
    *chains, gradients = (np.stack(part, axis=1).reshape(-1, *part[0].shape[1:]) for part in zip(*kept, strict=True))
    return Particles(*chains), gradients, taken, int(np.sum(jumps))


def _trajectory(
    mutation: Mutation, particles: Particles, gradients: Floats, course: Course, generator: np.random.Generator
) -> int:
    """One for each particle, made in place. Returns how many were taken."""
    (count, dimension), factor, power = particles.free.shape, course.fitted.factor, course.power
    steps = course.scale * dimension**-0.25 * generator.uniform(0.4, 1.4, (count, 1))

    def kick(gradients: Floats) -> Floats:
        force: Floats = steps / 2 * (gradients[:, 0] + power * gradients[:, 1]) @ factor
        return force.clip(-_STRONGEST, _STRONGEST)

    first = momenta = generator.standard_normal((count, dimension))
    reached, at_end = particles, gradients
    for _ in range(_LEAPFROGS):
        momenta = momenta + kick(at_end)
        reached, at_end = weigh_with_gradients(mutation, reached.free + steps * momenta @ factor.T)
        momenta = momenta + kick(at_end)
    gain = reached.prior - particles.prior + power * (reached.likelihood - particles.likelihood)
    taken = gain + (first**2 - momenta**2).sum(axis=1) / 2 > log_uniforms(generator, count)
    for part, new in zip((*particles, gradients), (*reached, at_end), strict=True):
        part[taken] = new[taken]
    return int(taken.sum())
