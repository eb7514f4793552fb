"""One period of the Kalman filter for  [s(t), y(t)] = S s(t-1) + noise,  where any y may be missing."""

import math

import numpy as np

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.elimination import whiten
from dsgecli.kernels.lanes import new_matrix, side_by_side
from dsgecli.kernels.products import copy, mirror_lower, multiply, multiply_add, multiply_add_lower
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import IndexTable, Indices, Matrix, Vector


class Filter(Record):
    """`system` is S. `mean` and `covariance` (exactly symmetric) are those of the last state, given the data so far.

    `deviations` are the data less their means, and finite where not `present`. The first period has a noise
    covariance of its own, and sets the `floors`: the variances at which an observation counts as certain.
    `least_share` is the lowest `least_new_share` that a scan has met. If `noise_of` is not empty, it says in which
    row of `noises` each period's `noise` begins.
    """

    system: Matrix
    transposed: Matrix
    noise: Matrix
    first_noise: Matrix
    deviations: Matrix
    present: IndexTable
    singular_share: float
    floors: Matrix
    identity: Matrix
    mean: Matrix
    covariance: Matrix
    prediction: Matrix
    least_share: Vector
    noises: Matrix
    noise_of: Indices


class Period(Record):
    """`joint` starts as the covariance of [s, y], in its lower half; `rows` are all those of y beside [I, innovation].

    With L L' the covariance of y, `rows` are then multiplied by L^-1, which leaves the `gain`
    L^-1 cov(y, s), the `whitener` L^-1 and the whitened `innovation`.
    """

    mean: Matrix
    product: Matrix
    joint: Matrix
    rows: Matrix
    gain: Matrix
    whitener: Matrix
    innovation: Matrix
    log_determinant: Matrix


def new_period(states: int, outputs: int) -> Period:
    size = states + outputs
    whole, joint, beside = side_by_side(size, size, outputs + 1)
    return Period(
        mean=new_matrix(1, states),
        product=new_matrix(size, states),
        joint=joint,
        rows=whole[states:],
        gain=joint[states:, :states],
        whitener=beside[states:, :outputs],
        innovation=beside[states:, outputs:],
        log_determinant=np.zeros((1, 1)),
    )


@inline
def choose_noise(state: Filter, time: int) -> None:
    if len(state.noise_of):
        copy(state.noise, state.noises[state.noise_of[time] :])


@kernel
def filter_period(state: Filter, work: Period, time: int) -> float:
    """Update the mean and covariance. Returns the log density less its constant, or NaN if it is singular."""
    outputs, k = work.gain.shape
    multiply(work.product, state.system, state.covariance)
    noise = state.noise if time else state.first_noise
    multiply_add_lower(work.joint[:k, :k], noise, 1.0, work.product, state.transposed)
    multiply_add(work.joint[k:], noise[k:], 1.0, work.product[k:], state.transposed)
    copy(work.mean, state.mean)
    multiply(state.prediction, state.mean, state.transposed)
    copy(work.whitener, state.identity)
    for row in range(outputs):
        work.innovation[row, 0] = state.deviations[time, row] - state.prediction[0, k + row]
        if time == 0:
            state.floors[0, row] = max(state.singular_share * work.joint[k + row, k + row], 0.0)
    total = whiten(work.rows, k, state.floors, state.present[time])
    work.log_determinant[0, 0] = total
    if math.isnan(total):
        return math.nan
    multiply_add(state.mean, state.prediction, 1.0, work.innovation.T, work.gain)
    multiply_add_lower(state.covariance, work.joint, -1.0, work.gain.T, work.gain)
    # The observations do not damp an asymmetry, so rounding must leave none.
    mirror_lower(state.covariance)
    for row in range(outputs):
        total += work.innovation[row, 0] * work.innovation[row, 0]
    return -0.5 * total


@kernel
def least_new_share(work: Period) -> float:
    """After `filter_period`: the least share of a forecast's variance that the period's earlier ones leave."""
    factor, least = work.rows[:, work.gain.shape[1] :], 1.0
    for output in range(len(factor)):
        variance = 0.0
        for row in range(output + 1):
            variance += factor[row, output] ** 2
        if factor[output, output] != 0.0:
            least = min(least, factor[output, output] ** 2 / variance)
    return least
