"""The Minnesota prior as dummy observations (Sims and Zha 1998)."""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.likelihood.var.conjugate import Conjugate, regression_rows


@dataclass(frozen=True)
class Minnesota:
    """The weights of the dummies for: each lag, by `tightness` times lag^`decay`; the covariance; a common unit root,
    without the constant if negative; and each series' own. Without `jeffreys` they update a flat prior."""

    tightness: float
    decay: float
    covariance: int
    common_root: float
    own_roots: float
    jeffreys: bool
    training: int
    constant: bool

    def prior_and_posterior(self, data: Floats, lags: int) -> tuple[Conjugate, Conjugate]:
        """The data are the first lags, the training periods, then the sample.

        Raises LinAlgError if the prior is improper.
        """
        n, rows = data.shape[1], regression_rows(data, lags, self.constant)
        before = np.vstack([self._dummies(data, lags), rows[: self.training]])
        freedom = len(before) - (rows.shape[1] - n) - (0 if self.jeffreys else n + 1)
        if freedom < n or np.linalg.matrix_rank(before) < rows.shape[1]:
            raise np.linalg.LinAlgError
        after = np.vstack([before, rows[self.training :]])
        return Conjugate.of_rows(before, n, freedom), Conjugate.of_rows(after, n, freedom + len(after) - len(before))

    def _dummies(self, data: Floats, lags: int) -> Floats:
        n, mean = data.shape[1], data[:lags].mean(axis=0)
        sizes = np.diag(data[self.training : self.training + lags + 1].std(axis=0, ddof=1))

        def dummies(lagged: Floats, current: Floats, constant: float = 0.0) -> Floats:
            return np.hstack([lagged, np.full((len(lagged), int(self.constant)), constant), current])

        walk = dummies(np.kron(np.diag(np.arange(1.0, lags + 1) ** self.decay), sizes), np.kron(np.eye(lags, 1), sizes))
        parts = [self.tightness * walk, *[dummies(np.zeros((n, n * lags)), sizes)] * self.covariance]
        if self.common_root:
            parts.append(abs(self.common_root) * dummies(np.tile(mean, (1, lags)), mean[None], self.common_root > 0))
        if self.own_roots:
            parts.append(self.own_roots * dummies(np.tile(np.diag(mean), lags), np.diag(mean)))
        return np.vstack(parts)
