"""Forecasts with no economics, which are estimated anew at each origin: an autoregression, and a Bayesian VAR."""

from collections.abc import Callable

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.forecasting.scored_series import over_lags
from dsgecli.likelihood.var.conjugate import regression_rows
from dsgecli.likelihood.var.minnesota import Minnesota

_AR_LAGS, _VAR_LAGS, _VAR_DRAWS = 2, 4, 200
# The defaults of `bvar_forecast`.
_PRIOR = Minnesota(
    tightness=3, decay=0.5, covariance=1, common_root=5, own_roots=2, jeffreys=True, training=0, constant=True
)
FEWEST_PERIODS = 12

# From the data so far, the weights of `ScoredSeries` and random numbers, to the means and the variances of normals.
Yardstick = Callable[[Floats, Floats, np.random.Generator], tuple[Floats, Floats]]


def autoregression(data: Floats, weights: Floats, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """Each series by least squares on a constant and its own lags, and independent of the others."""
    found = []
    for column in np.flatnonzero(weights.any(axis=(0, 1))).tolist():
        known, late = _filled(data[:, [column]], _AR_LAGS)
        rows = regression_rows(known, _AR_LAGS, constant=True)
        coefficients = np.asarray(np.linalg.lstsq(rows[:, :-1], rows[:, -1:])[0], dtype=np.float64)
        residuals = rows[:, -1:] - rows[:, :-1] @ coefficients
        factor = np.sqrt(residuals.T @ residuals / (len(rows) - _AR_LAGS - 1))
        found.append(_moments(coefficients[None], factor[None], known[-_AR_LAGS:], late, weights[:, :, [column]]))
    means, variances = np.sum(found, axis=0)
    return means, variances


def bayesian_var(data: Floats, weights: Floats, generator: np.random.Generator) -> tuple[Floats, Floats]:
    known, late = _filled(data, _VAR_LAGS)
    posterior = _PRIOR.prior_and_posterior(known, _VAR_LAGS)[1]
    coefficients, factors = map(np.array, zip(*(posterior.draw(generator) for _ in range(_VAR_DRAWS)), strict=True))
    return _moments(coefficients, factors, known[-_VAR_LAGS:], late, weights)


YARDSTICKS: dict[str, Yardstick] = {"ar": autoregression, "bvar": bayesian_var}


def _filled(data: Floats, lags: int) -> tuple[Floats, int]:
    """From when all the series have begun until the first ends, with gaps interpolated; and the periods after that.

    Raises LinAlgError if they are too few.
    """
    is_known, periods = ~np.isnan(data), np.arange(len(data))
    first, late = int(is_known.argmax(axis=0).max()), int(is_known[::-1].argmax(axis=0).max())
    if not is_known.any(axis=0).all() or len(data) - late - first < max(FEWEST_PERIODS, 2 * lags + 2):
        raise np.linalg.LinAlgError
    columns = [
        np.interp(periods, periods[known], series[known]) for series, known in zip(data.T, is_known.T, strict=True)
    ]
    return np.column_stack(columns)[first : len(data) - late], late


def _moments(
    coefficients: Floats, factors: Floats, recent: Floats, late: int, weights: Floats
) -> tuple[Floats, Floats]:
    """Each is (draws, horizon, names). The `recent` data end so many periods before the origin."""
    count, series, horizon = len(factors), recent.shape[1], len(weights)
    # The mean and each shock's response are rows alike.
    lagged, paths = np.zeros((count, 1 + series, recent.size)), np.zeros((count, 1 + series, late + horizon, series))
    lagged[:, 0] = recent[::-1].ravel()
    for period in range(late + horizon):
        current = lagged @ coefficients[:, :-1]
        current[:, 0] += coefficients[:, -1]
        if not period:
            current[:, 1:] = factors.swapaxes(1, 2)
        paths[:, :, period], lagged = current, np.concatenate([current, lagged[:, :, :-series]], axis=2)
    squares = [np.sum(over_lags(weights, paths[:, 1:, age:][:, :, :horizon]) ** 2, axis=1) for age in range(late + 1)]
    return over_lags(weights, paths[:, 0, late:]), squares[0].cumsum(axis=1) + sum(squares[1:])
