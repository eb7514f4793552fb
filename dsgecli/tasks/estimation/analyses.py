"""What an estimation goes on to compute from its estimates."""

from dataclasses import dataclass, replace

from dsgecli.language.statements import Command, Native
from dsgecli.tasks.estimation.fit import Fit
from dsgecli.tasks.options import CommandOptions, limited
from dsgecli.tasks.session import Session

DEFAULT_HORIZON = 12


@dataclass(frozen=True)
class FilterOptions(CommandOptions):
    # These would store further arrays in `oo_`, which MATLAB lines that need them will be told of.
    HARMLESS = frozenset(
        {"smoother_redux", "selected_variables_only", "filter_covariance", "filter_decomposition"}
        | {"smoothed_state_uncertainty", "updated_covariance"}
    )

    filtered_vars: bool = False
    filter_step_ahead: tuple[int, ...] = limited((), minimum=1, maximum=1000)


@dataclass(frozen=True)
class AnalysisOptions(FilterOptions):
    HARMLESS = FilterOptions.HARMLESS | {
        *("contemporaneous_correlation", "consider_all_endogenous", "consider_all_endogenous_and_auxiliary")
    }
    ALIASES = {"posterior_max_subsample_draws": "sub_draws"}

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
    consider_only_observed: bool = False


def analyse(session: Session, statement: Command, options: AnalysisOptions, fit: Fit) -> None:
    """Runs last, when the session's parameters hold `fit.estimate`."""
    # Dynare smooths unasked, and MATLAB lines count on it.
    matlab = " ".join(each.text for each in session.source.statements if isinstance(each, Native))
    filtered = options.filtered_vars or "UpdatedVariables" in matlab
    smooths = options.smoother or filtered or options.filter_step_ahead or "Smoothed" in matlab
    if not (smooths or options.forecast or options.bayesian_irf or options.moments_varendo):
        return
    from dsgecli.tasks.findings.choosing import subject_of_fit
    from dsgecli.tasks.findings.dynamics import moment_results, response_results
    from dsgecli.tasks.findings.forecasting import forecast_from_data
    from dsgecli.tasks.findings.smoothing import smoothed_results

    subject, results = subject_of_fit(session, fit, statement, options.conf_sig, options.sub_draws), []
    if options.consider_only_observed and not statement.names:
        subject = replace(subject, variables=fit.problem.observed)
    if smooths:
        # At a point there is no reason to leave any variable out.
        whole = subject if subject.has_draws else replace(subject, variables=session.select(()))
        results += smoothed_results(whole, filtered=filtered, steps_ahead=options.filter_step_ahead, brief=True)
    if options.forecast:
        results.append(forecast_from_data(subject, options.forecast))
    if options.bayesian_irf and options.irf:
        results += response_results(subject, options.irf, options.irf_shocks, relative=options.relative_irf, brief=True)
    if options.moments_varendo:
        results += moment_results(subject, options.ar, options.conditional_variance_decomposition)
    for result in results:
        session.report(result)
