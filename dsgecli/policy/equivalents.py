"""Expected discounted utility at second order, and a change in it as a share of consumption (Lucas 1987)."""

import math
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.policy.utility import Utility
from dsgecli.policy.welfare import along, discounted_sum, long_run_mean
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.steady_state import SteadyState

MEASURES = ("unconditional", "conditional")
_SECANT_STEPS, _LARGEST_STEP = 60, 0.5


@dataclass(frozen=True, eq=False)
class Economy:
    """Conditional welfare is from the steady state `start`, with no shock in the first period."""

    solution: Perturbation
    utility: Utility
    discount: float
    start: SteadyState

    def welfare(self, measure: str, log_factor: float = 0.0) -> float:
        solution, steady = self.solution, self.solution.first.steady
        period = along(solution, self.utility.at(steady, log_factor))
        if not np.isfinite([period.level, *period.slope, *period.curvature.ravel()]).all():
            return math.nan
        if measure == "unconditional":
            return long_run_mean(solution, period) / (1 - self.discount)
        gaps = (self.start.values - steady.values)[solution.first.states]
        return discounted_sum(solution, period, self.discount)(np.append(gaps, np.zeros(len(solution.covariance))))

    @property
    def both(self) -> Floats:
        return np.array([self.welfare(measure) for measure in MEASURES])

    def equivalent(self, measure: str, other: float) -> float:
        """The percent added to consumption in every period that gives the `other` welfare; NaN if none does."""
        last, at = 0.0, 1e-4
        last_gap = self.welfare(measure) - other
        for _ in range(_SECANT_STEPS):
            gap = self.welfare(measure, at) - other
            if not math.isfinite(gap) or gap == last_gap:
                break
            step = min(max(-gap * (at - last) / (gap - last_gap), -_LARGEST_STEP), _LARGEST_STEP)
            last, last_gap, at = at, gap, at + step
            if abs(step) < 1e-11:
                return 100 * math.expm1(at)
        return math.nan

    def equivalents(self, other: Floats) -> Floats:
        return np.array(list(map(self.equivalent, MEASURES, other.tolist())))
