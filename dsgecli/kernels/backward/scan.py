"""A scan over a run of periods, backwards. Its adjoints lie in a second `Scan` of the same shape."""

from dsgecli.kernels.backward.period import FilterAdjoint, reverse_period
from dsgecli.kernels.backward.spans import (
    CombinationRoom,
    clear_spans,
    reverse_certain_combination,
    reverse_combination,
)
from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.period import Filter, Period
from dsgecli.kernels.products import add, assign, clear, copy, multiply, multiply_add, scale, symmetrise
from dsgecli.kernels.scan import Scan
from dsgecli.kernels.views import Matrix


@kernel
def _reverse_combinations(work: Scan, mirror: Scan, back: FilterAdjoint, room: CombinationRoom) -> None:
    clear_spans(mirror.singles)
    clear_spans(mirror.opening)
    for index in range(len(work.combinations)):
        clear_spans(mirror.combinations[index].combined)
    copy(mirror.whole.means, back.mean)
    copy(mirror.whole.covariance, back.covariance)
    for index in range(len(work.combinations) - 1, -1, -1):
        if work.combinations[index].certain:
            reverse_certain_combination(work.combinations[index], mirror.combinations[index], room)
        else:
            reverse_combination(work.combinations[index], mirror.combinations[index], room)


@kernel
def _reverse_opening(state: Filter, period: Period, work: Scan, mirror: Scan, back: FilterAdjoint, time: int) -> None:
    if work.reveals:
        clear(back.covariance)
        clear(back.mean)
        reverse_period(state, period, back, time, 0.0, 0.0)
    else:
        add(mirror.reference, back.covariance, -1.0, mirror.opening.covariance)
    copy(back.covariance, mirror.opening.covariance)
    copy(back.mean, mirror.opening.means)
    if not work.reveals:
        reverse_period(state, period, back, time, 1.0, 1.0)
        add(back.covariance, back.covariance, 1.0, mirror.reference)


@kernel
def reverse_scan(
    state: Filter,
    period: Period,
    work: Scan,
    mirror: Scan,
    back: FilterAdjoint,
    room: CombinationRoom,
    spare: Matrix,
    time: int,
) -> None:
    """Comes after `enter_period`. `spare` is (states, outputs)."""
    _reverse_combinations(work, mirror, back, room)
    singles, count, k = mirror.singles, len(work.whitened), len(work.reference)
    # The design and the deviations, each times the inverse covariance of y.
    design, deviations = mirror.design, mirror.whitened
    multiply(design, period.whitener.T, work.design)
    multiply(deviations, work.whitened, period.whitener)
    assign(spare, design.T)

    multiply(back.gain_adjoint, deviations.T, singles.means)
    multiply_add(back.gain_adjoint, back.gain_adjoint, -1.0, design, singles.transition)
    assign(room.first, singles.transition.T)
    multiply_add(back.system, back.system, 1.0, back.closure.T, room.first)

    symmetrise(singles.information)
    observing, by_design = back.system[k:], back.product[k:]
    multiply(by_design, design, singles.information)
    add(observing, observing, 1.0, by_design)
    multiply_add(by_design, by_design, 1.0, deviations.T, singles.scores)
    add(observing, observing, 1.0, by_design)
    multiply_add(back.variance_adjoint, back.variance_adjoint, -1.0, by_design, spare)
    multiply_add(back.variance_adjoint, back.variance_adjoint, 0.5, deviations.T, deviations)
    multiply_add(back.variance_adjoint, back.variance_adjoint, -0.5 * count, period.whitener.T, period.whitener)

    _reverse_opening(state, period, work, mirror, back, time)
    first = time + 1 - work.reveals
    own = back.deviations[first : first + count]
    scale(own, -1.0, deviations)
    multiply_add(own, own, 1.0, singles.scores, spare)
    multiply_add(own, own, -1.0, singles.means, back.closure[:, k:])
