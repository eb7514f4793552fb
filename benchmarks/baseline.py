"""The yardstick: a likelihood from SciPy's ordered QZ and statsmodels' compiled Kalman filter.

It is the fastest route known through existing Python packages. It starts from ready-made matrices and has
no prior, so it does less than a sampler's step.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import ordqz
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from dsgecli.estimation.problem import EstimationProblem
from dsgecli.solution.first_order import linearise


def baseline_likelihood(problem: EstimationProblem) -> Callable[[], float]:
    """At the starting values. The pencil is that of [states(-1), all variables], as in Klein (2000)."""
    given = problem.solved_at(problem.start)
    system, states = linearise(problem.model, given.solution.steady), problem.model.states
    n, k = len(system.current), len(states)
    filtered = np.union1d(states, problem.sample.observed)
    kalman = KalmanFilter(
        len(problem.sample.observed), len(filtered), len(given.shocks), loglikelihood_burn=problem.sample.presample
    )
    kalman.bind(np.ascontiguousarray(problem.sample.data - given.mean))
    kalman["design"] = np.equal.outer(problem.sample.observed, filtered).astype(float)
    kalman["obs_cov"], kalman["state_cov"] = given.errors, given.shocks
    kalman.initialize_stationary()
    picking = np.eye(n)[states]

    def likelihood() -> float:
        today, tomorrow = np.zeros((n + k, n + k)), np.zeros((n + k, n + k))
        today[:n, :k], today[:n, k:], today[n:, k:] = -system.lagged[:, states], -system.current, picking
        tomorrow[:n, k:], tomorrow[n:, :k] = system.leading, np.eye(k)
        stable = ordqz(today, tomorrow, sort="iuc")[-1][:, :k]
        transition = np.zeros((n, n))
        transition[:, states] = np.linalg.solve(stable[:k].T, stable[k:].T).T
        impact = np.linalg.solve(system.leading @ transition + system.current, -system.shocks)
        kalman["transition"], kalman["selection"] = transition[np.ix_(filtered, filtered)], impact[filtered]
        return float(kalman.loglike())

    # statsmodels stops updating a covariance that changes little, which costs it some digits.
    assert math.isclose(likelihood(), problem.exact.log_likelihood(problem.start), rel_tol=1e-3)
    return likelihood
