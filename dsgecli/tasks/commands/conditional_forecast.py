"""`conditional_forecast`: some shocks are chosen, period by period, to hold some variables to given paths."""

from dataclasses import dataclass, replace

import numpy as np

from dsgecli.analysis.forecasts import Conditions, forecast
from dsgecli.errors import InputError
from dsgecli.language.statements import Command
from dsgecli.model.declarations import position_of
from dsgecli.results.result import Array, Axis
from dsgecli.tasks.findings.choosing import PointOptions, subject_of_command
from dsgecli.tasks.findings.forecasting import given_start, point_forecast
from dsgecli.tasks.options import limited
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class Options(PointOptions):
    # The intervals are exact, and need no replications.
    HARMLESS = PointOptions.HARMLESS | {"replic"}
    PERSISTENT = True
    FRESH = PointOptions.FRESH | {"controlled_varexo", "forecast_periods", "conf_sig"}
    ALIASES = {"periods": "forecast_periods"}

    controlled_varexo: tuple[str, ...] = ()
    forecast_periods: int = limited(40, minimum=1, maximum=100_000)
    conf_sig: float = limited(0.8, minimum=0.01, maximum=0.9999)


def run(session: Session, statement: Command) -> None:
    model, options = session.model, session.options(Options, statement)
    if not session.forecast_conditions or not options.controlled_varexo:
        message = "`conditional_forecast` needs a `conditional_forecast_paths` block before it, and `controlled_varexo`"
        raise InputError("out-of-order", message, statement.place)
    periods = max(options.forecast_periods, *(period for period, _ in session.forecast_conditions))
    rows = np.arange(len(model.declared))
    if options.parameter_set == "calibration" or not (options.parameter_set or session.fit):
        (solution, state), covariance = given_start(session), session.calibration().shocks.matrix
        levels, future = np.tile(solution.steady.values[rows, None], periods), Axis.counting("period", periods)
    else:
        subject = replace(subject_of_command(session, statement, options), variables=rows)
        ((observed,), smoothed), *_ = subject.smoothed()
        solution, covariance, state = (
            observed.solution,
            observed.shocks,
            smoothed.variables[0, -1, observed.solution.states],
        )
        levels, future = subject.levels(observed, len(subject.problem.data), periods), subject.future_axis(periods)

    targets = np.full((periods, len(model.variables)), np.nan)
    for (period, variable), value in session.forecast_conditions.items():
        targets[period - 1, variable] = value - levels[variable, period - 1]
    controlled = np.array(
        [position_of(name, statement.place, model.shocks, "a shock") for name in options.controlled_varexo]
    )
    known = np.zeros((len(state),) * 2)
    held, free = (
        forecast(solution, covariance, state, known, periods, each) for each in (Conditions(targets, controlled), None)
    )
    axes = (Axis("variable", model.declared), future)
    result = point_forecast("conditional_forecast", "Conditional forecast", held, rows, levels, axes, options.conf_sig)
    shocks = Array(held.shocks[controlled], (Axis("shock", options.controlled_varexo), future))
    more = {"unconditional": Array(free.mean[rows] + levels, axes), "controlled_shocks": shocks}
    session.report(replace(result, arrays={**result.arrays, **more}))
