"""The households in the steady state, as results."""

from dataclasses import replace

import numpy as np

from dsgecli.analysis.households.effects import propensities_to_consume
from dsgecli.analysis.households.groups import groups_of
from dsgecli.analysis.households.inequality import STATISTICS, household_variables, lorenz_curve, quantiles, statistics
from dsgecli.model.calibration import Calibration
from dsgecli.results.result import VALUE, Array, Axis, Result, Table, cell, matrix_table
from dsgecli.solution.households.economy import economy_of
from dsgecli.solution.households.response import response_of
from dsgecli.solution.households.stationary import Stationary
from dsgecli.solution.steady_state import SteadyState

_PERCENTS = tuple(range(101))
_PERIODS, _SHOWN_PERIODS = 20, (1, 2, 3, 4, 8)


def household_results(calibration: Calibration, steady: SteadyState, *, shown: bool) -> list[Result]:
    """The calibrated parameters, the distribution, its Lorenz curves, and the marginal propensities to consume."""
    economy, stationary = economy_of(calibration), response_of(steady).stationary
    results = [_distribution(stationary), _curves(stationary)]
    if free := [each.position for each in economy.setup.free]:
        names, values = tuple(economy.model.parameters[at] for at in free), steady.parameters[free]
        table = Table("Calibrated parameters", ["parameter", "value"], list(zip(names, values.tolist(), strict=True)))
        results.insert(0, Result("calibrated", {VALUE: Array(values, (Axis("parameter", names),))}, [table]))
    if stationary.problem.households.budget:
        results.append(_propensities(stationary))
    return results if shown else [replace(result, tables=()) for result in results]


def _distribution(stationary: Stationary) -> Result:
    names, values = tuple(household_variables(stationary)), statistics(stationary)
    rows = [[name, *map(cell, row)] for name, row in zip(STATISTICS, values.T, strict=True) if not np.isnan(row).all()]
    title = f"Distribution over {stationary.problem.households.name}"
    notes = [
        "p10 is the tenth percentile; top10 and bottom50 are shares of the total; at_... are shares of households."
    ]
    array = Array(values, (Axis("household_variable", names), Axis("statistic", STATISTICS)))
    return Result("distribution", {VALUE: array}, [Table(title, ["statistic", *names], rows, notes)])


def _curves(stationary: Stationary) -> Result:
    variables, shares = household_variables(stationary), np.array(_PERCENTS) / 100
    axes = (Axis("household_variable", tuple(variables)), Axis("percent", _PERCENTS, ordered=True))
    arrays = {
        name: Array(np.array([curve(values, stationary.mass, shares) for values in variables.values()]), axes)
        for name, curve in (("quantile", quantiles), ("lorenz", lorenz_curve))
    }
    return Result("distribution_curves", arrays)


def _propensities(stationary: Stationary) -> Result:
    groups = {"all": stationary.mass, **groups_of(stationary)}
    values = propensities_to_consume(stationary, np.array(list(groups.values())), _PERIODS)
    shown = np.column_stack([values[:, np.array(_SHOWN_PERIODS) - 1], values[:, :4].sum(axis=1)])
    header = [*(f"period {period}" for period in _SHOWN_PERIODS), "periods 1-4"]
    table = matrix_table("Marginal propensities to consume", "households", list(groups), header, shown)
    notes = ["The share of a small, unexpected transfer in period 1 that is spent in each period, at constant prices."]
    array = Array(values, (Axis("group", tuple(groups)), Axis.counting("period", _PERIODS)))
    return Result("mpc", {VALUE: array}, [Table(table.title, table.header, table.rows, notes)])
