"""What an estimation goes on to compute from its estimates."""

from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.estimation.fit import Fit
from dsgecli.language.options import CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.likelihood.var.likelihood import VarLikelihood
from dsgecli.results.result import Result


@dataclass(frozen=True)
class SmootherOptions(CommandOptions):
    # These would store further arrays in `oo_`, which MATLAB lines that need them will be told of.
    HARMLESS = frozenset(
        {"smoother_redux", "selected_variables_only", "filter_covariance", "filter_decomposition"}
        | {"smoothed_state_uncertainty", "updated_covariance"}
    )

    filtered_vars: bool = False
    filter_step_ahead: tuple[int, ...] = limited((), minimum=1, maximum=1000)


@dataclass(frozen=True)
class AnalysisOptions(SmootherOptions):
    HARMLESS = SmootherOptions.HARMLESS | {"contemporaneous_correlation", "diagonal_only"}
    OPPOSITES = dict.fromkeys(
        ("consider_all_endogenous", "consider_all_endogenous_and_auxiliary"), "consider_only_observed"
    )

    smoother: bool = False
    forecast: int = limited(0, minimum=0, maximum=100_000)
    bayesian_irf: bool = False
    irf: int = limited(40, minimum=0)
    irf_shocks: tuple[str, ...] = ()
    relative_irf: bool = False
    moments_varendo: bool = False
    ar: int = limited(5, minimum=0, maximum=10_000)
    conditional_variance_decomposition: tuple[int, ...] = limited((), minimum=1, maximum=100_000)
    conf_sig: float = limited(0.9, minimum=0.01, maximum=0.9999)
    sub_draws: int | None = limited(None, minimum=2)
    posterior_max_subsample_draws: int | None = limited(None, minimum=2)
    mh_conf_sig: float = limited(0.9, minimum=0.01, maximum=0.9999)
    consider_only_observed: bool = False

    @property
    def draw_count(self) -> int | None:
        return self.sub_draws or self.posterior_max_subsample_draws

    def probability(self, *, has_draws: bool) -> float:
        """What intervals cover."""
        return self.mh_conf_sig if has_draws else self.conf_sig


def analyses(statement: Command, options: AnalysisOptions, fit: Fit, matlab: str) -> list[Result]:
    """Dynare smooths unasked, and the file's `matlab` lines may count on it."""
    filtered = options.filtered_vars or "UpdatedVariables" in matlab
    smooths = options.smoother or filtered or options.filter_step_ahead or "Smoothed" in matlab
    if not (smooths or options.forecast or options.bayesian_irf or options.moments_varendo):
        return []
    from dsgecli.forecasting.unconditional import forecast_from_data
    from dsgecli.studies.fitted_model import fitted_model
    from dsgecli.studies.responses_and_moments import moment_results, response_results
    from dsgecli.studies.smoothing import smoothed_results

    model, results = fit.problem.model, []
    only_observed = options.consider_only_observed and not statement.names
    variables = fit.problem.sample.observed if only_observed else model.select(statement.names)
    fitted = fitted_model(fit, variables, options.draw_count, options.probability(has_draws=bool(fit.draws)))
    if smooths:
        # At a point there is no reason to leave any variable out.
        whole = fitted if fitted.has_draws else replace(fitted, variables=model.select())
        steps = options.filter_step_ahead or ((1,) if options.filtered_vars and fitted.has_draws else ())
        results += smoothed_results(whole, filtered=filtered, steps_ahead=steps, brief=True)
    if options.forecast:
        results.append(forecast_from_data(fitted, options.forecast))
    if options.bayesian_irf and options.irf:
        results += response_results(fitted, options.irf, options.irf_shocks, relative=options.relative_irf, brief=True)
    if options.moments_varendo:
        results += moment_results(fitted, options.ar, options.conditional_variance_decomposition)
    return results


def var_analyses(
    statement: Command, options: AnalysisOptions, fit: Fit, likelihood: VarLikelihood, seed: int
) -> list[Result]:
    from dsgecli.studies.dsge_var import var_response_results, var_result
    from dsgecli.studies.fitted_model import fitted_model

    position, where = (fit.mode.position, "at the mode") if fit.mode else (fit.estimate, "at the estimates")
    results = [var_result(likelihood, fit.problem.solved_at(position), where)]
    if options.bayesian_irf and options.irf:
        fitted = fitted_model(fit, fit.problem.sample.observed, options.draw_count, options.mh_conf_sig)
        generator = np.random.default_rng([seed, *b"var"])
        results += var_response_results(likelihood, fitted, options.irf, generator, statement.place_of("bayesian_irf"))
    if options.smoother or options.forecast or options.moments_varendo:
        messages.note("smoothed series, forecasts and moments are the model's own, not the VAR's")
    return results
