"""What an estimation leaves for MATLAB: its fields of `oo_`, `estim_params_`, `bayestopt_` and the data."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.data.sample import Sample
from dsgecli.errors import DsgeError
from dsgecli.estimation.fit import Fit
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.protocol import Noisy
from dsgecli.matlab.values import Struct, Value, as_vector, cell_of, column, tidy
from dsgecli.matlab_host.dated.series import UNDATED, series_of
from dsgecli.matlab_host.result_fields import smoother_fields
from dsgecli.model.model import Model
from dsgecli.priors.estimated import Estimated, Role, Shape
from dsgecli.runner.run import Run
from dsgecli.solution.loglinear import in_logs
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.steady_state import SteadyState
from dsgecli.state.findings import Findings, Reported

# Each role's field of the estimates, and its table and count in `estim_params_`.
_ROLES = {
    Role.SHOCK_STDERR: ("shocks_std", "var_exo", "nvx"),
    Role.ERROR_STDERR: ("measurement_errors_std", "var_endo", "nvn"),
    Role.SHOCK_CORRELATION: ("shocks_corr", "corrx", "ncx"),
    Role.ERROR_CORRELATION: ("measurement_errors_corr", "corrn", "ncn"),
    Role.PARAMETER: ("parameters", "param_vals", "np"),
}
_SHAPES = {Shape.BETA: 1, Shape.GAMMA: 2, Shape.NORMAL: 3, Shape.INVERSE_GAMMA_1: 4, Shape.UNIFORM: 5}
_SHAPES |= {Shape.INVERSE_GAMMA_2: 6, Shape.WEIBULL: 8, Shape.FLAT: 0}


def vector_order(estimated: Sequence[Estimated]) -> Ints:
    """The quantity at each place of Dynare's `xparam1`."""
    from dsgecli.priors.quantities import dynare_order

    return np.argsort(dynare_order(estimated))


def vector_names(estimated: Sequence[Estimated]) -> Value:
    return cell_of((estimated[at].name.removeprefix("stderr ") for at in vector_order(estimated)), (-1, 1))


def estimate_field(quantity: Estimated) -> tuple[str, str]:
    return _ROLES[quantity.role][0], quantity.name.split(" ", 1)[-1].replace(", ", "_")


def fit_fields(fit: Fit, probability: float) -> Struct:
    estimated = fit.problem.estimated
    order, fields = vector_order(estimated), dict[str, Value]()

    def grouped(values: Iterable[Floats]) -> Struct:
        groups: dict[str, Struct] = {}
        for quantity, value in zip(estimated, values, strict=True):
            group, name = estimate_field(quantity)
            groups.setdefault(group, {})[name] = tidy(value) if np.ndim(value) > 1 else column(value)
        return dict(groups)

    summary: Struct = {}
    if mode := fit.mode:
        for kind in ("posterior", "mle"):
            fields |= {f"{kind}_mode": grouped(mode.position), f"{kind}_std_at_mode": grouped(mode.std_errors)}
        variance = tidy(mode.free_covariance[np.ix_(order, order)])
        summary["optimization"] = {
            "mode": column(mode.position[order]),
            "Variance": variance,
            "log_density": mode.log_density,
        }
    if fit.draws:
        from dsgecli.report.draw_charts import kernel_density
        from dsgecli.sampling.diagnostics import shortest_interval

        draws = np.sort(fit.draws.pooled().T)
        low, high = np.array([shortest_interval(each, probability) for each in draws]).T
        variances = draws.var(axis=1, ddof=1)
        statistics = {"mean": draws.mean(axis=1), "hpdinf": low, "hpdsup": high, "median": np.median(draws, axis=1)}
        statistics |= {"variance": variances, "var": variances, "std": np.sqrt(variances)}
        statistics["deciles"] = np.quantile(draws, np.arange(1, 10) / 10, axis=1).T
        fields |= {f"posterior_{name}": grouped(values) for name, values in statistics.items()}
        if variances.all():
            densities = (kernel_density(each, of.lower, of.upper) for each, of in zip(draws, estimated, strict=True))
            fields["posterior_density"] = grouped(map(np.column_stack, densities))
        covariance = np.cov(fit.draws.pooled().T[order])
        summary["metropolis"] = {"mean": column(statistics["mean"][order]), "Variance": tidy(covariance)}
    if fit.problem.prior.is_bayesian:
        fields |= _prior_fields(estimated, grouped)
    return fields | {"posterior": summary}


def _prior_fields(estimated: Sequence[Estimated], grouped: Callable[[Iterable[Floats]], Struct]) -> Struct:
    from dsgecli.priors.densities import improper, log_density, mode_of, quantile

    priors = [estimated[at].prior for at in vector_order(estimated)]
    described = prior_description(estimated)
    fields: Struct = {
        "prior": {
            "mean": described["p1"],
            "mode": column([mode_of(prior) for prior in priors]),
            "variance": tidy(np.diag(as_vector(described["p2"]) ** 2)),
            "hyperparameters": {"first": described["p6"], "second": described["p7"]},
        }
    }
    if not improper(estimated):
        ends = (quantile(each.prior, np.array([1e-3, 1 - 1e-3])) for each in estimated)
        grids = [np.linspace(low, high, 200) for low, high in ends]
        curves = (
            np.column_stack([grid, np.exp(log_density(each.prior, grid))])
            for each, grid in zip(estimated, grids, strict=True)
        )
        fields["prior_density"] = grouped(curves)
    return fields


def unasked_smoother(fit: Fit) -> Struct:
    """Dynare smooths at the estimates whether or not the file asks for it."""
    from dsgecli.studies.fitted_model import FittedModel
    from dsgecli.studies.over_draws import Draw
    from dsgecli.studies.smoothing import smoothed_results

    problem = fit.problem
    fitted = FittedModel(problem, fit.estimate[None], "", problem.model.select())
    with suppress(DsgeError):
        if not isinstance(problem.likelihood, Noisy):
            results = smoothed_results(fitted, filtered=True, steps_ahead=(1,), brief=True)
            fields = {name: item for result in results for name, item in smoother_fields(result).items()}
            (model,), names, periods = fitted.models(), problem.model.declared, len(problem.sample.data)
            trends = np.outer(model.trends, problem.sample.first_time + np.arange(periods))
            parts = {"Trend": trends, "Constant": Draw(problem, model).levels(0, periods) - trends}
            smoother: Struct = {
                field: dict(zip(names, map(column, part), strict=True)) for field, part in parts.items()
            }
            smoother |= {"SteadyState": column(model.solution.steady.values), "loglinear": problem.sample.loglinear}
            return fields | {"Smoother": smoother | {"TrendCoeffs": column(model.trends[problem.sample.observed])}}
    return {}


def solved_at_estimates(fit: Fit) -> tuple[SteadyState, Perturbation] | None:
    """The steady state is in levels, and the solution in logs under `loglinear`."""

    with suppress(DsgeError):
        model = MeasuredModel(fit.problem.model, Sample.empty(fit.problem.sample.observed)).at(
            fit.problem.calibration_at(fit.estimate)
        )
        first = in_logs(fit.problem.model, model.solution) if fit.problem.sample.loglinear else model.solution
        return model.solution.steady, Perturbation(first, model.shocks)
    return None


def estimation_stands(run: Run) -> bool:
    """Whether nothing has given the variables other values since the last estimation."""
    fit, found = run[Findings].fit, [each.key for each in run[Reported] if each.key in ("start", "steady_state")]
    if not fit or found[-1:] != ["start"]:
        return False
    return np.array_equal(run.values.numbers.guess, fit.problem.prior.calibration.guess, equal_nan=True)


def prior_description(estimated: Sequence[Estimated]) -> Struct:
    """`bayestopt_`."""
    from dsgecli.priors.densities import mean_and_deviation

    rows = [
        (
            _SHAPES[each.prior.shape],
            *mean_and_deviation(each.prior),
            each.prior.low,
            each.prior.high,
            each.prior.a,
            each.prior.b,
            each.lower,
            each.upper,
        )
        for each in (estimated[at] for at in vector_order(estimated))
    ]
    fields = ("pshape", "p1", "p2", "p3", "p4", "p6", "p7", "lb", "ub")
    return {
        "name": vector_names(estimated),
        **dict(zip(fields, map(column, np.reshape(rows, (-1, len(fields))).T), strict=True)),
    }


def estimated_tables(model: Model, estimated: Sequence[Estimated]) -> Struct:
    """`estim_params_`. A row has the index or two, the start, the bounds, and the prior's shape and four parameters."""
    from dsgecli.priors.densities import mean_and_deviation

    structure: Struct = {}
    for role, (_, table, count) in _ROLES.items():
        width = 1 + (role in (Role.SHOCK_CORRELATION, Role.ERROR_CORRELATION))
        rows = []
        for each in (each for each in estimated if each.role == role):
            indices = np.array(each.indices[:width])
            indices = model.observed_positions[indices] if table in ("var_endo", "corrn") else indices
            prior = (_SHAPES[each.prior.shape], *mean_and_deviation(each.prior), each.prior.low, each.prior.high)
            rows.append([*(indices + 1), each.start, each.lower, each.upper, *prior, each.jump_scale or np.nan])
        structure |= {table: tidy(np.reshape(rows, (-1, 9 + width))), count: float(len(rows))}
    return structure


def data_structures(fit: Fit) -> Struct:
    problem = fit.problem
    names, first = problem.model.names_at(problem.sample.observed), UNDATED.later(int(problem.sample.first_time) - 1)
    raw = problem.sample.data + (problem.sample.data_means if problem.sample.prefilter else 0)
    return {
        "dataset_": series_of(problem.sample.data, names, problem.sample.dates, first),
        "dataset_info": {"rawdata": tidy(raw), "descriptive": {"mean": tidy(np.nanmean(raw, axis=0))}},
    }
