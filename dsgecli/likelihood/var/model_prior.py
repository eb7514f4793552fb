"""A model's moments as artificial observations of a VAR (Del Negro and Schorfheide 2004)."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.likelihood.var.conjugate import Conjugate, regression_rows
from dsgecli.plain_values import stored_as
from dsgecli.solution.state_space import SINGULAR_SHARE


@stored_as("lags constant weight parameter empty_periods")
@dataclass(frozen=True)
class VarPrior:
    """The model as the prior of a VAR. Its weight is the parameter at `parameter`, or else the fixed `weight`."""

    lags: int
    constant: bool
    weight: float
    parameter: int | None = None
    # Periods that are counted though they add nothing to the sums: Dynare 5.3 counts the first lags so.
    empty_periods: int = 0

    def weight_at(self, parameters: Floats) -> float:
        return self.weight if self.parameter is None else float(parameters[self.parameter])


def prior_and_posterior(
    var: VarPrior, weight: float, autocovariances: Floats, mean: Floats, data: Floats
) -> tuple[Conjugate, Conjugate]:
    rows, n = regression_rows(data, var.lags, var.constant), len(mean)
    periods, size = len(rows) + var.empty_periods, rows.shape[1]
    if not weight * periods >= size:
        raise ModelError(
            "dsge-var-weight",
            f"the weight of the model, {weight:g}, is too low for the VAR's prior to be proper",
            help=f"with {var.lags} lags of {n} series and {periods} periods it must be at least {size / periods:.4g}",
        )
    lags = [*range(1, var.lags + 1), 0]
    moments = np.block([[autocovariances[b - a] if b >= a else autocovariances[a - b].T for b in lags] for a in lags])
    means = np.tile(mean, len(lags))
    if var.constant:
        at = n * var.lags
        moments, means = np.insert(np.insert(moments, at, 0, 0), at, 0, 1), np.insert(means, at, 1)
    artificial = weight * periods * (moments + np.outer(means, means))
    freedom = weight * periods - (size - n)
    prior = Conjugate(_factor(artificial), n, freedom)
    return prior, Conjugate(_factor(artificial + rows.T @ rows), n, freedom + periods)


def _factor(products: Floats) -> Floats:
    with suppress(np.linalg.LinAlgError):
        factor = np.linalg.cholesky(products)
        if (np.diag(factor) ** 2 > SINGULAR_SHARE * np.diag(products)).all():
            return np.asarray(factor)
    raise ModelError(
        "stochastic-singularity",
        "the model predicts a combination of the observed variables exactly, so it gives the VAR no prior",
        help="add a shock, or drop a series from `varobs`",
    )
