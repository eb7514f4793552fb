"""Minimum distance: the search, its standard errors and the test of its fit (Hansen 1982; Newey 1985)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.errors import ModelError

_STEP = 1e-5
# A combination of standardised statistics with less variance than this repeats the others.
_REDUNDANT = 1e-11
_UNIDENTIFIED = 1e-7


@dataclass(frozen=True, eq=False)
class Matching:
    """`model` gives the counterpart of `target` at a position, or raises ModelError.

    `covariance` gives the covariance S of one period's contribution, about the statistics that it is passed. The gap
    between model and target has covariance `shrinkage` times S. With no `covariance` that is unknown.
    `model_covariance`
    gives S as the model has it at a position; it is far less noisy than the data's, and so preferred. Each
    number that follows the position names other random draws.
    """

    labels: tuple[str, ...]
    target: Floats
    model: Callable[[Floats], Floats]
    covariance: Callable[[Floats], Floats] | None
    shrinkage: float = 1.0
    model_covariance: Callable[[Floats, int], Floats] | None = None
    # The stages, unless the file names others.
    usual_weighting: tuple[str, ...] = ("diagonal", "optimal")


@dataclass(frozen=True, eq=False)
class Region:
    """Bounds, and a penalty of (`penalty` (position - `centre`))^2 on each quantity."""

    lower: Floats
    upper: Floats
    centre: Floats
    penalty: Floats


@dataclass(frozen=True, eq=False)
class Minimum:
    """The weighting matrix is `root`' `root`."""

    position: Floats
    fitted: Floats
    distance: float
    root: Floats
    on_bound: Bools
    converged: bool


def inverse_root(covariance: Floats) -> Floats:
    """R with R'R the inverse, and a row for each combination of statistics that varies."""
    deviations = np.sqrt(np.maximum(np.diag(covariance), 0))
    deviations = np.where(deviations > 0, deviations, np.inf)
    values, vectors = np.linalg.eigh(covariance / np.outer(deviations, deviations))
    kept = values > _REDUNDANT * values[-1]
    return np.asarray((vectors[:, kept] / np.sqrt(values[kept])).T / deviations)


def _statistics(matching: Matching, position: Floats) -> Floats:
    """NaN where the model has none."""
    try:
        with np.errstate(all="ignore"):
            return matching.model(position)
    except (ModelError, np.linalg.LinAlgError):
        return np.full(len(matching.target), np.nan)


def slopes(matching: Matching, region: Region, position: Floats, step: float = _STEP) -> Floats:
    """(statistics, quantities), by central differences, or one-sided ones where the model or the bounds end."""
    columns = []
    for index, move in enumerate(np.diag(step * np.maximum(np.abs(position), 1e-2))):
        points = [point for point in (position - move, position + move) if _is_inside(region, point)]
        ends = [(point[index], _statistics(matching, point)) for point in points]
        ends = [end for end in ends if np.isfinite(end[1]).all()]
        if len(ends) == 1:
            ends.append((position[index], _statistics(matching, position)))
        columns.append((ends[1][1] - ends[0][1]) / (ends[1][0] - ends[0][0]) if ends else 0 * matching.target)
    return np.column_stack(columns)


def _is_inside(region: Region, position: Floats) -> bool:
    return bool(np.all((region.lower <= position) & (position <= region.upper)))


def minimise(matching: Matching, region: Region, root: Floats, start: Floats) -> Minimum:
    """Trust-region least squares, which shortens any step to a point where the model has no solution."""
    from scipy.optimize import least_squares

    def gaps(position: Floats) -> Floats:
        gap = _statistics(matching, position) - matching.target
        return np.concatenate([root @ gap, region.penalty * (position - region.centre)])

    size = float(np.linalg.norm(gaps(start))) or 1.0

    def scaled_gaps(position: Floats) -> Floats:
        return gaps(position) / size

    def scaled_slopes(position: Floats) -> Floats:
        return np.vstack([root @ slopes(matching, region, position), np.diag(region.penalty)]) / size

    with np.errstate(all="ignore"):
        found = least_squares(
            scaled_gaps,
            start,
            scaled_slopes,
            bounds=(region.lower, region.upper),
            x_scale="jac",
            ftol=1e-12,
            xtol=1e-10,
            gtol=1e-14,
            max_nfev=200 + 50 * len(start),
        )
    position = np.asarray(found.x, dtype=np.float64)
    on_bound = np.minimum(position - region.lower, region.upper - position) < 1e-6 * np.maximum(np.abs(position), 1e-2)
    distance = float(2 * found.cost * size**2)
    return Minimum(position, matching.model(position), distance, root, on_bound, found.status > 0)


def distance_at(matching: Matching, region: Region, root: Floats, position: Floats) -> Minimum:
    """In place of a search."""
    fitted = matching.model(position)
    gaps = (root @ (fitted - matching.target), region.penalty * (position - region.centre))
    distance = float(sum(np.sum(gap**2) for gap in gaps))
    return Minimum(position, fitted, distance, root, np.zeros(len(position), dtype=bool), True)


def unidentified(minimum: Minimum, region: Region, jacobian: Floats) -> Bools:
    """The quantities in some direction along which the distance does not change."""
    weighted = np.vstack([minimum.root @ jacobian, np.diag(region.penalty)])
    lengths = np.linalg.norm(weighted, axis=0)
    effects = lengths * np.maximum(np.abs(minimum.position), 1e-2)
    lengths = np.where(effects > 1e-9 * effects.max(), lengths, np.inf)
    _, values, directions = np.linalg.svd(weighted / lengths, full_matrices=False)
    return np.asarray(np.linalg.norm(directions[values <= _UNIDENTIFIED * values[0]], axis=0) > 1e-3)


def sandwich(root: Floats, penalty: Floats, jacobian: Floats, covariance: Floats) -> Floats:
    """The estimates' covariance, (D'WD)^-1 D'W V W D (D'WD)^-1, from that of the gap, V."""
    weighted = np.vstack([root @ jacobian, np.diag(penalty)])
    lengths = np.linalg.norm(weighted, axis=0)
    lengths = np.where(lengths > 0, lengths, np.inf)
    response = (np.linalg.pinv(weighted / lengths, _UNIDENTIFIED) / lengths[:, None])[:, : len(root)] @ root
    return np.asarray(response @ covariance @ response.T)


def overidentification(gap: Floats, jacobian: Floats, covariance: Floats) -> tuple[float, int]:
    """The J statistic and its degrees of freedom: the part of the standardised gap that no estimate can close.

    Under optimal weights that is all of it. Under others the statistic is still chi-squared.
    """
    root = inverse_root(covariance)
    weighted = root @ jacobian
    lengths = np.linalg.norm(weighted, axis=0)
    weighted = weighted[:, lengths > 0] / lengths[lengths > 0]
    step, _, rank, _ = np.linalg.lstsq(weighted, root @ gap, rcond=_UNIDENTIFIED)
    return float(np.sum((root @ gap - weighted @ step) ** 2)), len(root) - int(rank)


def long_run_covariance(contributions: Floats, lags: int) -> Floats:
    """Newey and West's (1987) estimate, for (periods, statistics) about zero."""
    total = contributions.T @ contributions
    for lag in range(1, min(lags, len(contributions) - 1) + 1):
        product = contributions[lag:].T @ contributions[:-lag]
        total += (1 - lag / (lags + 1)) * (product + product.T)
    return total / len(contributions)
