"""A pruned solution as a state space whose equations are polynomials."""

from dataclasses import dataclass

import numpy as np

from dsgecli.analysis.linear_process import LinearProcess
from dsgecli.analysis.polynomials import Basis, Monomial
from dsgecli.analysis.pruned_process import parts_by_order, stable_rules
from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.sylvester import solve_lyapunov


@dataclass(frozen=True, eq=False)
class PolynomialSpace:
    """The monomials' factors index last period's state, which has a part for each order, then standard shocks.

    `transition` and `measurement` are coefficients on them, and the latter gives deviations from the steady state
    of the observables, of which it describes those that are `stationary`. The first state is `mean` + `factor` z,
    for standard normal z.
    """

    monomials: list[Monomial]
    shock_count: int
    transition: Floats
    measurement: Floats
    mean: Floats
    factor: Floats
    stationary: Bools


def polynomial_space(solution: Perturbation, observed: Ints) -> PolynomialSpace:
    """The first-order part starts from its stationary distribution, and the higher ones at their means."""
    factor, order = shock_factor(solution.covariance), solution.order
    if order == 1:
        process, stationary = LinearProcess.of(
            solution.first, factor[:, factor.any(axis=0)], observed
        ).stationary_part()
        k, linear = (
            len(process.transition),
            np.block([[process.transition, process.impact], [process.loading, process.direct]]),
        )
    else:
        rules = stable_rules(solution, factor, observed)
        k, linear, stationary = rules.k, rules.terms[0], rules.exists
    shock_count = linear.shape[1] - k
    basis = Basis([weight for weight in range(1, order + 1) for _ in range(k)] + [1] * shock_count, order)
    parts = [basis.form(linear, range(k + shock_count))] if order == 1 else parts_by_order(basis, rules)

    covariance = np.eye(k + shock_count)
    covariance[:k, :k] = solve_lyapunov(linear[:k, :k], linear[:k, k:] @ linear[:k, k:].T)
    mean, factor = np.zeros(order * k), np.zeros((order * k, k))
    values, vectors = np.linalg.eigh(covariance[:k, :k])
    factor[:k] = vectors * np.sqrt(values.clip(0))
    if order > 1:
        drive = (np.tensordot(rules.terms[1][:k], covariance, axes=2) + rules.risk[:k]) / 2
        mean[k : 2 * k] = np.linalg.solve(np.eye(k) - linear[:k, :k], drive)
    transition = np.vstack([part[:k] for part in parts])
    return PolynomialSpace(
        basis.monomials, shock_count, transition, np.sum(parts, axis=0)[k:], mean, factor, stationary
    )
