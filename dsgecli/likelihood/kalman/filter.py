"""The Kalman filter in its plainest form."""

import math

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.solution.state_space import SINGULAR_SHARE, UNSEEN, StateSpace


class SingularForecastError(ArithmeticError):
    """The past and the period's earlier observations determine this observable exactly."""

    def __init__(self, period: int, observable: int) -> None:
        super().__init__(period, observable)
        self.period, self.observable = period, observable


def period_log_likelihoods(
    space: StateSpace, data: Floats, covariance: Floats, flat: Floats | None = None, log_scale: float = 0.0
) -> Floats:
    """log p(y(t) | y(1), ..., y(t-1)) for each t, when x(1) has the given covariance.

    Observations are conditioned on one by one in the joint distribution of [x, y], so that a missing one
    (NaN) is simply passed over. Along the columns of `flat`, of length exp(`log_scale`), x(1) is diffuse: the
    filter carries their effects as further means, and integrates their coefficients out (de Jong 1991).
    """
    size, count = len(space.transition), len(space.observed)
    rows = np.concatenate([np.arange(size), space.observed])
    noise, mean = space.noise, np.column_stack([np.zeros(size), *([] if flat is None else [flat])])
    if space.start is not None:
        mean[:, 0] = space.transition @ space.start
    floors = SINGULAR_SHARE * (np.diag(covariance)[space.observed] + np.diag(space.errors))
    terms, squares, gained = np.zeros(len(data)), np.zeros((mean.shape[1],) * 2), 0.0
    for period, deviations in enumerate(space.deviations(data)):
        centre, joint = mean[rows], covariance[np.ix_(rows, rows)]
        joint[size:, size:] += space.errors
        for observable in range(count):
            if math.isnan(deviations[observable]):
                continue
            column = joint[size + observable]
            variance, innovation = column[size + observable], -centre[size + observable]
            innovation[0] += deviations[observable]
            if not variance > max(floors[observable], 0.0):
                raise SingularForecastError(period, observable)
            terms[period] -= (math.log(2 * math.pi * variance) + innovation[0] ** 2 / variance) / 2
            squares += innovation[:, None] * (innovation / variance)
            centre = centre + column[:, None] * (innovation / variance)
            joint = joint - column[:, None] * (column / variance)
        if len(squares) > 1:
            before, gained = gained, _flat_gain(squares, log_scale)
            terms[period] += gained - before
        mean = space.transition @ centre[:size]
        if space.shock_path is not None and period + 1 < len(data):
            noise = space.impact @ space.shock_path[period + 1] @ space.impact.T
        covariance = space.transition @ joint[:size, :size] @ space.transition.T + noise
        covariance = (covariance + covariance.T) / 2
    return terms


def _flat_gain(squares: Floats, log_scale: float) -> float:
    """What integrating out the coefficients adds to the log density, for those that the data have reached."""
    information, directions = np.linalg.eigh(squares[1:, 1:])
    seen = information > UNSEEN
    scores = squares[0, 1:] @ directions[:, seen]
    return float(np.sum(scores**2 / information[seen] - np.log(information[seen])) / 2 + log_scale * seen.sum())
