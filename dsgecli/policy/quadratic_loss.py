"""The loss E y' W y of a first-order solution, and its derivatives by the model's Jacobian."""

import numpy as np

from dsgecli.analysis.linear_process import LinearProcess
from dsgecli.arrays import Bools, Floats
from dsgecli.policy.welfare import state_covariance
from dsgecli.solution.first_order import Linearisation
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.sylvester import solve_lyapunov, solve_sylvester


def covariance_of(solution: Perturbation) -> tuple[Floats, Bools]:
    """That of the variables, and which of them have no unit root, so that it means something."""
    process = LinearProcess.of(solution.first, shock_factor(solution.covariance), np.arange(len(solution.linear)))
    stable, is_stationary = process.stationary_part()
    return stable.autocovariances(0)[0], is_stationary


def loss_of(solution: Perturbation, weights: Floats) -> float:
    """Infinite if a variable with a weight has a unit root. `weights` is symmetric."""
    covariance, is_stationary = covariance_of(solution)
    return np.inf if weights[~is_stationary].any() else float(np.sum(weights * covariance))


def loss_slopes(system: Linearisation, solution: Perturbation, weights: Floats) -> Floats:
    """By each element of [C, B, A, D], from the multipliers of the equations that the rule solves."""
    rule, states, transition = solution.linear, solution.first.states, solution.first.transition
    (n, width), k = rule.shape, len(states)
    moments, stable, _ = state_covariance(solution)
    seen, own = transition @ stable, stable.T @ transition[states] @ stable
    lasting = weights.copy()
    lasting[np.ix_(states, states)] += stable @ solve_lyapunov(own.T, seen.T @ weights @ seen) @ stable.T

    today = system.current.copy()
    today[:, states] += system.leading @ transition
    inverse = -np.linalg.inv(today.T)
    multipliers = inverse @ (2 * lasting @ rule @ moments)
    direct = system.leading.T @ multipliers @ rule[states].T
    multipliers[:, :k] += inverse @ solve_sylvester(system.leading.T @ inverse, transition[states].T, direct)

    lagged = np.zeros((n, width))
    lagged[states, np.arange(k)] = 1
    return np.asarray(multipliers @ np.vstack([lagged, rule, transition @ rule[states], np.eye(width - k, width, k)]).T)
