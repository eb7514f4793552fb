"""`estimation`; its steps are in tasks/estimation."""

from dsgecli.tasks.estimation.options import EstimationOptions as Options
from dsgecli.tasks.estimation.steps import estimate as run

__all__ = ["Options", "run"]
