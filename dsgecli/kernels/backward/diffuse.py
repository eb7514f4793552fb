"""The diffuse filter, backwards.

The derivative of the integral over the flat coefficients is that of an ordinary filter started at their mean, plus
those of the squares of filters with no data, started at each column of a root of their covariance. The start
itself moves with the transition T: the flat directions B solve T B = B L, and the covariance P solves
P = T P T' + Q but for terms along B.
"""

import math

import numpy as np

from dsgecli.kernels.backward.period import FilterAdjoint, enter_period, reverse_noise_choice, reverse_period
from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.elimination import solve
from dsgecli.kernels.lanes import new_matrix, side_by_side
from dsgecli.kernels.likelihood import Likelihood
from dsgecli.kernels.period import choose_noise, filter_period
from dsgecli.kernels.products import add, assign, clear, copy, inner, multiply, multiply_add, scale, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.stein import Stein, new_stein, solve_stein
from dsgecli.kernels.views import Indices, Matrix


class DiffuseAdjoint(Record):
    """Square matrices are padded with zeros beyond the number of flat directions."""

    flat: Matrix
    mean: Matrix
    covariance: Matrix
    deviations: Matrix
    basis: Matrix
    basis_rows: Matrix
    one: Matrix
    other: Matrix
    third: Matrix
    system: Matrix
    square: Matrix
    inverse: Matrix
    pivots: Indices
    stein: Stein


def new_diffuse_adjoint(states: int, periods: int, outputs: int) -> DiffuseAdjoint:
    flat, covariance, *squares = (new_matrix(states, states) for _ in range(7))
    deviations, pivots = new_matrix(periods, outputs), np.zeros(states, dtype=np.int64)
    basis, basis_rows, one, other, third = squares
    system, square, inverse = side_by_side(states, states, states)
    return DiffuseAdjoint(
        flat,
        new_matrix(1, states),
        covariance,
        deviations,
        basis,
        basis_rows,
        one,
        other,
        third,
        system,
        square,
        inverse,
        pivots,
        new_stein(states, states),
    )


@kernel
def _reverse_probe(
    work: Likelihood, state: FilterAdjoint, back: DiffuseAdjoint, row: int, periods: int, weight: float
) -> None:
    """Filter these first periods from one probe, and sweep back."""
    diffuse, k = work.diffuse, len(back.flat)
    probe, has_data = diffuse.probes[row : row + 1, : diffuse.count[0]], row % (k + 1) == 0
    assign(back.one, diffuse.first_flat.T)
    multiply(work.state.mean, probe, back.one[: diffuse.count[0]])
    add(work.state.mean, work.state.mean, 1.0 * has_data, work.first_mean)
    copy(work.state.covariance, diffuse.first_covariance)
    for time in range(periods):
        choose_noise(work.state, time)
        filter_period(work.state, work.stepping.periods[time], time)
    clear(state.mean)
    clear(state.covariance)
    for time in range(periods - 1, -1, -1):
        enter_period(work.stepping.periods[time], state)
        reverse_period(work.state, work.stepping.periods[time], state, time, weight, weight * has_data)
        reverse_noise_choice(work.state, state, time)
    add(back.covariance, back.covariance, 1.0, state.covariance)
    for index in range(k):
        for direction in range(diffuse.count[0]):
            back.flat[index, direction] += state.mean[0, index] * probe[0, direction]
    if has_data:
        add(back.mean, back.mean, 1.0, state.mean)
        add(back.deviations[:periods], back.deviations, 1.0, state.deviations)


@kernel
def _reverse_length(work: Likelihood, state: FilterAdjoint, back: DiffuseAdjoint) -> None:
    """The flat directions were scaled to be orthogonal, and of one length, a period later."""
    k, flat, later = len(back.flat), work.diffuse.first_flat, back.one
    multiply(later, work.state.system[:k], flat)
    for row in range(k):
        largest = 0.0
        for column in range(work.state.transposed.shape[1]):
            largest = max(largest, abs(work.state.transposed[row, column]))
        if not largest > work.diffuse.negligible:
            clear(later[row : row + 1])
    multiply(back.other, flat.T, back.flat)
    symmetrise(back.other)
    multiply(back.third, later, back.other)
    scale(back.third, -work.diffuse.count[0] / inner(later, later), back.third)
    assign(back.other, flat.T)
    multiply_add(state.system[:k], state.system, 1.0, back.third, back.other)
    multiply_add(back.flat, back.flat, 1.0, work.state.transposed[:, :k], back.third)


@kernel
def _reverse_start(work: Likelihood, state: FilterAdjoint, back: DiffuseAdjoint) -> bool:
    diffuse, stein, k = work.diffuse, back.stein, len(back.flat)
    transition, projector, count = work.state.system[:k], diffuse.projector, diffuse.count[0]
    clear(back.basis_rows)
    copy(back.basis_rows[:count], diffuse.basis)
    assign(back.basis, back.basis_rows.T)
    multiply(back.one, diffuse.first_flat.T, back.basis)
    multiply(back.third, back.flat, back.one)

    multiply(stein.right, projector, transition)
    assign(stein.left, stein.right.T)
    symmetrise(back.covariance)
    multiply(back.one, projector, back.covariance)
    multiply(stein.total, back.one, projector)
    solve_stein(stein)
    for row in range(k):
        for column in range(k):
            state.noise[row, column] += stein.total[row, column]
    multiply(back.one, transition, diffuse.first_covariance)
    multiply_add(state.system[:k], state.system, 2.0, stein.total, back.one)
    add(back.other, diffuse.first_covariance, -1.0, diffuse.usual_noise)
    multiply_add(back.other, back.other, -1.0, back.one, work.state.transposed)
    multiply(back.one, back.other, back.basis)
    multiply_add(back.third, back.third, 2.0, stein.total, back.one)

    multiply(back.one, work.state.transposed[:, :k], back.basis)
    multiply(back.square, back.basis_rows, back.one)
    clear(back.inverse)
    for row in range(k):
        back.inverse[row, row] = row < count
        back.square[row, row] += row >= count
    if math.isnan(solve(back.system, back.pivots, 0.0)):
        return False
    multiply(stein.total, projector, back.third)
    multiply(stein.left, work.state.transposed[:, :k], projector)
    copy(stein.right, back.inverse)
    solve_stein(stein)
    multiply(back.one, stein.total, back.inverse)
    multiply_add(state.system[:k], state.system, 1.0, back.one, back.basis_rows)
    return True


@kernel
def reverse_diffuse(work: Likelihood, state: FilterAdjoint, back: DiffuseAdjoint) -> bool:
    """Leaves the adjoints of the system, noise, first mean and deviations in `state`. The deviations are spent."""
    k, presample, periods = len(back.flat), work.sample.presample, len(work.data)
    clear(state.system)
    clear(state.noise)
    clear(back.flat)
    clear(back.mean)
    clear(back.covariance)
    clear(back.deviations)
    for row in range(work.diffuse.count[0] + 1):
        _reverse_probe(work, state, back, k + 1 + row, periods, 1.0)
        _reverse_probe(work, state, back, row, presample, -1.0)
        clear(work.state.deviations)
    copy(state.deviations, back.deviations)
    copy(state.mean, back.mean)
    _reverse_length(work, state, back)
    return _reverse_start(work, state, back)
