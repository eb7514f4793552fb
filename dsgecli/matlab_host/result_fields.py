"""The fields of `oo_` that each kind of result fills."""

from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.matlab.values import Struct, Value, as_struct, as_vector, cell_of, column, tidy
from dsgecli.matlab_host.bound_fields import simulation_fields, smoothed_regime_fields
from dsgecli.matlab_host.decomposition_fields import historical_fields, initial_condition_fields, realtime_fields
from dsgecli.matlab_host.policy_fields import objective_fields, rule_fields
from dsgecli.matlab_host.var_fields import density_fields, dsge_var_fields, forecast_fields, response_fields
from dsgecli.results.result import VALUE, Array, Result
from dsgecli.runner.run import Run
from dsgecli.state.findings import Findings

_FORECAST = {"Mean": "mean", "HPDinf": "low", "HPDsup": "high"}
_BANDS = {"Median": "median", "HPDinf": "low", "HPDsup": "high"}
_SMOOTHED = {
    "variables": "SmoothedVariables",
    "shocks": "SmoothedShocks",
    "measurement_errors": "SmoothedMeasurementErrors",
}


def responses_by_name(array: Array) -> dict[str, Floats]:
    names = (f"{variable}_{shock}" for shock, variable in product(array.axes[0].labels, array.axes[1].labels))
    return dict(zip(names, array.values.reshape(-1, array.values.shape[2]), strict=True))


def by_name(array: Array, depth: int = 1) -> Struct:
    """A struct whose fields are the labels of the first `depth` axes."""
    parts = zip(map(str, array.axes[0].labels), array.values, strict=True)
    return {
        name: by_name(Array(part, array.axes[1:]), depth - 1) if depth > 1 else column(part) for name, part in parts
    }


def smoother_fields(result: Result, run: Run | None = None) -> Struct:
    array = result.arrays.get(VALUE)
    if result.key == "smoothed_regimes":
        return smoothed_regime_fields(result)
    if array is None:
        return {_SMOOTHED[name]: by_name(array) for name, array in result.arrays.items() if name in _SMOOTHED}
    if result.key == "filtered":
        return {"UpdatedVariables": by_name(array)}
    steps, periods = [int(step) for step in array.axes[0].labels], array.values.shape[2]
    padded = np.zeros((*array.values.shape[:2], periods + max(steps)))
    for row, step in enumerate(steps):
        padded[row, :, step : step + periods] = array.values[row]
    return {
        "FilteredVariablesKStepAhead": tidy(padded),
        "FilteredVariables": by_name(Array(array.values[0], array.axes[1:])),
    }


def _moments(result: Result, run: Run) -> Struct:
    arrays = {name: array.values for name, array in result.arrays.items()}
    covariance = np.nan_to_num(arrays["correlation"]) * np.outer(arrays["std"], arrays["std"])
    structure = {"mean": column(arrays["mean"]), "var": tidy(covariance)}
    structure["var_list"] = cell_of(map(str, result.arrays["mean"].axes[0].labels), (-1, 1))
    structure["contemporaneous_correlation"] = tidy(arrays["correlation"])
    source, crossed = run[Findings].lagged_correlations or (None, None)
    if crossed and source is result.arrays:
        lagged = list(map(tidy, crossed() + 0 * arrays["correlation"]))
    else:
        lagged = [tidy(np.diag(own) + np.where(np.eye(len(own)), 0.0, np.nan)) for own in arrays["autocorrelation"].T]
    structure["autocorr"] = cell_of(lagged)
    shares = [arrays["variance_decomposition"] / 100] if "variance_decomposition" in arrays else []
    structure["gamma_y"] = cell_of([structure["var"], *lagged, *map(tidy, shares)], (-1, 1))
    for name, values in arrays.items():
        field = name.replace("_with_errors", "_ME")
        if name.startswith("conditional_variance_decomposition"):
            structure[field] = tidy(values.swapaxes(1, 2) / 100)
        elif name.startswith("variance_decomposition"):
            structure[field] = tidy(values)
        elif name in ("skewness", "excess_kurtosis"):
            structure[name.removeprefix("excess_")] = column(values)
    if "frequency" in arrays:
        frequencies = np.tile(arrays["frequency"], (len(covariance), 1))
        structure["SpectralDensity"] = {"freqs": tidy(frequencies), "density": tidy(arrays["spectral_density"])}
    return structure


def _forecast(result: Result, run: Run) -> Struct:
    fields: Struct = {field: by_name(result.arrays[name]) for field, name in _FORECAST.items()}
    with_errors = {"HPDinf_ME": "low_with_errors", "HPDsup_ME": "high_with_errors"}
    fields |= {field: by_name(result.arrays[name]) for field, name in with_errors.items() if name in result.arrays}
    quantiles = result.arrays["quantiles"]
    fields["Median"] = by_name(Array(quantiles.values[quantiles.axes[0].labels.index("0.5")], quantiles.axes[1:]))
    fit = run[Findings].fit
    # The bands of `MeanForecast` would leave out the shocks to come, and are not computed.
    over_draws: Struct = (
        {"PointForecast": fields, "MeanForecast": {"Mean": fields["Mean"]}} if fit and fit.draws else {}
    )
    return {"forecast": fields, **over_draws}


def _conditional_forecast(result: Result, run: Run) -> Struct:
    """Dynare's series begin with the last period before the forecast."""
    arrays = result.arrays

    def series(*names: str) -> Struct:
        paths = np.stack([np.column_stack([arrays["start"].values, arrays[name].values]) for name in names], axis=1)
        return {
            str(label): tidy(path.T if len(names) == 1 else path)
            for label, path in zip(arrays["mean"].axes[0].labels, paths, strict=True)
        }

    if "start" not in arrays:
        return {}
    fields: Struct = {
        "cond": {"Mean": series("mean"), "ci": series("low", "high")},
        "uncond": {"Mean": series("unconditional")},
    }
    return {
        "conditional_forecast": fields | {"controlled_exo_variables": {"Mean": by_name(arrays["controlled_shocks"])}}
    }


def _evidence(result: Result, run: Run) -> Struct:
    names = {"laplace": "LaplaceApproximation", "geweke": "ModifiedHarmonicMean"}
    return {"MarginalDensity": {names[key]: float(result.arrays[key].values) for key in names if key in result.arrays}}


def _comparison(result: Result, run: Run) -> Struct:
    logs, priors, posteriors = (
        result.arrays[name].values for name in ("log_marginal_density", "prior_probability", "posterior_probability")
    )
    fields = ("Prior", "Log_Marginal_Density", "Bayes_Ratio", "Posterior_Model_Probability")
    rows = np.column_stack([priors, logs, np.exp(logs - logs[0]), posteriors]).tolist()
    names = (Path(str(name)).stem for name in result.arrays["log_marginal_density"].axes[0].labels)
    return {
        "Model_Comparison": {name: dict(zip(fields, row, strict=True)) for name, row in zip(names, rows, strict=True)}
    }


def _levels(result: Result, bands: Result, name: str, convert: Callable[[Array], Value]) -> Struct:
    """The mean, median and interval of one array over draws."""
    suffix = "" if name == VALUE else f"/{name}"
    return {"Mean": convert(result.arrays[name])} | {
        field: convert(bands.arrays[level + suffix]) for field, level in _BANDS.items()
    }


def _posterior_responses(result: Result, bands: Result) -> Struct:
    def convert(array: Array) -> Struct:
        return {name: column(series) for name, series in responses_by_name(array).items()}

    return {"PosteriorIRF": {"dsge" if result.key == "irf" else "bvardsge": _levels(result, bands, VALUE, convert)}}


def _posterior_moments(result: Result, bands: Result) -> Struct:
    def own(array: Array) -> Struct:
        return {name: {name: value} for name, value in by_name(array).items()}

    def by_pair(array: Array) -> Struct:
        return by_name(array, 2)

    def shares(array: Array) -> Struct:
        pairs = by_name(Array(array.values / 100, array.axes), 2)
        return {
            name: {
                shock.replace("measurement error", "ME"): tidy(as_vector(value))
                for shock, value in as_struct(row).items()
            }
            for name, row in pairs.items()
        }

    kinds = {
        "covariance": ("covariance", by_pair),
        "correlation": ("autocorrelation", own),
        "contemporaneous_correlation": ("correlation", by_pair),
        "VarianceDecomposition": ("variance_decomposition", shares),
        "VarianceDecompositionME": ("variance_decomposition_with_errors", shares),
        "ConditionalVarianceDecomposition": ("conditional_variance_decomposition", shares),
    }
    fields: Struct = {field: _levels(result, bands, *kind) for field, kind in kinds.items() if kind[0] in result.arrays}
    if array := result.arrays.get("conditional_variance_decomposition"):
        as_struct(fields["ConditionalVarianceDecomposition"])["Steps"] = column(array.axes[2].labels)
    return {"PosteriorTheoreticalMoments": {"dsge": fields}}


def _posterior_predictions(result: Result, bands: Result) -> Struct:
    def at_step(row: int) -> Struct:
        return _levels(result, bands, VALUE, lambda array: by_name(Array(array.values[row], array.axes[1:])))

    fields: Struct = {
        f"Filtered_Variables_{step}_step_ahead": at_step(row)
        for row, step in enumerate(result.arrays[VALUE].axes[0].labels)
    }
    return fields | {"FilteredVariables": next(iter(fields.values()))}


def _recursive_forecast(result: Result, run: Run) -> Struct:
    """Over draws, the bounds that would leave out the shocks to come are not computed."""
    fit = run[Findings].fit
    names = {"Mean": "mean", "HPDTotalinf": "low", "HPDTotalsup": "high"} if fit and fit.draws else _FORECAST
    variables = [str(name) for name in result.arrays["mean"].axes[0].labels]
    fields: Struct = {
        field: dict(zip(variables, map(tidy, result.arrays[key].values), strict=True)) for field, key in names.items()
    }
    return {"RecursiveForecast": fields}


FIELDS: dict[str, Callable[..., Struct]] = {
    "recursive_forecast": _recursive_forecast,
    "irf": lambda result, run: {
        "irfs": {name: tidy(series) for name, series in responses_by_name(result.arrays[VALUE]).items()}
    },
    "path": lambda result, run: {"deterministic_simulation": {"status": True}},
    "occbin": simulation_fields,
    "smoothed_regimes": smoothed_regime_fields,
    "moments": _moments,
    "planner_objective": objective_fields,
    "optimal_rule": rule_fields,
    "log_marginal_density": _evidence,
    "model_comparison": _comparison,
    "forecast": _forecast,
    "dsge_var": dsge_var_fields,
    "bvar": density_fields,
    "bvar_irf": response_fields,
    "bvar_forecast": forecast_fields,
    "conditional_forecast": _conditional_forecast,
    "shock_decomposition": historical_fields,
    "realtime_shock_decomposition": realtime_fields,
    "initial_condition_decomposition": initial_condition_fields,
    **dict.fromkeys(("smoothed", "filtered", "predicted"), smoother_fields),
}
OVER_DRAWS: dict[str, Callable[..., Struct]] = {
    "irf": _posterior_responses,
    "dsge_var_irf": _posterior_responses,
    "moments": _posterior_moments,
    "smoothed": lambda result, bands: {
        _SMOOTHED[name]: _levels(result, bands, name, by_name) for name in result.arrays if name in _SMOOTHED
    },
    "filtered": lambda result, bands: {"UpdatedVariables": _levels(result, bands, VALUE, by_name)},
    "predicted": _posterior_predictions,
}
