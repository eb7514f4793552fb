"""Forecasts from the end of the data, or from given values."""

import numpy as np
from scipy.special import ndtri

from dsgecli.analysis.forecasts import Forecast, forecast
from dsgecli.arrays import Floats, Ints
from dsgecli.errors import InputError
from dsgecli.memory import require_memory
from dsgecli.results.result import Array, Axis, Result
from dsgecli.solution.first_order import FirstOrder
from dsgecli.tasks import solving
from dsgecli.tasks.findings.bands import interval_table
from dsgecli.tasks.findings.subject import Subject
from dsgecli.tasks.history import last_period
from dsgecli.tasks.session import Session

FAN = (0.05, 0.15, 0.25, 0.35, 0.5, 0.65, 0.75, 0.85, 0.95)
_PATHS = 20_000


def forecast_from_data(subject: Subject, periods: int) -> Result:
    """The predictive density: it covers the state, the shocks to come and, over draws, the parameters."""
    means, stds, rows = [], [], subject.variables
    size = len(rows) * (4 * len(subject.positions) + 20) + 3 * _PATHS * subject.has_draws
    require_memory(periods * (size + len(subject.problem.model.variables)), "this forecast", "ask for fewer periods")
    for models, smoothed in subject.smoothed():
        for model, variables, uncertainty in zip(models, smoothed.variables, smoothed.last_covariance, strict=True):
            found = forecast(model.solution, model.shocks, variables[-1, model.solution.states], uncertainty, periods)
            means.append(found.mean[rows] + subject.levels(model, len(subject.problem.data), periods))
            stds.append(found.std[rows])
    axes = (subject.variable_axis, subject.future_axis(periods))
    title = f"Forecast ({subject.where})"
    return forecast_result("forecast", title, np.array(means), np.array(stds), axes, subject.probability)


def given_start(session: Session) -> tuple[FirstOrder, Floats]:
    """The solution, and the states' deviations in period 0: those of `histval`, and else none."""
    for planned in session.planned_shocks[:1]:
        message = "a forecast with shocks that are known in advance is not supported"
        raise InputError("unsupported-command", message, planned.place, help="use `perfect_foresight_solver`")
    solution = solving.first_order(session)
    steady = solution.steady
    values = steady.values if session.history is None else last_period(session.model, session.history, steady)
    return solution, (values - steady.values)[solution.states]


def forecast_from_values(session: Session, variables: Ints, periods: int, probability: float) -> Result:
    require_memory(20 * periods * len(session.model.variables), "this forecast", "ask for fewer periods")
    solution, state = given_start(session)
    found = forecast(solution, session.calibration().shocks.matrix, state, np.zeros((len(state),) * 2), periods)
    axes = (Axis("variable", tuple(session.model.variables[at] for at in variables)), Axis.counting("period", periods))
    return point_forecast(
        "forecast", "Forecast", found, variables, solution.steady.values[variables, None], axes, probability
    )


def point_forecast(
    key: str, title: str, found: Forecast, rows: Ints, levels: Floats, axes: tuple[Axis, Axis], probability: float
) -> Result:
    return forecast_result(key, title, (found.mean[rows] + levels)[None], found.std[rows][None], axes, probability)


def forecast_result(
    key: str, title: str, means: Floats, stds: Floats, axes: tuple[Axis, Axis], probability: float
) -> Result:
    """From a normal forecast for each draw, (draws, variables, periods)."""
    low, high, *fan = _mixture_quantiles(means, stds, np.array([(1 - probability) / 2, (1 + probability) / 2, *FAN]))
    arrays = {
        name: Array(values, axes) for name, values in (("mean", means.mean(axis=0)), ("low", low), ("high", high))
    }
    arrays["quantiles"] = Array(np.array(fan), (Axis("quantile", tuple(map(str, FAN))), *axes))
    table = interval_table(title, arrays["mean"], arrays, probability, range(len(axes[1].labels)))
    return Result(key, arrays, [table], {"probability": probability})


def _mixture_quantiles(means: Floats, stds: Floats, shares: Floats) -> Floats:
    """Exact for one draw. Over many, each draw stands for a few evenly spread points of its normal."""
    if len(means) == 1:
        return np.asarray(means + stds * ndtri(shares)[:, None, None])
    each = -(-_PATHS // len(means))
    offsets = (np.arange(len(means)) * (5**0.5 - 1) / 2 + 0.5) % 1
    normals = ndtri((np.arange(each)[:, None] + np.clip(offsets, 1e-9, 1)) / each)[:, :, None]
    rows = ((means[:, row] + stds[:, row] * normals).reshape(-1, means.shape[2]) for row in range(means.shape[1]))
    return np.stack([np.quantile(points, shares, axis=0) for points in rows], axis=1)
