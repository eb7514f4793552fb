"""The stationary distribution of households over the grid, by lotteries (Young 2010)."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.kernels.households.grid import advance
from dsgecli.solution.households.fixed_point import fixed_point, stride_for
from dsgecli.solution.households.policies import Policies


def stationary_distribution(policies: Policies, start: Floats | None, tolerance: float) -> Floats:
    """The mass at each point at the start of a period, once its shocks are drawn."""
    problem, grids = policies.problem, policies.problem.grids
    lotteries, spare = problem.stencil(policies.policy, clipped=True), np.empty((1, grids.size))

    def repeat(mass: Floats) -> None:
        advance(mass, lotteries, problem.grid, stride_for(grids.size), spare)

    def with_shares(mass: Floats) -> Floats:
        """No step changes the share of a permanent type, so it must be right from the start."""
        by_shock = np.maximum(mass, 0).reshape(len(grids.shares), -1) + 1e-100
        return np.asarray(by_shock * (grids.shares / by_shock.sum(axis=1))[:, None]).reshape(1, -1)

    mass = with_shares(np.ones(grids.size) if start is None else start)
    for _ in range(6):
        image = mass.copy()
        repeat(image)
        if (size := np.abs(image - mass).sum()) < tolerance:
            return image.ravel()
        mass = with_shares(mass + fixed_point(repeat, image - mass, 0.3 * tolerance / size))
    if size < 1e-9:
        return mass.ravel()
    remedy = "households must forget where they start: give them uninsured risk, and a reason to run wealth down"
    message = "the distribution of households does not settle"
    raise ModelError("no-distribution", message, problem.households.place, help=remedy)
