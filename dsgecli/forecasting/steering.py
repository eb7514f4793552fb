"""Make normal paths meet conditions, by the least moves that will do (Waggoner and Zha 1999).

If every standard normal may move, that gives the exact conditional distribution. A noisy reading has one of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, ModelError
from dsgecli.forecasting.conditions import Conditions, Target, listed, owners, scales_of, values_of
from dsgecli.forecasting.future import effect_of, unit_moves
from dsgecli.forecasting.past import Past, normal_paths
from dsgecli.studies.formulas import Paths

# Beside a series' standard deviation: what the data leave unknown of it, and what a shock does to it, count as nothing
# below these. The first is the square root of a filter's rounding.
_KNOWN, _UNMOVED = 1e-6, 1e-9
_MET = 1e-5


class LeastMoves(NamedTuple):
    """Each column goes by its `amounts` along the `directions`, which are orthonormal rows, and leaves `unmet` gaps."""

    directions: Floats
    amounts: Floats
    unmet: Floats

    def effect(self, of_each_move: Floats) -> Floats:
        """From (..., moves) to (..., columns). The moves of noisy readings come last, and have no effect."""
        count = of_each_move.shape[-1]
        return of_each_move @ self.directions[:, :count].T @ self.amounts


@dataclass(frozen=True, eq=False)
class Steered:
    """`distance` is the squared length of the mean moves, in standard deviations, which meet `degrees` conditions.

    `effect` is that of each unit move, and `spare` projects moves on those that leave the exact conditions met.
    `foreseen` are the mean moves of the shocks, (periods, shocks), if they are announced.
    """

    paths: Paths
    effect: Floats
    distance: float = 0.0
    degrees: int = 0
    spare: Floats | None = None
    foreseen: Floats | None = None


def least_moves(reach: Floats, gaps: Floats, least: float) -> LeastMoves:
    """The shortest solution of reach @ moves = -gaps, where singular values below the `least` count as zero."""
    left, values, right = np.linalg.svd(reach, full_matrices=False)
    rank = int(np.sum(values > least))
    closed = left[:, :rank].T @ gaps
    return LeastMoves(right[:rank], -closed / values[:rank, None], gaps - left[:, :rank] @ closed)


def moved(paths: Paths, effect: Floats, moves: LeastMoves) -> Paths:
    """`effect` is (periods, series, moves). The `moves` may have columns that the paths lack."""
    values = moves.effect(effect)
    values[:, :, : len(paths.unit)] += paths.values
    return normal_paths(values, paths.first, paths.series, paths.parameters)


def steer(past: Past, paths: Paths, conditions: Conditions, earlier: Sequence[Target] = ()) -> Steered:
    """Ranges are left to the simulation. The `earlier` conditions, which the paths meet, only word an error."""
    gaps = _Gaps(conditions.points, paths)
    if len(conditions.using):
        return _by_shocks(past, gaps, conditions)
    found = gaps.closed(effect := paths.values[:, :, 1:], _KNOWN)
    _require_consistent(gaps, found, earlier)
    return Steered(moved(paths, effect, found), effect, _distance(found), len(found.directions))


class _Gaps:
    """How far each row of some conditions is from holding, in units of its scale."""

    def __init__(self, targets: Sequence[Target], paths: Paths) -> None:
        self.targets, self.paths, self.scales = targets, paths, scales_of(targets, paths)[:, None]
        sizes = np.concatenate([np.zeros(0), *(_noise(each, paths) for each in targets)])
        self.noise = np.diag(sizes)[:, sizes > 0] / self.scales
        self.values = np.hstack([values_of(targets, paths) / self.scales, self.noise])
        for target in owners(targets, np.flatnonzero(~np.isfinite(self.values[:, 0]))):
            raise InputError("bad-condition", "this has no finite value", target.place)

    def closed(self, effect: Floats, least: float, columns: slice = slice(None)) -> LeastMoves:
        reach = values_of(self.targets, self.paths.with_changes(effect)) / self.scales
        return least_moves(np.hstack([reach, self.noise]), self.values[:, columns], least)

    def missed(self, unmet: Floats) -> list[Target]:
        return owners(self.targets, np.flatnonzero(np.abs(unmet).max(axis=1, initial=0) > _MET))


def _noise(target: Target, paths: Paths) -> Floats:
    sizes = target.constant(target.noise, paths) if target.noise else np.zeros(target.formula.length)
    if not (np.isfinite(sizes) & (sizes >= 0)).all():
        raise InputError(
            "bad-condition", "the standard deviation after `+-` must be finite, and not negative", target.place
        )
    return sizes


def _distance(found: LeastMoves) -> float:
    return float(found.amounts[:, 0] @ found.amounts[:, 0])


def _by_shocks(past: Past, gaps: _Gaps, conditions: Conditions) -> Steered:
    """A shock with no variance moves only if the others cannot do without it, and then all are weighted alike."""
    paths, used = gaps.paths, conditions.using
    periods = len(paths.values) - len(past.paths.values)
    last = max(each.last_period for each in conditions.targets) - past.origin.period
    # No announcement can heed the shocks that come after the first period.
    count, known = len(past.solution.covariance), past.state.shape[1]
    later = slice(known + count, known + periods * count) if conditions.announced else slice(0)
    for by_variance in (True, False):
        shocks = unit_moves(past, used, periods, by_variance=by_variance)
        shocks = shocks[:, :, : (last + 1) * len(used)] if conditions.announced else shocks
        found = gaps.closed(effect := effect_of(past, shocks, announced=conditions.announced), _UNMOVED)
        found.amounts[:, later] = found.unmet[:, later] = 0
        if effect.any() and not gaps.missed(found.unmet):
            break
    else:
        _require_consistent(gaps, gaps.closed(np.concatenate([paths.values[:, :, 1:], effect], axis=2), _KNOWN), ())
        raise out_of_reach(past, conditions, gaps.missed(found.unmet) or conditions.targets)
    steered, distance = moved(paths, effect, found), _distance(found) if by_variance else np.inf
    if not conditions.announced:
        spare = _spare(gaps, effect) if conditions.ranges else None
        return Steered(steered, effect, distance, len(found.directions), spare)
    surprises = effect_of(past, unit_moves(past, used, periods, by_variance=by_variance))
    steered.values[:, :, later] += gaps.closed(surprises, _UNMOVED, later).effect(surprises)
    foreseen = found.effect(shocks)[:, :, 0]
    return Steered(steered, surprises, distance, len(found.directions), foreseen=foreseen)


def _spare(gaps: _Gaps, effect: Floats) -> Floats:
    exact = _Gaps([each for each in gaps.targets if not each.noise], gaps.paths)
    used = exact.closed(effect, _UNMOVED).directions
    return np.eye(effect.shape[2]) - used.T @ used


def out_of_reach(past: Past, conditions: Conditions, missed: Sequence[Target]) -> ModelError:
    names = ", ".join(f"`{past.solution.model.shocks[each]}`" for each in conditions.using)
    return ModelError(
        "conditions-out-of-reach",
        f"{names} alone cannot meet {listed(missed)}",
        missed[-1].place,
        help="use more shocks: in each period, one for each condition, that moves it by then. "
        "With no `using`, every shock moves",
    )


def _require_consistent(gaps: _Gaps, found: LeastMoves, earlier: Sequence[Target]) -> None:
    if missed := gaps.missed(found.unmet[:, :1]):
        raise contradiction(missed, earlier)


def contradiction(missed: Sequence[Target], others: Sequence[Target]) -> InputError:
    """Those `others` are named too that read the same numbers."""
    cells = frozenset().union(*(each.formula.cells for each in missed))
    involved = [*(each for each in others if each not in missed and each.formula.cells & cells), *missed]
    if involved[1:]:
        message = f"{listed(involved)} contradict each other, given the model and the data"
        help = "drop one, or make it a noisy reading with `+-`. A scenario overrides the baseline only with `using`"
    else:
        message = f"{listed(involved)} cannot hold: the data, the model or other conditions fix it at another value"
        help = "to revise an observation, edit the data; to move a shock that has no variance, name it in `using`"
    return InputError("contradictory-conditions", message, missed[-1].place, help=help)
