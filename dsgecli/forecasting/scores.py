"""How well predictive densities fit what happened, and whether one forecaster did better than another."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtr

from dsgecli.arrays import Floats

_LOG_ROOT_TWO_PI = np.log(2 * np.pi) / 2


class Scores(NamedTuple):
    """An `error` is the outcome less the mean. `pit` is the probability that was given to a lower outcome."""

    error: Floats
    log_score: Floats
    crps: Floats
    pit: Floats


def mixture_scores(means: Floats, variances: Floats, outcomes: Floats) -> Scores:
    """The first axis counts normals of equal weight. Each score is NaN where the outcome is.

    The CRPS is E|X - y| - E|X - X'|/2 (Gneiting and Raftery 2007). For X' each normal is paired with a distant one.
    """
    sizes, gaps = np.sqrt(variances), outcomes - means
    logs = -(gaps**2) / variances / 2 - np.log(sizes) - _LOG_ROOT_TWO_PI
    peak, below = logs.max(axis=0), ndtr(gaps / sizes)
    densities = np.exp(logs - peak)
    distance = (2 * variances * densities).mean(axis=0) * np.exp(peak) + (gaps * (2 * below - 1)).mean(axis=0)
    half = max(len(means) // 2, 1)
    apart, spread = means[:half] - means[-half:], np.sqrt(variances[:half] + variances[-half:])
    between = 2 * spread * np.exp(-((apart / spread) ** 2) / 2 - _LOG_ROOT_TWO_PI) + apart * (
        2 * ndtr(apart / spread) - 1
    )
    return Scores(
        gaps.mean(axis=0),
        peak + np.log(densities.mean(axis=0)),
        distance - between.mean(axis=0) / 2,
        below.mean(axis=0),
    )


def diebold_mariano(losses: Floats, horizon: int) -> tuple[float, float]:
    """The statistic and its two-sided p-value for a mean of zero in these differences of losses, by origin.

    It has the correction of Harvey, Leybourne and Newbold (1997). Bartlett's weights mend a negative variance.
    """
    is_known = np.isfinite(losses)
    if (count := int(is_known.sum())) <= horizon + 1:
        return np.nan, np.nan
    mean, lags = losses[is_known].mean(), np.arange(1, horizon)
    centred = np.where(is_known, losses - mean, 0)
    own, lagged = centred @ centred, np.array([centred[lag:] @ centred[:-lag] for lag in lags])
    total = own + 2 * lagged.sum()
    if not (total := total if total > 0 else own + 2 * lagged @ (1 - lags / horizon)) > 0:
        return np.nan, np.nan
    statistic = (
        mean * count / np.sqrt(total) * np.sqrt((count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count)
    )
    return float(statistic), float(2 * stdtr(count - 1, -abs(statistic)))
