"""Lays out a particle filter for its kernel, and runs it."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.particles.filter import Swarm, bootstrap_filter, tempered_filter
from dsgecli.kernels.particles.polynomials import BLOCK, new_polynomials
from dsgecli.kernels.particles.randomness import fill_normal, new_stream
from dsgecli.likelihood.particles.polynomial_space import PolynomialSpace
from dsgecli.memory import require_memory

_PIECE = 7 * BLOCK


def particle_terms(
    space: PolynomialSpace, errors: Floats, deviations: Floats, count: int, *, tempered: bool, seed: int
) -> Floats:
    """Each period's log likelihood, for data as `deviations` from the steady state, (periods, observables).

    `errors` is positive definite. The `count` of particles is rounded up to whole blocks.
    """
    count, states = -(-count // BLOCK) * BLOCK, len(space.transition)
    rows = states + space.shock_count + 1
    require_memory(count * (3 * rows + len(errors) + 2), f"{count:,} particles", "use fewer")
    whitening, constants = _whitening(errors, deviations)
    stream, draws, particles = new_stream(seed), np.empty((space.factor.shape[1], count)), new_matrix(rows, count)
    fill_normal(stream, draws.reshape(-1))
    particles[:states] = space.mean[:, None] + space.factor @ draws
    swarm = Swarm(
        new_polynomials(space.monomials, space.transition),
        new_polynomials(space.monomials, space.measurement),
        states,
        np.ascontiguousarray(np.einsum("tij,tj->ti", whitening, np.nan_to_num(deviations))),
        whitening.reshape(len(deviations), -1),
        stream,
        particles,
        new_matrix(rows, count),
        new_matrix(rows, _PIECE),
        new_matrix(len(errors), count),
        np.empty(count),
        np.empty(count + 1, dtype=np.int64),
        np.empty(len(deviations)),
    )
    run = tempered_filter if tempered else bootstrap_filter
    return swarm.terms + constants if run(swarm) else np.full(len(deviations), -np.inf)


def _whitening(errors: Floats, data: Floats) -> tuple[Floats, Floats]:
    """For each period, the inverse Cholesky factor of the errors that it has, and their density's log constant."""
    whitening, constants = np.zeros((len(data), *errors.shape)), np.zeros(len(data))
    patterns, which = np.unique(np.isfinite(data), axis=0, return_inverse=True)
    for index, present in enumerate(patterns):
        inverse = np.linalg.inv(np.linalg.cholesky(errors[np.ix_(present, present)]))
        whitening[np.ix_(which == index, present, present)] = inverse
        constants[which == index] = np.log(np.diag(inverse) / np.sqrt(2 * np.pi)).sum()
    return whitening, constants
