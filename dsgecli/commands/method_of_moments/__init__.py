"""`method_of_moments`: its options, and what is matched. The methods are in `dsgecli.estimation.matching`."""

from dsgecli.commands.traits import Traits

TRAITS = Traits(computes=True)
