"""`estimation`: its options, and what it reads from files. The methods are in `dsgecli.estimation`."""

from dsgecli.commands.traits import Traits

TRAITS = Traits(computes=True, reads_data=True, lists_variables=True)
