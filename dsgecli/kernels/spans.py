"""What a span of periods tells of the state, and how two spans in a row make one twice as long.

Let the state be z plus a normal vector of a fixed reference covariance. Given the z before it, a span has the
log density  c + score z - z' information z / 2,  and the z after it has the mean  z transition + mean  and the
covariance `covariance`, which may be negative (Sarkka and Garcia-Fernandez 2021). The three matrices depend on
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

    transition: Matrix
    covariance: Matrix
    information: Matrix
    means: Matrix
    scores: Matrix

    def pick(self, rows: slice) -> "Spans":
        return Spans(self.transition, self.covariance, self.information, self.means[rows], self.scores[rows])

    def closing(self) -> "Spans":
        return Spans(self.transition[:, :0], self.covariance[:0, :0], self.information, self.means[:, :0], self.scores)


def new_spans(count: int, before: int, after: int) -> Spans:
    shapes = [(before, after), (after, after), (before, before), (count, after), (count, before)]
    return Spans(*(new_matrix(*shape) for shape in shapes))


class Combination(Record):
    """With W = (I + earlier.covariance later.information)^-1, `system` is solved for `passed` and `variance`.

    passed = W earlier.transition' and variance = W earlier.covariance; `middles` are the means of the z in between.
    A combination is `certain` if neither span has a covariance, so that W = I.
    """

    certain: bool
    earlier: Spans
    later: Spans
    combined: Spans
    system: Matrix
    passed: Matrix
    variance: Matrix
    pivots: Indices
    gaps: Matrix
    middles: Matrix
    informed: Matrix
    propagated: Matrix


def new_combination(earlier: Spans, later: Spans, certain: bool = False) -> Combination:
    (before, size), after, count = earlier.transition.shape, len(later.covariance), len(later.means)
    system, _, passed, variance = side_by_side(size, size, before, size)
    return Combination(
        certain=certain,
        earlier=earlier,
        later=later,
        combined=new_spans(count, before, after),
        system=system,
        passed=passed,
        variance=variance,
        pivots=np.zeros(size, dtype=np.int64),
        gaps=new_matrix(count, size),
        middles=new_matrix(count, size),
        informed=new_matrix(size, before),
        propagated=new_matrix(size, after),
    )


@kernel
def combine_certain_spans(work: Combination) -> float:
    """What is left of `combine_spans` without covariances: a third of its products, and no system to solve."""
    earlier, later, combined = work.earlier, work.later, work.combined
    assign(work.passed, earlier.transition.T)
    multiply_add(work.gaps, later.scores, -1.0, earlier.means, later.information)
    multiply_add(combined.scores, earlier.scores, 1.0, work.gaps, work.passed)
    multiply(work.informed, later.information, work.passed)
    multiply_add(combined.information, earlier.information, 1.0, earlier.transition, work.informed)
    if len(combined.covariance):
        multiply(combined.transition, earlier.transition, later.transition)
        multiply_add(combined.means, later.means, 1.0, earlier.means, later.transition)
    return 0.5 * (inner(earlier.means, later.scores) + inner(earlier.means, work.gaps))


@kernel
def combine_spans(work: Combination, identity: Matrix) -> float:
    """Integrate out the z in between. Returns what that adds to the sum of the c; NaN if imprecise."""
    earlier, later, combined = work.earlier, work.later, work.combined
    multiply_add(work.system[:, : len(identity)], identity, 1.0, earlier.covariance, later.information)
    assign(work.passed, earlier.transition.T)
    copy(work.variance, earlier.covariance)
    log_determinant = solve(work.system, work.pivots, _SMALLEST_PIVOT)
    if math.isnan(log_determinant) or -inner(work.variance, later.information) > _SHRINKAGE:
        return math.nan
    multiply_add(work.gaps, later.scores, -1.0, earlier.means, later.information)
    multiply_add(work.middles, earlier.means, 1.0, work.gaps, work.variance)
    if len(combined.information):
        multiply_add(combined.scores, earlier.scores, 1.0, work.gaps, work.passed)
        multiply(work.informed, later.information, work.passed)
        multiply_add(combined.information, earlier.information, 1.0, earlier.transition, work.informed)
        multiply(combined.transition, work.passed.T, later.transition)
    if len(combined.covariance):
        multiply_add(combined.means, later.means, 1.0, work.middles, later.transition)
        multiply(work.propagated, work.variance, later.transition)
        multiply_add(combined.covariance, later.covariance, 1.0, later.transition.T, work.propagated)
    fit = inner(earlier.means, later.scores) + inner(work.gaps, work.middles)
    return 0.5 * (fit - len(work.gaps) * log_determinant)
