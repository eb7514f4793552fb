"""The Kalman filter in its plainest form."""

import math

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.filtering.state_space import StateSpace

# An observation is known in advance when less than this share of its first variance is left.
SINGULAR_SHARE = 1e-12


class SingularForecastError(ArithmeticError):
    """The past and the period's earlier observations determine this observable exactly."""

    def __init__(self, period: int, observable: int) -> None:
        super().__init__(period, observable)
        self.period, self.observable = period, observable


def period_log_likelihoods(space: StateSpace, data: Floats, covariance: Floats) -> Floats:
    """log p(y(t) | y(1), ..., y(t-1)) for each t, when x(1) has mean zero and the given covariance.

    Observations are conditioned on one by one in the joint distribution of [x, y], so that a missing one
    (NaN) is simply passed over.
    """
    size, count = len(space.transition), len(space.observed)
    rows = np.concatenate([np.arange(size), space.observed])
    noise, mean = space.noise, np.zeros(size)
    floors = SINGULAR_SHARE * (np.diag(covariance)[space.observed] + np.diag(space.errors))
    terms = np.zeros(len(data))
    for period, deviations in enumerate(data - space.mean):
        centre, joint = mean[rows], covariance[np.ix_(rows, rows)]
        joint[size:, size:] += space.errors
        for observable in range(count):
            if math.isnan(deviations[observable]):
                continue
            column = joint[size + observable]
            variance, surprise = column[size + observable], deviations[observable] - centre[size + observable]
            if not variance > max(floors[observable], 0.0):
                raise SingularForecastError(period, observable)
            terms[period] -= (math.log(2 * math.pi * variance) + surprise**2 / variance) / 2
            centre = centre + column * (surprise / variance)
            joint = joint - np.outer(column, column) / variance
        mean = space.transition @ centre[:size]
        covariance = space.transition @ joint[:size, :size] @ space.transition.T + noise
        covariance = (covariance + covariance.T) / 2
    return terms
