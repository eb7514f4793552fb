"""The unique stable solution y = G y(-1)[lagged] + H e of  B y + C y(-1)[lagged] + D e + A y(+1)[led] = 0."""

import math

import numpy as np

from dsgecli.arrays import Bools
from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.doubling import (
    Doubling,
    RootCount,
    count_roots_within,
    double_until_settled,
    has_roots_within,
    new_doubling,
    new_root_count,
)
from dsgecli.kernels.elimination import solve
from dsgecli.kernels.exogenous import Exogenous, add_outer, exogenous_variables, new_exogenous, settle_inner
from dsgecli.kernels.lanes import new_matrix, padded, padded_copy, side_by_side
from dsgecli.kernels.products import add, add_row, clear, copy, gather, inner, multiply, multiply_add
from dsgecli.kernels.records import Record
from dsgecli.kernels.tape import Entries, row_scales
from dsgecli.kernels.views import Indices, Matrix, Vector

FOUND, NONE_EXISTS, DOUBTFUL = range(3)
_SMALLEST_PIVOT = 1e-11
_SQUARED_RESIDUAL = 1e-21
# Beyond this squared size of the rule, variables in large units could hide an error in those in small ones.
_UNEVEN = 1e6
_SQUARED_OWN_RESIDUAL, _SQUARED_ROUNDING = 1e-20, 1e-24
# A smaller share of exogenous states does not repay a Stein equation of their own.
_LEAST_SHARE_APART = 1 / 8


class LinearModel(Record):
    """The columns of `jacobian` are those of [B | C, D | A] in `column_starts`' layout.

    A root is stable up to the modulus `stability_limit`. `wanted` lists `lagged`, then any other rows.
    """

    size: int
    inputs: int
    lagged: Indices
    led: Indices
    wanted: Indices
    jacobian: Entries
    stability_limit: float
    # Whether to settle a failure by QZ, which takes minutes on a large model.
    counts_roots: bool = True


def column_starts(size: int, lagged: int, inputs: int) -> tuple[int, int, int, int]:
    """Where B, C, D and A begin."""
    return 0, padded(size), padded(size) + lagged, padded(size) + padded(lagged + inputs)


class Solution(Record):
    """`rule` is [G, H], and `wanted` holds the wanted rows of it.

    `stacked` is what the Jacobian multiplies: `rule`, an identity, and the `expected` led variables.
    """

    model: LinearModel
    scales: Vector
    system: Matrix
    given: Matrix
    leading: Matrix
    pivots: Indices
    shift: Matrix
    doubling: Doubling
    # One, if the exogenous states are solved apart.
    exogenous: list[Exogenous]
    root_count: RootCount
    led_rule: Matrix
    last_system: Matrix
    last_given: Matrix
    dual: Matrix
    stacked: Matrix
    rule: Matrix
    expected: Matrix
    wanted: Matrix
    residual: Matrix
    term_sizes: Vector
    power: Matrix
    spare: Matrix


def _exogenous_states(model: LinearModel) -> Bools:
    rows, columns = model.jacobian.rows, model.jacobian.columns
    _, first_lagged, first_input, first_led = column_starts(model.size, len(model.lagged), model.inputs)
    variable_of = np.full(first_led + len(model.led), -1)
    variable_of[:first_input], variable_of[first_led:] = [*range(first_lagged), *model.lagged], model.led
    has_lead, dated = np.isin(np.arange(model.size), rows[columns >= first_led]), variable_of[columns] >= 0
    return np.isin(model.lagged, exogenous_variables(rows[dated], variable_of[columns[dated]], has_lead))


def new_solution(model: LinearModel) -> Solution:
    n, k, f = model.size, len(model.lagged), len(model.led)
    width = k + model.inputs
    system, _, given, leading = side_by_side(n, n, width, f)
    last_system, _, last_given, dual = side_by_side(f, f, width, f)
    _, first_given, _, first_led = column_starts(n, k, model.inputs)
    stacked = new_matrix(first_led + f, width)
    stacked[first_given : first_given + width] = np.eye(width)
    is_exogenous = _exogenous_states(model)
    apart = f > 0 and is_exogenous.sum() >= max(1, _LEAST_SHARE_APART * k)
    return Solution(
        model=model,
        scales=np.zeros(n),
        system=system,
        given=given,
        leading=leading,
        pivots=np.zeros(n, dtype=np.int64),
        shift=padded_copy(np.random.default_rng(0).uniform(-0.5, 0.5, (f, k))),
        doubling=new_doubling(k, f),
        exogenous=[new_exogenous(is_exogenous, f, width)] if apart else [],
        root_count=new_root_count(k + f),
        led_rule=new_matrix(f, k),
        last_system=last_system,
        last_given=last_given,
        dual=dual,
        stacked=stacked,
        rule=stacked[:n],
        expected=stacked[first_led:],
        wanted=new_matrix(len(model.wanted), width),
        residual=new_matrix(n, width),
        term_sizes=np.zeros(n),
        power=new_matrix(max(k, f), max(k, f)),
        spare=new_matrix(max(k, f), max(k, f)),
    )


@kernel
def fill_system(work: Solution, slots: Vector) -> None:
    """[-B | C, D | A], with scaled rows."""
    jacobian = work.model.jacobian
    clear(work.system)
    for entry in range(len(jacobian.slots)):
        row, column = jacobian.rows[entry], jacobian.columns[entry]
        value = work.scales[row] * slots[jacobian.slots[entry]]
        work.system[row, column] = -value if column < work.model.size else value


@kernel
def substitute_leads(work: Solution, rule: Matrix) -> None:
    """Move into B the part of A y(+1)[led] that is A `rule` y[lagged]."""
    for row in range(len(work.system)):
        for lead in range(len(rule)):
            factor = work.leading[row, lead]
            if factor != 0.0:
                for lag in range(rule.shape[1]):
                    work.system[row, work.model.lagged[lag]] -= factor * rule[lead, lag]


@kernel
def _reduce(work: Solution, slots: Vector, shifted: bool) -> bool:
    """Solve for y, whose lagged and led rows then make a system of their own: the static ones drop out.

    Where B is singular, the led variables are measured from an arbitrary `shift` times the lagged ones.
    """
    model, pencil, split = work.model, work.doubling.pencil, work.doubling.split
    k = len(model.lagged)
    fill_system(work, slots)
    if shifted:
        substitute_leads(work, work.shift)
    if math.isnan(solve(work.system, work.pivots, _SMALLEST_PIVOT)):
        return False
    gather(pencil[:k, :k], work.given, model.lagged)
    gather(pencil[k:, :k], work.given, model.led)
    gather(pencil[:k, split:], work.leading, model.lagged)
    gather(pencil[k:, split:], work.leading, model.led)
    if shifted:
        add(pencil[k:, :k], pencil[k:, :k], -1.0, work.shift)
    return True


@kernel
def _complete(work: Solution) -> bool:
    """From the led variables' rule to that of all, and the `dual`, whose roots invert the rest."""
    model, pencil, split = work.model, work.doubling.pencil, work.doubling.split
    k, f = len(model.lagged), len(model.led)
    gather(work.wanted[:k], work.given, model.lagged)
    multiply_add(work.last_system[:, :f], work.doubling.identity, -1.0, work.led_rule, pencil[:k, split:])
    multiply(work.last_given, work.led_rule, work.wanted[:k])
    copy(work.dual, pencil[k:, split:])
    if math.isnan(solve(work.last_system, work.pivots, 0.0)):
        return False
    if len(work.exogenous):
        add_outer(work.exogenous[0], work.last_given, work.dual, work.wanted[:k])
    multiply_add(work.rule, work.given, 1.0, work.leading, work.last_given)
    gather(work.wanted, work.rule, model.wanted)
    gather(work.led_rule, work.rule, model.led)
    multiply(work.expected, work.led_rule, work.wanted[:k])
    return True


@kernel
def _holds_in_each_equation(work: Solution, slots: Vector) -> bool:
    """Each residual is small beside the terms of its own equation, whatever the units of the variables."""
    jacobian, terms = work.model.jacobian, work.term_sizes
    for row in range(len(terms)):
        terms[row] = 0.0
    for entry in range(len(jacobian.slots)):
        row, column = jacobian.rows[entry], jacobian.columns[entry]
        factor, term = work.scales[row] * slots[jacobian.slots[entry]], work.stacked[column : column + 1]
        terms[row] += factor * factor * inner(term, term)
    holds = True
    for row in range(len(terms)):
        residual = work.residual[row : row + 1]
        holds &= inner(residual, residual) <= _SQUARED_OWN_RESIDUAL * terms[row] + _SQUARED_ROUNDING
    return holds


@kernel
def _is_proven(work: Solution, slots: Vector, shifted: bool) -> bool:
    """The rule solves the model, its own roots are stable, and all the others are not."""
    model, jacobian = work.model, work.model.jacobian
    k, f, limit = len(model.lagged), len(model.led), model.stability_limit
    clear(work.residual)
    for entry in range(len(jacobian.slots)):
        row = jacobian.rows[entry]
        value = work.scales[row] * slots[jacobian.slots[entry]]
        add_row(work.residual, row, value, work.stacked, jacobian.columns[entry])
    size = inner(work.rule, work.rule)
    return (
        inner(work.residual, work.residual) <= _SQUARED_RESIDUAL * size < 1e-3
        and ((size < _UNEVEN and not shifted) or _holds_in_each_equation(work, slots))
        and has_roots_within(limit, work.wanted[:k, :k], work.power[:k, :k], work.spare[:k, :k])
        and has_roots_within(1.0 / limit, work.dual, work.power[:f, :f], work.spare[:f, :f])
    )


@inline
def _attempt(work: Solution, slots: Vector, shifted: bool) -> int:
    if not _reduce(work, slots, shifted):
        return DOUBTFUL
    if len(work.exogenous):
        has_settled = settle_inner(work.exogenous[0], work.doubling, work.led_rule)
    else:
        has_settled = double_until_settled(work.doubling, work.led_rule)
    if has_settled and _complete(work) and _is_proven(work, slots, shifted):
        return FOUND
    if not work.model.counts_roots:
        return DOUBTFUL
    stable = count_roots_within(work.model.stability_limit, work.doubling, work.root_count)
    return DOUBTFUL if stable < 0 or stable == len(work.model.lagged) else NONE_EXISTS


@kernel
def find_solution(work: Solution, slots: Vector) -> int:
    """FOUND, NONE_EXISTS (or many), or DOUBTFUL when neither could be proven."""
    if not row_scales(work.scales, work.model.jacobian, slots):
        return NONE_EXISTS
    verdict = _attempt(work, slots, False)
    return _attempt(work, slots, True) if verdict == DOUBTFUL else verdict
