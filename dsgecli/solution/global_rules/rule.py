"""A global solution, and the paths that it gives."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import ModelError, Problem
from dsgecli.solution.global_rules.bases import Family
from dsgecli.solution.global_rules.system import PeriodSystem

# In half-widths of the box from its centre: beyond the first a path is doubtful, and beyond the second refused.
_DOUBTFUL, _REFUSED = 1.15, 2.0
_STRETCH_POINTS = 400
_SWEEPS = 40
_SETTLED = 1e-13


@dataclass(frozen=True, eq=False)
class Box:
    """In the system's coordinates."""

    low: Floats
    high: Floats

    def to_cube(self, coordinates: Floats) -> Floats:
        return np.asarray((2 * coordinates - (self.low + self.high)[:, None]) / (self.high - self.low)[:, None])

    def from_cube(self, points: Floats) -> Floats:
        return np.asarray(self.low[:, None] + (points + 1) / 2 * (self.high - self.low)[:, None])


@dataclass(frozen=True, eq=False)
class GlobalRule:
    """As `Dynamics`, its state is the levels of the lagged variables, (states, paths).

    Only expectations are approximated, so every other equation, and every constraint, holds exactly.
    """

    system: PeriodSystem
    box: Box
    family: Family
    coefficients: Floats
    # Whether `advance` watches for paths that leave the box, and the states that it has warned of.
    guarded: bool = True
    _warned: set[str] = field(default_factory=set, init=False)

    def choose(self, frame: Floats) -> None:
        """Fill in today's variables, where the frame holds the state and a guess. They are NaN if there are none."""
        system = self.system
        points = self.box.to_cube(system.coordinates(frame))
        frame[system.phi] = self.family(self.coefficients, np.nan_to_num(points).clip(-1e3, 1e3))
        frame[system.phi, ~np.isfinite(points).all(axis=0)] = np.nan
        system.chosen.solve(frame)

    def start(self, paths: int, values: Floats | None = None) -> Floats:
        levels = self.system.steady if values is None else values
        return np.repeat(levels[self.system.first.states, None], paths, axis=1)

    def advance(self, state: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        levels, coordinates = self.travel(state, shocks)
        # With no expectation there is nothing approximate, and the rule holds everywhere.
        if self.guarded and self.system.forward_equations:
            self._check_domain(coordinates)
        if (failed := ~np.isfinite(levels).all(axis=(1, 2))).any():
            raise ModelError(
                "no-global-solution",
                f"the model's equations have no solution in period {np.argmax(failed) + 1} of the path",
                help="look for a variable that the shocks or the start drive past zero, or make the shocks smaller",
            )
        return levels, levels[-1, self.system.first.states] if len(levels) else state

    def travel(self, state: Floats, shocks: Floats) -> tuple[Floats, Floats]:
        """With no checks: levels (periods, variables, paths), and the coordinates visited, (state, periods * paths)."""
        system, paths = self.system, shocks.shape[2]
        levels = np.full((len(shocks), len(system.steady), paths), np.nan)
        visited = np.full((len(system.state_rows), len(shocks) * paths), np.nan)
        done, longest = 0, max(1, _STRETCH_POINTS // paths if paths < 20 else 1)
        length = longest
        with np.errstate(all="ignore"):
            while done < len(shocks) and np.isfinite(state).all():
                frame = self._stretch(state, shocks[done : done + length])
                count = frame.shape[1] // paths
                levels[done : done + count] = frame[system.today].reshape(-1, count, paths).transpose(1, 0, 2)
                visited[:, done * paths : (done + count) * paths] = system.coordinates(frame)
                done += count
                state, length = levels[done - 1, system.first.states], min(2 * count, longest)
        return levels, visited

    def _stretch(self, state: Floats, shocks: Floats) -> Floats:
        """The frames of as many of these periods as settle, and at least of the first.

        One call on many points costs little more than on one. So all periods are solved at once from a guess of
        their lagged states, which is then corrected by passing each period's mismatch through the first-order rule.
        """
        system, (periods, _, paths) = self.system, shocks.shape
        positions, sizes = system.first.states, system.sizes[system.first.states, None]
        flat = np.hstack(list(shocks))
        guess = np.zeros((len(system.steady), periods * paths))
        lagged = system.frame(paths)[system.lagged]
        lagged[positions] = state
        drive = system.first.impact[positions] @ flat[:, :-paths]
        guess[positions] = self._carried(np.hstack([system.gaps(lagged)[positions], drive]), paths)
        frame = system.following(np.hstack([state, system.levels(guess)[positions, paths:]]), flat)
        for _ in range(_SWEEPS):
            system.driven.solve(frame)
            self.choose(frame)
            mismatch = frame[system.today][positions, :-paths] - frame[positions, paths:]
            unsettled = np.flatnonzero(~(np.abs(mismatch) <= _SETTLED * sizes).all(axis=0))
            if not len(unsettled):
                return frame
            settled = frame[:, : (unsettled[0] // paths + 1) * paths].copy()
            if not np.isfinite(mismatch).all():
                break
            frame[positions, paths:] += self._carried(mismatch, paths)
        return settled

    def _carried(self, drive: Floats, paths: int) -> Floats:
        """x = transition x(-1) + drive, for (states, periods * paths)."""
        first = self.system.first
        transition = first.transition[first.states]
        by_period = drive.reshape(len(drive), drive.shape[1] // paths, paths).transpose(1, 0, 2).copy()
        for before, after in pairwise(by_period):
            after += transition @ before
        return by_period.transpose(1, 0, 2).reshape(drive.shape)

    def _check_domain(self, coordinates: Floats) -> None:
        distances = np.nan_to_num(np.abs(self.box.to_cube(coordinates)))
        if distances.max(initial=0) <= _DOUBTFUL:
            return
        index, point = np.unravel_index(np.argmax(distances), distances.shape)
        ends = np.column_stack([self.box.low, self.box.high, coordinates[:, point]])
        low, high, reached = self.system.state_at(ends)[index]
        name = self.system.state_names[index]
        message = f"the path leaves the domain of the solution, where `{name}` lies between {low:.4g} and {high:.4g}"
        help = "solve on a wider domain: raise `domain_width`, its half-width in standard deviations"
        if distances.max() > _REFUSED:
            raise ModelError("outside-domain", message, details=[f"`{name}` reaches {reached:.4g}"], help=help)
        if name not in self._warned:
            self._warned.add(name)
            messages.warn(
                Problem("outside-domain", message, details=("beyond it the rules are extrapolated",), help=help)
            )
