"""The vector autoregression that indirect inference fits to the data and to simulated samples alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.errors import ModelError

_STEP = 1e-6


@dataclass(frozen=True)
class Autoregression:
    """Its estimates are the coefficients, (1 + lags * series, series), then the errors' lower Cholesky factor.

    What is matched is those, less the constants if `centred`; or, given a `horizon`, the orthogonal responses.
    """

    names: Sequence[str]
    lags: int
    centred: bool
    horizon: int = 0

    @property
    def labels(self) -> tuple[str, ...]:
        names = self.names
        if self.horizon:
            labels = [
                f"{name} to {shock}, period {period + 1}"
                for shock in names
                for name in names
                for period in range(self.horizon)
            ]
            return tuple(np.array(labels)[self._free_responses().ravel()].tolist())
        terms = ["constant", *(f"{name}(-{lag + 1})" for lag in range(self.lags) for name in names)]
        impacts = [f"impact of {names[j]} on {names[i]}" for i in range(len(names)) for j in range(i + 1)]
        return (*(f"{name} on {term}" for term in terms[self.centred :] for name in names), *impacts)

    def statistics(self, sample: Floats) -> Floats:
        _, errors, coefficients = self._regress(sample)
        return self._matched(coefficients, errors.T @ errors / len(errors))

    def contributions(self, sample: Floats) -> Floats:
        """Each period's first-order effect on the statistics, (periods used, statistics); they average to zero."""
        regressors, errors, coefficients = self._regress(sample)
        covariance = errors.T @ errors / len(errors)
        leverage = len(errors) * np.linalg.pinv(regressors).T
        moves = zip(
            leverage[:, :, None] * errors[:, None], errors[:, :, None] * errors[:, None] - covariance, strict=True
        )
        return np.array(
            [
                self._matched(coefficients + _STEP * slope, covariance + _STEP * spread)
                - self._matched(coefficients - _STEP * slope, covariance - _STEP * spread)
                for slope, spread in moves
            ]
        ) / (2 * _STEP)

    def usable_periods(self, sample: Floats) -> int:
        return len(self._complete_rows(sample))

    def _complete_rows(self, sample: Floats) -> Floats:
        length = max(len(sample) - self.lags, 0)
        rows = np.hstack([sample[self.lags - lag :][:length] for lag in range(self.lags + 1)])
        return np.asarray(rows[np.isfinite(rows).all(axis=1)])

    def _regress(self, sample: Floats) -> tuple[Floats, Floats, Floats]:
        current, lagged = np.hsplit(self._complete_rows(sample), [len(self.names)])
        regressors = np.column_stack([np.ones(len(lagged)), lagged])
        coefficients = np.asarray(np.linalg.lstsq(regressors, current, rcond=None)[0], dtype=np.float64)
        errors = current - regressors @ coefficients
        spread = current.std(axis=0)
        if not spread.all() or np.linalg.eigvalsh((errors / spread).T @ (errors / spread))[0] < 1e-13 * len(errors):
            raise ModelError(
                "stochastic-singularity",
                f"the autoregression predicts some combination of {', '.join(self.names)} exactly",
                help="observe no more series than the model has shocks and measurement errors",
            )
        return regressors, errors, coefficients

    def _matched(self, coefficients: Floats, covariance: Floats) -> Floats:
        count, impact = len(self.names), np.linalg.cholesky(covariance)
        if not self.horizon:
            return np.concatenate([coefficients[int(self.centred) :].ravel(), impact[np.tril_indices(count)]])
        responses = np.empty((count, count, self.horizon))
        recent = np.pad(impact.T, ((0, 0), (0, count * (self.lags - 1))))
        for period in range(self.horizon):
            responses[:, :, period] = recent[:, :count]
            recent = np.hstack([recent @ coefficients[1:], recent[:, :-count]])
        return np.asarray(responses[self._free_responses()])

    def _free_responses(self) -> Bools:
        """(shock, series, period); the ordering sets the others to zero."""
        free = np.ones((len(self.names), len(self.names), self.horizon), dtype=bool)
        free[:, :, 0] = np.triu(free[:, :, 0])
        return free
