"""Forecasts from a Bayesian VAR, with and without the shocks to come."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.data.dates import continue_dates
from dsgecli.likelihood.var.conjugate import var_path
from dsgecli.memory import require_memory
from dsgecli.results.result import Array, Axis, Result, matrix_table
from dsgecli.studies.bvar import VarData
from dsgecli.studies.over_draws import OverDraws, interval_table


def bvar_forecast(
    data: VarData, later: Floats, periods: int, count: int, probability: float, generator: np.random.Generator
) -> Result:
    """Over `count` draws. `later` are the observations after the sample, if there are any."""
    sample, posterior = data.sample, data.prior_and_posterior(data.lags)[1]
    require_memory(4 * count * periods * len(sample.names), "this forecast", "lower `bvar_replic`")
    paths = np.zeros((count, 2, periods, len(sample.names)))
    for path in paths:
        coefficients, factor = posterior.draw(generator)
        path[0] = generator.standard_normal(path[0].shape) @ factor.T
        path[:] = var_path(coefficients, data.values(data.lags)[-data.lags :], path) + data.means(data.lags)
    series = Axis("variable", sample.names)
    time = Axis.time(sample.dates and continue_dates(sample.dates, periods), periods, sample.first + len(sample.values))
    arrays: dict[str, Array] = {}
    for name, draws in zip(("with_shocks", "without_shocks"), paths.transpose(1, 0, 3, 2), strict=True):
        found = OverDraws(draws, (series, time))
        levels = {"mean": found.mean, "std": Array(draws.std(axis=0, ddof=1), found.axes), **found.bands(probability)}
        arrays |= {f"{name}/{level}": array for level, array in levels.items()}
    bands = {level: arrays[f"with_shocks/{level}"] for level in ("low", "high")}
    tables = [interval_table("Bayesian VAR forecast", arrays["with_shocks/median"], bands, probability, range(periods))]
    if len(actual := later[:periods]):
        errors = np.sqrt(((arrays["without_shocks/mean"].values.T[: len(actual)] - actual) ** 2).mean(axis=0))
        arrays["rmse"] = Array(errors, (series,))
        title = f"Root mean squared errors over {len(actual)} later periods"
        tables.append(matrix_table(title, "variable", sample.names, ["error"], errors[:, None]))
    return Result("bvar_forecast", arrays, tables, {"probability": probability})
