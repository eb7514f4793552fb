"""Forecasts with no conditions: from the end of the data, or from given values."""

from dataclasses import replace

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.forecasting.normal import MIXTURE_POINTS, forecast
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.forecasting.results import at_one_point, forecast_result, normal_arrays
from dsgecli.memory import require_memory
from dsgecli.results.result import Array, Axis, Result
from dsgecli.solution.anticipation import anticipated_second_order
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.perturbation import perturb
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.over_draws import Draw, over_draws

DEFAULT_HORIZON = 12


def forecast_from_data(fitted: FittedModel, periods: int) -> Result:
    """The predictive density: it covers the state, the shocks to come and, over draws, the parameters."""
    model, rows = fitted.problem.model, fitted.variables
    warn_of_ignored_constraints(model, "the forecast", "they are heeded up to the end of the data only")
    size = len(rows) * (4 * len(fitted.positions) + 20) + 3 * MIXTURE_POINTS * fitted.has_draws
    require_memory(periods * (size + len(model.variables)), "this forecast", "ask for fewer periods")
    times: list[Axis] = []

    def ahead(draw: Draw) -> dict[str, Array]:
        origin = ForecastOrigin.after_data(draw)
        times[:] = times or [origin.axis(periods)]
        return normal_arrays(model, forecast(draw.linear, origin, periods), rows, times[0], draw.solved.errors)

    found = over_draws(fitted, ahead, smoothed=True)
    return forecast_result("forecast", f"Forecast ({fitted.where})", found, fitted.probability)


def forecast_from_origin(
    solution: LinearSolution,
    origin: ForecastOrigin,
    variables: Ints,
    periods: int,
    probability: float,
    *,
    errors: Floats,
    order: int,
) -> Result:
    """Above `order` 1 an announced path is followed to second order, and all else to first."""
    model = solution.model
    require_memory(20 * periods * len(model.variables), "this forecast", "ask for fewer periods")
    found = forecast(solution, origin, periods)
    if order > 1 and origin.announced is not None:
        messages.note("the mean is the second-order path under the announced shocks; the intervals are of first order")
        second = perturb(model, solution.in_levels, solution.covariance, 2)
        path = anticipated_second_order(model, second, origin.announced_over(periods), origin.mean)
        found = replace(found, mean=origin.levels(periods) + path.T[: len(origin.level), :periods])
    elif order > 1:
        messages.note("`forecast` uses the first-order solution")
    arrays = normal_arrays(model, found, variables, origin.axis(periods), errors)
    return forecast_result("forecast", "Forecast", at_one_point(arrays), probability)
