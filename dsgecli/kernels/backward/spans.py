"""A join of two spans, backwards. The adjoints of symmetric matrices are symmetrised when they are used."""

from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.products import add, assign, clear, multiply, multiply_add, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.spans import Join, Spans
from dsgecli.kernels.views import Matrix


class JoinRoom(Record):
    """Shared by all joins. `left_over` are the later scores at the middles."""

    left_over: Matrix
    by_means: Matrix
    by_scores: Matrix
    first: Matrix
    second: Matrix
    third: Matrix
    fourth: Matrix


def new_join_room(count: int, states: int) -> JoinRoom:
    return JoinRoom(*(new_matrix(rows, states) for rows in 3 * [count] + 4 * [states]))


@kernel
def clear_spans(spans: Spans) -> None:
    clear(spans.carry)
    clear(spans.spread)
    clear(spans.information)
    clear(spans.means)
    clear(spans.scores)


@inline
def _accumulate(out: Matrix, factor: float, a: Matrix) -> None:
    add(out, out, factor, a)


@kernel
def _into_earlier(work: Join, back: Join, room: JoinRoom) -> None:
    earlier, joined, information = back.earlier, back.joined, work.later.information
    count, (before, after) = len(work.middles), joined.carry.shape
    left_over, by_means = room.left_over[:count], room.by_means[:count]
    # Both transposed: what the later carry is worth to the z in between, and `informed`.
    onward, informed = room.first[:after], room.second[:before]
    assign(onward, work.later.carry.T)
    multiply_add(onward, onward, -1.0, work.carried.T, information)
    assign(informed, work.informed.T)
    multiply_add(left_over, work.later.scores, -1.0, work.middles, information)

    multiply_add(by_means, left_over, 1.0, joined.means, onward)
    multiply_add(by_means, by_means, -1.0, joined.scores, informed)
    _accumulate(earlier.means, 1.0, by_means)
    _accumulate(by_means, -0.5, left_over)
    multiply_add(earlier.spread, earlier.spread, 1.0, left_over.T, by_means)
    multiply(room.third[:after], joined.spread, onward)
    multiply_add(earlier.spread, earlier.spread, 1.0, onward.T, room.third[:after])
    multiply(room.third, work.variance, information)
    multiply_add(room.fourth, information, -1.0, information, room.third)
    _accumulate(earlier.spread, -0.5 * count, room.fourth)
    if before:
        informing, both = room.third[:before], room.fourth[:before]
        multiply(informing, joined.information, informed)
        multiply_add(both, informing, 1.0, joined.carry, onward)
        multiply_add(earlier.spread, earlier.spread, -1.0, work.informed, both)
        _accumulate(both, 1.0, informing)
        _accumulate(earlier.carry, 1.0, both)
        multiply_add(earlier.carry, earlier.carry, 1.0, joined.scores.T, left_over)
        _accumulate(earlier.information, 1.0, joined.information)
        _accumulate(earlier.scores, 1.0, joined.scores)


@kernel
def _into_later(work: Join, back: Join, room: JoinRoom) -> None:
    later, joined = back.later, back.joined
    count, (before, after) = len(work.middles), joined.carry.shape
    by_scores, carried, passed = room.by_scores[:count], room.first[:after], room.second[:before]
    assign(carried, work.carried.T)
    assign(passed, work.passed.T)

    multiply_add(by_scores, work.middles, 1.0, joined.means, carried)
    multiply_add(by_scores, by_scores, 1.0, joined.scores, passed)
    _accumulate(later.scores, 1.0, by_scores)
    _accumulate(by_scores, -0.5, work.middles)
    multiply_add(later.information, later.information, -1.0, work.middles.T, by_scores)
    multiply(room.third[:before], joined.information, passed)
    multiply_add(later.information, later.information, 1.0, work.passed, room.third[:before])
    _accumulate(later.information, -0.5 * count, work.variance)
    if after:
        spreading, both = room.third, room.fourth
        multiply(spreading, work.carried, joined.spread)
        multiply_add(both, spreading, 1.0, work.passed, joined.carry)
        multiply_add(later.information, later.information, -1.0, both, carried)
        _accumulate(both, 1.0, spreading)
        _accumulate(later.carry, 1.0, both)
        multiply_add(later.carry, later.carry, 1.0, work.middles.T, joined.means)
        _accumulate(later.spread, 1.0, joined.spread)
        _accumulate(later.means, 1.0, joined.means)


@kernel
def reverse_certain_join(work: Join, back: Join, room: JoinRoom) -> None:
    """What is left of `reverse_join` without spreads, which then have no adjoints either."""
    earlier, later, joined = back.earlier, back.later, back.joined
    carry, means, information = work.earlier.carry, work.earlier.means, work.later.information
    by_gaps, informing = room.by_scores[: len(means)], room.first
    symmetrise(joined.information)
    _accumulate(earlier.scores, 1.0, joined.scores)
    _accumulate(earlier.information, 1.0, joined.information)
    multiply(informing, joined.information, carry)
    multiply_add(later.information, later.information, 1.0, carry.T, informing)
    multiply_add(earlier.carry, earlier.carry, 2.0, informing, information)
    multiply_add(earlier.carry, earlier.carry, 1.0, joined.scores.T, work.gaps)

    multiply(by_gaps, joined.scores, carry)
    multiply_add(earlier.means, earlier.means, -1.0, by_gaps, information)
    _accumulate(earlier.means, 1.0, work.gaps)
    _accumulate(by_gaps, 0.5, means)
    multiply_add(later.information, later.information, -1.0, means.T, by_gaps)
    _accumulate(by_gaps, 0.5, means)
    _accumulate(later.scores, 1.0, by_gaps)
    if len(joined.spread):
        onward = room.second
        assign(onward, work.later.carry.T)
        _accumulate(later.means, 1.0, joined.means)
        multiply_add(earlier.means, earlier.means, 1.0, joined.means, onward)
        multiply_add(earlier.carry, earlier.carry, 1.0, joined.carry, onward)
        multiply_add(later.carry, later.carry, 1.0, means.T, joined.means)
        multiply_add(later.carry, later.carry, 1.0, carry.T, joined.carry)


@kernel
def reverse_join(work: Join, back: Join, room: JoinRoom) -> None:
    """Add to the adjoints in `back` of the two spans, from that of the joined one and from the log density."""
    symmetrise(back.joined.spread)
    symmetrise(back.joined.information)
    _into_earlier(work, back, room)
    _into_later(work, back, room)
