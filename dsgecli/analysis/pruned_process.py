"""A pruned solution as a linear process, which gives its moments in closed form.

The pruned states of orders 1, 2 and 3 weigh 1, 2 and 3, and a shock weighs 1. Every monomial in the states of
weight up to the order is a polynomial of no greater weight in last period's states and today's shocks. Its
expectation over the shocks is linear in last period's monomials, and the rest is white noise (Andreasen,
Fernández-Villaverde and Rubio-Ramírez 2018).
"""

from dataclasses import dataclass
from math import comb

import numpy as np
import scipy.linalg
from scipy.sparse import csr_array

from dsgecli.analysis.linear_process import LinearProcess, is_negligible
from dsgecli.analysis.polynomials import Basis, Monomial, monomials, normal_moment
from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.memory import require_memory
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.sylvester import in_each_slot, solve_lyapunov
from dsgecli.solution.unit_roots import unit_roots_first


@dataclass(frozen=True, eq=False)
class StableRules:
    """Decision rules in the k states that have no unit root and in standardised shocks.

    Rows are those states, then the chosen variables. `exists` marks the variables that no unit root reaches.
    """

    k: int
    terms: list[Floats]  # g_w, g_ww, g_www
    risk: Floats
    risk_slope: Floats | None
    exists: Bools


def stable_rules(solution: Perturbation, factor: Floats, variables: Ints) -> StableRules:
    assert solution.risk is not None
    states = solution.first.states
    basis, count = unit_roots_first(solution.first.transition[states])
    basis = basis if count else np.eye(len(states))
    k, coordinates = len(states) - count, scipy.linalg.block_diag(basis, factor[:, factor.any(axis=0)])

    def rotated(tensor: Floats) -> Floats:
        rows = np.concatenate([np.tensordot(basis[:, count:].T, tensor[states], axes=1), tensor[variables]])
        return in_each_slot(rows, coordinates)

    given = (solution.linear, solution.quadratic, solution.cubic, solution.risk_slope)
    tensors = [rotated(tensor) for tensor in given if tensor is not None]
    clean = np.logical_and.reduce([is_negligible(tensor[:, :count], tensors[0]) for tensor in tensors])
    tensors = [tensor[(slice(None), *[slice(count, None)] * (tensor.ndim - 1))] for tensor in tensors]
    # A state that a unit root reaches through a nonlinear term passes it on to all that reads the state.
    reached = ~clean[:k]
    while reached.any():
        clean &= np.logical_and.reduce([is_negligible(tensor[:, :k][:, reached], tensors[0]) for tensor in tensors])
        reached = ~clean[:k] if (~clean[:k]).sum() > reached.sum() else np.zeros(k, dtype=bool)
    slope = tensors.pop() if solution.order == 3 else None
    return StableRules(k, tensors, rotated(solution.risk), slope, clean[k:])


def second_order_mean(rules: StableRules) -> Floats:
    """The variables' means less their steady states. With normal shocks the third order adds nothing."""
    k, (linear, quadratic) = rules.k, rules.terms[:2]
    covariance = np.eye(linear.shape[1])
    covariance[:k, :k] = solve_lyapunov(linear[:k, :k], linear[:k, k:] @ linear[:k, k:].T)
    drive = (np.tensordot(quadratic, covariance, axes=2) + rules.risk) / 2
    return drive[k:] + linear[k:, :k] @ np.linalg.solve(np.eye(k) - linear[:k, :k], drive[:k])


def pruned_process(rules: StableRules) -> LinearProcess:
    k, order = rules.k, len(rules.terms)
    m = rules.terms[0].shape[1] - k
    terms = comb(k + m + order, order) + k * (k + m + 2) * (order - 2)
    require_memory(
        5 * terms**2, f"pruned moments at order {order} with {k} states", "simulate them instead, with `periods`"
    )
    state_weights = [weight for weight in range(1, order + 1) for _ in range(k)]
    basis = Basis(state_weights + [1] * m, order)
    states, shocks = monomials(state_weights, order), monomials([1] * m, order)
    parts = parts_by_order(basis, rules)
    laws = np.vstack(
        [_laws_of_motion(basis, states, np.vstack([part[:k] for part in parts])), np.sum(parts, axis=0)[k:]]
    )

    # Each term of a law is a monomial in the states times one in the shocks.
    state_index, shock_index = ({monomial: i for i, monomial in enumerate(found)} for found in (states, shocks))
    state_of = np.array([state_index[tuple(i for i in term if i < order * k)] for term in basis.monomials])
    shock_of = np.array([shock_index[tuple(i - order * k for i in term if i >= order * k)] for term in basis.monomials])
    shock_means = np.array([normal_moment(monomial) for monomial in shocks], dtype=np.float64)
    shock_products = np.array([[normal_moment(a + b) for b in shocks] for a in shocks], dtype=np.float64)
    shock_covariance = shock_products - np.outer(shock_means, shock_means)
    averaging = csr_array((shock_means[shock_of], (np.arange(len(state_of)), state_of)), (len(state_of), len(states)))
    expected = laws @ averaging

    # The noise of monomials up to one weight depends on the second moments of lighter ones only.
    weight_of = np.array([sum(state_weights[i] for i in monomial) for monomial in states])
    term_weights = weight_of[state_of] + np.array([len(monomial) for monomial in shocks])[shock_of]
    products = np.ones((1, 1))
    for weight in range(1, order + 1):
        size, noisy = (int(np.sum(weight_of <= weight)), np.flatnonzero((term_weights <= weight) & (shock_of > 0)))
        lighter, drawn = state_of[noisy], shock_of[noisy]
        noise = products[np.ix_(lighter, lighter)] * shock_covariance[np.ix_(drawn, drawn)]
        if weight < order:
            transition, loadings = expected[1:size, 1:size], laws[1:size, noisy]
            mean = np.concatenate([[1], np.linalg.solve(np.eye(size - 1) - transition, expected[1:size, 0])])
            products = np.outer(mean, mean)
            products[1:, 1:] += solve_lyapunov(transition, loadings @ noise @ loadings.T)
    impact = laws[:, noisy] @ _square_root(noise)
    return LinearProcess(expected[1:size, 1:], impact[1:size], expected[size:, 1:], impact[size:])


def parts_by_order(basis: Basis, rules: StableRules) -> list[Floats]:
    """Each order's share of every row, as polynomials."""
    k, order, (linear, quadratic) = rules.k, len(rules.terms), rules.terms[:2]
    first, second, third = (range(index * k, (index + 1) * k) for index in range(3))
    w = [*first, *range(order * k, order * k + linear.shape[1] - k)]
    parts = [
        basis.form(linear, w),
        basis.form(linear[:, :k], second) + basis.form(quadratic / 2, w, w) + basis.form(rules.risk / 2),
    ]
    if rules.risk_slope is not None:
        parts.append(
            basis.form(linear[:, :k], third)
            + basis.form(quadratic[:, :k], second, w)
            + basis.form(rules.terms[2] / 6, w, w, w)
            + basis.form(rules.risk_slope / 2, w)
        )
    return parts


def _laws_of_motion(basis: Basis, states: list[Monomial], single: Floats) -> Floats:
    """Today's value of each monomial in the states, from that of each `single` state."""
    laws = np.zeros((len(states), single.shape[1]))
    laws[0, 0] = 1
    index = {monomial: row for row, monomial in enumerate(states)}
    # Monomials whose last factor is of one order go together, so that every product stays within the basis.
    groups: dict[tuple[int, int], list[int]] = {}
    order = max(map(len, basis.monomials))
    for row, monomial in enumerate(states[1:], 1):
        groups.setdefault((len(monomial), monomial[-1] * order // len(single)), []).append(row)
    for _, rows in sorted(groups.items()):
        heads, tails = [states[row][0] for row in rows], [index[states[row][1:]] for row in rows]
        laws[rows] = (
            basis.product(laws[tails], single[heads]) if tails[0] == 0 else basis.product(single[heads], laws[tails])
        )
    return laws


def _square_root(covariance: Floats) -> Floats:
    """A factor of a semidefinite matrix whose rows differ in size by many powers of ten."""
    scales = np.sqrt(np.maximum(np.diag(covariance), 0))
    safe = np.where(scales > 0, scales, 1.0)
    values, vectors = np.linalg.eigh(covariance / np.outer(safe, safe))
    kept = values > 1e-15 * values.max(initial=0)
    return np.asarray(scales[:, None] * vectors[:, kept] * np.sqrt(values[kept]))
