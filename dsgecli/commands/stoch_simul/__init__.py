"""`stoch_simul` and its results, which the subcommands give one at a time."""

from dsgecli.commands.traits import Traits

TRAITS = Traits(computes=True, solves=True, lists_variables=True)
