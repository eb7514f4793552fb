"""A first-order solution as a linear Gaussian state space."""

from dataclasses import dataclass

import numpy as np

from dsgecli.analysis.linear_process import unit_roots_first
from dsgecli.arrays import Floats, Ints
from dsgecli.solve.first_order import FirstOrder
from dsgecli.solve.sylvester import solve_lyapunov

# The variance of each element of the first state under `lik_init = 2`.
WIDE_VARIANCE = 10.0
# Rounding may leave the correlations of perfectly correlated shocks this far from positive semidefinite.
CORRELATION_SLACK = 1e-10


@dataclass(frozen=True, eq=False)
class StateSpace:
    """x(t) = transition x(t-1) + impact e(t), and y(t) = mean + x(t)[observed] + u(t).

    x holds the model's `variables`, as deviations from the steady state. `shocks` and `errors` are the
    covariances of e and u.
    """

    variables: Ints
    observed: Ints
    transition: Floats
    impact: Floats
    shocks: Floats
    errors: Floats
    mean: Floats

    @property
    def noise(self) -> Floats:
        """The covariance of x(t) given x(t-1)."""
        return self.impact @ self.shocks @ self.impact.T


def state_space(
    solution: FirstOrder, observed: Ints, shocks: Floats, errors: Floats, also: Ints | None = None
) -> StateSpace:
    """The state space of the model's states, its observed variables and those in `also`."""
    variables = np.union1d(solution.states, observed if also is None else np.union1d(observed, also))
    transition = np.zeros((len(variables), len(variables)))
    transition[:, np.searchsorted(variables, solution.states)] = solution.transition[variables]
    return StateSpace(
        variables=variables,
        observed=np.searchsorted(variables, observed),
        transition=transition,
        impact=solution.impact[variables],
        shocks=shocks,
        errors=errors,
        mean=solution.steady.values[observed],
    )


def is_covariance(matrix: Floats) -> bool:
    """Whether a symmetric matrix is positive semidefinite, whatever the units of its rows."""
    variances = np.diag(matrix)
    if not np.isfinite(matrix).all() or (variances < 0).any() or matrix[variances == 0].any():
        return False
    scales = np.sqrt(np.where(variances > 0, variances, 1.0))
    return bool((np.linalg.eigvalsh(matrix / np.outer(scales, scales)) > -CORRELATION_SLACK).all())


def stationary_covariance(space: StateSpace) -> tuple[Floats, Ints]:
    """The covariance of the part of x that has no unit root, and the observables that do have one.

    What is left out never reaches an observable that has no unit root, so it cannot move their likelihood.
    """
    basis, count = unit_roots_first(space.transition)
    stable = basis[:, count:] if count else np.eye(len(basis))
    covariance = solve_lyapunov(stable.T @ space.transition @ stable, stable.T @ space.noise @ stable)
    loadings = np.abs(basis[space.observed, :count]).max(axis=1, initial=0.0)
    return stable @ covariance @ stable.T, np.flatnonzero(loadings > 1e-8)
