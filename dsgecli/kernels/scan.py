"""The Kalman filter over a run of periods with the same observables, as an associative scan."""

import math
from dataclasses import replace

import numpy as np

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import new_matrix, padded_copy
from dsgecli.kernels.period import Filter, Period, filter_period, least_new_share
from dsgecli.kernels.products import add, assign, clear, copy, inner, multiply, multiply_add, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.spans import Combination, Spans, combine_certain_spans, combine_spans, new_combination, new_spans
from dsgecli.kernels.views import Matrix

# The terms of the sum may cancel by this factor before the periods are better taken one by one.
_CANCELLATION = 1e6
_SHARPENING = 1e5
_SQUARINGS = 6


class Scan(Record):
    """The run's first period is an ordinary one, the `opening`; the covariance before it is the `reference`.

    The others are `singles`, which the `combinations` pair up, and add to the opening where one is left over.

    A period `reveals` its shocks if it has as many observations as there are shocks and errors: given the state
    before it, the state after it is then certain. So the reference is zero, every period is a single without
    covariance, and the opening has no period, only what was known of the state.
    """

    reveals: bool
    reference: Matrix
    identity: Matrix
    whitener: Matrix
    design: Matrix
    whitened: Matrix
    opening: Spans
    singles: Spans
    combinations: list[Combination]
    whole: Spans


def new_scan(states: int, outputs: int, periods: int, closes: bool, reveals: bool) -> Scan:
    """A scan that `closes` the sample does not work out the last state."""
    singles, opening = new_spans(periods - (not reveals), states, states), new_spans(1, 0, states)
    if not reveals:
        opening = replace(opening, covariance=singles.covariance)
    combinations = (_combined_from_the_end if reveals else _combined_from_the_start)(opening, singles, closes)
    return Scan(
        reveals=reveals,
        reference=new_matrix(states, states),
        identity=padded_copy(np.eye(states)),
        whitener=new_matrix(outputs, outputs),
        design=new_matrix(outputs, states),
        whitened=new_matrix(len(singles.means), outputs),
        opening=opening,
        singles=singles,
        combinations=combinations,
        whole=combinations[-1].combined if combinations else opening,
    )


def _pairs(level: Spans, certain: bool) -> Combination:
    return new_combination(level.pick(slice(0, None, 2)), level.pick(slice(1, None, 2)), certain)


def _combined_from_the_start(whole: Spans, level: Spans, closes: bool) -> list[Combination]:
    combinations = []
    while count := len(level.means):
        if count % 2 or count == 2:
            first, level = level.pick(slice(1)), level.pick(slice(1, None))
            combinations.append(new_combination(whole, first.closing() if closes and count == 1 else first))
            whole = combinations[-1].combined
        else:
            combinations.append(_pairs(level, certain=False))
            level = combinations[-1].combined
    return combinations


def _combined_from_the_end(opening: Spans, level: Spans, closes: bool) -> list[Combination]:
    """What is left over gathers at the end, so that the opening's covariance enters the last combination alone."""
    combinations, end = [], None
    while count := len(level.means):
        if count % 2 or count == 2:
            last, level = level.pick(slice(-1, None)), level.pick(slice(-1))
            if end:
                combinations.append(new_combination(last, end, certain=True))
                end = combinations[-1].combined
            else:
                end = last.closing() if closes else last
        else:
            combinations.append(_pairs(level, certain=True))
            level = combinations[-1].combined
    assert end is not None
    return [*combinations, new_combination(opening, end)]


@inline
def _open(state: Filter, period: Period, work: Scan, time: int) -> float:
    """Fill the opening, and leave in `period` the gain of the singles. Returns the opening's log density."""
    if work.reveals:
        copy(work.opening.means, state.mean)
        copy(work.opening.covariance, state.covariance)
        clear(state.covariance)
        return 0.0 * filter_period(state, period, time)
    copy(work.reference, state.covariance)
    total = filter_period(state, period, time)
    copy(work.opening.means, state.mean)
    add(work.opening.covariance, state.covariance, -1.0, work.reference)
    return total


@inline
def _find_transition(state: Filter, period: Period, work: Scan) -> None:
    multiply(work.design, period.whitener, state.system[len(work.reference) :])
    multiply_add(work.singles.transition, state.transposed, -1.0, work.design.T, period.gain)


@kernel
def hides_shocks(state: Filter, period: Period, work: Scan, time: int, scratch: Matrix) -> bool:
    """Whether the transition of a scan that `reveals` has a root that would explode: a cheap look before it is tried.

    Such shocks cannot be recovered from the past alone (Fernandez-Villaverde et al. 2007).
    """
    k = len(work.reference)
    clear(state.floors)
    if math.isnan(_open(state, period, work, time)):
        return True
    _find_transition(state, period, work)
    power, exponent = work.singles.transition, 1
    for turn in range(_SQUARINGS):
        square, trace, exponent = scratch[k * (turn % 2) :][:k], 0.0, 2 * exponent
        multiply(square, power, power)
        for row in range(k):
            trace += square[row, row]
        if not abs(trace) < k + 1:
            return True
        if exponent > len(work.whitened) // 2 or inner(square, square) < 1:
            break
        power = square
    return False


@inline
def _sharpening(combination: Combination) -> float:
    """By about how much the later span narrows the variance of the state."""
    total = 0.0
    for row in range(len(combination.system)):
        total += abs(combination.earlier.covariance[row, row] * combination.later.information[row, row])
    return total


@kernel
def filter_scan(state: Filter, period: Period, work: Scan, time: int) -> float:
    """As `filter_period`, for the whole run. NaN also stands for a result that has lost too many digits."""
    singles, count = work.singles, len(work.whitened)
    total = _open(state, period, work, time)
    if math.isnan(total):
        return math.nan
    state.least_share[0] = min(state.least_share[0], least_new_share(period))
    _find_transition(state, period, work)
    multiply(singles.information, work.design.T, work.design)
    assign(work.whitener, period.whitener.T)
    multiply(work.whitened, state.deviations[time + 1 - work.reveals :], work.whitener)
    multiply(singles.means, work.whitened, period.gain)
    multiply(singles.scores, work.whitened, work.design)
    largest = inner(work.whitened, work.whitened)
    total -= 0.5 * (largest + count * period.log_determinant[0, 0])
    for index in range(len(work.combinations)):
        combination = work.combinations[index]
        term = combine_certain_spans(combination) if combination.certain else combine_spans(combination, work.identity)
        total, largest = total + term, max(largest, abs(term))
    # A root too near one for `hides_shocks` to see may still cost digits.
    if work.reveals and not _sharpening(work.combinations[len(work.combinations) - 1]) < _SHARPENING:
        return math.nan
    if len(work.whole.covariance):
        copy(state.mean, work.whole.means)
        add(state.covariance, work.reference, 1.0, work.whole.covariance)
        symmetrise(state.covariance)
    return total if largest < _CANCELLATION * (abs(total) + count) else math.nan
