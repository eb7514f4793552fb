"""The prior's update by the data's variances (Christiano, Trabandt and Walentin 2011)."""

import math
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Floats

_LAGS = 2


class SampleVariances(NamedTuple):
    """Their asymptotic normal distribution, and the log of its density's peak."""

    centre: Floats
    precision: Floats
    peak: float

    def log_density(self, variances: Floats) -> float:
        gap = variances - self.centre
        return float(self.peak - gap @ self.precision @ gap / 2)


def sample_variances(data: Floats) -> SampleVariances:
    """Their covariance is Newey and West's. Raises LinAlgError if it is singular."""
    (periods, count), squares = data.shape, (data - data.mean(axis=0)) ** 2
    gaps = squares - squares.mean(axis=0)
    total = gaps.T @ gaps / periods
    for lag in range(1, _LAGS + 1):
        product = gaps[lag:].T @ gaps[:-lag] / max(periods - lag, 1)
        total += (1 - lag / (_LAGS + 1)) * (product + product.T)
    factor = np.linalg.cholesky(total / periods)
    whitener = np.linalg.inv(factor)
    peak = -count / 2 * math.log(2 * math.pi) - float(np.log(np.diag(factor)).sum())
    return SampleVariances(squares.mean(axis=0), whitener.T @ whitener, peak)
