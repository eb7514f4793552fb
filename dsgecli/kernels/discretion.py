"""Policy under discretion, by the iteration of `solution/discretion.py` on a smaller system.

The planner's X = [y; multipliers] solves (K + E Q E') X + R = 0. Only Q = [discount P, H'; H, 0] changes from one
iteration to the next, with the beliefs [P; H] = O' X. So the whole system is solved at one arbitrary Q, and each
iteration finds only V = E' X, which has a row for each state, instrument and forward-looking variable.
"""

import math

import numpy as np

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.elimination import solve
from dsgecli.kernels.extrapolation import Extrapolation, extrapolate, new_extrapolation
from dsgecli.kernels.lanes import new_matrix, padded_copy, side_by_side
from dsgecli.kernels.products import add, clear, copy, multiply, multiply_add, symmetrise
from dsgecli.kernels.records import Record
from dsgecli.kernels.solution import DOUBTFUL, FOUND, NONE_EXISTS
from dsgecli.kernels.tape import Entries, scatter
from dsgecli.kernels.views import Indices, Matrix, Vector

_SETTLED = 1e-13
# Extrapolation begins only when steps are this small, so that it reaches the equilibrium that they were nearing.
_NEAR = 3e-3
_HASTY_ITERATIONS = 600
_AGREEMENT = 1e-8


class PolicyProblem(Record):
    """`saddle` is K, `links` E, `readers` O and `given` R. The `rule`'s slots take the rows of X that are y.

    `held` counts the `states` and then the instruments. `discount` is a slot.
    """

    size: int
    states: int
    held: int
    led: int
    inputs: int
    saddle: Entries
    links: Entries
    readers: Entries
    given: Entries
    rule: Entries
    discount: int
    last_cost: float
    stalled: float
    iterations: int


class Policy(Record):
    """`system` is [K + E Q E' | -R | E], and once solved has X in `solved`. `small` is the same for V."""

    problem: PolicyProblem
    system: Matrix
    square: Matrix
    solved: Matrix
    solved_links: Matrix
    links: Matrix
    readers: Matrix
    weighted: Matrix
    pivots: Indices
    shift: Matrix
    coupling: Matrix
    identity: Matrix
    own_feedback: Matrix
    own_base: Matrix
    feedback: Matrix
    base: Matrix
    small: Matrix
    small_square: Matrix
    small_solved: Matrix
    pushed: Matrix
    beliefs: Matrix
    previous: Matrix
    extrapolation: Extrapolation


def new_policy(problem: PolicyProblem) -> Policy:
    size, k, held, g = problem.size, problem.states, problem.held, problem.held + problem.led
    shift = np.zeros((g, g))
    shift[held:, :k] = np.random.default_rng(0).uniform(-0.3, 0.3, (problem.led, k))
    shift += shift.T + np.diag(np.arange(g) < held)
    system, square, solved, solved_links = side_by_side(size, size, k + problem.inputs, g)
    small, small_square, small_solved = side_by_side(g, g, k)
    return Policy(
        problem=problem,
        system=system,
        square=square,
        solved=solved,
        solved_links=solved_links,
        links=new_matrix(size, g),
        readers=new_matrix(size, g),
        weighted=new_matrix(g, size),
        pivots=np.zeros(max(size, g), dtype=np.int64),
        shift=padded_copy(shift),
        identity=padded_copy(np.eye(g)),
        small=small,
        small_square=small_square,
        small_solved=small_solved,
        extrapolation=new_extrapolation(g * k),
        **{name: new_matrix(g, g) for name in ("coupling", "own_feedback", "feedback")},
        **{name: new_matrix(g, k) for name in ("own_base", "base", "pushed", "beliefs", "previous")},
    )


@kernel
def fill_saddle(work: Policy, slots: Vector, coupling: Matrix) -> None:
    """The square part of `system` at this Q, with zeros beside it."""
    links = work.problem.links
    clear(work.system)
    scatter(work.square, work.problem.saddle, slots)
    clear(work.weighted)
    for entry in range(len(links.slots)):
        for row in range(len(coupling)):
            work.weighted[row, links.rows[entry]] += coupling[row, links.columns[entry]] * slots[links.slots[entry]]
    multiply_add(work.square, work.square, 1.0, work.links, work.weighted)


@kernel
def _solve_whole(work: Policy, slots: Vector, coupling: Matrix) -> bool:
    """Also E' and O' times the solutions."""
    given, k = work.problem.given, work.problem.states
    fill_saddle(work, slots, coupling)
    for entry in range(len(given.slots)):
        work.solved[given.rows[entry], given.columns[entry]] = -slots[given.slots[entry]]
    copy(work.solved_links, work.links)
    if not math.isfinite(solve(work.system, work.pivots, 0.0)):
        return False
    multiply(work.own_feedback, work.links.T, work.solved_links)
    multiply(work.feedback, work.readers.T, work.solved_links)
    for row in range(len(work.base)):
        for column in range(k):
            work.own_base[row, column] = work.base[row, column] = 0.0
    for at in range(len(work.solved)):
        for row in range(len(work.base)):
            if work.links[at, row] != 0.0 or work.readers[at, row] != 0.0:
                for column in range(k):
                    work.own_base[row, column] += work.links[at, row] * work.solved[at, column]
                    work.base[row, column] += work.readers[at, row] * work.solved[at, column]
    return True


@kernel
def _couple(work: Policy, discount: float, instrument_cost: float) -> None:
    """Q, from the beliefs."""
    problem, coupling = work.problem, work.coupling
    clear(coupling)
    for row in range(len(coupling)):
        for column in range(problem.states):
            coupling[row, column] = work.beliefs[row, column] * (discount if row < problem.held else 2.0)
    for row in range(problem.states, problem.held):
        coupling[row, row] = instrument_cost
    symmetrise(coupling)


@kernel
def _change(work: Policy, states_rule: Matrix, beliefs: Matrix) -> float:
    """That of the states' rule and of H since the last call, as a share of their size. P may settle far later."""
    change, size = 0.0, 1e-300
    for row in range(len(beliefs)):
        for column in range(beliefs.shape[1]):
            value = states_rule[row, column] if row < work.problem.held else beliefs[row, column]
            change, size = max(change, abs(value - work.previous[row, column])), max(size, abs(value))
            work.previous[row, column] = value
            if not abs(value) < 1e100:
                return math.nan
    return change / size


@kernel
def _settle(work: Policy, discount: float, hasty: bool) -> int:
    problem, k, change = work.problem, work.problem.states, math.inf
    clear(work.beliefs)
    clear(work.previous)
    work.extrapolation.count[0] = 0
    for iteration in range(_HASTY_ITERATIONS if hasty else problem.iterations):
        _couple(work, discount, problem.last_cost if iteration <= k else 0.0)
        add(work.coupling, work.coupling, -1.0, work.shift)
        multiply_add(work.small_square, work.identity, 1.0, work.own_feedback, work.coupling)
        copy(work.small_solved, work.own_base)
        if not math.isfinite(solve(work.small, work.pivots, 0.0)):
            return DOUBTFUL
        multiply(work.pushed, work.coupling, work.small_solved)
        multiply_add(work.beliefs, work.base, -1.0, work.feedback, work.pushed)
        before, change = change, _change(work, work.small_solved, work.beliefs)
        if math.isnan(change):
            return DOUBTFUL
        if iteration > 2 * k + 1 and (change <= _SETTLED or before <= change <= problem.stalled):
            return FOUND
        if hasty and iteration > k + 1 and (change < _NEAR or work.extrapolation.count[0] > 0):
            extrapolate(work.extrapolation, work.beliefs)
    return NONE_EXISTS


@kernel
def find_policy(work: Policy, slots: Vector) -> int:
    """Fill the rule's slots, once the whole system at the beliefs has confirmed them."""
    problem, discount = work.problem, slots[work.problem.discount]
    scatter(work.links, problem.links, slots)
    scatter(work.readers, problem.readers, slots)
    if not _solve_whole(work, slots, work.shift):
        return DOUBTFUL
    verdict = _settle(work, discount, True)
    if verdict != FOUND:
        verdict = _settle(work, discount, False)
    if verdict != FOUND:
        return verdict
    _couple(work, discount, 0.0)
    if not (_solve_whole(work, slots, work.coupling) and _change(work, work.own_base, work.base) < _AGREEMENT):
        return DOUBTFUL
    for entry in range(len(problem.rule.slots)):
        slots[problem.rule.slots[entry]] = work.solved[problem.rule.rows[entry], problem.rule.columns[entry]]
    return FOUND
