"""Smooth given the regimes, find the regimes anew from the smoothed states and shocks, and repeat until they stay."""

import math

import numpy as np

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.piecewise.filter import (
    Filter,
    begin_period,
    density_of_guess,
    prepare,
    rule_of_guess,
    settle_period,
)
from dsgecli.kernels.piecewise.search import copy_guess, dot, find_guess, find_regimes
from dsgecli.kernels.piecewise.update import advance
from dsgecli.kernels.products import clear, copy, gather, multiply, multiply_add
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import IndexTable, Matrix

SETTLED, UNSETTLED, FAILED = range(3)


class Smoother(Record):
    """`points` (z), `variables`, `filtered` and `regimes` have a row a period; `rows` and `covariances` a block."""

    filter: Filter
    points: Matrix
    variables: Matrix
    filtered: Matrix
    regimes: IndexTable
    rows: Matrix
    covariances: Matrix
    slope: Matrix
    carried: Matrix
    weights: Matrix


def new_smoother(work: Filter) -> Smoother:
    periods, (p, width), n = len(work.linear.program.sample.data), work.update.gain.shape, work.search.rules.model.size
    return Smoother(
        filter=work,
        points=new_matrix(periods, width),
        variables=new_matrix(periods, n),
        filtered=new_matrix(periods, n),
        regimes=np.zeros((periods, len(work.guess)), dtype=np.int64),
        rows=new_matrix(periods * p, work.update.rows.shape[1]),
        covariances=new_matrix(periods * width, width),
        slope=new_matrix(1, width),
        carried=new_matrix(1, width),
        weights=new_matrix(1, p),
    )


@inline
def _block(blocks: Matrix, like: Matrix, period: int) -> Matrix:
    return blocks[period * len(like) : (period + 1) * len(like)]


@kernel
def _forward(smoother: Smoother, searches: bool) -> bool:
    work, update = smoother.filter, smoother.filter.update
    for period in range(len(smoother.points)):
        begin_period(work, period)
        copy_guess(work.guess, smoother.regimes[period])
        if not math.isfinite(settle_period(work, period) if searches else density_of_guess(work, period)):
            return False
        rule = rule_of_guess(work)
        copy_guess(smoother.regimes[period], work.guess)
        copy(smoother.points[period : period + 1], update.mean)
        copy(_block(smoother.rows, update.rows, period), update.rows)
        copy(_block(smoother.covariances, update.covariance, period), update.covariance)
        for row in range(len(rule) if searches else 0):
            smoother.filtered[period, row] = dot(rule[row], update.updated[0])
        advance(update, rule, len(work.paired) > 0)
    return True


@kernel
def _backward(smoother: Smoother) -> None:
    """`slope` is that of the later periods' log likelihood in the predicted z (Koopman 1993)."""
    work, update, slope, carried = smoother.filter, smoother.filter.update, smoother.slope, smoother.carried
    for period in range(len(smoother.points) - 1, -1, -1):
        if len(work.paired) or period == len(smoother.points) - 1:
            clear(slope)
        copy_guess(work.guess, smoother.regimes[period])
        rule, point = rule_of_guess(work), smoother.points[period : period + 1]
        copy(update.rows, _block(smoother.rows, update.rows, period))
        gather(update.onward, rule, update.states)
        multiply(carried, slope[:, : len(update.states)], update.onward)
        for row in range(len(update.rows)):
            smoother.weights[0, row] = update.innovation[row, 0] - dot(update.gain[row], carried[0])
        multiply_add(slope, carried, 1.0, smoother.weights, update.loadings)
        multiply_add(point, point, 1.0, slope, _block(smoother.covariances, update.covariance, period))
        for row in range(len(rule)):
            smoother.variables[period, row] = dot(rule[row], point[0])


@kernel
def smooth(smoother: Smoother, rounds: int) -> int:
    work = smoother.filter
    if prepare(work) != 0:
        return FAILED
    for turn in range(rounds + 1):
        if not _forward(smoother, turn == 0):
            return FAILED
        _backward(smoother)
        changed = False
        for period in range(len(smoother.points) if turn < rounds else 0):
            copy_guess(work.guess, smoother.regimes[period])
            if not find_regimes(work.search, smoother.points[period], work.guess):
                return FAILED
            changed |= find_guess(smoother.regimes[period : period + 1], work.guess) < 0
            copy_guess(smoother.regimes[period], work.guess)
        if turn < rounds and not changed:
            return SETTLED
    return UNSETTLED
