"""What an estimation has found."""

from dataclasses import dataclass

from dsgecli.arrays import Floats
from dsgecli.estimation.curvature import Neighbourhood
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.results.record import Draws


@dataclass(frozen=True, eq=False)
class Fit:
    """`mode` is None if none was sought or read, and `draws` if none were made."""

    problem: EstimationProblem
    mode: Neighbourhood | None = None
    draws: Draws | None = None

    @property
    def estimate(self) -> Floats:
        """The posterior mean, else the mode, else the starting values."""
        if self.draws:
            return self.draws.mean()
        return self.mode.position if self.mode else self.problem.start
