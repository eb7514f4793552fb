"""`mshocks`: shocks known in advance, as multiples of their steady values."""

from dsgecli.tasks.commands.shocks import Options, run

__all__ = ["Options", "run"]
