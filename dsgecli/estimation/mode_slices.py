"""`mode_check`: slices of the posterior and the likelihood through the mode, one quantity at a time."""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.priors.densities import log_priors
from dsgecli.priors.estimated import Estimated
from dsgecli.results.result import Array, Axis, Result, Table
from dsgecli.sampling.density import LogDensity

# A slice that rises by more than this shows that the point is no mode.
RISE = 0.01


@dataclass(frozen=True)
class SliceWindow:
    size: float = 0.5
    symmetric: bool = True
    points: int = 20


def mode_check_result(problem: EstimationProblem, density: LogDensity, centre: Floats, window: SliceWindow) -> Result:
    """Slices are NaN where the model has no likelihood."""
    grids = np.array([_grid(*pair, window) for pair in zip(problem.estimated, centre, strict=True)])
    posteriors, priors = np.empty_like(grids), np.empty_like(grids)
    for index, grid in enumerate(grids):
        points = np.tile(centre, (len(grid), 1))
        points[:, index] = grid
        posteriors[index], priors[index] = density.at_each(points), log_priors(problem.estimated, points)
    gains = posteriors.max(axis=1) - density(centre)
    posteriors[np.isinf(posteriors)] = np.nan
    rows = [
        (name, centre[index], grids[index, np.nanargmax(posteriors[index])], gains[index])
        for index, name in enumerate(problem.names)
        if gains[index] > RISE
    ]
    verdict = "These slices rise above the point." if rows else "No slice through the mode rises above it."
    axes = (Axis("parameter", problem.names), Axis.counting("point", grids.shape[1]))
    return Result(
        "mode_check",
        {
            "centre": Array(centre, axes[:1]),
            "values": Array(grids, axes),
            "log_posterior": Array(posteriors, axes),
            "log_likelihood": Array(posteriors - priors, axes),
        },
        [Table("Mode check", ["parameter", "at", "higher at", "by"], rows, [verdict])],
    )


def _grid(quantity: Estimated, centre: float, window: SliceWindow) -> Floats:
    """The window is a share of the value. It is symmetric only where a bound leaves it some width."""
    size = abs(centre) if abs(centre) > 1e-6 else min(quantity.upper - quantity.lower, 1.0)
    reach = window.size * size
    below, above = min(reach, centre - quantity.lower), min(reach, quantity.upper - centre)
    below, above = (side if np.isfinite(side) else 10 * max(size, 1.0) for side in (below, above))
    if window.symmetric and min(below, above) > 0.01 * max(below, above):
        below = above = min(below, above)
    grid = np.linspace(centre - below, centre + above, window.points)
    return np.clip(grid, quantity.lower, quantity.upper)
