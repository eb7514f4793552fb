"""All the options of `estimation`. Each step declares its own; this gathers them."""

from dataclasses import dataclass, replace
from typing import ClassVar

from dsgecli.commands.estimation.analyses import AnalysisOptions
from dsgecli.commands.estimation.likelihood import LikelihoodOptions
from dsgecli.commands.estimation.mode_options import ModeOptions
from dsgecli.commands.estimation.sampling_options import OTHER_STARTS, SamplingOptions
from dsgecli.language.options import DRAWING, CommandOptions
from dsgecli.language.statements import Statement

_PARTS: tuple[type[CommandOptions], ...] = (LikelihoodOptions, ModeOptions, SamplingOptions, AnalysisOptions)
_DISPLAY = DRAWING | {
    *("plot_priors", "posterior_nograph", "posterior_graph", "no_posterior_kernel_density", "noprint", "print"),
    "nodiagnostic",
}


@dataclass(frozen=True)
class EstimationOptions(LikelihoodOptions, ModeOptions, SamplingOptions, AnalysisOptions):
    HARMLESS = _DISPLAY.union(*(part.HARMLESS for part in _PARTS))
    ALIASES: ClassVar[dict[str, str]] = {k: v for part in _PARTS for k, v in part.ALIASES.items()}
    OPPOSITES: ClassVar[dict[str, str]] = {k: v for part in _PARTS for k, v in part.OPPOSITES.items()}
    REFUSED: ClassVar[dict[str, str]] = {
        **dict.fromkeys(OTHER_STARTS, "start from an earlier results file with `mode_file = 'EARLIER.h5'`"),
        **{k: v for part in _PARTS for k, v in part.REFUSED.items()},
    }
    FRESH = frozenset[str]().union(*(part.FRESH for part in _PARTS))


def likelihood_part(statement: Statement) -> Statement:
    """Options that do not bear on the likelihood are passed over, even those that `estimation` refuses."""
    others = {"parameter_set", *EstimationOptions.known_names(), *EstimationOptions.REFUSED}
    others -= {*LikelihoodOptions.known_names(), *LikelihoodOptions.REFUSED}
    return replace(statement, options=tuple(option for option in statement.options if option.name not in others))
