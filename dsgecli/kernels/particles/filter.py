"""The bootstrap filter (Gordon, Salmond and Smith 1993) and the tempered one (Herbst and Schorfheide 2019).

A particle is last period's state and today's standardised shocks. Its misfit is half the squared distance of
its observables from the data, in units of the measurement errors.
"""

import math

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import LANES, load, spread, store, times_plus
from dsgecli.kernels.particles.polynomials import Polynomials, evaluate
from dsgecli.kernels.particles.randomness import Stream, fill_normal, uniform
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Indices, Matrix, Vector

# Each stage of tempering doubles the variance that equal weights would give; that is judged on a few particles.
_INEFFICIENCY, _JUDGES, _BISECTIONS = 2.0, 1000, 8
_MOST_STAGES = 50
_MOVES, _BEST_ACCEPTANCE = 2, 0.4
# A particle whose log weight is this far below the best one's has none.
_NEGLIGIBLE = 36.0


class Swarm(Record):
    """The rows of `particles` are the states, the shocks and the misfit; `spare` has the same shape.

    Row t of `whitening` is the matrix, by rows, that standardises period t's errors, with zeros for missing data,
    and row t of `data` is standardised already. `terms` receives each period's log of the mean of exp(-misfit).
    """

    transition: Polynomials
    measurement: Polynomials
    states: int
    data: Matrix
    whitening: Matrix
    tempered: bool
    stream: Stream
    particles: Matrix
    spare: Matrix
    predicted: Matrix
    weights: Vector
    ancestors: Indices
    terms: Vector


@kernel
def run_filter(swarm: Swarm) -> bool:
    """False if in some period no particle has a finite misfit."""
    particles, spare, misfit = swarm.particles, swarm.spare, len(swarm.particles) - 1
    scale = 1.0
    for period in range(len(swarm.data)):
        for row in range(swarm.states, misfit):
            fill_normal(swarm.stream, particles[row])
        _measure(swarm, period, particles)
        power, total, stage = 0.0, 0.0, 1
        while power < 1:
            least = _least(particles[misfit])
            if not least < math.inf:
                return False
            step = 1 - power
            if swarm.tempered and stage < _MOST_STAGES:
                step = _affordable_step(particles[misfit], step)
            total += _resample(swarm, particles, spare, least, step)
            particles, spare = spare, particles
            power, stage = 1.0 if step == 1 - power else power + step, stage + 1
            if swarm.tempered:
                for _ in range(_MOVES):
                    scale *= math.exp(_move(swarm, period, particles, spare, power, scale) - _BEST_ACCEPTANCE)
        swarm.terms[period] = total
        evaluate(swarm.transition, particles, particles)
    return True


@kernel
def _measure(swarm: Swarm, period: int, particles: Matrix) -> None:
    predicted, whitening, data = swarm.predicted, swarm.whitening[period], swarm.data[period]
    evaluate(swarm.measurement, particles, predicted)
    count = len(predicted)
    for first in range(0, particles.shape[1], LANES):
        total = spread(0.0)
        for i in range(count):
            error = spread(-data[i])
            for j in range(i + 1):
                error = times_plus(spread(whitening[i * count + j]), load(predicted, j, first), error)
            total = times_plus(error, error, total)
        store(particles, len(particles) - 1, first, times_plus(spread(0.5), total, spread(0.0)))


@inline
def _least(values: Vector) -> float:
    least = math.inf
    for index in range(len(values)):
        if values[index] < least:
            least = values[index]
    return least


@kernel
def _inefficiency(misfits: Vector, step: float) -> float:
    stride, least = max(len(misfits) // _JUDGES, 1), math.inf
    for index in range(0, len(misfits), stride):
        least = min(least, misfits[index])
    count, total, squares = 0, 0.0, 0.0
    for index in range(0, len(misfits), stride):
        if misfits[index] < math.inf:
            weight = math.exp(step * (least - misfits[index]))
            count, total, squares = count + 1, total + weight, squares + weight * weight
    return count * squares / (total * total)


@kernel
def _affordable_step(misfits: Vector, longest: float) -> float:
    low = longest
    while low > 1e-200 and _inefficiency(misfits, low) > _INEFFICIENCY:
        low /= 4
    if low == longest:
        return longest
    high = 4 * low
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if _inefficiency(misfits, middle) > _INEFFICIENCY else (middle, high)
    return low


@kernel
def _resample(swarm: Swarm, particles: Matrix, chosen: Matrix, least: float, step: float) -> float:
    """Systematically, by the weights exp(-step misfit). Returns the log of their mean."""
    misfits, weights, ancestors = particles[len(particles) - 1], swarm.weights, swarm.ancestors
    count, total = len(weights), 0.0
    for index in range(count):
        excess = step * (misfits[index] - least)
        if excess < _NEGLIGIBLE:
            total += math.exp(-excess)
        weights[index], ancestors[index] = total, 0
    # Each particle marks where its offspring begin; one that has none is overwritten. No branch is hard to guess.
    spacing, offset, begin = count / total, uniform(swarm.stream), 0
    for index in range(count):
        ancestors[begin] = index
        begin = count if weights[index] == total else min(int(weights[index] * spacing + offset), count)
    latest = 0
    for index in range(count):
        latest = max(latest, ancestors[index])
        ancestors[index] = latest
    for row in range(len(particles)):
        source, target = particles[row], chosen[row]
        for index in range(count):
            target[index] = source[ancestors[index]]
    return math.log(total / count) - step * least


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
    _measure(swarm, period, proposed)
    accepted = 0
    for index in range(count):
        gain = gains[index] + power * (particles[misfit, index] - proposed[misfit, index])
        if gain >= 0 or (gain > -_NEGLIGIBLE and uniform(swarm.stream) < math.exp(gain)):
            accepted += 1
            for row in range(swarm.states, misfit + 1):
                particles[row, index] = proposed[row, index]
    return accepted / count


@inline
def _deviation(values: Vector) -> float:
    total, squares = 0.0, 0.0
    for index in range(len(values)):
        total, squares = total + values[index], squares + values[index] * values[index]
    return math.sqrt(max(squares / len(values) - (total / len(values)) ** 2, 1e-12))
