"""From the adjoint of a discretionary rule to those of the model's and the objective's derivatives.

In the terms of `kernels/discretion.py`, the planner's system has the multipliers
L = (K + E Q E')^-1 (X's adjoint + O Z), where Z, the adjoint of the beliefs, follows from that of Q, which is
-(E' L) V'. That too is iterated until it settles.
"""

import math

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.discretion import Policy, PolicyProblem, fill_saddle
from dsgecli.kernels.elimination import solve
from dsgecli.kernels.extrapolation import extrapolate
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.products import assign, clear, copy, inner, multiply, multiply_add
from dsgecli.kernels.records import Record
from dsgecli.kernels.views import Matrix, Vector

_SETTLED = 1e-11
_ITERATIONS = 1500


class PolicyAdjoint(Record):
    """`of_beliefs` is Z, with zeros in the shocks' columns. `own` is V and `own_multipliers` E' L."""

    rule: Matrix
    solved: Matrix
    own: Matrix
    own_transposed: Matrix
    direct: Matrix
    own_multipliers: Matrix
    of_beliefs: Matrix
    of_coupling: Matrix
    pushed: Matrix
    pushed_multipliers: Matrix


def new_policy_adjoint(problem: PolicyProblem) -> PolicyAdjoint:
    g, width = problem.held + problem.led, problem.states + problem.inputs
    narrow = ("own", "direct", "own_multipliers", "of_beliefs", "pushed", "pushed_multipliers")
    return PolicyAdjoint(
        rule=new_matrix(problem.size, width),
        solved=new_matrix(problem.size, width),
        own_transposed=new_matrix(width, g),
        of_coupling=new_matrix(g, g),
        **{name: new_matrix(g, width) for name in narrow},
    )


@kernel
def _settle_adjoint(work: Policy, back: PolicyAdjoint, discount: float) -> bool:
    problem, of_beliefs = work.problem, back.of_beliefs[:, : work.problem.states]
    clear(back.of_beliefs)
    work.extrapolation.count[0] = 0
    for _ in range(_ITERATIONS):
        multiply_add(back.own_multipliers, back.direct, 1.0, work.feedback.T, back.of_beliefs)
        multiply(back.of_coupling, back.own_multipliers, back.own_transposed)
        change, size = 0.0, 0.0
        for row in range(len(of_beliefs)):
            share = discount / 2 if row < problem.states else 0.0 if row < problem.held else 1.0
            for column in range(problem.states):
                value = -share * (back.of_coupling[row, column] + back.of_coupling[column, row])
                change, size = change + abs(value - of_beliefs[row, column]), size + abs(value)
                of_beliefs[row, column] = value
        if change <= _SETTLED * size:
            return True
        extrapolate(work.extrapolation, of_beliefs)
    return False


@kernel
def _row_product(a: Matrix, row: int, b: Matrix, other: int) -> float:
    return inner(a[row : row + 1], b[other : other + 1])


@kernel
def reverse_policy(work: Policy, back: PolicyAdjoint, slots: Vector, adjoints: Vector) -> bool:
    problem = work.problem
    rule, saddle, links, readers, given = problem.rule, problem.saddle, problem.links, problem.readers, problem.given
    for entry in range(len(rule.slots)):
        back.rule[rule.rows[entry], rule.columns[entry]] = adjoints[rule.slots[entry]]
    copy(back.solved, work.solved)
    multiply(back.own, work.links.T, back.solved)
    assign(back.own_transposed, back.own.T)
    multiply(back.direct, work.solved_links.T, back.rule)
    if not _settle_adjoint(work, back, slots[problem.discount]):
        return False
    fill_saddle(work, slots, work.coupling)
    multipliers = work.solved
    multiply_add(multipliers, back.rule, 1.0, work.readers, back.of_beliefs)
    if math.isnan(solve(work.system, work.pivots, 0.0)):
        return False

    multiply(back.pushed, work.coupling, back.own)
    multiply(back.pushed_multipliers, work.coupling, back.own_multipliers)
    for entry in range(len(saddle.slots)):
        adjoints[saddle.slots[entry]] -= _row_product(
            multipliers, saddle.rows[entry], back.solved, saddle.columns[entry]
        )
    for entry in range(len(links.slots)):
        row, column = links.rows[entry], links.columns[entry]
        adjoints[links.slots[entry]] -= _row_product(multipliers, row, back.pushed, column)
        adjoints[links.slots[entry]] -= _row_product(back.solved, row, back.pushed_multipliers, column)
    for entry in range(len(readers.slots)):
        row, column = readers.rows[entry], readers.columns[entry]
        adjoints[readers.slots[entry]] += _row_product(back.solved, row, back.of_beliefs, column)
    for entry in range(len(given.slots)):
        adjoints[given.slots[entry]] -= multipliers[given.rows[entry], given.columns[entry]]
    for row in range(problem.states):
        for column in range(problem.states):
            adjoints[problem.discount] -= back.of_coupling[row, column] * work.beliefs[row, column]
    return True
