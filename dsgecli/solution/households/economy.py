"""An economy with households, as a calibration holds it: it finds steady states, and remembers the last few."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.model.calibration import Calibration
from dsgecli.model.households.setup import Setup
from dsgecli.model.model import Model
from dsgecli.plain_values import from_plain, to_plain
from dsgecli.solution.households.closure import closure_at
from dsgecli.solution.households.equilibrium import Equilibrium, Markets
from dsgecli.solution.households.failures import explained_failures, require_right_signs, require_room_at_the_top
from dsgecli.solution.households.grids import require_room
from dsgecli.solution.households.response import Response
from dsgecli.solution.steady_state import SteadyState

_REMEMBERED = 6


@dataclass(frozen=True, eq=False)
class Found:
    equilibrium: Equilibrium
    response: Response

    @property
    def steady(self) -> SteadyState:
        return replace(self.equilibrium.steady, households=self.response)


@dataclass(frozen=True, eq=False)
class Economy:
    """Every search starts from the steady state at the `anchor`'s parameters and shocks, so an answer does not depend
    on what was asked before. Unless it `calibrates`, the free parameters are given too, and the aggregates are sought.

    The parameters in `aside` are known to leave the households alone. `origin` is where a path starts from.
    """

    model: Model
    setup: Setup
    anchor: tuple[Floats, Floats]
    calibrates: bool = True
    threads: int = 1
    aside: tuple[int, ...] = ()
    origin: SteadyState | None = None
    # These two are shared with the economies that `replace` makes of this one.
    _first: list[Found] = field(default_factory=list)
    _recent: dict[tuple[bool, bytes], Found] = field(default_factory=dict)
    _lock: threading.RLock = field(default_factory=threading.RLock)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker has one thread for it, and finds the steady states again."""
        return Economy, (self.model, self.setup, self.anchor, self.calibrates, 1, self.aside)

    @property
    def first(self) -> Found:
        with self._lock:
            if not self._first:
                self._first.append(self._found(Markets(self.model, self.setup, *self.anchor, self.threads), None))
        return self._first[0]

    def steady_state(self, parameters: Floats, shock_values: Floats) -> SteadyState:
        return self.found(parameters, shock_values).steady

    def known_with(self, values: Floats) -> SteadyState:
        count = len(self.model.declared)
        with self._lock:
            known = [*filter(None, [self.origin]), *(each.steady for each in (self.first, *self._recent.values()))]
        return next((each for each in known if np.array_equal(each.values[:count], values[:count])), known[0])

    def left_from(self, values: Floats) -> "Economy":
        return replace(self, calibrates=False, origin=self.known_with(values))

    def moves_households(self, parameters: Floats, shock_values: Floats, changed: Floats) -> bool:
        """Whether the steady state at the `changed` parameters has other households, or is calibrated otherwise."""
        base, free = self.found(parameters, shock_values), [each.position for each in self.setup.free]
        other = self._found(self.markets(changed, shock_values), base)
        before, after = (each.equilibrium.steady.parameters[free] for each in (base, other))
        is_same = other.response is base.response and np.array_equal(before, after)
        return not (is_same and base.response.has_same_markets(other.steady))

    def found(self, parameters: Floats, shock_values: Floats) -> Found:
        first, parameters = self.first, parameters.copy()
        anchored = first.equilibrium.steady
        # What the search sets is no part of the question.
        solved = [at for at, name in enumerate(self.model.parameters) if self.model.closed_form_sets(name)]
        solved += [each.position for each in self.setup.free if self.calibrates]
        parameters[solved] = anchored.parameters[solved]
        question = np.append(parameters, shock_values)
        if np.array_equal(question, np.append(anchored.parameters, anchored.shock_values), equal_nan=True):
            return first
        with self._lock:
            if found := self._recent.pop(key := (self.calibrates, question.tobytes()), None):
                self._recent[key] = found
                return found
        usual = parameters.copy()
        usual[list(self.aside)] = anchored.parameters[list(self.aside)]
        near = first if np.array_equal(usual, parameters, equal_nan=True) else self.found(usual, shock_values)
        found = self._found(self.markets(parameters, shock_values), near)
        with self._lock:
            self._recent[key] = found
            while len(self._recent) > _REMEMBERED:
                del self._recent[next(iter(self._recent))]
        return found

    def markets(self, parameters: Floats, shock_values: Floats) -> Markets:
        setup = self.setup
        if not self.calibrates:
            aggregates = self.first.equilibrium.steady.values[: len(self.model.declared)]
            setup = replace(setup, aggregates=aggregates, free=(), targets=(), is_loaded=False)
        return Markets(self.model, setup, parameters, shock_values, self.threads)

    def stored(self) -> dict[str, Any]:
        return {"setup": to_plain(self.setup), "parameters": self.anchor[0], "shock_values": self.anchor[1]}

    @staticmethod
    def restored(model: Model, stored: Mapping[str, Any]) -> "Economy":
        return Economy(model, from_plain(Setup, stored["setup"]), (stored["parameters"], stored["shock_values"]))

    def with_horizon(self, horizon: int) -> "Economy":
        if horizon == self.setup.horizon:
            return self
        households = self.first.equilibrium.households
        require_room(households.problem.households, len(households.mass), horizon)
        first = replace(self.first, response=replace(self.first.response, horizon=horizon))
        return replace(self, setup=replace(self.setup, horizon=horizon), _first=[first], _recent={})

    def _found(self, markets: Markets, near: Found | None) -> Found:
        start = near.equilibrium if near else None
        if start and not self.calibrates and (self.setup.free or self.setup.is_loaded):
            closure = closure_at(self.model, markets.setup, start.steady)
            start = replace(start, closure=closure, unknowns=start.steady.values[closure.sought], slopes=None)
        with explained_failures(markets), np.errstate(all="ignore"):
            if not near:
                require_right_signs(markets)
            equilibrium = markets.equilibrium(start)
            require_room_at_the_top(equilibrium.households)
        if near and equilibrium.households is near.equilibrium.households:
            return Found(equilibrium, near.response)
        if near and markets.setup.is_loaded:
            message = "these values move the households, and a steady state that was loaded cannot follow them"
            raise ModelError("no-steady-state", message, help="use `heterogeneity_compute_steady_state`")
        return Found(equilibrium, Response(self.model, equilibrium.steady, equilibrium.households, self.setup.horizon))


def economy_of(calibration: Calibration) -> Economy:
    assert isinstance(calibration.households, Economy)
    return calibration.households
