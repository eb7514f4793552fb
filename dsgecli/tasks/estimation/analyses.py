"""What an estimation goes on to compute from its estimates."""

from dataclasses import dataclass
from typing import ClassVar

from dsgecli.language.statements import Command
from dsgecli.tasks.estimation.fit import Fit
from dsgecli.tasks.options import CommandOptions
from dsgecli.tasks.session import Session


@dataclass(frozen=True)
class AnalysisOptions(CommandOptions):
    # These only qualify the refused ones.
    HARMLESS = frozenset(
        {
            *("irf", "irf_shocks", "relative_irf", "ar", "conf_sig", "sub_draws", "smoother_redux"),
            *("posterior_max_subsample_draws", "selected_variables_only", "contemporaneous_correlation"),
            *("consider_all_endogenous", "consider_all_endogenous_and_auxiliary", "consider_only_observed"),
        }
    )
    REFUSED: ClassVar[dict[str, str]] = dict.fromkeys(
        (
            *("smoother", "filtered_vars", "forecast", "bayesian_irf", "moments_varendo"),
            *("conditional_variance_decomposition", "filter_covariance", "filter_step_ahead"),
            *("filter_decomposition", "smoothed_state_uncertainty"),
        ),
        "",
    )


def analyse(session: Session, statement: Command, options: AnalysisOptions, fit: Fit) -> None:
    """Runs last, when the session's parameters hold `fit.estimate`."""
