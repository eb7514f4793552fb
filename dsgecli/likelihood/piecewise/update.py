"""One period of the Kalman filter under a given rule.

It works on z = [last period's states, this period's shocks, 1], of which a rule makes every variable.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from dsgecli.arrays import Bools, Floats
from dsgecli.solution.state_space import SINGULAR_SHARE, ObservedModel


class Belief(NamedTuple):
    mean: Floats
    covariance: Floats


class Update(NamedTuple):
    """`loadings` are the observed rows of the rule, and `innovation` the forecast error, both whitened."""

    regimes: Bools
    rule: Floats
    before: Belief
    after: Belief
    loadings: Floats
    innovation: Floats
    log_density: float


def update(model: ObservedModel, regimes: Bools, rule: Floats, before: Belief, deviations: Floats) -> Update | None:
    """None if the rule predicts some combination of the observations exactly."""
    seen = ~np.isnan(deviations)
    rows = model.observed[seen]
    loadings, usual = rule[rows], model.solution.impact[rows]
    variance = loadings @ before.covariance @ loadings.T + model.errors[np.ix_(seen, seen)]
    try:
        factor = np.linalg.cholesky(variance)
    except np.linalg.LinAlgError:
        return None
    sizes = np.maximum(np.diag(variance), np.diag(usual @ model.shocks @ usual.T))
    if not (np.diag(factor) ** 2 > SINGULAR_SHARE * sizes).all():
        return None
    whitened = np.column_stack([loadings, deviations[seen] - loadings @ before.mean])
    if seen.any():
        whitened = solve_triangular(factor, whitened, lower=True, check_finite=False)
    loadings, innovation = whitened[:, :-1], whitened[:, -1]
    gain = loadings @ before.covariance
    after = Belief(before.mean + innovation @ gain, before.covariance - gain.T @ gain)
    density = -(len(rows) * math.log(2 * math.pi) + innovation @ innovation) / 2 - np.log(np.diag(factor)).sum()
    return Update(regimes, rule, before, after, loadings, innovation, float(density))
