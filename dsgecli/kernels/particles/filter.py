"""The bootstrap filter (Gordon, Salmond and Smith 1993) and the tempered one (Herbst and Schorfheide 2019).

A particle is last period's state and today's standardised shocks. Its misfit is half the squared distance of
its observables from the data, in units of the measurement errors.
"""

import math

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import LANES, broadcast, load, store, times_plus
from dsgecli.kernels.particles.polynomials import Polynomials, evaluate
from dsgecli.kernels.particles.randomness import Stream, fill_normal, uniform
from dsgecli.kernels.particles.resampling import NEGLIGIBLE, affordable_step, choose_ancestors, gather
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Indices, Matrix, Vector

_MOST_STAGES = 50
_MOVES, _BEST_ACCEPTANCE = 2, 0.4


class Swarm(Record):
    """The rows of `particles` are the states, the shocks and the misfit; `spare` and `piece` have the same.

    Row t of `whitening` is the matrix, by rows, that standardises period t's errors, with zeros for missing data,
    and row t of `data` is standardised already. `terms` receives each period's log of the mean of exp(-misfit).
    """

    transition: Polynomials
    measurement: Polynomials
    states: int
    data: Matrix
    whitening: Matrix
    stream: Stream
    particles: Matrix
    spare: Matrix
    piece: Matrix
    predicted: Matrix
    weights: Vector
    ancestors: Indices
    terms: Vector


@kernel
def bootstrap_filter(swarm: Swarm) -> bool:
    """False if in some period no particle has a finite misfit."""
    particles, spare, misfit = swarm.particles, swarm.spare, len(swarm.particles) - 1
    count, piece = particles.shape[1], swarm.piece
    for index in range(count):
        swarm.ancestors[index] = index
    for period in range(len(swarm.data)):
        # A few particles go through the whole period while they are in the fastest cache.
        for first in range(0, count, piece.shape[1]):
            part = piece[:, : count - first]
            last = first + part.shape[1]
            gather(particles[: swarm.states], swarm.ancestors[first:last], part)
            for row in range(swarm.states, misfit):
                fill_normal(swarm.stream, part[row])
            _measure(swarm, period, part, spare[misfit:, first:last])
            evaluate(swarm.transition, part, spare[:, first:last])
        particles, spare = spare, particles
        swarm.terms[period] = choose_ancestors(swarm.stream, swarm.weights, swarm.ancestors, particles[misfit], 1.0)
        if not swarm.terms[period] > -math.inf:
            return False
    return True


@kernel
def tempered_filter(swarm: Swarm) -> bool:
    """The data's weight rises to one in stages, after each of which the shocks are moved. False as above."""
    particles, spare, misfit = swarm.particles, swarm.spare, len(swarm.particles) - 1
    scale = 1.0
    for period in range(len(swarm.data)):
        for row in range(swarm.states, misfit):
            fill_normal(swarm.stream, particles[row])
        _measure(swarm, period, particles, particles[misfit:])
        power, total, stage = 0.0, 0.0, 1
        while power < 1:
            step = affordable_step(particles[misfit], 1 - power) if stage < _MOST_STAGES else 1 - power
            total += choose_ancestors(swarm.stream, swarm.weights, swarm.ancestors, particles[misfit], step)
            if not total > -math.inf:
                return False
            gather(particles, swarm.ancestors[: particles.shape[1]], spare)
            particles, spare = spare, particles
            power, stage = 1.0 if step == 1 - power else power + step, stage + 1
            for _ in range(_MOVES):
                scale *= math.exp(_move(swarm, period, particles, spare, power, scale) - _BEST_ACCEPTANCE)
        swarm.terms[period] = total
        evaluate(swarm.transition, particles, particles)
    return True


@kernel
def _measure(swarm: Swarm, period: int, particles: Matrix, misfits: Matrix) -> None:
    predicted, whitening, data = swarm.predicted, swarm.whitening[period], swarm.data[period]
    evaluate(swarm.measurement, particles, predicted)
    count = len(predicted)
    for first in range(0, particles.shape[1], LANES):
        total = broadcast(0.0)
        for i in range(count):
            error = broadcast(-data[i])
            for j in range(i + 1):
                error = times_plus(broadcast(whitening[i * count + j]), load(predicted, j, first), error)
            total = times_plus(error, error, total)
        store(misfits, 0, first, times_plus(broadcast(0.5), total, broadcast(0.0)))


@kernel
def _move(swarm: Swarm, period: int, particles: Matrix, proposed: Matrix, power: float, scale: float) -> float:
    """A random-walk Metropolis step on each particle's shocks. Returns the share that is accepted."""
    misfit, count, gains = len(particles) - 1, particles.shape[1], swarm.weights
    for row in range(swarm.states):
        for first in range(0, count, LANES):
            store(proposed, row, first, load(particles, row, first))
    for index in range(count):
        gains[index] = 0.0
    for row in range(swarm.states, misfit):
        shocks, others = particles[row], proposed[row]
        stride = scale * _deviation(shocks)
        fill_normal(swarm.stream, others)
        for index in range(count):
            others[index] = shocks[index] + stride * others[index]
            gains[index] += (shocks[index] * shocks[index] - others[index] * others[index]) / 2
    _measure(swarm, period, proposed, proposed[misfit:])
    accepted = 0
    for index in range(count):
        gain = gains[index] + power * (particles[misfit, index] - proposed[misfit, index])
        if gain >= 0 or (gain > -NEGLIGIBLE and uniform(swarm.stream) < math.exp(gain)):
            accepted += 1
            for row in range(swarm.states, misfit + 1):
                particles[row, index] = proposed[row, index]
    return float(accepted / count)


@inline
def _deviation(values: Vector) -> float:
    total, squares = 0.0, 0.0
    for index in range(len(values)):
        total, squares = total + values[index], squares + values[index] * values[index]
    return math.sqrt(max(squares / len(values) - (total / len(values)) ** 2, 1e-12))
