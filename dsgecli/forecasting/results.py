"""A forecast as a result: its mean, its interval and its quantiles."""

from collections.abc import Mapping

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.forecasting.normal import Forecast, mixture_quantiles
from dsgecli.model.model import Model
from dsgecli.results.result import Array, Axis, Result
from dsgecli.studies.over_draws import OverDraws, interval_table

FAN = (0.05, 0.15, 0.25, 0.35, 0.5, 0.65, 0.75, 0.85, 0.95)


def forecast_result(key: str, title: str, found: Mapping[str, OverDraws], probability: float) -> Result:
    """From each draw's `normal_arrays`."""
    means, stds, axes = found["mean"].values, found["std"].values, found["mean"].axes
    tails = np.array([1 - probability, 1 + probability]) / 2
    low, high, *fan = mixture_quantiles(means, stds, np.array([*tails, *FAN]))
    arrays = {"mean": found["mean"].mean, "low": Array(low, axes), "high": Array(high, axes)}
    arrays["quantiles"] = Array(np.array(fan), (Axis("quantile", tuple(map(str, FAN))), *axes))
    if "errors" in found and (errors := found["errors"].values).any():
        low, high = mixture_quantiles(means, np.sqrt(stds**2 + errors[:, :, None]), tails)
        arrays |= {"low_with_errors": Array(low, axes), "high_with_errors": Array(high, axes)}
    table = interval_table(title, arrays["mean"], arrays, probability, range(len(axes[1].labels)))
    return Result(key, arrays, [table], {"probability": probability})


def normal_arrays(
    model: Model, found: Forecast, rows: Ints, time: Axis, errors: Floats | None = None
) -> dict[str, Array]:
    """`errors` is the covariance of the measurement errors."""
    variables = Axis("variable", model.names_at(rows))
    arrays = {"mean": Array(found.mean[rows], (variables, time)), "std": Array(found.std[rows], (variables, time))}
    if errors is not None:
        variances = np.zeros(len(model.declared))
        variances[model.observed_positions] = np.diag(errors)
        arrays["errors"] = Array(variances[rows], (variables,))
    return arrays


def at_one_point(arrays: Mapping[str, Array]) -> dict[str, OverDraws]:
    return {name: OverDraws(array.values[None], array.axes) for name, array in arrays.items()}
