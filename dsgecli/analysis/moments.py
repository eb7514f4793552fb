"""Means, covariances and variance decompositions, in theory and in a sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsgecli.analysis.filters import Filter
from dsgecli.analysis.linear_process import LinearProcess
from dsgecli.analysis.spectrum import filtered_autocovariances
from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.responses import impulse_responses
from dsgecli.solution.shock_factor import shock_factor

# A standard deviation this small beside the largest is rounding error, and has no correlations.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Moments:
    """What does not exist is NaN. `autocovariance` is (variables, lags), and `by_shock` (variables, shocks)."""

    mean: Floats
    covariance: Floats
    autocovariance: Floats
    by_shock: Floats | None = None
    skewness: Floats | None = None
    excess_kurtosis: Floats | None = None

    @property
    def std(self) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0))

    @property
    def correlation(self) -> Floats:
        ratios = self.covariance / np.outer(self._varying_std, self._varying_std)
        # Beyond one, the variances are themselves rounding error.
        return np.where(np.abs(ratios) > 1 + 1e-6, np.nan, ratios)

    @property
    def autocorrelation(self) -> Floats:
        return self.autocovariance / self._varying_std[:, None] ** 2

    @property
    def variance_shares(self) -> Floats | None:
        """In percent."""
        return None if self.by_shock is None else percent_shares(self.by_shock) + 0 * self._varying_std[:, None]

    @property
    def _varying_std(self) -> Floats:
        std = self.std
        return np.where(std > _ROUNDING * min(1.0, np.nanmax(std, initial=0)), std, np.nan)


def percent_shares(variances: Floats) -> Floats:
    """Shares along the second axis; NaN where there is no variance to share."""
    total = variances.sum(axis=1, keepdims=True)
    return 100 * variances / np.where(total > _ROUNDING**2 * min(1.0, np.nanmax(total, initial=0)), total, np.nan)


def model_process(solution: Perturbation, variables: Ints, pruning: bool) -> tuple[LinearProcess, Floats, Bools]:
    """The variables as a linear process; their means; and which of them that process describes.

    Without pruning the means are of second order and the process of first (Kim, Kim, Schaumburg and Sims 2008).
    """
    factor = shock_factor(solution.covariance)
    process = LinearProcess.of(solution.first, factor, variables)
    mean = solution.first.steady.values[variables]
    described = np.ones(len(variables), dtype=bool)
    if solution.order > 1:
        from dsgecli.analysis.pruned_process import pruned_process, second_order_mean, stable_rules

        rules = stable_rules(solution, factor, variables)
        mean = np.where(rules.exists, mean + second_order_mean(rules), np.nan)
        if pruning:
            process, described = pruned_process(rules), rules.exists
    return process, mean, described


def theoretical_moments(
    solution: Perturbation,
    variables: Ints,
    lags: int,
    *,
    pruning: bool = False,
    cycle: Filter | None = None,
    decompose: bool = True,
) -> Moments:
    """Shocks interact in a pruned solution, so its variance has no decomposition."""
    process, mean, exists = model_process(solution, variables, pruning)
    is_pruned = pruning and solution.order > 1
    stable, stationary = (process, exists) if is_pruned else process.stationary_part()
    decompose &= not is_pruned
    if cycle:
        covariance, own, by_shock = filtered_autocovariances(process, cycle, lags)
    else:
        exists = stationary
        covariance, own = stable.autocovariances(lags)
        by_shock = stable.variance_by_shock() if decompose else own
    missing = np.where(exists, 0.0, np.nan)[:, None]
    return Moments(
        np.where(stationary, mean, np.nan),
        covariance + missing + missing.T,
        own + missing,
        by_shock + missing if decompose else None,
    )


def sample_moments(series: Floats, lags: int, cycle: Filter | None = None) -> Moments:
    """For (periods, variables). The mean is that of the unfiltered series."""
    filtered = cycle.cycle(series) if cycle else series
    # Through the first period, so that a constant series has exactly no variance.
    deviations = filtered - filtered[0]
    deviations -= deviations.mean(axis=0)
    periods = len(deviations)
    own = np.full((series.shape[1], lags), np.nan)
    for lag in range(1, min(lags, periods - 1) + 1):
        own[:, lag - 1] = np.mean(deviations[lag:] * deviations[:-lag], axis=0)
    covariance = deviations.T @ deviations / periods
    standard = deviations / np.sqrt(np.where(np.diag(covariance) > 0, np.diag(covariance), np.nan))
    squares = standard**2
    skewness, kurtosis = np.mean(squares * standard, axis=0), np.mean(squares**2, axis=0)
    return Moments(series.mean(axis=0), covariance, own, None, skewness, kurtosis - 3)


def conditional_variances(solution: FirstOrder, covariance: Floats, variables: Ints, horizons: Sequence[int]) -> Floats:
    """Each shock's part of the forecast error variance, (variables, shocks, horizons); horizon 1 is impact."""
    responses = impulse_responses(solution, shock_factor(covariance), max(horizons))[:, variables]
    return np.asarray(np.cumsum(responses**2, axis=2)[:, :, np.array(horizons) - 1].transpose(1, 0, 2))


def lagged_correlations(
    solution: Perturbation, variables: Ints, lags: int, pruning: bool, cycle: Filter | None
) -> Floats:
    """(lags, variables, variables): each row's correlation with each column's value of so many periods before."""
    process, _, _ = model_process(solution, variables, pruning)
    if cycle:
        covariance, crossed, _ = filtered_autocovariances(process, cycle, lags, crossed=True)
    else:
        stable = process if pruning and solution.order > 1 else process.stationary_part()[0]
        covariance, crossed = stable.autocovariances(lags, crossed=True)
    return np.asarray(crossed.transpose(2, 0, 1) / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance))))


def sample_lagged_correlations(series: Floats, lags: int, cycle: Filter | None) -> Floats:
    filtered = cycle.cycle(series) if cycle else series
    standard = (filtered - filtered.mean(axis=0)) / filtered.std(axis=0)
    return np.array([standard[lag:].T @ standard[:-lag] / max(len(standard) - lag, 0) for lag in range(1, lags + 1)])
