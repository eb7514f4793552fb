"""From the particles' misfits to their weights and offspring."""

import math

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.particles.randomness import Stream, uniform
from dsgecli.kernels.views import Indices, Matrix, Vector

# Each stage of tempering doubles the variance that equal weights would give; that is judged on a few particles.
_INEFFICIENCY, _JUDGES, _BISECTIONS = 2.0, 1000, 8
# A particle whose log weight is this far below the best one's has none.
NEGLIGIBLE = 36.0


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
def affordable_step(misfits: Vector, longest: float) -> float:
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


@inline
def _decay(x: float) -> float:
    """exp(-x) to ten digits for x from 0 to NEGLIGIBLE, in arithmetic that the compiler can do in lanes."""
    y = -x / 256
    value = 1 + y * (
        1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720 + y * (1 / 5040 + y * (1 / 40320)))))))
    )
    for _ in range(8):
        value *= value
    return value


@kernel
def choose_ancestors(stream: Stream, weights: Vector, ancestors: Indices, misfits: Vector, step: float) -> float:
    """Systematic resampling by the weights exp(-step misfit). Returns the log of their mean.

    `ancestors` has one spare element at its end.
    """
    count, total, least = len(weights), 0.0, _least(misfits)
    if not least < math.inf:
        return -math.inf
    for index in range(count):
        excess = step * (misfits[index] - least)
        weights[index] = _decay(excess) if excess < NEGLIGIBLE else 0.0
    for index in range(count):
        total += weights[index]
        weights[index], ancestors[index] = total, 0
    # Each particle marks where its offspring begin; one that has none is overwritten. No branch is hard to guess.
    spacing, offset, begin = count / total, uniform(stream), 0
    for index in range(count):
        ancestors[begin] = index
        begin = count if weights[index] == total else min(int(weights[index] * spacing + offset), count)
    latest = 0
    for index in range(count):
        latest = max(latest, ancestors[index])
        ancestors[index] = latest
    return math.log(total / count) - step * least


@kernel
def gather(particles: Matrix, ancestors: Indices, chosen: Matrix) -> None:
    for row in range(len(particles)):
        source, target = particles[row], chosen[row]
        for index in range(len(ancestors)):
            target[index] = source[ancestors[index]]
