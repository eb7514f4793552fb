"""The exogenous states, solved apart: they follow laws of their own, which nothing else in the model affects.

Cyclic reduction then works on the other states alone. Its result gives the response to the exogenous ones by a
Stein equation, whose doublings need no system solved.
"""

import numpy as np

from dsgecli.arrays import Bools, Ints
from dsgecli.kernels.compilation import inline, kernel
from dsgecli.kernels.doubling import Doubling, double_until_settled, new_doubling
from dsgecli.kernels.lanes import new_matrix
from dsgecli.kernels.products import copy, gather, multiply, multiply_add
from dsgecli.kernels.records import Record
from dsgecli.kernels.stein import Stein, new_stein, solve_stein
from dsgecli.kernels.views import Indices, Matrix
from dsgecli.model.blocks import triangular_blocks


def exogenous_variables(rows: Ints, variables: Ints, has_lead: Bools) -> Ints:
    """Equation `rows[i]` holds `variables[i]` at some date.

    A block of equations without leads, whose other variables are all exogenous, makes its own so too.
    """
    is_exogenous = np.zeros(len(has_lead), dtype=bool)
    is_open = has_lead.copy()
    for block in triangular_blocks(rows, variables, len(has_lead)):
        if is_open[block.equations].any():
            is_open[rows[np.isin(variables, block.variables)]] = True
        else:
            is_exogenous[block.variables] = True
    return np.flatnonzero(is_exogenous)


class Exogenous(Record):
    """`outer` are the places of the exogenous states among all, and `inner` those of the others.

    `rows` are those of the whole pencil that make `doubling`'s. `motion` is the exogenous states' own rule.
    """

    inner: Indices
    outer: Indices
    rows: Indices
    doubling: Doubling
    rule: Matrix
    motion: Matrix
    stein: Stein


def new_exogenous(is_exogenous: Bools, forward: int, width: int) -> Exogenous:
    inner, outer = np.flatnonzero(~is_exogenous), np.flatnonzero(is_exogenous)
    return Exogenous(
        inner=inner,
        outer=outer,
        rows=np.concatenate([inner, len(is_exogenous) + np.arange(forward)]),
        doubling=new_doubling(len(inner), forward),
        rule=new_matrix(forward, len(inner)),
        motion=new_matrix(len(outer), width),
        stein=new_stein(forward, len(outer)),
    )


@inline
def _pick_columns(out: Matrix, a: Matrix, columns: Indices) -> None:
    for row in range(len(out)):
        for column in range(len(columns)):
            out[row, column] = a[row, columns[column]]


@kernel
def settle_inner(work: Exogenous, whole: Doubling, rule: Matrix) -> bool:
    """As `double_until_settled`, but the exogenous columns of `rule` still lack the part that comes by the leads."""
    pencil = work.doubling.pencil
    for row in range(len(pencil)):
        for column in range(len(work.inner)):
            pencil[row, column] = whole.pencil[work.rows[row], work.inner[column]]
    gather(pencil[:, work.doubling.split :], whole.pencil[:, whole.split :], work.rows)
    if not double_until_settled(work.doubling, work.rule):
        return False
    copy(rule, whole.pencil[whole.backward :])
    for row in range(len(rule)):
        for column in range(len(work.inner)):
            rule[row, work.inner[column]] = work.rule[row, column]
    return True


@kernel
def add_outer(work: Exogenous, expected: Matrix, dual: Matrix, given: Matrix) -> None:
    """Add that part to the `expected` leads: V = expected + dual V[:, outer] given[outer], with the states' `given`."""
    stein = work.stein
    gather(work.motion, given, work.outer)
    _pick_columns(stein.right, work.motion, work.outer)
    _pick_columns(stein.total, expected, work.outer)
    copy(stein.left, dual)
    solve_stein(stein)
    multiply(stein.product, dual, stein.total)
    multiply_add(expected, expected, 1.0, stein.product, work.motion)
