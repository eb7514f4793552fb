"""One period of the Kalman filter on z = [states, shocks, 1], under a given rule."""

import math

import numpy as np

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.elimination import whiten
from dsgecli.kernels.lanes import new_matrix, side_by_side
from dsgecli.kernels.piecewise.search import dot
from dsgecli.kernels.products import assign, gather, multiply, multiply_add, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Indices, Matrix, Vector

_LOG_TWO_PI = math.log(2 * math.pi)


class Update(Record):
    """`mean` and `covariance` are z's before the data, and `updated` is its mean after them.

    `rows` are the forecast errors' `variance` beside what is whitened with it: their covariance with z (`gain`),
    the observed rows of the rule (`loadings`) and the `innovation`. `usual` are the variances that shocks alone cause.
    """

    observed: Indices
    states: Indices
    singular_share: float
    errors: Matrix
    usual: Vector
    floors: Matrix
    mean: Matrix
    covariance: Matrix
    updated: Matrix
    rows: Matrix
    variance: Matrix
    gain: Matrix
    loadings: Matrix
    innovation: Matrix
    remaining: Matrix
    onward: Matrix
    transposed: Matrix
    product: Matrix
    state_covariance: Matrix


def new_update(observed: Indices, states: Indices, width: int, singular_share: float) -> Update:
    p, k = len(observed), len(states)
    rows, variance, gain, loadings, innovation = side_by_side(p, p, width, width, 1)
    return Update(
        observed=observed,
        states=states,
        singular_share=singular_share,
        errors=new_matrix(k + p, k + p),
        usual=np.zeros(p),
        floors=new_matrix(1, p),
        mean=new_matrix(1, width),
        covariance=new_matrix(width, width),
        updated=new_matrix(1, width),
        rows=rows,
        variance=variance,
        gain=gain,
        loadings=loadings,
        innovation=innovation,
        remaining=new_matrix(width, width),
        onward=new_matrix(k, width),
        transposed=new_matrix(width, k),
        product=new_matrix(k, width),
        state_covariance=new_matrix(k, k),
    )


@kernel
def observe(work: Update, rule: Matrix, deviations: Vector, present: Indices) -> float:
    """The log density of the period's data, or NaN if the rule predicts some combination of them exactly."""
    k = len(work.states)
    gather(work.loadings, rule, work.observed)
    multiply(work.gain, work.loadings, work.covariance)
    for row in range(len(deviations)):
        for column in range(row + 1):
            value = dot(work.gain[row], work.loadings[column]) + work.errors[k + row, k + column]
            work.variance[row, column] = work.variance[column, row] = value
        work.floors[0, row] = work.singular_share * max(work.variance[row, row], work.usual[row])
        work.innovation[row, 0] = deviations[row] - dot(work.loadings[row], work.mean[0])
    total = whiten(work.rows, 0, work.floors, present)
    for row in range(len(deviations)):
        total += present[row] * _LOG_TWO_PI + work.innovation[row, 0] ** 2
    multiply_add(work.updated, work.mean, 1.0, work.innovation.T, work.gain)
    return -total / 2


@kernel
def advance(work: Update, rule: Matrix, is_known: bool) -> None:
    """After `observe` with this rule, the states' part of the next z. If that `is_known` it has no variance."""
    k = len(work.states)
    gather(work.onward, rule, work.states)
    for state in range(k):
        work.mean[0, state] = dot(work.onward[state], work.updated[0])
    if not is_known:
        multiply_add(work.remaining, work.covariance, -1.0, work.gain.T, work.gain)
        multiply(work.product, work.onward, work.remaining)
        assign(work.transposed, work.onward.T)
        multiply(work.state_covariance, work.product, work.transposed)
        symmetrise(work.state_covariance)
        assign(work.covariance[:k, :k], work.state_covariance)
