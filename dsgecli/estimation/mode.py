"""The highest point of a log density on a box, and a covariance for proposals about it."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.estimation.annealing import anneal
from dsgecli.estimation.curvature import Neighbourhood, repaired_inverse, survey
from dsgecli.estimation.quasi_newton import ascend, inward, maximise
from dsgecli.sampling.coordinates import Coordinates
from dsgecli.sampling.density import LogDensity
from dsgecli.sampling.target import FreeStart
from dsgecli.sampling.unconstrained import Unconstrained

# A point is a mode if a Newton step would add less than this to the log density.
SETTLED = 1e-3
GLOBAL_SEARCHES = 8


def find_mode(
    density: LogDensity, start: Floats, generator: np.random.Generator, candidates: Floats | None = None
) -> Neighbourhood:
    """Search from `start`, whose density is finite. `candidates` (count, dimension) ask for a global stage."""
    position, _ = maximise(density, start)
    if candidates is not None:
        position = _best_of_many(density, position, candidates, generator)
    if density.is_rough:
        return survey(density, maximise(density, anneal(density, position, np.geomspace(1, 0.01, 4), generator))[0])
    mode = _polish(density, position)
    for _ in range(4):
        if mode.remaining_gain < max(SETTLED, 100 * density.noise) and not mode.on_edge.any():
            break
        position, value = maximise(density, mode.position)
        if value - mode.log_density < SETTLED or mode.on_edge.any():
            position, _ = maximise(density, anneal(density, position, np.geomspace(1, 1e-5, 11), generator))
        before, mode = mode, _polish(density, position)
        if mode.log_density - before.log_density < SETTLED:
            break
    return mode


def _best_of_many(density: LogDensity, position: Floats, candidates: Floats, generator: np.random.Generator) -> Floats:
    """Half the searches start from the best candidates; the rest from any, as the best lie together."""
    scout = density.for_scouting()
    values = scout.at_each(candidates)
    usable = np.flatnonzero(np.isfinite(values))
    ranked, half = usable[np.argsort(-values[usable])], GLOBAL_SEARCHES // 2
    chosen = [*ranked[:half], *generator.permutation(ranked[half:])[:half]]
    peaks = [(position, density(position)), *(maximise(scout, candidates[index]) for index in chosen)]
    best = max(peaks, key=lambda peak: peak[1])[0]
    return maximise(density, anneal(density, best, np.geomspace(16, 1, 5), generator))[0]


def _polish(density: LogDensity, position: Floats) -> Neighbourhood:
    """Newton steps in the box itself, which put a coordinate exactly on its bound or free it from there."""
    here = survey(density, position)
    for _ in range(8):
        base = _onto_bounds(density, here)
        if here.remaining_gain < max(1e-9, 10 * density.noise) and (base == here.position).all():
            break
        step = here.free_covariance @ here.gradient
        trials = (np.clip(base + step / 3**cut, density.lower, density.upper) for cut in range(12))
        better = next((trial for trial in trials if density(trial) > density(base)), base)
        if (better == here.position).all():
            break
        # So short a step leaves the Hessian as it was.
        near = here.remaining_gain < 1e-6 and here.regular and (base == here.position).all()
        before, here = here, survey(density, better, here.precision if near else None)
        if here.log_density - before.log_density < 1e-6:
            break
    return here


def _onto_bounds(density: LogDensity, here: Neighbourhood) -> Floats:
    """Move each coordinate to a bound close uphill of it, if the density is higher there."""
    position, value = here.position, here.log_density
    walls = np.where(here.gradient > 0, density.upper, density.lower)
    for index in np.flatnonzero(np.abs(walls - position) < 3 * here.scales):
        trial = position.copy()
        trial[index] = walls[index]
        if (reached := density(trial)) > value + 1e-9 or (here.on_bound[index] and reached >= value):
            position, value = trial, reached
    return position


def proposal_covariance(density: LogDensity, mode: Neighbourhood) -> Floats:
    """The inverse of minus the Hessian where that is usable.

    It says nothing of the spread away from a bound or along a flat direction. The density of the
    unconstrained coordinates, with its Jacobian, peaks inside the box in both cases; its curvature stands in.
    """
    if mode.regular:
        return mode.free_covariance
    space = Unconstrained(density)
    peak, value = ascend(space, inward(space, mode.position))
    if not np.isfinite(value):
        return _covariance_beside_walls(mode)
    slopes = space.coordinates.slopes(peak)
    return _covariance_beside_walls(survey(space, peak)) * np.outer(slopes, slopes)


def free_start(density: LogDensity, mode: Floats, covariance: Floats, *, keeps_covariance: bool = False) -> FreeStart:
    """With `keeps_covariance` the given one is carried over to the new coordinates, in place of their curvature."""
    space = Unconstrained(density, Coordinates.around(density, mode, covariance))
    peak, _ = ascend(space, inward(space, mode))
    slopes = space.coordinates.slopes(peak)
    if keeps_covariance:
        return FreeStart(space.coordinates, peak, covariance / np.outer(slopes, slopes))
    return FreeStart(space.coordinates, peak, _covariance_beside_walls(survey(space, peak)))


def _covariance_beside_walls(point: Neighbourhood) -> Floats:
    """A density that falls away from a wall with slope g has variance 1/g^2."""
    pressure = np.where(point.free, 0.0, point.gradient**2) + np.where(point.flat, 0.01 / point.scales**2, 0.0)
    return repaired_inverse(point.precision + np.diag(pressure), point.scales)
