"""A Bayesian VAR on its data: its marginal densities and its responses."""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.data.observations import Observations
from dsgecli.errors import InputError, Place
from dsgecli.likelihood.var.conjugate import Conjugate, log_marginal_density, regressor_names, var_responses
from dsgecli.likelihood.var.minnesota import Minnesota
from dsgecli.memory import require_memory
from dsgecli.results.result import Array, Axis, Result, matrix_table
from dsgecli.studies.over_draws import OverDraws, series_table


@dataclass(frozen=True, eq=False)
class VarData:
    """The `sample` begins with the longest VAR's first lags."""

    place: Place
    prior: Minnesota
    lags: int
    sample: Observations
    prefilter: bool

    def means(self, lags: int) -> Floats:
        """What `prefilter` takes from the data of a VAR with so many lags."""
        return np.asarray(self.sample.values[self.lags - lags :].mean(axis=0) * self.prefilter)

    def values(self, lags: int) -> Floats:
        return self.sample.values[self.lags - lags :] - self.means(lags)

    def prior_and_posterior(self, lags: int) -> tuple[Conjugate, Conjugate]:
        try:
            return self.prior.prior_and_posterior(self.values(lags), lags)
        except np.linalg.LinAlgError:
            message = f"the prior of the VAR with {lags} lag(s) is improper"
            help = "raise `bvar_prior_train` or `bvar_prior_omega`; each series must vary over the first lags"
            raise InputError("bad-option-value", message, self.place, help=help) from None


def bvar_density(data: VarData) -> Result:
    lags, series = Axis.counting("lags", data.lags), Axis("variable", data.sample.names)
    fits = [data.prior_and_posterior(count) for count in range(1, data.lags + 1)]
    densities = np.array([log_marginal_density(*fit) for fit in fits])
    regressors = Axis("regressor", regressor_names(data.sample.names, data.lags, data.prior.constant))
    first = data.lags + data.prior.training
    time = Axis.time(data.sample.dates and data.sample.dates[first:], len(data.sample.values) - first)
    arrays = {
        "log_marginal_density": Array(densities, (lags,)),
        "coefficients": Array(fits[-1][1].coefficients, (regressors, series)),
        "data": Array(data.values(data.lags)[first:].T, (series, time)),
    }
    for count, fit in enumerate(fits, start=1):
        terms = regressor_names(data.sample.names, count, data.prior.constant)
        for side, distribution in zip(("prior", "posterior"), fit, strict=True):
            arrays |= _distribution(f"{side}/{count}", distribution, terms, series)
    return Result(
        "bvar",
        arrays,
        [matrix_table("Bayesian VAR", "lags", lags.labels, ["log marginal density"], densities[:, None])],
    )


def _distribution(group: str, found: Conjugate, terms: tuple[str, ...], series: Axis) -> dict[str, Array]:
    regressors, root = Axis("regressor", terms), np.linalg.inv(found.factor[: len(terms), : len(terms)])
    return {
        f"{group}/degrees_of_freedom": Array.scalar(found.freedom),
        f"{group}/squares": Array(found.squares, (series, Axis("other_variable", series.labels))),
        f"{group}/inverse_products": Array(root.T @ root, (regressors, Axis("other_regressor", terms))),
        f"{group}/coefficients": Array(found.coefficients, (regressors, series)),
    }


def bvar_responses(
    data: VarData, method: str, periods: int, count: int, probability: float, generator: np.random.Generator
) -> Result:
    """Over `count` draws, by the Cholesky factor or the symmetric square root."""
    responses = []
    names, posterior = data.sample.names, data.prior_and_posterior(data.lags)[1]
    require_memory(3 * count * periods * len(names) ** 2, "these responses", "lower `bvar_replic`")
    for _ in range(count):
        coefficients, factor = posterior.draw(generator)
        if method == "squareroot":
            directions, sizes, _ = np.linalg.svd(factor)
            factor = directions * sizes @ directions.T
        responses.append(var_responses(coefficients, data.lags, factor, periods))
    found = OverDraws(
        np.array(responses), (Axis("shock", names), Axis("variable", names), Axis.counting("period", periods))
    )
    arrays = {
        "mean": found.mean,
        "std": Array(found.values.std(axis=0, ddof=1), found.axes),
        **found.bands(probability),
    }
    tables = [
        series_table(
            f"Bayesian VAR: median responses to the shock of {name}", Array(median, found.axes[1:]), brief=False
        )
        for name, median in zip(names, arrays["median"].values, strict=True)
    ]
    return Result("bvar_irf", arrays, tables, {"probability": probability, "identification": method})
