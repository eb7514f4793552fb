"""A first-order solution as a linear Gaussian state space."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import ModelError
from dsgecli.model.model import Model
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.sylvester import solve_lyapunov
from dsgecli.solution.unit_roots import unit_roots_first

# The variance of each element of the first state under `lik_init = 2`.
WIDE_VARIANCE = 10.0
# An observation is known in advance when less than this share of its first variance is left.
SINGULAR_SHARE = 1e-12
# The data say nothing of a flat direction with less information than this; the most is one.
UNSEEN = 1e-11
# Rounding may leave the correlations of perfectly correlated shocks this far from positive semidefinite.
CORRELATION_SLACK = 1e-10
# A state with no larger coefficient anywhere does not count in the length of a flat direction.
NEGLIGIBLE_COEFFICIENT = 1e-10


@dataclass(frozen=True, eq=False)
class StateSpace:
    """x(t) = transition x(t-1) + impact e(t), and y(t) = mean + t slope + x(t)[observed] + u(t), from t = 0.

    x holds the model's `variables`, as deviations from the steady state. `shocks` and `errors` are the
    covariances of e and u. If given, `shock_path` has e's in each period, and `start` is the mean of x(-1).
    """

    variables: Ints
    observed: Ints
    transition: Floats
    impact: Floats
    shocks: Floats
    errors: Floats
    mean: Floats
    slope: Floats
    shock_path: Floats | None = None
    start: Floats | None = None

    def deviations(self, data: Floats) -> Floats:
        return data - self.mean - np.outer(np.arange(len(data)), self.slope)

    @property
    def noise(self) -> Floats:
        """The covariance of x(t) given x(t-1)."""
        return self.impact @ self.shocks @ self.impact.T

    def spectra(self, frequencies: Floats) -> NDArray[np.complex128]:
        """The sum over h of cov(y(t), y(t - h)) exp(-i h frequency): (frequencies, observables, observables)."""
        states = np.flatnonzero(self.transition.any(axis=0))
        passage = (
            np.multiply.outer(np.exp(1j * frequencies), np.eye(len(states))) - self.transition[np.ix_(states, states)]
        )
        lagged = np.linalg.solve(passage, self.impact[None, states])
        transfer = self.transition[np.ix_(self.observed, states)] @ lagged + self.impact[self.observed]
        return np.asarray(transfer @ self.shocks @ transfer.conj().swapaxes(1, 2) + self.errors)

    def autocovariances(self, covariance: Floats, lags: int) -> Floats:
        """cov(y(t), y(t - lag)) from lag 0 on, given the covariance of x."""
        found = [covariance[:, self.observed]]
        for _ in range(lags):
            found.append(self.transition @ found[-1])
        moments = np.array(found)[:, self.observed]
        moments[0] += self.errors
        return moments


@dataclass(frozen=True, eq=False)
class ObservedModel:
    """A solution, and how the data measure it. The other fields are those of `StateSpace`.

    `observed`, `start` and `trends`, each variable's slope, are by the model's own variables.
    """

    solution: FirstOrder
    observed: Ints
    shocks: Floats
    errors: Floats
    mean: Floats
    trends: Floats
    shock_path: Floats | None = None
    start: Floats | None = None
    # The solution in the variables' levels, if the other is in logs.
    in_levels: FirstOrder | None = None

    def linear(self, model: Model) -> LinearSolution:
        return LinearSolution(model, self.in_levels or self.solution, self.shocks, self.in_levels is not None)


def state_space(model: ObservedModel) -> StateSpace:
    """The state space of the model's states and its observed variables."""
    solution, observed = model.solution, model.observed
    variables = np.union1d(solution.states, observed)
    transition = np.zeros((len(variables), len(variables)))
    transition[:, np.searchsorted(variables, solution.states)] = solution.transition[variables]
    return StateSpace(
        variables=variables,
        observed=np.searchsorted(variables, observed),
        transition=transition,
        impact=solution.impact[variables],
        shocks=model.shocks,
        errors=model.errors,
        mean=model.mean,
        slope=model.trends[observed],
        shock_path=model.shock_path,
        start=None if model.start is None else model.start[variables],
    )


def is_covariance(matrix: Floats) -> bool:
    """Whether a symmetric matrix is positive semidefinite, whatever the units of its rows."""
    variances = np.diag(matrix)
    if np.count_nonzero(matrix) == np.count_nonzero((variances > 0) & (variances < np.inf)):
        return True
    if not np.isfinite(matrix).all() or (variances < 0).any() or matrix[variances == 0].any():
        return False
    scales = np.sqrt(np.where(variances > 0, variances, 1.0))
    return bool((np.linalg.eigvalsh(matrix / np.outer(scales, scales)) > -CORRELATION_SLACK).all())


def stationary_covariance(space: StateSpace) -> tuple[Floats, Ints]:
    """The covariance of the part of x that has no unit root, and the observables that do have one.

    What is left out never reaches an observable that has no unit root, so it cannot move their likelihood.
    """
    covariance, roots = split_unit_roots(space.transition, space.noise)
    return covariance, np.flatnonzero(np.abs(roots[space.observed]).max(axis=1, initial=0.0) > 1e-8)


def split_unit_roots(transition: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """The covariance of the stationary part of a state, and an orthonormal basis of the directions left over."""
    basis, count = unit_roots_first(transition)
    stable = basis[:, count:] if count else np.eye(len(basis))
    covariance = solve_lyapunov(stable.T @ transition @ stable, stable.T @ noise @ stable)
    return stable @ covariance @ stable.T, basis[:, :count]


def diffuse_start(covariance: Floats, roots: Floats, noise: Floats) -> tuple[Floats, Floats, float]:
    """A proper covariance, directions that are flat as well, and the log of the scale that those were given.

    Any variance along a flat direction changes nothing, and some keeps the filter from a singular first step.
    """
    scale = math.sqrt(np.diag(noise).max(initial=0.0)) or 1.0
    return covariance + scale**2 * roots @ roots.T, scale * roots, math.log(scale)


def require_stationary(space: StateSpace, names: Sequence[str], consequence: str, help: str) -> Floats:
    """The covariance of x. `names` are the model's variables; the message goes on with the `consequence`."""
    covariance, nonstationary = stationary_covariance(space)
    if len(nonstationary):
        listed = ", ".join(f"`{names[index]}`" for index in space.variables[space.observed[nonstationary]])
        raise ModelError("unit-root", f"the model gives the observed {listed} a unit root, {consequence}", help=help)
    return covariance
