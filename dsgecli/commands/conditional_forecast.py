"""`conditional_forecast`: some shocks are chosen, period by period, to hold some variables to given paths."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.commands.parameter_sets import PointOptions, fitted_at_parameter_set, values_after
from dsgecli.commands.traits import Traits
from dsgecli.data.dates import Period
from dsgecli.errors import InputError, Place
from dsgecli.forecasting.conditional import conditional_forecast
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.language.options import limited
from dsgecli.language.statements import Command
from dsgecli.model.declarations import position_of
from dsgecli.results.result import Result
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.state.estimation_plan import EstimationPlan
from dsgecli.state.files import Files
from dsgecli.state.findings import Findings
from dsgecli.state.scenario import Scenario
from dsgecli.state.solving import first_order
from dsgecli.state.values import CurrentValues
from dsgecli.studies.over_draws import draws_of

TRAITS = Traits(only_reports=True)


@dataclass(frozen=True)
class Options(PointOptions):
    # The intervals are exact, and need no replications.
    HARMLESS = PointOptions.HARMLESS | {"replic"}
    UNSHARED = frozenset({"parameter_set", "controlled_varexo", "periods", "conf_sig", "replic"})
    ALIASES = {"forecast_periods": "periods"}

    controlled_varexo: tuple[str, ...] = ()
    periods: int = limited(40, minimum=1, maximum=100_000)
    conf_sig: float = limited(0.8, minimum=0.01, maximum=0.9999)


def run(
    statement: Command,
    options: Options,
    values: CurrentValues,
    plan: EstimationPlan,
    findings: Findings,
    files: Files,
    scenario: Scenario,
) -> Iterator[CurrentValues | Result]:
    warn_of_ignored_constraints(values.model, "`conditional_forecast`")
    model, place = values.model, statement.place
    if not scenario.forecast_conditions or not options.controlled_varexo:
        message = "`conditional_forecast` needs a `conditional_forecast_paths` block before it, and `controlled_varexo`"
        raise InputError("out-of-order", message, statement.place)
    scenario.pass_over_in_forecast(model, "a conditional forecast")
    announced = scenario.announced(model, values.numbers.shock_values)
    if options.parameter_set == "calibration" or not (options.parameter_set or findings.fit):
        solution = LinearSolution(model, first_order(values), values.calibration().shocks.matrix, options.loglinear)
        yield values.solved(solution.in_levels)
        origin = ForecastOrigin.given(solution, scenario.start(model, solution.in_levels.steady), announced, place)
        first_date = files.first_date and files.period_one(after_start=len(model.states) > 0)
    else:
        fitted = fitted_at_parameter_set(statement, options, values, plan, findings.fit, files)
        yield values_after(statement, options, values, fitted)
        (draw,) = draws_of(fitted, smoothed=True)
        solution, origin = draw.linear, replace(ForecastOrigin.after_data(draw), announced=announced)
        first_date = Period.from_label(str(origin.axis(1).labels[0])) if origin.axis(1).name == "date" else None
    levels = {
        (_numbered(when, first_date, place), variable): level
        for (when, variable), level in scenario.forecast_conditions.items()
    }
    controlled = np.array([position_of(name, place, model.shocks, "a shock") for name in options.controlled_varexo])
    yield conditional_forecast(solution, origin, levels, controlled, options.periods, options.conf_sig)


def _numbered(when: int | Period, first: Period | None, place: Place) -> int:
    if isinstance(when, int):
        return when
    if not first or first.frequency != when.frequency or when.ordinal < first.ordinal:
        why = f"the forecast begins in {first.label}" if first else "this forecast has no dates"
        help = "number the periods from 1, or forecast from data that have dates"
        raise InputError("bad-shock-path", f"a condition is for {when.label}, but {why}", place, help=help)
    return when.ordinal - first.ordinal + 1
