"""Moments as a result: theoretical, or from a simulated path."""

from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.analysis.filters import BandPass, Filter
from dsgecli.analysis.measured_shares import Measured
from dsgecli.analysis.moments import (
    Moments,
    conditional_variances,
    lagged_correlations,
    model_process,
    percent_shares,
    sample_lagged_correlations,
    sample_moments,
    theoretical_moments,
)
from dsgecli.analysis.spectrum import spectral_density
from dsgecli.arrays import Floats
from dsgecli.commands.stoch_simul.solved import Solved
from dsgecli.errors import InputError
from dsgecli.results.result import Array, Axis, Result, Table, matrix_table
from dsgecli.solution.protocol import Linear, Perturbed
from dsgecli.solution.simulation import draw_shocks
from dsgecli.state.findings import SimulatedPath

_SPECTRUM_POINTS = 256
_BAND_PASS_LOSS = 24
_LONG_RUN = 20_000


def exact_moments(solved: Solved) -> Result:
    """A global solution has no closed form for them, so a long simulation stands in."""
    if not isinstance(solved.solution, Perturbed):
        solved = replace(solved, options=replace(solved.options, periods=_LONG_RUN + solved.options.drop))
        shocks = draw_shocks(solved.factor, solved.options.periods, 1, solved.randomness.generator)[:, :, 0]
        return simulated_moments(solved, SimulatedPath(solved.solution.path(shocks), shocks))
    options, order = solved.options, solved.expansion.order
    cycle, pruning = options.cycle_filter(solved.place), options.pruning or order == 3
    moments = theoretical_moments(solved.expansion, solved.variables, options.ar, pruning=pruning, cycle=cycle)
    method = "Theoretical moments"
    if order > 1:
        method += f", order {order}, pruned" if pruning else " (means to second order, the rest to first)"
    if options.noprint and np.isnan(moments.mean).any():
        messages.note(_unit_root_note(solved, moments))
    return _result(solved, moments, method, cycle)


def has_enough_periods(solved: Solved) -> bool:
    lost = _BAND_PASS_LOSS * isinstance(solved.options.cycle_filter(solved.place), BandPass)
    return solved.options.periods > solved.options.drop + lost + 1


def simulated_moments(solved: Solved, path: SimulatedPath) -> Result:
    options = solved.options
    cycle = options.cycle_filter(solved.place)
    if not has_enough_periods(solved):
        message = f"{options.periods} periods leave too few for moments once the first {options.drop} are dropped"
        raise InputError("bad-option-value", message, solved.place, help="raise `periods` or lower `drop`")

    def of(values: Floats, lags: int) -> Moments:
        return sample_moments(values[options.drop :, solved.variables], lags, cycle)

    moments = of(path.values, options.ar)
    if isinstance(solved.solution, Linear):
        factor = solved.factor
        standard = np.linalg.lstsq(factor, (path.shocks - solved.steady.shock_values).T, rcond=None)[0]
        by_shock = np.zeros((len(solved.variables), len(factor)))
        for k in np.flatnonzero(factor.any(axis=0)):
            by_shock[:, k] = of(solved.solution.path(np.outer(standard[k], factor[:, k])), 0).std ** 2
        moments = replace(moments, by_shock=by_shock)
    return _result(solved, moments, f"Moments of {len(path.values) - options.drop} simulated periods", cycle)


def all_lagged_correlations(solved: Solved, path: SimulatedPath | None) -> Floats:
    options, cycle = solved.options, solved.options.cycle_filter(solved.place)
    if path:
        return sample_lagged_correlations(path.values[options.drop :, solved.variables], options.ar, cycle)
    return lagged_correlations(
        solved.expansion, solved.variables, options.ar, options.pruning or solved.expansion.order == 3, cycle
    )


def _result(solved: Solved, moments: Moments, method: str, cycle: Filter | None) -> Result:
    options, model = solved.options, solved.model
    variables, shocks, lags = (solved.variable_axis, Axis("shock", model.shocks), Axis.counting("lag", options.ar))
    suffix = f" ({cycle.name})" if cycle else ""
    columns = {"mean": moments.mean, "std": moments.std, "variance": moments.std**2}
    if moments.skewness is not None and moments.excess_kurtosis is not None:
        columns |= {"skewness": moments.skewness, "excess_kurtosis": moments.excess_kurtosis}
    arrays = {name: Array(values, (variables,)) for name, values in columns.items()}
    arrays["autocorrelation"] = Array(moments.autocorrelation, (variables, lags))
    arrays["correlation"] = Array(moments.correlation, (variables, Axis("other_variable", variables.labels)))

    varying = ~np.isnan(np.diag(moments.correlation))
    labels = [label for label, kept in zip(variables.labels, varying, strict=True) if kept]
    table = matrix_table(
        method + suffix, "variable", variables.labels, list(columns), np.column_stack(list(columns.values()))
    )
    tables = [replace(table, notes=[_unit_root_note(solved, moments)] if np.isnan(moments.mean).any() else [])]
    if (shares := moments.variance_shares) is not None:
        arrays["variance_decomposition"] = Array(shares, (variables, shocks))
        if len(model.shocks) > 1 and not options.nodecomposition:
            tables.append(
                matrix_table(
                    f"Variance decomposition, percent{suffix}", "variable", labels, model.shocks, shares[varying]
                )
            )
    elif len(model.shocks) > 1 and not options.nodecomposition:
        note = "There is no variance decomposition at this order, since the shocks interact."
        tables[0] = replace(tables[0], notes=[*tables[0].notes, note])
    errors = solved.values.numbers.errors.matrix
    if (measured := Measured.among(model, solved.variables, errors)) and moments.by_shock is not None:
        shares = measured.shares(moments.by_shock, errors, cycle)
        arrays["variance_decomposition_with_errors"] = Array(shares, measured.axes)
        if not options.nodecomposition:
            tables.append(_shares_table(f"Variance decomposition as measured, percent{suffix}", measured.axes, shares))
    if not options.nocorr:
        tables.append(
            matrix_table(
                f"Correlations{suffix}", "variable", labels, labels, moments.correlation[np.ix_(varying, varying)]
            )
        )
    if options.ar:
        tables.append(
            matrix_table(f"Autocorrelations{suffix}", "variable", labels, lags.labels, moments.autocorrelation[varying])
        )
    tables = [table for table in tables if table.rows and not options.nomoments]
    if options.conditional_variance_decomposition:
        by_horizon, more = _conditional_shares(solved, measured)
        arrays, tables = arrays | by_horizon, tables + more
    if options.spectral_density:
        arrays |= _spectrum(solved, cycle)
    return Result("moments", arrays, tables, {"method": method + suffix})


def _conditional_shares(solved: Solved, measured: Measured | None) -> tuple[dict[str, Array], list[Table]]:
    horizons = tuple(dict.fromkeys(solved.options.conditional_variance_decomposition))
    variances = conditional_variances(solved.local.first, solved.covariance, solved.variables, horizons)
    axes, last = (solved.variable_axis, Axis("shock", solved.model.shocks)), Axis("horizon", horizons)
    arrays = {"conditional_variance_decomposition": Array(percent_shares(variances), (*axes, last))}
    if measured:
        shares = measured.shares(variances, solved.values.numbers.errors.matrix)
        arrays["conditional_variance_decomposition_with_errors"] = Array(shares, (*measured.axes, last))
    title = "Forecast error variance{} at horizon {}, percent" + (
        "" if isinstance(solved.solution, Linear) else " (to first order)"
    )
    return arrays, [
        _shares_table(title.format(kind, horizon), array.axes, array.values[:, :, k])
        for kind, array in zip(("", " as measured"), arrays.values(), strict=False)
        for k, horizon in enumerate(horizons)
    ]


def _shares_table(title: str, axes: tuple[Axis, ...], shares: Floats) -> Table:
    return matrix_table(title, "variable", axes[0].labels, axes[1].labels, shares)


def _spectrum(solved: Solved, cycle: Filter | None) -> dict[str, Array]:
    frequencies = np.pi * np.arange(1, _SPECTRUM_POINTS + 1) / _SPECTRUM_POINTS
    process, _, described = model_process(solved.expansion, solved.variables, solved.options.pruning)
    density = np.where(described[:, None], spectral_density(process, frequencies), np.nan)
    if cycle:
        density *= cycle.squared_gain(frequencies) * (cycle.band[0] <= frequencies) * (frequencies <= cycle.band[1])
    points = Axis.counting("point", _SPECTRUM_POINTS)
    return {
        "frequency": Array(frequencies, (points,)),
        "spectral_density": Array(density, (solved.variable_axis, points)),
    }


def _unit_root_note(solved: Solved, moments: Moments) -> str:
    names = [str(name) for name, mean in zip(solved.variable_axis.labels, moments.mean, strict=True) if np.isnan(mean)]
    return f"A unit root reaches {', '.join(names)}: the moments shown as NaN do not exist."
