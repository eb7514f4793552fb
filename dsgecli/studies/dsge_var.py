"""What a DSGE-VAR says: its coefficients, and its responses to the model's shocks."""

import numpy as np

from dsgecli.errors import InputError, Place
from dsgecli.likelihood.var.conjugate import regressor_names, var_responses
from dsgecli.likelihood.var.likelihood import VarLikelihood
from dsgecli.results.result import VALUE, Array, Axis, Result, matrix_table
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.state_space import ObservedModel
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.over_draws import Draw, over_draws, series_table, with_bands


def var_result(likelihood: VarLikelihood, solved: ObservedModel, where: str) -> Result:
    """The VAR that is nearest to the model, which is the prior's centre, and the one that the data move it to."""
    names = likelihood.measured.model.names_at(solved.observed)
    series, others = Axis("variable", names), Axis("other_variable", names)
    regressors = regressor_names(names, likelihood.var.lags, likelihood.var.constant)
    rows, arrays = Axis("regressor", regressors), {}
    distributions = likelihood.distributions(solved)
    for name, each in zip(("prior", "posterior"), distributions, strict=True):
        periods, root = each.freedom + each.regressors, np.linalg.inv(each.factor[: each.regressors, : each.regressors])
        arrays[f"{name}/coefficients"] = Array(each.coefficients, (rows, series))
        arrays[f"{name}/covariance"] = Array(each.squares / periods, (series, others))
        arrays[f"{name}/inverse_products"] = Array(root.T @ root, (rows, Axis("other_regressor", regressors)))
        arrays[f"{name}/periods"] = Array.scalar(periods)
    table = matrix_table(
        f"DSGE-VAR coefficients ({where})", "regressor", regressors, names, distributions[1].coefficients
    )
    return Result("dsge_var", arrays, [table])


def var_response_results(
    likelihood: VarLikelihood, fitted: FittedModel, periods: int, generator: np.random.Generator, place: Place
) -> list[Result]:
    """The VAR's Cholesky factor is turned by the rotation that takes the model's own to its impact responses."""
    problem = fitted.problem
    active = np.flatnonzero(problem.calibration_at(fitted.positions[0]).shocks.variances)
    if len(active) != (series := len(problem.sample.observed)):
        message = f"a DSGE-VAR's responses need as many shocks as series, not {len(active)} for {series}"
        raise InputError("unsupported-option", message, place, help="drop `bayesian_irf`")
    shocks = Axis("shock", tuple(problem.model.shocks[index] for index in active))
    axes = (Axis("variable", problem.model.observed), Axis.counting("period", periods))

    def responses(draw: Draw) -> dict[str, Array]:
        solved, posterior = draw.solved, likelihood.distributions(draw.solved)[1]
        if fitted.has_draws:
            coefficients, factor = posterior.draw(generator)
        else:
            covariance = posterior.squares / (posterior.freedom + posterior.regressors)
            coefficients, factor = posterior.coefficients, np.asarray(np.linalg.cholesky(covariance))
        impact = solved.solution.impact[solved.observed] @ shock_factor(solved.shocks)[:, active]
        rotation, upper = np.linalg.qr(impact.T)
        turned = factor @ (rotation * np.where(np.diag(upper) < 0, -1, 1)).T
        return {VALUE: Array(var_responses(coefficients, likelihood.var.lags, turned, periods), (shocks, *axes))}

    found = over_draws(fitted, responses)[VALUE]
    tables = [
        series_table(f"DSGE-VAR responses to {name} ({fitted.where})", Array(mean, axes), brief=False)
        for name, mean in zip(shocks.labels, found.mean.values, strict=True)
    ]
    return with_bands(fitted, "dsge_var_irf", {VALUE: found}, tables)
