"""From the adjoint of a solution's wanted rows to those of the Jacobian's entries.

With W the lagged rows of the rule and M = B + A G[led] on the lagged columns, the model's equations have the
multipliers  -M'^-1 (adjoint + [Z, 0] on the led rows),  where Z = A' multipliers W' solves a Stein equation.
"""

import math

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.elimination import solve
from dsgecli.kernels.lanes import new_matrix, side_by_side
from dsgecli.kernels.products import add_row, assign, clear, copy, inner, multiply, multiply_add
from dsgecli.kernels.records import Record
from dsgecli.kernels.solution import LinearModel, Solution, fill_system, substitute_leads
from dsgecli.kernels.stein import Stein, new_stein, solve_stein
from dsgecli.kernels.views import Matrix, Vector


class SolutionAdjoint(Record):
    """`system` is [-M' | the rule's adjoint | an identity on the led rows], and once solved its `multipliers`."""

    system: Matrix
    multipliers: Matrix
    of_led: Matrix
    lagged_rule: Matrix
    expected: Matrix
    led_rule: Matrix
    stein: Stein


def new_solution_adjoint(model: LinearModel) -> SolutionAdjoint:
    n, k, f = model.size, len(model.lagged), len(model.led)
    width = k + model.inputs
    system, _, multipliers, of_led = side_by_side(n, n, width, f)
    return SolutionAdjoint(
        system, multipliers, of_led, new_matrix(width, k), new_matrix(f, width), new_matrix(f, width), new_stein(f, k)
    )


@kernel
def reverse_solution(work: Solution, back: SolutionAdjoint, wanted: Matrix, slots: Vector, adjoints: Vector) -> bool:
    model, jacobian, stein = work.model, work.model.jacobian, back.stein
    n, k = model.size, len(model.lagged)
    fill_system(work, slots)
    substitute_leads(work, work.led_rule)
    clear(back.system)
    assign(back.system[:, :n], work.system[:, :n].T)
    for row in range(len(wanted)):
        add_row(back.multipliers, model.wanted[row], 1.0, wanted, row)
    for lead in range(len(model.led)):
        back.of_led[model.led[lead], lead] = 1.0
    if math.isnan(solve(back.system, work.pivots, 0.0)):
        return False

    assign(back.lagged_rule, work.wanted[:k].T)
    multiply(back.expected, work.leading.T, back.multipliers)
    multiply(stein.total, back.expected, back.lagged_rule)
    multiply(stein.left, work.leading.T, back.of_led)
    copy(stein.right, back.lagged_rule)
    solve_stein(stein)
    assign(back.led_rule[:, :k], stein.total)
    multiply_add(back.multipliers, back.multipliers, 1.0, back.of_led, back.led_rule)

    for entry in range(len(jacobian.slots)):
        row, column = jacobian.rows[entry], jacobian.columns[entry]
        weight = inner(back.multipliers[row : row + 1], work.stacked[column:])
        adjoints[jacobian.slots[entry]] += work.scales[row] * weight
    return True
