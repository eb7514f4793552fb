"""Sequential Monte Carlo from the prior, tempering the likelihood adaptively (Herbst and Schorfheide 2014).

Each stage raises the likelihood's power as far as the weights allow, resamples, and moves the particles.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.errors import InputError, ModelError
from dsgecli.messages import progress
from dsgecli.plain_values import from_plain, stored_as, to_plain
from dsgecli.results.record import Draws
from dsgecli.sampling.checkpoints import Checkpoints
from dsgecli.sampling.coordinates import Coordinates
from dsgecli.sampling.hamiltonian_mutation import Course, mutate_by_trajectories, weigh_with_gradients
from dsgecli.sampling.interrupts import deferred_interrupt
from dsgecli.sampling.mutation import Mutation, Particles, mutate, weigh
from dsgecli.sampling.randomness import Use, stream
from dsgecli.sampling.student import Student
from dsgecli.sampling.target import SamplerSettings, Target
from dsgecli.sampling.weights import log_mean_weight, normalised, resample, weight_ess
from dsgecli.sampling.workers import Workers

DEFAULT_PARTICLES = 4000
_KEPT_SHARE = 0.7
_BLOCK = 250
_ACCEPTANCE, _HAMILTONIAN_ACCEPTANCE = 0.25, 0.6
_MANY_DIMENSIONS = 16
# Longer chains lag less, but leave fewer of them to weigh separate modes.
_CHAIN_LENGTH, _LAST_ROUNDS = 8, 4
# Independent steps are repeated as far as they are taken, and tried again every few stages if they were not.
_JUMPS_IF_ALL_TAKEN, _STAGES_BETWEEN_TRIES = 8, 5


@stored_as("particles families stage power log_evidence variance scale slopes jumps chain_length", slopes="gradients")
@dataclass(frozen=True, eq=False)
class _State:
    """`families` are the particles' first ancestors. `variance` is the evidence's, were the stages independent.

    The particles are the steps of chains, each of `chain_length`.
    """

    particles: Particles
    families: Ints
    stage: int = 0
    power: float = 0.0
    log_evidence: float = 0.0
    variance: float = 0.0
    scale: float = 1.0
    # The particles' gradients, if they move along Hamiltonian trajectories.
    gradients: Floats | None = None
    jumps: int = 1
    chain_length: int = 1


def run_smc(target: Target, settings: SamplerSettings, workers: Workers, checkpoints: Checkpoints) -> Draws:
    if target.prior is None:
        remedy = "give every row of `estimated_params` a proper prior, or use another sampler"
        raise InputError("improper-prior", "`smc` starts with draws from the prior, which is improper", help=remedy)
    count = settings.particles or DEFAULT_PARTICLES
    drawn = target.prior.draw(stream(settings.seed, Use.START), count)
    coordinates = Coordinates(target.density.lower, target.density.upper)
    mutation = Mutation(target.density, target.prior, coordinates, settings.seed)
    is_hamiltonian = drawn.shape[1] >= _MANY_DIMENSIONS and target.density.split_gradients(drawn[:1]) is not None
    saved = _last_saved(checkpoints, is_hamiltonian)
    with deferred_interrupt() as stop, progress("tempering", 1000) as tick, np.errstate(all="ignore"):
        if saved:
            state = saved
        else:
            blocks = [(block,) for block in np.split(coordinates.free(drawn), range(_BLOCK, count, _BLOCK))]
            gradients = None
            if is_hamiltonian:
                weighed, parts = zip(*workers.map(weigh_with_gradients, mutation, blocks, stop), strict=True)
                particles, gradients = Particles.joined(weighed), np.concatenate(parts)
            else:
                particles = Particles.joined(workers.map(weigh, mutation, blocks, stop))
            if not np.isfinite(particles.likelihood).any():
                raise ModelError("no-weight", "the model has no likelihood at any draw from the prior")
            state = _State(particles, np.arange(count), log_evidence=target.prior.log_mass, gradients=gradients)
        try:
            while state.power < 1:
                before, state = state.power, _next_stage(state, mutation, workers, stop)
                tick(round(1000 * state.power**0.3) - round(1000 * before**0.3))
                if checkpoints.due():
                    checkpoints.save({"state": to_plain(state)}, complete=True)
        finally:
            checkpoints.save({"state": to_plain(state)}, complete=True)

    free, prior, likelihood = state.particles
    positions, log_jacobians = coordinates.with_log_jacobian(free)
    # How unevenly the first particles have left descendants measures the error (Chan and Lai 2013).
    by_families = float(np.sum((np.bincount(state.families, minlength=count) / count - 1 / count) ** 2))
    facts = {"log_evidence": state.log_evidence, "log_evidence_error": math.sqrt(max(by_families, state.variance))}
    stats = {"lp": (prior + likelihood - log_jacobians)[None]}
    return Draws(
        "smc", target.names, positions[None], stats, 0, to_plain(settings), {}, facts | {"stages": state.stage}
    )


def _last_saved(checkpoints: Checkpoints, is_hamiltonian: bool) -> _State | None:
    pieces = list(checkpoints.load())
    state: _State | None = from_plain(_State, pieces[-1]["state"]) if pieces else None
    if state and state.gradients is not None and not is_hamiltonian:
        messages.note("the saved particles were weighed without the model's constraints, so the run starts again")
        return None
    return state


def _next_stage(state: _State, mutation: Mutation, workers: Workers, stop: list[bool]) -> _State:
    likelihood = state.particles.likelihood
    rise = largest_rise(likelihood, 1 - state.power)
    weights = rise * likelihood
    state = replace(
        state,
        stage=state.stage + 1,
        power=1.0 if rise == 1 - state.power else state.power + rise,
        log_evidence=state.log_evidence + log_mean_weight(weights),
        variance=state.variance + _variance_of_mean(weights, state.chain_length),
    )
    return (_metropolis_mutation if state.gradients is None else _hamiltonian_mutation)(
        state, weights, mutation, workers, stop
    )


def _variance_of_mean(log_weights: Floats, chain_length: int) -> float:
    """Relative to its square. The particles of one chain count as one."""
    shares = np.add.reduceat(normalised(log_weights), range(0, len(log_weights), chain_length))
    return float(shares @ shares - 1 / len(shares))


def fitted_student(free: Floats) -> Student:
    covariance = np.atleast_2d(np.cov(free.T))
    factor = np.linalg.cholesky(covariance + np.diag(1e-8 * np.diag(covariance) + 1e-300))
    return Student(free.mean(axis=0), np.asarray(factor, dtype=np.float64), 4 + free.shape[1] / 3)


def _metropolis_mutation(
    state: _State, weights: Floats, mutation: Mutation, workers: Workers, stop: list[bool]
) -> _State:
    chosen = resample(weights, stream(mutation.seed, Use.RESAMPLING, state.stage))
    particles = state.particles.picked(chosen)
    fitted, (count, dimension) = fitted_student(particles.free), particles.free.shape
    # The last particles are the sample, and get more moves.
    sweeps = (2 + dimension // 6) * (4 if state.power == 1 else 1)
    tasks = [
        (particles.picked(slice(first, first + _BLOCK)), fitted, state.scale, state.power, sweeps, (state.stage, first))
        for first in range(0, count, _BLOCK)
    ]
    moved, accepted = zip(*workers.map(mutate, mutation, tasks, stop), strict=True)
    scale = state.scale * math.exp(2 * (sum(accepted) / (count * sweeps) - _ACCEPTANCE))
    return replace(state, particles=Particles.joined(moved), families=state.families[chosen], scale=scale)


def _hamiltonian_mutation(
    state: _State, weights: Floats, mutation: Mutation, workers: Workers, stop: list[bool]
) -> _State:
    """Fewer particles are resampled, and every step of their chains is kept (Dau and Chopin 2022).

    For the same work each then travels further, so the sample does not lag behind the rising power.
    """
    assert state.gradients is not None
    generator, count = stream(mutation.seed, Use.RESAMPLING, state.stage), len(weights)
    fitted = fitted_student(state.particles.free[resample(weights, generator)])
    length, together = _CHAIN_LENGTH, -(-_BLOCK // _CHAIN_LENGTH)
    chosen = resample(weights, generator, -(-count // length))
    course = Course(fitted, state.scale, state.power, length, _LAST_ROUNDS if state.power == 1 else 1, state.jumps)
    tasks = [
        (state.particles.picked(rows), state.gradients[rows], course, (state.stage, block))
        for block, rows in enumerate(np.split(chosen, range(together, len(chosen), together)))
    ]
    moved, gradients, accepted, jumped = zip(*workers.map(mutate_by_trajectories, mutation, tasks, stop), strict=True)
    acceptance = sum(accepted) / (len(chosen) * length * course.rounds)
    share = sum(jumped) / (len(chosen) * max(state.jumps, 1))
    return replace(
        state,
        particles=Particles.joined(moved).picked(slice(count)),
        gradients=np.concatenate(gradients)[:count],
        families=np.repeat(state.families[chosen], length)[:count],
        chain_length=length,
        jumps=max(int(_JUMPS_IF_ALL_TAKEN * share), int(state.stage % _STAGES_BETWEEN_TRIES == 0)),
        scale=state.scale * math.exp(2 * (acceptance - _HAMILTONIAN_ACCEPTANCE)),
    )


def largest_rise(likelihood: Floats, most: float, kept_share: float = _KEPT_SHARE) -> float:
    wanted = kept_share * np.isfinite(likelihood).sum()
    if weight_ess(most * likelihood) >= wanted:
        return most
    low, high = 1e-300, most
    for _ in range(40):
        middle = math.sqrt(low) * math.sqrt(high)
        low, high = (middle, high) if weight_ess(middle * likelihood) >= wanted else (low, middle)
    return high
