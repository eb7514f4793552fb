"""Forecasts with no economics, which are estimated anew at each origin: an autoregression, and a Bayesian VAR."""

from collections.abc import Callable

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.likelihood.var.conjugate import regression_rows
from dsgecli.likelihood.var.minnesota import Minnesota

_AR_LAGS, _VAR_LAGS, _VAR_DRAWS = 2, 4, 200
# The defaults of `bvar_forecast`.
_PRIOR = Minnesota(
    tightness=3, decay=0.5, covariance=1, common_root=5, own_roots=2, jeffreys=True, training=0, constant=True
)
FEWEST_PERIODS = 12

# From the data so far, a horizon and random numbers, to the means and variances of normals: (normals, horizon, series).
Yardstick = Callable[[Floats, int, np.random.Generator], tuple[Floats, Floats]]


def autoregression(data: Floats, horizon: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """Each series by least squares on a constant and its own lags."""
    found = []
    for series in data.T:
        known, late = _filled(series[:, None], _AR_LAGS)
        rows = regression_rows(known, _AR_LAGS, constant=True)
        coefficients = np.asarray(np.linalg.lstsq(rows[:, :-1], rows[:, -1:])[0], dtype=np.float64)
        residuals = rows[:, -1:] - rows[:, :-1] @ coefficients
        factor = np.sqrt(residuals.T @ residuals / (len(rows) - _AR_LAGS - 1))
        found.append(_moments(coefficients[None], factor[None], known[-_AR_LAGS:], late + horizon)[:, :, late:])
    means, variances = np.concatenate(found, axis=3)
    return means, variances


def bayesian_var(data: Floats, horizon: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
    known, late = _filled(data, _VAR_LAGS)
    posterior = _PRIOR.prior_and_posterior(known, _VAR_LAGS)[1]
    coefficients, factors = map(np.array, zip(*(posterior.draw(generator) for _ in range(_VAR_DRAWS)), strict=True))
    means, variances = _moments(coefficients, factors, known[-_VAR_LAGS:], late + horizon)[:, :, late:]
    return means, variances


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


def _moments(coefficients: Floats, factors: Floats, recent: Floats, horizon: int) -> Floats:
    """The means and the variances, (2, draws, horizon, series). The mean and each shock's response are rows alike."""
    count, series = len(factors), recent.shape[1]
    lagged = np.zeros((count, 1 + series, recent.size))
    lagged[:, 0], moments = recent[::-1].ravel(), np.zeros((2, count, horizon, series))
    for period in range(horizon):
        current = lagged @ coefficients[:, :-1]
        current[:, 0] += coefficients[:, -1]
        if not period:
            current[:, 1:] = factors.swapaxes(1, 2)
        moments[:, :, period] = current[:, 0], (current[:, 1:] ** 2).sum(axis=1)
        lagged = np.concatenate([current, lagged[:, :, :-series]], axis=2)
    moments[1] = moments[1].cumsum(axis=1)
    return moments
