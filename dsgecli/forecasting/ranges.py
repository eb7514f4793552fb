"""Simulated paths that keep within ranges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.forecasting.conditions import Target, owners, scales_of, values_of
from dsgecli.forecasting.steering import contradiction
from dsgecli.sampling.weights import log_mean_weight, resample, weight_ess
from dsgecli.studies.formulas import Paths

_FEWEST_CANDIDATES = 400
# In standard deviations of a series.
_ROUNDING = 1e-6


class Truncated(NamedTuple):
    """`probability` is that of all the ranges. `effective_share` of the candidates counted."""

    normals: Floats
    probability: float
    effective_share: float


def truncated(
    paths: Paths, targets: Sequence[Target], normals: Floats, generator: np.random.Generator, others: Sequence[Target]
) -> Truncated:
    """Draws given the ranges. `normals` is (columns, paths), with ones first; a path that is within them stays.

    The others take values that are drawn one after another within the ranges, and resampled by their weights
    (Geweke, Hajivassiliou and Keane's simulator). The `others` conditions only word an error.
    """
    scales = scales_of(targets, paths)[:, None]
    values, (low, high) = values_of(targets, paths) / scales, _limits(targets, paths) / scales
    loadings = np.pad(values[:, 1:], ((0, 0), (0, max(len(values) + 1 - len(normals), 0))))
    basis, triangle = np.linalg.qr(loadings.T)
    count = max(2 * normals.shape[1], _FEWEST_CANDIDATES)
    candidates, log_weights = np.zeros((len(values), count)), np.zeros(count)
    for row, size in enumerate(np.diag(triangle)):
        centre = values[row, 0] + triangle[:row, row] @ candidates[:row]
        if abs(size) > _ROUNDING:
            ends = np.sort([(low[row] - centre) / size, (high[row] - centre) / size], axis=0)
            candidates[row], log_mass = _between(ends[0], ends[1], generator)
            log_weights += log_mass
        else:
            candidates[row] = generator.standard_normal(count)
            log_weights[(centre < low[row] - _ROUNDING) | (centre > high[row] + _ROUNDING)] = -np.inf
        if not np.isfinite(log_weights).any():
            raise contradiction(owners(targets, [row]), [*others, *targets])
    drawn, basis, normals = values @ normals, basis[: len(normals) - 1], normals.copy()
    if (outside := ((drawn < low - _ROUNDING) | (drawn > high + _ROUNDING)).any(axis=0)).any():
        chosen = candidates[:, resample(log_weights, generator, int(outside.sum()))]
        normals[1:, outside] += basis @ (chosen - basis.T @ normals[1:, outside])
    return Truncated(normals, float(np.exp(log_mean_weight(log_weights))), weight_ess(log_weights) / count)


def pushed_inside(simulated: Paths, targets: Sequence[Target], effect: Floats) -> Floats | None:
    """(moves, paths): the shortest moves that bring each path within the ranges; None if there are none.

    That is Lawson and Hanson's problem of least distance, which they solve by nonnegative least squares.
    """
    from scipy.optimize import nnls

    values, (low, high) = values_of(targets, simulated), _limits(targets, simulated)
    reach = values_of(targets, simulated.with_changes(effect))
    scale, is_limit = np.abs(effect).max(), np.isfinite(np.vstack([low, high])[:, 0])
    reach, lacking = np.vstack([reach, -reach])[is_limit] / scale, np.vstack([low - values, values - high])[is_limit]
    moves, wanted = np.zeros((effect.shape[2], values.shape[1])), np.eye(effect.shape[2] + 1)[-1]
    for path in np.flatnonzero((lacking > _ROUNDING * scale).any(axis=0)).tolist():
        system = np.vstack([reach.T, lacking[:, path] / scale])
        residuals = system @ nnls(system, wanted, maxiter=30 * len(reach))[0] - wanted
        if abs(residuals[-1]) < 1e-12:
            return None
        moves[:, path] = -residuals[:-1] / residuals[-1]
    return moves


def _limits(targets: Sequence[Target], paths: Paths) -> Floats:
    """The lower and the upper, each a column."""
    found = []
    for target in targets:
        low, high = (target.constant(each, paths) for each in target.limits or ())
        if not (low < high).all():
            raise InputError("bad-condition", "a range runs from a lower number to a higher", target.place)
        found.append([low, high])
    return np.concatenate(found, axis=1)[:, :, None]


def _between(low: Floats, high: Floats, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """Standard normals within these limits, and the log of their mass. An upper tail is mirrored, for precision."""
    is_mirrored = low > -high
    below, above = log_ndtr(np.where(is_mirrored, -high, low)), log_ndtr(np.where(is_mirrored, -low, high))
    ratio, shares = np.exp(below - above), (generator.permutation(len(low)) + generator.random(len(low))) / len(low)
    drawn = ndtri_exp(above + np.log(ratio + shares * (1 - ratio)))
    with np.errstate(divide="ignore"):
        return np.where(is_mirrored, -drawn, drawn), above + np.log1p(-ratio)
