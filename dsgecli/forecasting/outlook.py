"""The joint distribution of a forecast at one draw, under some judgement."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.forecasting.conditions import Conditions, Target
from dsgecli.forecasting.future import paths_ahead
from dsgecli.forecasting.past import Past
from dsgecli.forecasting.ranges import pushed_inside, truncated
from dsgecli.forecasting.steering import Steered, out_of_reach, steer
from dsgecli.studies.formulas import Paths

if TYPE_CHECKING:
    from dsgecli.forecasting.bounded import BoundedSimulation


@dataclass(frozen=True, eq=False)
class Simulated:
    """A path is `found` unless its regimes did not settle, or no shocks met the conditions.

    The rest is as in `Truncated` and `BoundedPaths`."""

    paths: Paths
    found: Bools
    probability: float = 1.0
    effective_share: float = 1.0
    binding: Floats | None = None

    @property
    def mean(self) -> Floats:
        return np.asarray(self.paths.values[:, :, self.found].sum(axis=2) / max(self.found.sum(), 1))


@dataclass(frozen=True, eq=False)
class Outlook:
    """`free` has no conditions. Each of the `steps` meets the exact and the noisy ones of some `Conditions`."""

    past: Past
    free: Paths
    steps: tuple[tuple[Conditions, Steered], ...] = ()

    @staticmethod
    def of(past: Past, periods: int) -> "Outlook":
        return Outlook(past, paths_ahead(past, periods))

    @property
    def paths(self) -> Paths:
        """Normal, and so with no regard to ranges and constraints."""
        return self.steps[-1][1].paths if self.steps else self.free

    @cached_property
    def targets(self) -> list[Target]:
        return [target for conditions, _ in self.steps for target in conditions.targets]

    def given(self, stages: Sequence[Conditions]) -> "Outlook":
        outlook = self
        for conditions in stages:
            steered = steer(self.past, outlook.paths, conditions, outlook.targets)
            steered = replace(steered, paths=outlook.paths) if conditions.are_searched else steered
            outlook = replace(outlook, steps=(*outlook.steps, (conditions, steered)))
        return outlook

    def simulated(
        self, count: int, stream: Callable[[bytes], np.random.Generator], bounds: "BoundedSimulation | None"
    ) -> Simulated:
        """An even `count` of paths, in pairs of opposite shocks. Outlooks with the same `stream` share their shocks."""
        paths, probability, share = self.paths, 1.0, 1.0
        half = stream(b"shocks").standard_normal((len(paths.unit) - 1, count // 2))
        normals = np.vstack([np.ones(count), np.stack([half, -half], axis=2).reshape(len(half), count)])
        if ranges := [each for conditions, _ in self.steps if not len(conditions.using) for each in conditions.ranges]:
            normals, probability, share = truncated(paths, ranges, normals, stream(b"ranges"), self.targets)
        paths = paths.with_paths(paths.values @ normals)
        for conditions, steered in self.steps:
            if steered.spare is not None:
                effect = steered.effect @ steered.spare
                if (moves := pushed_inside(paths, conditions.ranges, effect)) is None:
                    raise out_of_reach(self.past, conditions, conditions.targets)
                paths = paths.with_paths(paths.values + effect @ moves)
        if not bounds:
            return Simulated(paths, np.ones(count, dtype=bool), probability, share)
        for conditions, steered in (step for step in self.steps if step[0].are_searched):
            paths, is_met = bounds.meeting(self.past, paths, normals, conditions.points, steered.effect)
            paths.values[:, :, ~is_met] = np.nan
        paths, binding, found = bounds.paths(self.past, paths, normals)
        return Simulated(paths, found, probability, share, binding)
