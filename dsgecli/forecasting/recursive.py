"""How the forecasts of several samples fared."""

from collections.abc import Sequence

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.results.result import Array, Axis, Result, matrix_table


def recursive_result(forecasts: Sequence[Result], ends: Sequence[int], observed: Sequence[str], data: Floats) -> Result:
    """`ends` count the periods of the whole `data` up to each sample's last. An error is the data less the forecast."""
    variables, future = forecasts[0].arrays["mean"].axes
    origins, horizons = Axis("origin", tuple(ends)), Axis.counting("horizon", len(future.labels))
    arrays = {
        name: Array(np.stack([each.arrays[name].values for each in forecasts], axis=1), (variables, origins, horizons))
        for name in ("mean", "low", "high")
    }
    names = [name for name in observed if name in variables.labels]
    padded = np.vstack([data, np.full((len(future.labels), len(observed)), np.nan)])
    actual = padded[np.add.outer(ends, range(len(future.labels)))][..., [observed.index(name) for name in names]]
    errors = actual.transpose(2, 0, 1) - arrays["mean"].values[[variables.labels.index(name) for name in names]]
    with np.errstate(invalid="ignore"):
        rmse = np.sqrt(np.nansum(errors**2, axis=1) / np.isfinite(errors).sum(axis=1))
    series = Axis("observable", tuple(names))
    arrays |= {"errors": Array(errors, (series, origins, horizons)), "rmse": Array(rmse, (series, horizons))}
    known = np.flatnonzero(np.isfinite(rmse).any(axis=0))
    title = f"Root mean squared errors of the forecasts from {len(ends)} samples"
    tables = [matrix_table(title, "horizon", (known + 1).tolist(), names, rmse.T[known])] if len(known) else []
    return Result("recursive_forecast", arrays, tables, forecasts[0].facts)
