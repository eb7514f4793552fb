"""Dynare's conditional forecast, in which the state at the origin is taken as known."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dsgecli.arrays import Ints
from dsgecli.forecasting.conditions import Conditions
from dsgecli.forecasting.normal import forecast
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.forecasting.results import at_one_point, forecast_result, normal_arrays
from dsgecli.results.result import Array, Axis, Result
from dsgecli.solution.linear import LinearSolution


def conditional_forecast(
    solution: LinearSolution,
    origin: ForecastOrigin,
    levels: Mapping[tuple[int, int], float],
    controlled: Ints,
    periods: int,
    probability: float,
) -> Result:
    """`levels` are those that variables are held to, by period from 1 and by variable."""
    model, periods = solution.model, max(periods, *(period for period, _ in levels))
    targets = np.full((periods, len(model.declared)), np.nan)
    for (period, variable), level in levels.items():
        targets[period - 1, variable] = level
    origin = replace(origin, covariance=np.zeros_like(origin.covariance))
    held, time = forecast(solution, origin, periods, Conditions(targets, controlled)), origin.axis(periods)
    arrays = normal_arrays(model, held, model.select(), time)
    result, axes = (
        forecast_result("conditional_forecast", "Conditional forecast", at_one_point(arrays), probability),
        arrays["mean"].axes,
    )
    more = {
        "unconditional": Array(forecast(solution, origin, periods).mean, axes),
        "controlled_shocks": Array(
            held.shocks[controlled], (Axis("shock", tuple(model.shocks[at] for at in controlled)), time)
        ),
        "start": Array(origin.level + origin.mean[: len(origin.level)], axes[:1]),
    }
    return replace(result, arrays={**result.arrays, **more})
