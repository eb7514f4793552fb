"""The filtered states of some periods in a row, for forecasts from each."""

import math
from dataclasses import replace

from dsgecli.kernels.compilation import kernel
from dsgecli.kernels.density import Workspace, log_likelihood, log_prior
from dsgecli.kernels.likelihood import new_schedules
from dsgecli.kernels.period import choose_noise, filter_period
from dsgecli.kernels.products import assign
from dsgecli.kernels.views import Matrix, Vector


def stopping_after(work: Workspace, periods: int) -> Workspace:
    """Its likelihood takes so many periods only, and leaves their last state. The sample must have one more."""
    likelihood, sample = work.likelihood, work.program.sample
    # A scan that ends a schedule leaves no state. So each is made with a blank period more, which is then dropped.
    present = sample.present[: periods + 1].copy()
    present[-1] = -1
    cut = replace(sample, data=sample.data[: periods + 1], present=present, kinds=sample.kinds[: periods + 1])
    schedules = new_schedules(cut, len(likelihood.start), remember=False)
    schedules = [replace(each, periods=each.periods[:-1]) for each in schedules]
    return replace(work, likelihood=replace(likelihood, schedules=schedules))


@kernel
def filtered_states(work: Workspace, position: Vector, first: int, means: Matrix, covariances: Matrix) -> bool:
    """In a workspace that stops after `first` periods. A row of `means` and a block of `covariances` for each count."""
    log_prior(work, position)
    if not math.isfinite(log_likelihood(work)):
        return False
    state, k = work.likelihood.state, means.shape[1]
    for row in range(len(means)):
        if row:
            choose_noise(state, first + row - 1)
            if math.isnan(filter_period(state, work.likelihood.stepping.periods[0], first + row - 1)):
                return False
        assign(means[row : row + 1], state.mean)
        assign(covariances[row * k : (row + 1) * k], state.covariance)
    return True
