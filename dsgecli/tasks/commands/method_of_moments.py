"""`method_of_moments`; its steps are in tasks/matching."""

from dsgecli.tasks.matching.options import MatchingOptions as Options
from dsgecli.tasks.matching.steps import match as run

__all__ = ["Options", "run"]
