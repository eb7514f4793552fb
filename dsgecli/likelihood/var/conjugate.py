"""The normal and inverse Wishart distribution of a VAR's coefficients and covariance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats


def regression_rows(data: Floats, lags: int, constant: bool) -> Floats:
    """[y(t-1), ..., y(t-lags), 1, y(t)] for each period that has its lags."""
    lagged = [data[lags - lag : len(data) - lag] for lag in range(1, lags + 1)]
    return np.hstack([*lagged, np.ones((len(data) - lags, int(constant))), data[lags:]])


def regressor_names(series: Sequence[str], lags: int, constant: bool) -> tuple[str, ...]:
    return (*(f"{name}(-{lag})" for lag in range(1, lags + 1) for name in series), *(["constant"] if constant else []))


@dataclass(frozen=True, eq=False)
class Conjugate:
    """What observations imply whose rows have the sums of products `factor` factor', a lower triangle.

    The last `series` columns are the dependent ones. `freedom` is that of the inverse Wishart distribution.
    """

    factor: Floats
    series: int
    freedom: float

    @staticmethod
    def of_rows(rows: Floats, series: int, freedom: float) -> "Conjugate":
        """By QR, since data in levels make the sums of products nearly singular."""
        upper = np.asarray(np.linalg.qr(rows, mode="r"))
        return Conjugate(upper.T * np.sign(np.diag(upper)), series, freedom)

    @property
    def regressors(self) -> int:
        return len(self.factor) - self.series

    @property
    def coefficients(self) -> Floats:
        """Their mean, (regressors, series)."""
        k = self.regressors
        return np.asarray(np.linalg.solve(self.factor[:k, :k].T, self.factor[k:, :k].T))

    @property
    def squares(self) -> Floats:
        """The residuals' sums of products."""
        corner = self.factor[self.regressors :, self.regressors :]
        return corner @ corner.T

    @property
    def log_integral(self) -> float:
        """Of the density's kernel, less what a prior and its posterior share and the powers of two."""
        logs, k = np.log(np.diag(self.factor)), self.regressors
        gammas = sum(math.lgamma((self.freedom - index) / 2) for index in range(self.series))
        return float(gammas - self.series * logs[:k].sum() - self.freedom * logs[k:].sum())

    def draw(self, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """Coefficients, and the lower Cholesky factor of the covariance. The Wishart draw is Bartlett's."""
        k, n = self.regressors, self.series
        root = np.tril(generator.standard_normal((n, n)), -1)
        root += np.diag(np.sqrt(generator.chisquare(self.freedom - np.arange(n))))
        half = np.linalg.solve(root, self.factor[k:, k:].T)
        impact = np.linalg.cholesky(half.T @ half)
        noise = generator.standard_normal((k, n)) @ impact.T
        coefficients = np.linalg.solve(self.factor[:k, :k].T, self.factor[k:, :k].T + noise)
        return np.asarray(coefficients), np.asarray(impact)


def log_marginal_density(prior: Conjugate, posterior: Conjugate) -> float:
    periods = posterior.freedom - prior.freedom
    return posterior.log_integral - prior.log_integral - prior.series * periods / 2 * math.log(math.pi)


def var_path(coefficients: Floats, history: Floats, innovations: Floats) -> Floats:
    """(..., periods, series), like the innovations, after the `history` (lags, series) with the oldest first."""
    lags, series = history.shape
    slopes, constant = coefficients[: lags * series], coefficients[lags * series :].sum(axis=0)
    path, recent = innovations + constant, np.tile(history[::-1].ravel(), (*innovations.shape[:-2], 1))
    for period in range(path.shape[-2]):
        path[..., period, :] += recent @ slopes
        recent = np.concatenate([path[..., period, :], recent[..., :-series]], axis=-1)
    return np.asarray(path)


def var_responses(coefficients: Floats, lags: int, impact: Floats, periods: int) -> Floats:
    """(shocks, series, periods), for the impulses in the columns of `impact`."""
    series, shocks = impact.shape
    impulses = np.zeros((shocks, periods, series))
    impulses[:, 0] = impact.T
    return var_path(coefficients[: lags * series], np.zeros((lags, series)), impulses).transpose(0, 2, 1)
