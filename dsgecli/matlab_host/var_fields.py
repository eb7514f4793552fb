"""The fields of `oo_` that a DSGE-VAR and a Bayesian VAR fill."""

from dsgecli.matlab.values import Struct, cell_of, column, tidy
from dsgecli.results.result import Result

_LEVELS = {"Mean": "mean", "Median": "median", "HPDinf": "low", "HPDsup": "high", "Var": "std"}
_RESPONSE_LEVELS = {"Mean": "mean", "Median": "median", "Var": "std", "Upper_bound": "high", "Lower_bound": "low"}
_DISTRIBUTION = {"df": "degrees_of_freedom", "S": "squares", "XXi": "inverse_products", "PhiHat": "coefficients"}


def dsge_var_fields(result: Result, run: object) -> Struct:
    found = {name: array.values for name, array in result.arrays.items()}
    periods = float(found["prior/periods"])
    prior: Struct = {
        "PHI_star": tidy(found["prior/coefficients"]),
        "SIGMA_u_star": tidy(found["prior/covariance"]),
        "iGXX": tidy(found["prior/inverse_products"] * periods),
        "ArtificialSampleSize": float(int(periods)),
        "DF": float(int(periods) - sum(found["prior/coefficients"].shape)),
    }
    posterior: Struct = {
        "PHI_tilde": tidy(found["posterior/coefficients"]),
        "SIGMA_u_tilde": tidy(found["posterior/covariance"]),
        "iXX": tidy(found["posterior/inverse_products"]),
    }
    return {"dsge_var": {"posterior_mode": posterior | {"prior": prior}}}


def density_fields(result: Result, run: object) -> Struct:
    densities = result.arrays["log_marginal_density"].values
    fields: Struct = {"log_marginal_data_density": column(densities)}
    for side in ("prior", "posterior"):
        groups = [f"{side}/{lags + 1}" for lags in range(len(densities))]
        # An older results file has none.
        if f"{groups[0]}/squares" in result.arrays:
            fields[side] = cell_of(
                {field: tidy(result.arrays[f"{group}/{key}"].values) for field, key in _DISTRIBUTION.items()}
                for group in groups
            )
    return {"bvar": fields}


def response_fields(result: Result, run: object) -> Struct:
    """By variable, then shock. As in Dynare, the periods run along the third dimension."""
    names = [str(name) for name in result.arrays["mean"].axes[0].labels]
    fields: Struct = {}
    for level, key in _RESPONSE_LEVELS.items():
        values = result.arrays[key].values ** (1 + (key == "std"))
        fields[level] = {
            variable: {shock: tidy(values[j, i, None, None]) for j, shock in enumerate(names)}
            for i, variable in enumerate(names)
        }
    return {"bvar": {"irf": fields}}


def forecast_fields(result: Result, run: object) -> Struct:
    names = [str(name) for name in result.arrays["with_shocks/mean"].axes[0].labels]
    fields: Struct = {
        field: {
            level: dict(
                zip(names, map(column, result.arrays[f"{kind}/{key}"].values ** (1 + (key == "std"))), strict=True)
            )
            for level, key in _LEVELS.items()
        }
        for field, kind in (("with_shock", "with_shocks"), ("no_shock", "without_shocks"))
    }
    if "rmse" in result.arrays:
        fields["rmse"] = dict(zip(names, result.arrays["rmse"].values.tolist(), strict=True))
    return {"bvar": {"forecast": fields}}
