"""A root of a few equations that are costly to evaluate and undefined in places, by Broyden's method."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.solution.roots import newton_step

_DIFFERENCE = 1e-4
# A step goes this share of the way to a bound at most, and may be expected to change the behaviour by this share.
_TOWARDS_BOUND, _LARGEST_CHANGE = 0.9, 0.4
# An evaluation is this much more accurate than the residuals that it starts from are small, within these limits.
_ACCURACY, _FULL_ACCURACY, _LEAST_ACCURACY = 1e-7, 1e-12, 1e-9


class Trial(Protocol):
    @property
    def unknowns(self) -> Floats: ...

    @property
    def residuals(self) -> Floats: ...

    @property
    def sizes(self) -> Floats:
        """Those of each equation's terms."""

    @property
    def behaviour(self) -> Floats:
        """Numbers whose relative change tells how long a step is."""


AnyTrial = TypeVar("AnyTrial", bound=Trial)


@dataclass(frozen=True, eq=False)
class Slopes:
    """The Jacobian, and how far each unknown can go before the behaviour is another."""

    jacobian: Floats
    reach: Floats


@dataclass(eq=False)
class MarketSearch(Generic[AnyTrial]):
    """`evaluate(unknowns, near, accuracy)` starts from a trial nearby, and raises ModelError where there is no value.

    `seen` keeps the unknowns and residuals of every trial.
    """

    evaluate: Callable[[Floats, AnyTrial, float], AnyTrial]
    lower: Floats
    upper: Floats
    iterations: int
    slopes: Slopes | None = None
    seen: list[tuple[Floats, Floats]] = field(default_factory=list)
    _trust: float = 1.0

    def root(self, best: AnyTrial, goals: Callable[[AnyTrial], Floats]) -> AnyTrial:
        """The trial whose residuals are within its `goals`, or else the nearest that the search came."""
        self.seen.append((best.unknowns, best.residuals))
        is_fresh, scans = False, 0
        for _ in range(self.iterations if len(best.unknowns) else 0):
            if (np.abs(best.residuals) <= goals(best)).all():
                break
            if self.slopes is None:
                self.slopes, is_fresh, self._trust = self._differences(best), True, 1.0
            if found := self._along_step(best, self.slopes, 6 if is_fresh else 2):
                best, is_fresh = found, False
            elif not is_fresh:
                self.slopes = None
            elif scans < 3 and _distance(best, best) > 1e-7 and (found := self._scan(best, self.slopes)):
                best, self.slopes, scans = found, None, scans + 1
            else:
                break
        return best

    def _try(self, unknowns: Floats, near: AnyTrial) -> AnyTrial | None:
        accuracy = float(np.clip(_ACCURACY * _distance(near, near), _FULL_ACCURACY, _LEAST_ACCURACY))
        try:
            trial = self.evaluate(unknowns, near, accuracy)
        except ModelError:
            return None
        if not np.isfinite(trial.residuals).all():
            return None
        self.seen.append((unknowns, trial.residuals))
        return trial

    def _differences(self, at: AnyTrial) -> Slopes:
        count = len(at.unknowns)
        jacobian, reach = np.zeros((len(at.residuals), count)), np.maximum(np.abs(at.unknowns), 0.01)
        for index, step in enumerate(_DIFFERENCE * reach):
            moved = (at.unknowns + sign * step * np.eye(count)[index] for sign in (-1, 1))
            inside = (self._try(each, at) for each in moved if self.lower[index] <= each[index] <= self.upper[index])
            if trial := next(filter(None, inside), None):
                jacobian[:, index] = (trial.residuals - at.residuals) / (trial.unknowns - at.unknowns)[index]
                sizes = np.abs(at.behaviour) + 1e-3 * np.abs(at.behaviour).mean() + 1e-300
                change = np.max(np.abs(trial.behaviour - at.behaviour) / sizes)
                reach[index] = _LARGEST_CHANGE * step / max(change, 1e-3 * _DIFFERENCE)
        return Slopes(jacobian, reach)

    def _along_step(self, start: AnyTrial, slopes: Slopes, tries: int) -> AnyTrial | None:
        step = newton_step(slopes.jacobian, start.residuals)
        step = step / max(1.0, np.max(np.abs(step) / slopes.reach) / self._trust)
        step = np.clip(step, *(_TOWARDS_BOUND * (bound - start.unknowns) for bound in (self.lower, self.upper)))
        for shortenings in range(tries if (np.abs(step) > 1e-15 * np.abs(start.unknowns)).any() else 0):
            trial, shorter = self._try(start.unknowns + step, start), 0.3
            if trial and _distance(trial, start) < (1 - 1e-4) * _distance(start, start):
                # After a step that was too long, the next goes no further than the one that did well.
                length = float(np.max(np.abs(step) / slopes.reach))
                self._trust = max(length, 0.01) if shortenings else min(max(self._trust, 2 * length), 1.0)
                weights = step / slopes.reach**2
                missed = trial.residuals - start.residuals - slopes.jacobian @ step
                self.slopes = Slopes(slopes.jacobian + np.outer(missed, weights / (weights @ step)), slopes.reach)
                return trial
            if trial and (change := (start.residuals - trial.residuals) / start.sizes).any():
                shorter = float(np.clip(change @ (start.residuals / start.sizes) / (change @ change), 0.2, 0.6))
            step = shorter * step
        return None

    def _scan(self, start: AnyTrial, slopes: Slopes) -> AnyTrial | None:
        """Where the slopes mislead, as when all households are at a bound, look along each unknown in turn."""
        trials = [
            trial
            for index in range(len(start.unknowns))
            for sign in (-1, 1)
            for trial in self._outwards(
                start, index, sign * min(slopes.reach[index], abs(start.unknowns[index]) + 0.01)
            )
        ]
        best = min(trials, key=lambda trial: _distance(trial, start), default=None)
        return best if best and _distance(best, start) < 0.9 * _distance(start, start) else None

    def _outwards(self, start: AnyTrial, index: int, step: float) -> Iterator[AnyTrial]:
        """Ever longer steps, until the residuals turn about; then shorter ones, towards where they do."""
        near, has_turned, step = start, False, step / 4
        for _ in range(12):
            unknowns = near.unknowns.copy()
            unknowns[index] = np.clip(unknowns[index] + step, self.lower[index], self.upper[index])
            if unknowns[index] == near.unknowns[index]:
                return
            trial = self._try(unknowns, near)
            if trial:
                yield trial
            if trial and (trial.residuals / start.sizes) @ (start.residuals / start.sizes) > 0:
                near, step = trial, step / 2 if has_turned else 2 * step
            elif trial or not has_turned:
                has_turned, step = True, (unknowns - near.unknowns)[index] / 2
            else:
                return


def _distance(trial: Trial, scale: Trial) -> float:
    return float(np.linalg.norm(trial.residuals / scale.sizes))
