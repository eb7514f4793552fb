"""The independent answer: a state space written by hand, conditioned on all its data at once by dense algebra."""

from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import block_diag, solve_discrete_lyapunov
from scipy.stats import multivariate_normal

PERIODS, HORIZON = 12, 4
SHOCKS, OBSERVED = ("e", "u"), ("y", "b")
DIFFUSE_VARIANCE = 1e7


@dataclass
class Law:
    """state = transition @ state(-1) + impact @ shocks, and each variable is loading @ state + its level."""

    transition: np.ndarray
    impact: np.ndarray
    loadings: dict
    steady: dict
    covariance: np.ndarray = field(default_factory=lambda: np.diag([0.25, 0.09]))
    # By name, over the sample and the forecast: what trends and announcements add, and what multiplies a shock.
    drift: dict = field(default_factory=dict)
    scales: dict = field(default_factory=dict)
    error_sd: dict = field(default_factory=dict)
    diffuse: tuple = ()

    def path(self, shocks):
        """Deviations from the steady state, by name, for shocks with a row a period."""
        state, states = np.zeros(len(self.transition)), []
        for row in shocks:
            state = self.transition @ state + self.impact @ row
            states.append(state)
        return {name: np.array(states) @ loading for name, loading in self.loadings.items()}

    def response(self, shock, periods):
        impulse = np.zeros((periods, 2))
        impulse[0] = np.linalg.cholesky(self.covariance)[:, SHOCKS.index(shock)]
        return self.path(impulse)

    def state_covariance(self):
        """With the diffuse states left out."""
        kept = np.diag([float(index not in self.diffuse) for index in range(len(self.transition))])
        impact = kept @ self.impact
        return solve_discrete_lyapunov(kept @ self.transition @ kept, impact @ self.covariance @ impact.T)

    def level(self, name):
        return self.steady[name] + self.drift.get(name, np.zeros(PERIODS + HORIZON))


class Joint:
    """Every variable in every period as a linear function of the first state and all shocks."""

    def __init__(self, law, data):
        self.law, self.data, size, span = law, data, len(law.transition), PERIODS + HORIZON
        first = law.state_covariance() + DIFFUSE_VARIANCE * np.diag([index in law.diffuse for index in range(size)])
        scales = np.transpose([law.scales.get(shock, np.ones(span)) for shock in SHOCKS])
        self.covariance = block_diag(first, *(law.covariance * np.outer(row, row) for row in scales))
        self.columns = size + np.arange(2 * span).reshape(span, 2)
        state, states = np.eye(size, size + 2 * span), []
        for columns in self.columns:
            state = law.transition @ state
            state[:, columns] += law.impact
            states.append(state)
        self.rows = {name: loading @ np.array(states) for name, loading in law.loadings.items()}

    def _seen(self, periods):
        cells = [(name, t) for name in OBSERVED for t in range(periods) if np.isfinite(self.data[name][t])]
        rows = np.array([self.rows[name][t] for name, t in cells]).reshape(len(cells), len(self.covariance))
        gaps = np.array([self.data[name][t] - self.law.level(name)[t] for name, t in cells])
        errors = np.diag([self.law.error_sd.get(name, 0.0) ** 2 for name, _ in cells])
        return rows, gaps, rows @ self.covariance @ rows.T + errors

    def log_likelihood(self):
        _, gaps, covariance = self._seen(PERIODS)
        whitened = np.linalg.solve(np.linalg.cholesky(covariance), gaps)
        return multivariate_normal.logpdf(whitened, np.zeros(len(gaps))) - np.linalg.slogdet(covariance)[1] / 2

    def expected(self, periods=PERIODS):
        """The first state and all shocks, given so many periods of data."""
        rows, gaps, covariance = self._seen(periods)
        return self.covariance @ rows.T @ np.linalg.solve(covariance, gaps)

    def levels(self, sources):
        return {name: rows @ sources + self.law.level(name) for name, rows in self.rows.items()}

    def contribution(self, name, shock, periods=PERIODS, first=0):
        columns = self.columns[first:, SHOCKS.index(shock)]
        return self.rows[name][:, columns] @ self.expected(periods)[columns]

    def forecast_sd(self, name):
        (seen, _, covariance), rows = self._seen(PERIODS), self.rows[name][PERIODS:]
        shared = rows @ self.covariance @ seen.T
        return np.sqrt(np.diag(rows @ self.covariance @ rows.T - shared @ np.linalg.solve(covariance, shared.T)))

    def conditional_forecast(self, name, values, shock):
        sources, columns = self.expected(), self.columns[PERIODS : PERIODS + len(values), SHOCKS.index(shock)]
        periods = slice(PERIODS, PERIODS + len(values))
        misses = values - self.levels(sources)[name][periods]
        sources[columns] += np.linalg.solve(self.rows[name][periods][:, columns], misses)
        return self.levels(sources)
