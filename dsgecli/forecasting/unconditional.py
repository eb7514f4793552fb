"""Forecasts with no conditions: from the end of the data, or from given values."""

from dataclasses import dataclass, replace

from dsgecli import messages
from dsgecli.arrays import Ints
from dsgecli.data.sample import Sample
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.forecasting.forecaster import Forecaster
from dsgecli.forecasting.normal import MIXTURE_POINTS, forecast
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.forecasting.results import at_one_point, forecast_result, normal_arrays
from dsgecli.forecasting.scenarios import forecast_results
from dsgecli.language.scenario_file import Judgement
from dsgecli.memory import require_memory
from dsgecli.model.calibration import Calibration
from dsgecli.priors.joint import JointPrior
from dsgecli.results.result import Array, Axis, Result
from dsgecli.solution.anticipation import anticipated_second_order
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.perturbation import perturb
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.over_draws import Draw, over_draws

DEFAULT_HORIZON = 12


def forecast_from_data(fitted: FittedModel, periods: int) -> Result:
    """The predictive density: it covers the state, the shocks to come and, over draws, the parameters."""
    model, rows, length = fitted.problem.model, fitted.variables, len(fitted.problem.sample.data)
    if model.constraints:
        return _simulated(Forecaster(fitted), rows, periods)
    size = len(rows) * (4 * len(fitted.positions) + 20) + 3 * MIXTURE_POINTS * fitted.has_draws
    require_memory(periods * (size + len(model.variables)), "this forecast", "ask for fewer periods")
    times: list[Axis] = []

    def ahead(draw: Draw) -> dict[str, Array]:
        origin = ForecastOrigin.after_data(draw)
        times[:] = times or [origin.axis(periods)]
        return normal_arrays(model, forecast(draw.linear, origin, periods), rows, times[0], draw.solved.errors)

    found = over_draws(fitted, ahead, states_after=range(length, length + 1))
    return forecast_result("forecast", f"Forecast ({fitted.where})", found, fitted.probability)


@dataclass(frozen=True, eq=False)
class GivenStart:
    """A model with no data. Above `order` 1 an announced path is followed to second order, and all else to first."""

    solution: LinearSolution
    origin: ForecastOrigin
    calibration: Calibration
    probability: float
    order: int

    def forecaster(self) -> Forecaster:
        model, prior = (
            self.solution.model,
            JointPrior(self.calibration).with_guess(self.solution.in_levels.steady.values),
        )
        sample = replace(
            Sample.empty(model.observed_positions), loglinear=self.solution.loglinear, announced=self.origin.announced
        )
        problem = EstimationProblem.without_data(model, prior, model.observed_positions).on(sample)
        where = "at the calibration" if self.order == 1 else "at the calibration, to first order"
        return Forecaster(
            FittedModel(problem, problem.start[None], where, model.select(), self.probability), origin=self.origin
        )

    def forecast(self, variables: Ints, periods: int) -> Result:
        solution, origin, model = self.solution, self.origin, self.solution.model
        if model.constraints:
            return _simulated(self.forecaster(), variables, periods)
        require_memory(20 * periods * len(model.variables), "this forecast", "ask for fewer periods")
        found = forecast(solution, origin, periods)
        if self.order > 1 and origin.announced is not None:
            messages.note(
                "the mean is the second-order path under the announced shocks; the intervals are of first order"
            )
            second = perturb(model, solution.in_levels, solution.covariance, 2)
            path = anticipated_second_order(model, second, origin.announced_over(periods), origin.mean)
            found = replace(found, mean=origin.levels(periods) + path.T[: len(origin.level), :periods])
        elif self.order > 1:
            messages.note("`forecast` uses the first-order solution")
        arrays = normal_arrays(model, found, variables, origin.axis(periods), self.calibration.errors.matrix)
        return forecast_result("forecast", "Forecast", at_one_point(arrays), self.probability)


def _simulated(forecaster: Forecaster, variables: Ints, periods: int) -> Result:
    vocabulary, start = (
        forecaster.vocabulary(forecaster.fitted.problem.model.names_at(variables)),
        forecaster.timeline.length,
    )
    return forecast_results(forecaster, vocabulary, range(start, start + periods), Judgement())[0]
