"""`forecast`: from `histval` or else from the steady state, with any known `varexo_det`."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsgecli import messages
from dsgecli.arrays import Ints
from dsgecli.commands.traits import Traits
from dsgecli.errors import Place
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.forecasting.unconditional import forecast_from_origin
from dsgecli.language.options import DRAWING, CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.solution.first_order import STABILITY_LIMIT, FirstOrder
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.state.findings import Findings
from dsgecli.state.scenario import Scenario
from dsgecli.state.solving import first_order
from dsgecli.state.values import CurrentValues

TRAITS = Traits(computes=True, only_reports=True, lists_variables=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    HARMLESS = DRAWING
    PERSISTENT = True
    # The horizon holds for the next forecast, under a name that no simulation reads.
    UNSHARED = frozenset({"periods"})
    ALIASES = {"periods": "forecast_horizon"}

    forecast_horizon: int = limited(5, minimum=1, maximum=100_000)
    conf_sig: float = limited(0.9, minimum=0.01, maximum=0.9999)
    # These come from the command that solved the model.
    loglinear: bool = False
    qz_criterium: float = limited(STABILITY_LIMIT, minimum=0)

    def result(
        self, values: CurrentValues, scenario: Scenario, findings: Findings, variables: Ints, place: Place
    ) -> tuple[Result, FirstOrder]:
        model, first = values.model, first_order(values, self.qz_criterium)
        warn_of_ignored_constraints(model, "the forecast")
        scenario.pass_over_in_forecast(model, "a forecast")
        solution = LinearSolution(model, first, values.calibration().shocks.matrix, self.loglinear)
        announced = scenario.announced(model, first.steady.shock_values)
        origin = ForecastOrigin.given(solution, scenario.start(model, first.steady), announced, place)
        errors, order = values.numbers.errors.matrix, findings.solution.order if findings.solution else 1
        periods, probability = self.forecast_horizon, self.conf_sig
        return forecast_from_origin(
            solution, origin, variables, periods, probability, errors=errors, order=order
        ), first


def run(
    statement: Command, options: Options, values: CurrentValues, scenario: Scenario, findings: Findings
) -> Iterator[CurrentValues | Result]:
    if findings.fit and scenario.history is None:
        messages.note("`forecast` starts from the steady state; `estimation(forecast = N)` starts from the data")
    result, solution = options.result(values, scenario, findings, values.model.select(statement.names), statement.place)
    yield values.solved(solution)
    yield result
