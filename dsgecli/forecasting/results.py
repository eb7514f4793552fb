"""A forecast as a result: its mean, its interval and its quantiles."""

from collections.abc import Mapping

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.forecasting.normal import Forecast, mixture_quantiles
from dsgecli.model.model import Model
from dsgecli.quantiles import sorted_quantiles
from dsgecli.results.result import Array, Axis, Result
from dsgecli.studies.over_draws import OverDraws, interval_table

FAN = (0.05, 0.15, 0.25, 0.35, 0.5, 0.65, 0.75, 0.85, 0.95)


def forecast_result(key: str, title: str, found: Mapping[str, OverDraws], probability: float) -> Result:
    """From each draw's `normal_arrays`."""
    arrays = forecast_arrays(found, found["mean"].axes, probability)
    table = interval_table(title, arrays["mean"], arrays, probability, range(arrays["mean"].values.shape[1]))
    return Result(key, arrays, [table], {"probability": probability})


def forecast_arrays(found: Mapping[str, OverDraws], axes: tuple[Axis, ...], probability: float) -> dict[str, Array]:
    """Each of the names in `axes` is among those of the draws' `mean` and `std`, or else of their `paths`.

    `found` marks the paths that count. `errors` are the variances of all the names' measurement errors.
    """
    tails = np.array([1 - probability, 1 + probability]) / 2
    mean, low, high, *fan = _mean_and_quantiles(found, axes, np.array([*tails, *FAN]))
    arrays = {"mean": Array(mean, axes), "low": Array(low, axes), "high": Array(high, axes)}
    arrays["quantiles"] = Array(np.array(fan), (Axis("quantile", tuple(map(str, FAN))), *axes))
    if "errors" in found and (errors := found["errors"].values).any():
        _, low, high = _mean_and_quantiles(found, axes, tails, errors)
        arrays |= {"low_with_errors": Array(low, axes), "high_with_errors": Array(high, axes)}
    return arrays


def _mean_and_quantiles(
    found: Mapping[str, OverDraws], axes: tuple[Axis, ...], shares: Floats, errors: Floats | None = None
) -> Floats:
    values = np.empty((1 + len(shares), *(len(axis.labels) for axis in axes)))
    place = {name: row for row, name in enumerate(axes[0].labels)}
    if means := found.get("mean"):
        rows, stds = [place[name] for name in means.axes[0].labels], found["std"].values
        stds = stds if errors is None else np.sqrt(stds**2 + errors[:, rows, None])
        values[0, rows], values[1:, rows] = means.mean.values, mixture_quantiles(means.values, stds, shares)
    if paths := found.get("paths"):
        counted, generator = found["found"].values > 0, np.random.default_rng(0)
        for name, drawn in zip(paths.axes[0].labels, paths.values.transpose(1, 2, 0, 3), strict=True):
            if errors is not None:
                drawn = drawn + np.sqrt(errors[:, place[name], None]) * generator.standard_normal(counted.shape)
            ordered = np.sort(np.ascontiguousarray(drawn[:, counted]))
            values[0, place[name]], values[1:, place[name]] = ordered.mean(axis=1), sorted_quantiles(ordered, shares).T
    return values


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
