"""The discounted sum of a planner's objective, to second order along a perturbation solution.

With w = [y(-1)[states], e], one period's objective is u + u_w w + (u_ww(w, w) + u_ss)/2. Welfare,
W = u + discount E W(+1), has the same form, and matching terms gives each of its coefficients.
"""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.sylvester import solve_lyapunov
from dsgecli.solution.unit_roots import unit_roots_first


@dataclass(frozen=True, eq=False)
class Quadratic:
    """level + slope w + curvature(w, w)/2."""

    level: float
    slope: Floats
    curvature: Floats

    def __call__(self, w: Floats) -> float:
        return float(self.level + self.slope @ w + w @ self.curvature @ w / 2)


def along(solution: Perturbation, of_variables: Quadratic) -> Quadratic:
    """A function of the variables' deviations, as one of w."""
    g_w, gradient = solution.linear, of_variables.slope
    level, curvature = of_variables.level, g_w.T @ of_variables.curvature @ g_w
    if solution.quadratic is not None and solution.risk is not None:
        level += float(gradient @ solution.risk) / 2
        curvature += np.tensordot(gradient, solution.quadratic, axes=1)
    return Quadratic(level, gradient @ g_w, curvature)


def discounted_sum(solution: Perturbation, period: Quadratic, discount: float) -> Quadratic:
    states, (n, k) = solution.first.states, solution.first.transition.shape
    h_w = solution.linear[states]
    on_states = np.zeros(n)
    on_states[states] = discount * np.linalg.solve(np.eye(k) - discount * h_w[:, :k].T, period.slope[:k])
    later = along(solution, Quadratic(0.0, on_states, np.zeros((n, n))))
    known = period.curvature + later.curvature
    curvature = known + discount * h_w.T @ solve_lyapunov(np.sqrt(discount) * h_w[:, :k].T, known[:k, :k]) @ h_w
    level = period.level + later.level + discount * np.sum(curvature[k:, k:] * solution.covariance) / 2
    return Quadratic(level / (1 - discount), period.slope + later.slope, curvature)


def long_run_mean(solution: Perturbation, period: Quadratic) -> float:
    """NaN if it depends on a state with a unit root."""
    states, (n, k) = solution.first.states, solution.first.transition.shape
    second_moments, stable, nonstationary = state_covariance(solution)
    # The states' mean moves with risk, and its effect is that of their later curvature.
    transition = stable.T @ solution.first.transition[states] @ stable
    on_states = np.zeros(n)
    on_states[states] = stable @ np.linalg.solve(np.eye(len(transition)) - transition.T, period.slope[:k] @ stable)
    later = along(solution, Quadratic(0.0, on_states, np.zeros((n, n))))
    terms = np.vstack([period.slope, period.curvature + later.curvature])
    if np.abs(terms[:, :k] @ nonstationary).max(initial=0) > 1e-8 * np.abs(terms).max(initial=0) + 1e-13:
        return np.nan
    return float(period.level + later.level + np.sum(terms[1:] * second_moments) / 2)


def state_covariance(solution: Perturbation) -> tuple[Floats, Floats, Floats]:
    """That of w's stationary part, and bases for the states' stable and unit roots."""
    first, k = solution.first, len(solution.first.states)
    basis, count = unit_roots_first(first.transition[first.states])
    stable = basis[:, count:]
    transition, impact = stable.T @ first.transition[first.states] @ stable, stable.T @ first.impact[first.states]
    covariance = np.zeros((k + len(solution.covariance),) * 2)
    covariance[:k, :k] = stable @ solve_lyapunov(transition, impact @ solution.covariance @ impact.T) @ stable.T
    covariance[k:, k:] = solution.covariance
    return covariance, stable, basis[:, :count]


def expected_next(solution: Perturbation, period: Quadratic) -> Quadratic:
    """Its expectation for the next period."""
    states, (n, k) = solution.first.states, solution.first.transition.shape
    slope, curvature = np.zeros(n), np.zeros((n, n))
    slope[states], curvature[np.ix_(states, states)] = period.slope[:k], period.curvature[:k, :k]
    level = period.level + float(np.sum(period.curvature[k:, k:] * solution.covariance)) / 2
    return along(solution, Quadratic(level, slope, curvature))
