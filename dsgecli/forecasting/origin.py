"""Where a forecast starts: after the data, or from given values."""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.data.dates import continue_dates
from dsgecli.errors import Place
from dsgecli.results.result import Axis
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.loglinear import start_in_logs
from dsgecli.studies.over_draws import Draw


@dataclass(frozen=True, eq=False)
class ForecastOrigin:
    """The last known period. `mean` has all the variables' deviations in it, and `covariance` is that of the states.

    A declared variable's deviation is from its `level` in that period, which grows by its `trend` in each one after.
    """

    mean: Floats
    covariance: Floats
    level: Floats
    trend: Floats
    # The number of known periods, and their dates.
    period: int = 0
    dates: tuple[str, ...] | None = None
    # What is known of the periods to come: the shocks' deviations, and their covariances where those are unusual.
    announced: Floats | None = None
    shock_covariances: Floats | None = None

    @staticmethod
    def after_data(draw: Draw) -> "ForecastOrigin":
        if draw.states is None:
            return ForecastOrigin.at_end(draw, draw.history.variables[-1], draw.history.last_covariance)
        mean = np.zeros(len(draw.problem.model.variables))
        mean[draw.solved.solution.states] = draw.states.means[-1]
        return ForecastOrigin.at_end(draw, mean, draw.states.covariances[-1])

    @staticmethod
    def at_end(draw: Draw, mean: Floats, covariance: Floats) -> "ForecastOrigin":
        """Of the sample."""
        sample, path = draw.problem.sample, draw.solved.shock_path
        periods = len(sample.data)
        return ForecastOrigin(
            mean,
            covariance,
            draw.levels(periods - 1, 1)[:, 0],
            draw.solved.trends,
            periods,
            sample.dates,
            sample.announced,
            None if path is None else path[periods:],
        )

    @staticmethod
    def given(
        solution: LinearSolution, start: Floats | None, announced: Floats | None, place: Place
    ) -> "ForecastOrigin":
        """From these levels, or else from the steady state."""
        model, steady = solution.model, solution.steady.values
        if start is not None and solution.loglinear:
            start = start_in_logs(model, start, solution.in_levels.steady, place)
        mean, states, count = np.zeros_like(steady), solution.state_space.states, len(model.declared)
        if start is not None:
            mean[states] = (start - steady)[states]
        return ForecastOrigin(mean, np.zeros((len(states),) * 2), steady[:count], np.zeros(count), announced=announced)

    def levels(self, periods: int) -> Floats:
        """(declared variables, periods)."""
        return self.level[:, None] + self.trend[:, None] * np.arange(1, periods + 1)

    def axis(self, periods: int) -> Axis:
        return Axis.time(self.dates and continue_dates(self.dates, periods), periods, self.period + 1)

    def announced_over(self, periods: int) -> Floats:
        """For at least so many periods: what is announced for later ones matters too."""
        assert self.announced is not None
        return np.pad(self.announced, ((0, max(periods - len(self.announced), 0)), (0, 0)))

    def shock_covariance(self, usual: Floats, period: int) -> Floats:
        unusual = self.shock_covariances
        return usual if unusual is None or period >= len(unusual) else np.asarray(unusual[period])
