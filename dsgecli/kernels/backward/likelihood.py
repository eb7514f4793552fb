"""The log density of a sample, backwards: to the adjoints of the rule, the means and the covariances."""

from dsgecli.kernels.autocovariances import reverse_autocovariances
from dsgecli.kernels.backward.diffuse import DiffuseAdjoint, new_diffuse_adjoint, reverse_diffuse
from dsgecli.kernels.backward.period import (
    FilterAdjoint,
    enter_period,
    new_filter_adjoint,
    reverse_noise_choice,
    reverse_period,
)
from dsgecli.kernels.backward.scan import reverse_scan
from dsgecli.kernels.backward.spans import CombinationRoom, new_combination_room
from dsgecli.kernels.backward.tape import reverse_scatter
from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.likelihood import Likelihood
from dsgecli.kernels.lyapunov import sum_doublings
from dsgecli.kernels.products import add_row, assign, clear, copy, multiply, multiply_add, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.schedule import Schedule, new_mirror
from dsgecli.kernels.var_density import reverse_var_density
from dsgecli.kernels.views import Matrix, Vector


class LikelihoodAdjoint(Record):
    """`mirrors` hold the adjoints of each schedule's scans."""

    rule: Matrix
    means: Matrix
    inputs: Matrix
    state: FilterAdjoint
    mirrors: list[Schedule]
    room: CombinationRoom
    by_start: Matrix
    carried: Matrix
    diffuse: DiffuseAdjoint
    by_outputs: Matrix
    by_inputs: Matrix
    impact: Matrix
    varying: Matrix


def new_likelihood_adjoint(work: Likelihood) -> LikelihoodAdjoint:
    (periods, outputs), k, m = work.data.shape, len(work.start), len(work.inputs)
    return LikelihoodAdjoint(
        rule=new_matrix(k + outputs, k + m),
        means=new_matrix(2, outputs),
        inputs=new_matrix(m, m),
        state=new_filter_adjoint(work.state),
        mirrors=[new_mirror(schedule, k, outputs) for schedule in work.schedules[:-1]],
        room=new_combination_room(periods, k),
        by_start=new_matrix(k, k),
        carried=new_matrix(k, k),
        diffuse=new_diffuse_adjoint(k * work.sample.diffuse, periods * work.sample.diffuse, outputs),
        by_outputs=new_matrix(k, outputs),
        by_inputs=new_matrix(m, k + outputs),
        impact=new_matrix(m, k + outputs),
        varying=new_matrix(*work.varying.shape),
    )


@kernel
def _clear(state: FilterAdjoint) -> None:
    clear(state.system)
    clear(state.noise)
    clear(state.first_noise)
    clear(state.mean)
    clear(state.covariance)


@kernel
def _reverse_schedule(work: Likelihood, back: LikelihoodAdjoint) -> None:
    state, schedule = back.state, work.schedules[work.taken[1]]
    for stage in range(len(schedule.periods) - 1, -1, -1):
        time, period = schedule.times[stage], schedule.periods[stage]
        enter_period(period, state)
        if schedule.times[stage + 1] == time + 1:
            weight = 1.0 if time >= schedule.presample else 0.0
            reverse_period(work.state, period, state, time, weight, weight)
        else:
            scan, mirror = schedule.scans[stage], back.mirrors[work.taken[1]].scans[stage]
            reverse_scan(work.state, period, scan, mirror, state, back.room, back.by_outputs, time)
        reverse_noise_choice(work.state, state, time)


@kernel
def _reverse_stationary(work: Likelihood, back: LikelihoodAdjoint) -> None:
    state, total, k = back.state, back.by_start, len(work.start)
    transition = work.state.system[:k]
    copy(total, state.covariance)
    symmetrise(total)
    sum_doublings(work.lyapunov, total, transition, work.taken[0])
    for row in range(k):
        for column in range(k):
            state.noise[row, column] += total[row, column]
    multiply(back.carried, transition, work.start)
    multiply_add(state.system[:k], state.system, 2.0, total, back.carried)


@kernel
def _reverse_noise(
    work: Likelihood, back: LikelihoodAdjoint, by_noise: Matrix, inputs: Matrix, by_inputs: Matrix, adjoints: Vector
) -> None:
    k = len(work.start)
    reverse_scatter(by_noise, work.sample.errors, adjoints)
    multiply(back.by_inputs, work.transposed[k:], by_noise)
    multiply(by_inputs, back.by_inputs, work.rule[:, k:])
    multiply_add(back.impact, back.impact, 2.0, inputs, back.by_inputs)


@kernel
def reverse_density(work: Likelihood, back: LikelihoodAdjoint, adjoints: Vector) -> bool:
    """Leaves the rule's adjoint in `back.rule`, and adds the others to the slots'."""
    sample, state, k = work.sample, back.state, len(work.start)
    clear(back.means)
    clear(state.noises)
    if work.taken[0] < 0:
        if not reverse_diffuse(work, state, back.diffuse):
            return False
    else:
        _clear(state)
        if len(work.vars):
            reverse_var_density(work.vars[0], work.autocovariances, work.means, back.means, adjoints)
        else:
            _reverse_schedule(work, back)
        if len(work.autocovariances.values):
            reverse_autocovariances(
                work.autocovariances, work.state, work.start, state.system, state.noise, state.covariance
            )
        if len(work.wide_noise):
            reverse_scatter(state.first_noise, sample.errors, adjoints)
        elif not sample.known:
            _reverse_stationary(work, back)

    reverse_scatter(state.mean, sample.first_mean, adjoints)
    for time in range(len(state.deviations)):
        add_row(back.means, 0, -1.0, state.deviations, time)
        add_row(back.means, 1, -1.0 * time, state.deviations, time)
    reverse_scatter(back.means, sample.means, adjoints)

    clear(back.impact)
    _reverse_noise(work, back, state.noise, work.inputs, back.inputs, adjoints)
    reverse_scatter(back.inputs, sample.inputs, adjoints)
    size, m = len(state.noise), len(work.inputs)
    for kind in range(len(state.noises) // max(size, 1)):
        first, last = kind * m, (kind + 1) * m
        by_noise = state.noises[kind * size : (kind + 1) * size]
        _reverse_noise(work, back, by_noise, work.varying[first:last], back.varying[first:last], adjoints)
    reverse_scatter(back.varying, sample.varying, adjoints)
    copy(back.rule[:, :k], state.system)
    assign(back.rule[:, k:], back.impact.T)
    return True
