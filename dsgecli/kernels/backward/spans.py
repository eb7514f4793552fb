"""A combination of two spans, backwards. The adjoints of symmetric matrices are symmetrised when they are used."""

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.products import add, assign, clear, multiply, multiply_add, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.spans import Combination, Spans
from dsgecli.kernels.views import Matrix


class CombinationRoom(Record):
    """Shared by all combinations. `left_over` are the later scores at the middles."""

    left_over: Matrix
    by_means: Matrix
    by_scores: Matrix
    first: Matrix
    second: Matrix
    third: Matrix
    fourth: Matrix


def new_combination_room(count: int, states: int) -> CombinationRoom:
    return CombinationRoom(*(new_matrix(rows, states) for rows in 3 * [count] + 4 * [states]))


@kernel
def clear_spans(spans: Spans) -> None:
    clear(spans.transition)
    clear(spans.covariance)
    clear(spans.information)
    clear(spans.means)
    clear(spans.scores)


@inline
def _accumulate(out: Matrix, factor: float, a: Matrix) -> None:
    add(out, out, factor, a)


@kernel
def _into_earlier(work: Combination, back: Combination, room: CombinationRoom) -> None:
    earlier, combined, information = back.earlier, back.combined, work.later.information
    count, (before, after) = len(work.middles), combined.transition.shape
    left_over, by_means = room.left_over[:count], room.by_means[:count]
    # Both transposed: what the later transition is worth to the z in between, and `informed`.
    onward, informed = room.first[:after], room.second[:before]
    assign(onward, work.later.transition.T)
    multiply_add(onward, onward, -1.0, work.propagated.T, information)
    assign(informed, work.informed.T)
    multiply_add(left_over, work.later.scores, -1.0, work.middles, information)

    multiply_add(by_means, left_over, 1.0, combined.means, onward)
    multiply_add(by_means, by_means, -1.0, combined.scores, informed)
    _accumulate(earlier.means, 1.0, by_means)
    _accumulate(by_means, -0.5, left_over)
    multiply_add(earlier.covariance, earlier.covariance, 1.0, left_over.T, by_means)
    multiply(room.third[:after], combined.covariance, onward)
    multiply_add(earlier.covariance, earlier.covariance, 1.0, onward.T, room.third[:after])
    multiply(room.third, work.variance, information)
    multiply_add(room.fourth, information, -1.0, information, room.third)
    _accumulate(earlier.covariance, -0.5 * count, room.fourth)
    if before:
        informing, both = room.third[:before], room.fourth[:before]
        multiply(informing, combined.information, informed)
        multiply_add(both, informing, 1.0, combined.transition, onward)
        multiply_add(earlier.covariance, earlier.covariance, -1.0, work.informed, both)
        _accumulate(both, 1.0, informing)
        _accumulate(earlier.transition, 1.0, both)
        multiply_add(earlier.transition, earlier.transition, 1.0, combined.scores.T, left_over)
        _accumulate(earlier.information, 1.0, combined.information)
        _accumulate(earlier.scores, 1.0, combined.scores)


@kernel
def _into_later(work: Combination, back: Combination, room: CombinationRoom) -> None:
    later, combined = back.later, back.combined
    count, (before, after) = len(work.middles), combined.transition.shape
    by_scores, propagated, passed = room.by_scores[:count], room.first[:after], room.second[:before]
    assign(propagated, work.propagated.T)
    assign(passed, work.passed.T)

    multiply_add(by_scores, work.middles, 1.0, combined.means, propagated)
    multiply_add(by_scores, by_scores, 1.0, combined.scores, passed)
    _accumulate(later.scores, 1.0, by_scores)
    _accumulate(by_scores, -0.5, work.middles)
    multiply_add(later.information, later.information, -1.0, work.middles.T, by_scores)
    multiply(room.third[:before], combined.information, passed)
    multiply_add(later.information, later.information, 1.0, work.passed, room.third[:before])
    _accumulate(later.information, -0.5 * count, work.variance)
    if after:
        by_covariance, both = room.third, room.fourth
        multiply(by_covariance, work.propagated, combined.covariance)
        multiply_add(both, by_covariance, 1.0, work.passed, combined.transition)
        multiply_add(later.information, later.information, -1.0, both, propagated)
        _accumulate(both, 1.0, by_covariance)
        _accumulate(later.transition, 1.0, both)
        multiply_add(later.transition, later.transition, 1.0, work.middles.T, combined.means)
        _accumulate(later.covariance, 1.0, combined.covariance)
        _accumulate(later.means, 1.0, combined.means)


@kernel
def reverse_certain_combination(work: Combination, back: Combination, room: CombinationRoom) -> None:
    """What is left of `reverse_combination` without covariances, which then have no adjoints either."""
    earlier, later, combined = back.earlier, back.later, back.combined
    transition, means, information = work.earlier.transition, work.earlier.means, work.later.information
    by_gaps, informing = room.by_scores[: len(means)], room.first
    symmetrise(combined.information)
    _accumulate(earlier.scores, 1.0, combined.scores)
    _accumulate(earlier.information, 1.0, combined.information)
    multiply(informing, combined.information, transition)
    multiply_add(later.information, later.information, 1.0, transition.T, informing)
    multiply_add(earlier.transition, earlier.transition, 2.0, informing, information)
    multiply_add(earlier.transition, earlier.transition, 1.0, combined.scores.T, work.gaps)

    multiply(by_gaps, combined.scores, transition)
    multiply_add(earlier.means, earlier.means, -1.0, by_gaps, information)
    _accumulate(earlier.means, 1.0, work.gaps)
    _accumulate(by_gaps, 0.5, means)
    multiply_add(later.information, later.information, -1.0, means.T, by_gaps)
    _accumulate(by_gaps, 0.5, means)
    _accumulate(later.scores, 1.0, by_gaps)
    if len(combined.covariance):
        onward = room.second
        assign(onward, work.later.transition.T)
        _accumulate(later.means, 1.0, combined.means)
        multiply_add(earlier.means, earlier.means, 1.0, combined.means, onward)
        multiply_add(earlier.transition, earlier.transition, 1.0, combined.transition, onward)
        multiply_add(later.transition, later.transition, 1.0, means.T, combined.means)
        multiply_add(later.transition, later.transition, 1.0, transition.T, combined.transition)


@kernel
def reverse_combination(work: Combination, back: Combination, room: CombinationRoom) -> None:
    """Add to the adjoints in `back` of the two spans, from that of the combined one and from the log density."""
    symmetrise(back.combined.covariance)
    symmetrise(back.combined.information)
    _into_earlier(work, back, room)
    _into_later(work, back, room)
