"""`forecast`: from `histval` or else from the steady state, with any known `varexo_det`."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsgecli import messages
from dsgecli.commands.traits import Traits
from dsgecli.errors import Place
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.forecasting.unconditional import GivenStart
from dsgecli.language.options import DRAWING, CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.results.result import Result
from dsgecli.solution.first_order import STABILITY_LIMIT
from dsgecli.solution.linear import LinearSolution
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

    def start(self, values: CurrentValues, scenario: Scenario, findings: Findings, place: Place) -> GivenStart:
        model, first, calibration = values.model, first_order(values, self.qz_criterium), values.calibration()
        scenario.pass_over_in_forecast(model, "a forecast")
        solution = LinearSolution(model, first, calibration.shocks.matrix, self.loglinear)
        announced = scenario.announced(model, first.steady.shock_values)
        origin = ForecastOrigin.given(solution, scenario.start(model, first.steady), announced, place)
        order = findings.solution.order if findings.solution else 1
        return GivenStart(solution, origin, calibration, self.conf_sig, order)


def run(
    statement: Command, options: Options, values: CurrentValues, scenario: Scenario, findings: Findings
) -> Iterator[CurrentValues | Result]:
    if findings.fit and scenario.history is None:
        messages.note("`forecast` starts from the steady state; `estimation(forecast = N)` starts from the data")
    variables, start = values.model.select(statement.names), options.start(values, scenario, findings, statement.place)
    result = start.forecast(variables, options.forecast_horizon)
    yield values.solved(start.solution.in_levels)
    yield result
