"""Filters that keep the business cycle: their gain for theoretical moments, and their effect on a sample."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy.linalg

from dsgecli.arrays import Floats


class Filter(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def band(self) -> tuple[float, float]:
        """The frequencies outside which the gain is zero."""

    def squared_gain(self, frequencies: Floats) -> Floats: ...

    def cycle(self, series: Floats) -> Floats:
        """The filtered series, for (periods, series). Periods may be lost at both ends."""


@dataclass(frozen=True)
class HodrickPrescott:
    smoothing: float
    band: tuple[float, float] = (0, np.pi)

    @property
    def name(self) -> str:
        return f"HP filter, lambda = {self.smoothing:g}"

    def squared_gain(self, frequencies: Floats) -> Floats:
        penalty = 4 * self.smoothing * (1 - np.cos(frequencies)) ** 2
        return np.asarray((penalty / (1 + penalty)) ** 2)

    def cycle(self, series: Floats) -> Floats:
        """lambda D' (I + lambda D D')^-1 D y for second differences D, whose system has constant bands."""
        if len(series) < 3:
            return np.zeros_like(series)
        bands = np.outer([1, -4, 6 + 1 / self.smoothing], np.ones(len(series) - 2))
        weights = scipy.linalg.solveh_banded(bands, np.diff(series, 2, axis=0))
        return np.diff(np.pad(weights, ((2, 2), (0, 0))), 2, axis=0)


@dataclass(frozen=True)
class OneSidedHodrickPrescott(HodrickPrescott):
    """Each period's cycle is the last point of the HP cycle of the data so far (Stock and Watson 1999)."""

    @property
    def name(self) -> str:
        return f"one-sided {super().name}"

    def squared_gain(self, frequencies: Floats) -> Floats:
        """In a long sample the cycle is the trend model's innovation, times the product of its stable roots."""
        roots = np.roots([1, -4, 6 + 1 / self.smoothing, -4, 1])
        return float(np.abs(roots).min() ** 2) * np.sqrt(super().squared_gain(frequencies))

    def cycle(self, series: Floats) -> Floats:
        """A Kalman filter on the trend and its lag, started exactly from the first two observations."""
        cycle = np.zeros_like(series)
        transition, state, covariance = np.array([[2.0, -1], [1, 0]]), series[1::-1], np.eye(2)
        for period in range(2, len(series)):
            state, covariance = transition @ state, transition @ covariance @ transition.T
            covariance[0, 0] += 1 / self.smoothing
            gain = covariance[:, 0] / (covariance[0, 0] + 1)
            state = state + np.outer(gain, series[period] - state[0])
            covariance = covariance - np.outer(gain, covariance[0])
            cycle[period] = series[period] - state[0]
        return cycle


@dataclass(frozen=True)
class BandPass:
    """The ideal filter in theory; on a sample, Baxter and King's (1999) with 12 leads and lags."""

    shortest: float = 6
    longest: float = 32

    @property
    def name(self) -> str:
        return f"band-pass filter, {self.shortest:g} to {self.longest:g} periods"

    @property
    def band(self) -> tuple[float, float]:
        return 2 * np.pi / self.longest, 2 * np.pi / self.shortest

    def squared_gain(self, frequencies: Floats) -> Floats:
        return np.ones_like(frequencies)

    def cycle(self, series: Floats) -> Floats:
        lags, (low, high) = np.arange(-12, 13), np.array(self.band) / np.pi
        weights = high * np.sinc(high * lags) - low * np.sinc(low * lags)
        if len(series) < len(lags):
            return series[:0]
        cycle: Floats = np.lib.stride_tricks.sliding_window_view(series, len(lags), axis=0) @ (weights - weights.mean())
        return cycle
