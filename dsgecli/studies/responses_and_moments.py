"""Responses and theoretical moments over posterior draws."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dsgecli.analysis.measured_shares import Measured
from dsgecli.analysis.moments import conditional_variances, percent_shares, theoretical_moments
from dsgecli.arrays import Floats
from dsgecli.errors import COMMAND_LINE
from dsgecli.model.declarations import position_of
from dsgecli.results.result import VALUE, Array, Axis, Result, matrix_table
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.solution.responses import impulses_of_size
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.state_space import ObservedModel
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.over_draws import Draw, interval_table, over_draws, series_table, with_bands


def response_results(
    fitted: FittedModel, periods: int, shocks: Sequence[str] = (), *, relative: bool = False, brief: bool = False
) -> list[Result]:
    all_shocks = fitted.problem.model.shocks
    names = tuple(dict.fromkeys(shocks or all_shocks))
    chosen = [position_of(name, COMMAND_LINE, all_shocks, "a shock") for name in names]
    fitted = fitted.affordable(len(names) * len(fitted.variables) * periods)
    warn_of_ignored_constraints(fitted.problem.model, "an impulse response")
    axes = (Axis("shock", names), fitted.variable_axis, Axis.counting("period", periods))

    def responses(draw: Draw) -> dict[str, Array]:
        factor = shock_factor(draw.solved.shocks)
        impulses = impulses_of_size(factor, 100) if relative else factor
        return {VALUE: Array(draw.linear.responses(impulses[:, chosen], periods)[:, fitted.variables], axes)}

    found = over_draws(fitted, responses)[VALUE]
    results = with_bands(fitted, "irf", {VALUE: found}, [])
    rows = [row for row in range(periods) if not brief or row + 1 in (1, 2, 4, 8, 20, periods)]
    tables = []
    for index, name in enumerate(names):
        title, mean = (
            f"Responses to {name} ({fitted.where})",
            Array(results[0].arrays[VALUE].values[index], found.axes[1:]),
        )
        bands = {level: Array(array.values[index], mean.axes) for level, array in results[-1].arrays.items()}
        tables.append(
            interval_table(title, mean, bands, fitted.probability, rows)
            if fitted.has_draws
            else series_table(title, mean, brief=False)
        )
    return [replace(results[0], tables=tables), *results[1:]]


def moment_results(fitted: FittedModel, lags: int = 5, horizons: Sequence[int] = ()) -> list[Result]:
    variables, shocks = fitted.variable_axis, Axis("shock", fitted.problem.model.shocks)
    problem, horizons = fitted.problem, tuple(dict.fromkeys(horizons))
    measured = Measured.among(
        problem.model, fitted.variables, problem.calibration_at(fitted.positions[0]).errors.matrix
    )

    warn_of_ignored_constraints(fitted.problem.model, "a theoretical moment")

    def at(model: ObservedModel) -> Iterator[tuple[str, Floats, tuple[Axis, ...]]]:
        moments = theoretical_moments(Perturbation(model.solution, model.shocks), fitted.variables, lags)
        assert moments.by_shock is not None and moments.variance_shares is not None
        yield "mean", moments.mean, (variables,)
        yield "std", moments.std, (variables,)
        yield "autocorrelation", moments.autocorrelation, (variables, Axis.counting("lag", lags))
        yield "correlation", moments.correlation, (variables, Axis("other_variable", variables.labels))
        yield "covariance", moments.covariance, (variables, Axis("other_variable", variables.labels))
        yield "variance_decomposition", moments.variance_shares, (variables, shocks)
        if measured:
            yield "variance_decomposition_with_errors", measured.shares(moments.by_shock, model.errors), measured.axes
        if horizons:
            name, last = "conditional_variance_decomposition", Axis("horizon", horizons)
            variances = conditional_variances(model.solution, model.shocks, fitted.variables, horizons)
            yield name, percent_shares(variances), (variables, shocks, last)
            if measured:
                yield f"{name}_with_errors", measured.shares(variances, model.errors), (*measured.axes, last)

    fitted = fitted.affordable(len(variables.labels) ** 2)
    arrays = over_draws(fitted, lambda draw: {name: Array(values, axes) for name, values, axes in at(draw.solved)})
    columns = {}
    for name in ("mean", "std"):
        columns[name] = arrays[name].mean.values
        if fitted.has_draws:
            bands = arrays[name].bands(fitted.probability)
            columns |= {f"{name} {level}": bands[level].values for level in ("low", "high")}
    labels, shares = variables.labels, arrays["variance_decomposition"].mean.values
    tables = [
        matrix_table(
            f"Moments ({fitted.where})", "variable", labels, list(columns), np.column_stack([*columns.values()])
        ),
        matrix_table("Variance decomposition, percent", "variable", labels, shocks.labels, shares),
    ]
    for index, horizon in enumerate(horizons):
        shares = arrays["conditional_variance_decomposition"].mean.values[:, :, index]
        title = f"Forecast error variance at horizon {horizon}, percent"
        tables.append(matrix_table(title, "variable", labels, shocks.labels, shares))
    return with_bands(fitted, "moments", arrays, tables)
