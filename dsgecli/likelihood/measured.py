"""A model beside the sample that measures it: what every likelihood starts from."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.data.sample import Sample
from dsgecli.errors import ModelError
from dsgecli.model.calibration import Calibration
from dsgecli.model.model import Model
from dsgecli.model.tape import Tape
from dsgecli.plain_values import stored_as
from dsgecli.solution.first_order import FirstOrder, solve_first_order
from dsgecli.solution.loglinear import in_logs
from dsgecli.solution.state_space import ObservedModel, is_covariance
from dsgecli.solution.steady_state import SteadyState, find_steady_state

# A steady-state function may keep state of its own.
PLAIN_CODE = threading.RLock()
# The features under which the data's moments cannot be set beside the model's stationary ones.
OBSTACLES_TO_MOMENTS = ("missing observations", "`lik_init = 2`", "`conditional_likelihood`", "`observation_trends`")


@stored_as("scales values")
@dataclass(frozen=True, eq=False)
class ShockSizes:
    """(periods, shocks): a standard deviation is the usual one times its scale, plus its value.

    The periods begin with the sample's first, and may go on after its last.
    """

    scales: Floats
    values: Floats

    def __getitem__(self, periods: slice) -> "ShockSizes":
        return ShockSizes(self.scales[periods], self.values[periods])

    def covering(self, periods: int) -> "ShockSizes":
        """Continued with the usual sizes, if it has fewer periods."""
        added = ((0, max(periods - len(self.scales), 0)), (0, 0))
        return ShockSizes(np.pad(self.scales, added, constant_values=1), np.pad(self.values, added))

    def covariances(self, usual: Floats) -> Floats:
        """One for each period. The correlations stay."""
        deviations = np.sqrt(np.diag(usual))
        divisors = np.where(deviations > 0, deviations, 1.0)
        correlations = usual / np.outer(divisors, divisors)
        np.fill_diagonal(correlations, 1.0)
        sizes = self.scales * deviations + self.values
        return np.asarray(sizes[:, :, None] * correlations * sizes[:, None, :])


@stored_as("variables levels")
@dataclass(frozen=True, eq=False)
class FirstStates:
    """The levels of these `variables` in the period before the data, from a steady-state point."""

    variables: Ints
    levels: Tape


@dataclass(frozen=True, eq=False)
class MeasuredModel:
    """`lik_init` is 1 for a stationary first state, 2 for a wide one and 3 for a diffuse one; 0 is a known one."""

    model: Model
    sample: Sample
    lik_init: int = 1
    shock_sizes: ShockSizes | None = None
    first_states: FirstStates | None = None

    @property
    def features(self) -> dict[str, bool]:
        """What not every likelihood can heed, by the words that a refusal uses."""
        trends = [self.model.trend_nodes[each] for each in self.sample.observed]
        return {
            "`heteroskedastic_filter`": self.shock_sizes is not None,
            "`filter_initial_state`": self.first_states is not None,
            "`conditional_likelihood`": self.lik_init == 0,
            "`lik_init = 2`": self.lik_init == 2,
            "`diffuse_filter`": self.lik_init == 3,
            "`observation_trends`": any(node != self.model.graph.zero for node in trends),
            "`presample`": self.sample.presample > 0,
            "`prefilter`": self.sample.prefilter,
            "`loglinear`": self.sample.loglinear,
            "missing observations": bool(np.isnan(self.sample.data).any()),
        }

    def on(self, sample: Sample) -> "MeasuredModel":
        """With other data, which begin in the same period."""
        return replace(
            self, sample=sample, shock_sizes=self.shock_sizes and self.shock_sizes.covering(len(sample.data))
        )

    def at(
        self, calibration: Calibration, solution: FirstOrder | None = None, *, other_starts: bool = True
    ) -> ObservedModel:
        """Solved to first order, unless its `solution` in levels is given."""
        model, sample = self.model, self.sample
        shocks, errors = possible_covariances(calibration)
        if solution is None:
            solution = solve_first_order(model, find_steady_state(model, calibration, other_starts=other_starts))
        trends, start = model.trends(solution.steady.point), self._start(solution.steady)
        in_levels = None
        if sample.loglinear:
            in_levels, solution = solution, in_logs(model, solution)
        level = 0.0 if sample.prefilter else solution.steady.values[sample.observed]
        mean = level + sample.first_time * trends[sample.observed]
        path = self.shock_sizes.covariances(shocks) if self.shock_sizes else None
        return ObservedModel(solution, sample.observed, shocks, errors, mean, trends, path, start, in_levels)

    def _start(self, steady: SteadyState) -> Floats | None:
        """The expected deviations from the steady state before the first period."""
        if not (given := self.first_states):
            return None
        start, usual = np.zeros(len(steady.values)), steady.values[given.variables]
        levels, is_logged = given.levels(steady.point), self.sample.loglinear & (usual > 1e-12)
        with np.errstate(all="ignore"):
            start[given.variables] = np.where(is_logged, np.log(levels / usual), levels - usual)
        for name in self.model.names_at(np.flatnonzero(~np.isfinite(start))):
            help = "set the parameters in its formula; under `loglinear` give a positive level, not its log"
            raise ModelError("undefined-value", f"`filter_initial_state` gives `{name}` no value", help=help)
        return start


def possible_covariances(calibration: Calibration) -> tuple[Floats, Floats]:
    """Those of the shocks and of the measurement errors."""
    shocks, errors = calibration.shocks.matrix, calibration.errors.matrix
    for matrix, kind in ((shocks, "shocks"), (errors, "measurement errors")):
        if not is_covariance(matrix):
            raise ModelError(
                "impossible-covariance",
                f"the covariance matrix of the {kind} is not positive semidefinite",
                help="no distribution has these variances and correlations together: make the correlations smaller.",
            )
    return shocks, errors
