"""The search for free values at which calibration targets hold, and the reason when there are none."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.data.grid import quoted
from dsgecli.errors import ModelError, Place

# Of a target's own size. The search aims at the first, and a model that is solved less exactly may stop at the second.
_AIM, _TOLERANCE = 1e-12, 1e-7
_STEP = 1e-6
# A smaller elasticity is rounding.
_NO_EFFECT = 1e-7


class _Reached(Exception):
    pass


class _Search:
    """Keeps the nearest point that it has seen."""

    def __init__(self, sides: Callable[[Floats], Floats], start: Floats) -> None:
        self._sides, self.best, self.best_sides = sides, start, sides(start).reshape(2, -1)
        right = np.abs(self.best_sides[1])
        self._sizes = np.where(right > 0, right, np.maximum(np.abs(self.best_sides[0]), 1.0))
        self._last = start, self.best_gaps

    @property
    def best_gaps(self) -> Floats:
        return np.asarray((self.best_sides[0] - self.best_sides[1]) / self._sizes)

    def gaps(self, values: Floats) -> Floats:
        """NaN where the model has no answer."""
        if np.array_equal(values, self._last[0]):
            return self._last[1]
        try:
            sides = self._sides(values).reshape(2, -1)
        except ModelError:
            return np.full(len(self._sizes), np.nan)
        gaps: Floats = (sides[0] - sides[1]) / self._sizes
        if gaps @ gaps < self.best_gaps @ self.best_gaps:
            self.best, self.best_sides = values.copy(), sides
        self._last = values.copy(), gaps
        return gaps

    def until_reached(self, values: Floats) -> Floats:
        if np.abs(gaps := self.gaps(values)).max() < _AIM:
            raise _Reached
        return gaps

    def slopes(self, values: Floats, limits: Floats) -> Floats:
        """By differences, backwards where the model has no answer ahead."""
        centre, slopes = self.gaps(values), np.zeros((len(values), len(values)))
        for column, unit in enumerate(np.diag(_STEP * np.maximum(np.abs(values), 1e-2))):
            for step in (step for step in (unit, -unit) if (np.clip(values + step, *limits) == values + step).all()):
                if np.isfinite(change := self.gaps(values + step) - centre).all():
                    slopes[:, column] = change / step[column]
                    break
        return slopes


def values_on_target(
    sides: Callable[[Floats], Floats],
    start: Floats,
    names: Sequence[str],
    texts: Sequence[str],
    limits: Floats | None = None,
    place: Place | None = None,
) -> Floats:
    """`sides` gives the targets' left sides and then their right sides. `limits` has the lower and the upper row."""
    from scipy.optimize import least_squares

    bounds = np.outer([-np.inf, np.inf], np.ones(len(start))) if limits is None else limits
    with np.errstate(all="ignore"):
        search = _Search(sides, start)
        if len(undefined := np.flatnonzero(~np.isfinite(search.best_gaps))):
            message = f"the target `{texts[undefined[0]]}` has no value where the search starts"
            help = "a variable with a unit root has no moments, and one that is constant has no correlations"
            raise ModelError("target-missed", message, place, help=help)
        with suppress(_Reached):
            least_squares(
                search.until_reached,
                start,
                partial(search.slopes, limits=bounds),
                (bounds[0], bounds[1]),
                x_scale=np.maximum(np.abs(start), 1e-2),
                ftol=1e-12,
                xtol=1e-14,
                gtol=1e-15,
                max_nfev=100,
            )
        if np.abs(search.best_gaps).max() < _TOLERANCE:
            return search.best
        elasticities = search.slopes(start, bounds) * np.maximum(np.abs(start), 1e-2)
    raise _missed(search, elasticities, names, texts, place)


def _missed(
    search: _Search, elasticities: Floats, names: Sequence[str], texts: Sequence[str], place: Place | None
) -> ModelError:
    moves = np.abs(elasticities) > _NO_EFFECT
    idle = [name for name, column in zip(names, moves.T, strict=True) if not column.any()]
    fixed = [text for text, row in zip(texts, moves, strict=True) if not row.any()]
    help = "free a name that the target depends on"
    if idle:
        message = f"{quoted(idle)} cannot move {quoted(fixed) if fixed else 'any target'}"
    elif fixed:
        message = f"none of {quoted(names)} moves {quoted(fixed)}"
    elif np.linalg.matrix_rank(elasticities / np.abs(elasticities).max(axis=0), 1e-5) < len(names):
        message, help = f"{quoted(names)} cannot move the targets apart", "free another name, or drop a target"
    else:
        message = "the targets were not reached"
        help = "they may be beyond the model; if not, start the free names nearer, by their values in the file"
    details = [
        "nearest at " + ", ".join(f"{name} = {value:.6g}" for name, value in zip(names, search.best, strict=True)),
        *(f"{text}: the left side is {left:.6g}" for text, left in zip(texts, search.best_sides[0], strict=True)),
    ]
    return ModelError("target-missed", message, place, details=details, help=help)
