"""What a span of periods tells of the state, and how two spans in a row make one twice as long.

Let the state be z plus a normal vector of a fixed reference covariance. Given the z before it, a span has the
log density  c + score z - z' information z / 2,  and the z after it has the mean  z carry + mean  and the
covariance `spread`, which may be negative (Sarkka and Garcia-Fernandez 2021). The three matrices depend on
the span's length alone, so spans of one length share them, and have a row each in `means` and `scores`.
"""

import math

import numpy as np

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.elimination import solve
from dsgecli.kernels.lanes import new_matrix, side_by_side
from dsgecli.kernels.products import assign, copy, inner, multiply, multiply_add
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Indices, Matrix

# A smaller pivot means that the earlier span all but determines the later one, and digits are lost.
_SMALLEST_PIVOT = 1e-6
# On the trace of W - I: about how far the covariance has shrunk below the reference, in some direction.
_SHRINKAGE = 1e3


class Spans(Record):
    """Spans that open or close the sample have no z before or after them: that dimension is zero."""

    carry: Matrix
    spread: Matrix
    information: Matrix
    means: Matrix
    scores: Matrix

    def pick(self, rows: slice) -> "Spans":
        return Spans(self.carry, self.spread, self.information, self.means[rows], self.scores[rows])

    def closing(self) -> "Spans":
        return Spans(self.carry[:, :0], self.spread[:0, :0], self.information, self.means[:, :0], self.scores)


def new_spans(count: int, before: int, after: int) -> Spans:
    shapes = [(before, after), (after, after), (before, before), (count, after), (count, before)]
    return Spans(*(new_matrix(*shape) for shape in shapes))


class Join(Record):
    """With W = (I + earlier.spread later.information)^-1, `system` is solved for `passed` and `variance`.

    passed = W earlier.carry' and variance = W earlier.spread; `middles` are the means of the z in between.
    A join is `certain` if neither span has a spread, so that W = I.
    """

    certain: bool
    earlier: Spans
    later: Spans
    joined: Spans
    system: Matrix
    passed: Matrix
    variance: Matrix
    pivots: Indices
    gaps: Matrix
    middles: Matrix
    informed: Matrix
    carried: Matrix


def new_join(earlier: Spans, later: Spans, certain: bool = False) -> Join:
    (before, size), after, count = earlier.carry.shape, len(later.spread), len(later.means)
    system, _, passed, variance = side_by_side(size, size, before, size)
    return Join(
        certain=certain,
        earlier=earlier,
        later=later,
        joined=new_spans(count, before, after),
        system=system,
        passed=passed,
        variance=variance,
        pivots=np.zeros(size, dtype=np.int64),
        gaps=new_matrix(count, size),
        middles=new_matrix(count, size),
        informed=new_matrix(size, before),
        carried=new_matrix(size, after),
    )


@kernel
def join_certain_spans(work: Join) -> float:
    """What is left of `join_spans` without spreads: a third of its products, and no system to solve."""
    earlier, later, joined = work.earlier, work.later, work.joined
    assign(work.passed, earlier.carry.T)
    multiply_add(work.gaps, later.scores, -1.0, earlier.means, later.information)
    multiply_add(joined.scores, earlier.scores, 1.0, work.gaps, work.passed)
    multiply(work.informed, later.information, work.passed)
    multiply_add(joined.information, earlier.information, 1.0, earlier.carry, work.informed)
    if len(joined.spread):
        multiply(joined.carry, earlier.carry, later.carry)
        multiply_add(joined.means, later.means, 1.0, earlier.means, later.carry)
    return 0.5 * (inner(earlier.means, later.scores) + inner(earlier.means, work.gaps))


@kernel
def join_spans(work: Join, identity: Matrix) -> float:
    """Integrate out the z in between. Returns what that adds to the sum of the c; NaN if imprecise."""
    earlier, later, joined = work.earlier, work.later, work.joined
    multiply_add(work.system[:, : len(identity)], identity, 1.0, earlier.spread, later.information)
    assign(work.passed, earlier.carry.T)
    copy(work.variance, earlier.spread)
    log_determinant = solve(work.system, work.pivots, _SMALLEST_PIVOT)
    if math.isnan(log_determinant) or -inner(work.variance, later.information) > _SHRINKAGE:
        return math.nan
    multiply_add(work.gaps, later.scores, -1.0, earlier.means, later.information)
    multiply_add(work.middles, earlier.means, 1.0, work.gaps, work.variance)
    if len(joined.information):
        multiply_add(joined.scores, earlier.scores, 1.0, work.gaps, work.passed)
        multiply(work.informed, later.information, work.passed)
        multiply_add(joined.information, earlier.information, 1.0, earlier.carry, work.informed)
        multiply(joined.carry, work.passed.T, later.carry)
    if len(joined.spread):
        multiply_add(joined.means, later.means, 1.0, work.middles, later.carry)
        multiply(work.carried, work.variance, later.carry)
        multiply_add(joined.spread, later.spread, 1.0, later.carry.T, work.carried)
    fit = inner(earlier.means, later.scores) + inner(work.gaps, work.middles)
    return 0.5 * (fit - len(work.gaps) * log_determinant)
