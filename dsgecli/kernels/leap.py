"""The Kalman filter over a run of periods with the same observables, in logarithmically many joins."""

import math

import numpy as np

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.lanes import new_matrix, padded_copy
from dsgecli.kernels.period import Filter, Period, filter_period, least_new_share
from dsgecli.kernels.products import add, assign, copy, inner, multiply, multiply_add, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.spans import Join, Spans, join_spans, new_join, new_spans
from dsgecli.kernels.views import Matrix

# The terms of the sum may cancel by this factor before the periods are better taken one by one.
_CANCELLATION = 1e6


class Leap(Record):
    """The run's first period is an ordinary one, the `opening`; the covariance before it is the `reference`.

    The others are `singles`, which the `joins` pair up, and add to the opening where one is left over.
    """

    reference: Matrix
    identity: Matrix
    whitener: Matrix
    design: Matrix
    whitened: Matrix
    opening: Spans
    singles: Spans
    joins: list[Join]
    whole: Spans


def new_leap(states: int, outputs: int, periods: int, closes: bool) -> Leap:
    """A leap that `closes` the sample does not work out the last state."""
    level = singles = new_spans(periods - 1, states, states)
    empty = new_spans(1, 0, states)
    whole = opening = Spans(empty.carry, singles.spread, empty.information, empty.means, empty.scores)
    joins = []
    while count := len(level.means):
        if count % 2 or count == 2:
            first, level = level.pick(slice(1)), level.pick(slice(1, None))
            joins.append(new_join(whole, first.closing() if closes and count == 1 else first))
            whole = joins[-1].joined
        else:
            joins.append(new_join(level.pick(slice(0, None, 2)), level.pick(slice(1, None, 2))))
            level = joins[-1].joined
    return Leap(
        reference=new_matrix(states, states),
        identity=padded_copy(np.eye(states)),
        whitener=new_matrix(outputs, outputs),
        design=new_matrix(outputs, states),
        whitened=new_matrix(periods - 1, outputs),
        opening=opening,
        singles=singles,
        joins=joins,
        whole=whole,
    )


@kernel
def filter_leap(state: Filter, period: Period, work: Leap, time: int) -> float:
    """As `filter_period`, for the whole run. NaN also stands for a result that has lost too many digits."""
    singles, k, count = work.singles, len(work.reference), len(work.whitened)
    copy(work.reference, state.covariance)
    total = filter_period(state, period, time)
    if math.isnan(total):
        return math.nan
    state.least_share[0] = min(state.least_share[0], least_new_share(period))
    copy(work.opening.means, state.mean)
    add(singles.spread, state.covariance, -1.0, work.reference)
    multiply(work.design, period.whitener, state.system[k:])
    multiply_add(singles.carry, state.transposed, -1.0, work.design.T, period.gain)
    multiply(singles.information, work.design.T, work.design)
    assign(work.whitener, period.whitener.T)
    multiply(work.whitened, state.deviations[time + 1 :], work.whitener)
    multiply(singles.means, work.whitened, period.gain)
    multiply(singles.scores, work.whitened, work.design)
    squares = inner(work.whitened, work.whitened)
    total -= 0.5 * (squares + count * period.log_determinant[0, 0])
    for index in range(len(work.joins)):
        total += join_spans(work.joins[index], work.identity)
    if len(work.whole.spread):
        copy(state.mean, work.whole.means)
        add(state.covariance, work.reference, 1.0, work.whole.spread)
        symmetrise(state.covariance)
    return total if squares < _CANCELLATION * (abs(total) + count) else math.nan
