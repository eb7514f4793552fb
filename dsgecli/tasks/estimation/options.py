"""All the options of `estimation`. Each step declares its own; this gathers them."""

from dataclasses import dataclass, replace
from typing import ClassVar

from dsgecli.language.statements import Statement
from dsgecli.tasks.estimation.analyses import AnalysisOptions
from dsgecli.tasks.estimation.likelihood import LikelihoodOptions
from dsgecli.tasks.estimation.mode import ModeOptions
from dsgecli.tasks.options import DRAWING, CommandOptions
from dsgecli.tasks.sampling_options import SamplingOptions
from dsgecli.tasks.session import Session

_PARTS: tuple[type[CommandOptions], ...] = (LikelihoodOptions, ModeOptions, SamplingOptions, AnalysisOptions)
_DISPLAY = DRAWING | {
    *("plot_priors", "posterior_nograph", "posterior_graph", "no_posterior_kernel_density", "noprint", "print"),
    "nodiagnostic",
}
# These change how noisy a particle filter is, not what it estimates. Its solution is always pruned.
_PARTICLES = (
    *("pruning", "resampling", "resampling_threshold", "resampling_method"),
    *("proposal_approximation", "distribution_approximation", "cpf_weights", "particle_filter_options"),
)
_OTHER_STARTS = [f"mh_initialize_from_previous_mcmc{ending}" for ending in ("", "_directory", "_record", "_prior")]


@dataclass(frozen=True)
class EstimationOptions(LikelihoodOptions, ModeOptions, SamplingOptions, AnalysisOptions):
    HARMLESS = _DISPLAY.union(_PARTICLES, *(part.HARMLESS for part in _PARTS))
    ALIASES: ClassVar[dict[str, str]] = {k: v for part in _PARTS for k, v in part.ALIASES.items()}
    OPPOSITES: ClassVar[dict[str, str]] = {k: v for part in _PARTS for k, v in part.OPPOSITES.items()}
    REFUSED: ClassVar[dict[str, str]] = {
        **dict.fromkeys(_OTHER_STARTS, "start from an earlier results file with `mode_file = 'EARLIER.h5'`"),
        **{k: v for part in _PARTS for k, v in part.REFUSED.items()},
    }
    FRESH = frozenset[str]().union(*(part.FRESH for part in _PARTS))


def likelihood_options(session: Session, statement: Statement) -> LikelihoodOptions:
    """Options that do not bear on the likelihood are passed over, even those that `estimation` refuses."""
    others = {"parameter_set", *EstimationOptions.known_names(), *EstimationOptions.REFUSED}
    others -= {*LikelihoodOptions.known_names(), *LikelihoodOptions.REFUSED}
    kept = tuple(option for option in statement.options if option.name not in others)
    return session.options(LikelihoodOptions, replace(statement, options=kept))
