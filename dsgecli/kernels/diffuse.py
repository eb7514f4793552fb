"""The Kalman filter from a start that is flat along the unit roots.

Each flat direction is carried as a further mean, and its coefficient is integrated out (de Jong 1991).
"""

import math

import numpy as np

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.elimination import solve, whiten
from dsgecli.kernels.lanes import LANES, new_matrix, padded, padded_copy
from dsgecli.kernels.lapack import SORTED, UPPER, VECTORS, dgees, dsyev, pivot_row
from dsgecli.kernels.lyapunov import Lyapunov, sum_stationary
from dsgecli.kernels.period import Filter, Period, choose_noise, filter_period, new_period
from dsgecli.kernels.products import add_row, assign, clear, copy, inner, multiply, multiply_add, scale, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Indices, Matrix, Vector


class Diffuse(Record):
    """`flat` has a column for each direction, and `information` and `scores` gather what the data say of them.

    A direction counts as seen above the information `unseen`. A state counts in a direction's length if some
    coefficient on it exceeds `negligible`. The last five fields are for a backward sweep: the start, and for the
    presample and the whole sample the `probes`, which are the coefficients' mean and then a root of their covariance.
    """

    unseen: float
    negligible: float
    identity: Matrix
    square: Matrix
    basis: Matrix
    projector: Matrix
    product: Matrix
    system: Matrix
    values: Matrix
    room: Vector
    integers: Indices
    ones: Indices
    floors: Matrix
    period: Period
    flat: Matrix
    prediction: Matrix
    whitened: Matrix
    information: Matrix
    scores: Matrix
    count: Indices
    first_flat: Matrix
    first_covariance: Matrix
    usual_noise: Matrix
    probes: Matrix


def new_diffuse(states: int, outputs: int, unseen: float, negligible: float) -> Diffuse:
    return Diffuse(
        unseen=unseen,
        negligible=negligible,
        identity=padded_copy(np.eye(states)),
        square=new_matrix(states, states),
        basis=new_matrix(states, states),
        projector=new_matrix(states, states),
        product=new_matrix(states, states),
        system=new_matrix(states, padded(states) + states),
        values=new_matrix(2, states),
        room=np.zeros(40 * states + 8),
        integers=np.zeros(states + 2, dtype=np.int64),
        ones=np.ones(states, dtype=np.int64),
        floors=new_matrix(1, states),
        period=new_period(states, outputs),
        flat=new_matrix(states, states),
        prediction=new_matrix(states + outputs, states),
        whitened=new_matrix(outputs, states),
        information=new_matrix(states, states),
        scores=new_matrix(1, states),
        count=np.zeros(1, dtype=np.int64),
        first_flat=new_matrix(states, states),
        first_covariance=new_matrix(states, states),
        usual_noise=new_matrix(states, states),
        probes=new_matrix(2 * (states + 1), states),
    )


@kernel
def _find_flat_directions(work: Diffuse, state: Filter) -> int:
    """Their number, or -1. The first rows of `basis` span them, and `flat` has unit length one period later."""
    k, square, basis, values, room = len(work.square), work.square, work.basis, work.values, work.room
    copy(square, state.transposed)
    if dgees(
        VECTORS, SORTED, k, square, work.integers, values[0], values[1], basis, room, len(room), work.integers[1:]
    ):
        return -1
    count: int = pivot_row(work.integers, 0) + 1
    split = (count + LANES - 1) & -LANES
    system = work.system[:count, : split + k]
    copy(system[:, :count], square)
    copy(system[:, split:], basis)
    if math.isnan(solve(system, work.integers, 0.0)):
        return -1
    for row in range(k):
        largest = 0.0
        for column in range(state.transposed.shape[1]):
            largest = max(largest, abs(state.transposed[row, column]))
        for direction in range(count):
            work.flat[row, direction] = basis[direction, row] if largest > work.negligible else 0.0
    multiply(system[:, :count], basis[:count], work.flat)
    if math.isnan(whiten(system, 0, work.floors, work.ones)):
        return -1
    assign(work.flat[:, :count], system[:, split:].T)
    return count


@inline
def _project(work: Diffuse, matrix: Matrix) -> None:
    """Put in `square` the matrix less its part along the flat directions, on both sides."""
    multiply(work.product, work.projector, matrix)
    multiply(work.square, work.product, work.projector)


@kernel
def _integral(work: Diffuse, count: int, length: float, probes: Matrix) -> float:
    """What integrating out the coefficients adds to the log density, for those that the data have reached."""
    vectors, sizes = work.square[:count, :count], work.values[0]
    copy(vectors, work.information)
    if dsyev(VECTORS, UPPER, count, vectors, sizes, work.room, len(work.room)):
        return math.nan
    total = 0.0
    clear(probes)
    for row in range(count):
        if sizes[row] > work.unseen:
            score = inner(vectors[row : row + 1], work.scores)
            total += (score * score / sizes[row] - math.log(sizes[row])) / 2 + math.log(length)
            add_row(probes, 0, score / sizes[row], vectors, row)
            add_row(probes, 1 + row, 1 / math.sqrt(sizes[row]), vectors, row)
    return total


@kernel
def diffuse_density(work: Diffuse, state: Filter, lyapunov: Lyapunov, presample: int) -> float:
    """The log density of the data less its constant, from the state's mean; NaN where that is in doubt."""
    k, count, period = len(work.square), _find_flat_directions(work, state), work.period
    if count < 0:
        return math.nan
    multiply_add(work.projector, work.identity, -1.0, work.basis[:count].T, work.basis[:count])
    _project(work, state.noise[:k])
    copy(state.covariance, work.square)
    _project(work, state.transposed)
    if sum_stationary(lyapunov, state.covariance, work.square, state.system[k:]) < 0:
        return math.nan

    flat, prediction, whitened = work.flat[:, :count], work.prediction[:, :count], work.whitened[:, :count]
    information, scores = work.information[:count, :count], work.scores[:, :count]
    length = 0.0
    for row in range(len(state.noise)):
        length = max(length, math.sqrt(state.noise[row, row]))
    # Any variance along a flat direction changes nothing, and some keeps the first step from being singular.
    scale(flat, length, flat)
    assign(work.product[:count], flat.T)
    multiply_add(state.covariance, state.covariance, 1.0, flat, work.product[:count])
    symmetrise(state.covariance)
    work.count[0] = count
    clear(work.first_flat)
    assign(work.first_flat[:, :count], flat)
    copy(work.first_covariance, state.covariance)
    copy(work.usual_noise, state.noise)
    clear(information)
    clear(scores)

    total = 0.0
    for time in range(len(state.deviations)):
        if time == presample:
            total = -_integral(work, count, length, work.probes[: k + 1, :count])
        choose_noise(state, time)
        total += filter_period(state, period, time)
        if math.isnan(total):
            return math.nan
        multiply(prediction, state.system, flat)
        multiply(whitened, period.whitener, prediction[k:])
        multiply_add(flat, prediction, -1.0, period.gain.T, whitened)
        multiply_add(information, information, 1.0, whitened.T, whitened)
        multiply_add(scores, scores, 1.0, period.innovation.T, whitened)
    return total + _integral(work, count, length, work.probes[k + 1 :, :count])
