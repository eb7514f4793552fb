"""The decision rules that hold while a sequence of regimes is expected, and the path that they foresee."""

from functools import lru_cache

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.errors import ModelError
from dsgecli.model.model import Model
from dsgecli.solution.first_order import FirstOrder, Linearisation, equilibration, linearise

_MOST_REMEMBERED = 2e7


@lru_cache(maxsize=256)
def _in_regime(model: Model, regime: tuple[bool, ...]) -> Model:
    return model.in_regime(regime) if any(regime) else model


def spell_length(regimes: Bools) -> int:
    """The periods up to the last in which a constraint binds."""
    return int(np.flatnonzero(regimes.any(axis=1)).max(initial=-1)) + 1


class PiecewiseRules:
    """Every regime is linearised about the reference regime's steady state, and `regimes` are (periods, constraints).

    A rule gives the deviations y from z = [y(-1)[states], e, 1]. After the last period that binds, it is `first`'s.
    """

    def __init__(self, model: Model, first: FirstOrder) -> None:
        self.model, self.first = model, first
        self._reference = np.hstack([first.transition, first.impact, np.zeros((len(first.impact), 1))])
        self._systems: dict[tuple[bool, ...], tuple[Linearisation, Floats]] = {}
        self._by_future: dict[bytes, Floats] = {}
        self._powers = first.transition[None]
        self._conditions = model.dynamic_tape(model.condition_nodes)

    def rules(self, regimes: Bools) -> list[Floats]:
        """For each period of the spell, and the one after it. Each is found from the next."""
        rules, length = [self._reference], spell_length(regimes)
        if len(self._by_future) * self._reference.size > _MOST_REMEMBERED:
            self._by_future.clear()
        for period in reversed(range(length)):
            if (key := regimes[period:length].tobytes()) not in self._by_future:
                self._by_future[key] = self._rule(tuple(regimes[period].tolist()), rules[-1])
            rules.append(self._by_future[key])
        return rules[::-1]

    def foreseen(self, regimes: Bools, states: Floats, shocks: Floats) -> Floats:
        """The deviations in each period of `regimes`, if no further shock comes."""
        path = []
        for rule in self.rules(regimes):
            path.append(rule @ np.concatenate([states, shocks, [1.0]]))
            states, shocks = path[-1][self.first.states], 0 * shocks
        while len(self._powers) < len(regimes):
            self._powers = np.concatenate([self._powers, self._powers @ self._powers[-1][self.first.states]])
        return np.vstack([path, self._powers[: len(regimes)] @ states])[: len(regimes)]

    def objections(self, regimes: Bools, path: Floats) -> Floats:
        """Positive where the path calls for a constraint's other state."""
        steady, (periods, count) = self.first.steady, regimes.shape
        levels = (path + steady.values).T
        point, shocks = (np.repeat(each[:, None], periods, axis=1) for each in (steady.point, steady.shock_values))
        margins = self._conditions(np.vstack([point, levels, levels, levels, shocks])).T
        objections = np.where(regimes, margins[:, count:], margins[:, :count])
        for _, at in np.argwhere(np.isnan(objections))[:1]:
            constraint = self.model.constraints[at]
            message = f"the condition of `{constraint.name}` is undefined on the linearised path"
            raise ModelError("regime-undefined", message, constraint.place, help="write it without logs or roots")
        return objections

    def _rule(self, regime: tuple[bool, ...], following: Floats) -> Floats:
        if regime not in self._systems:
            model, steady = _in_regime(self.model, regime), self.first.steady
            resting = np.concatenate([steady.point, *[steady.values] * 3, steady.shock_values])
            changed = np.not_equal(model.residual_nodes, self.model.residual_nodes)
            self._systems[regime] = linearise(model, steady), np.where(changed, model.dynamic_residuals(resting), 0.0)
        (system, constant), states = self._systems[regime], self.first.states
        today = system.current.copy()
        today[:, states] += system.leading @ following[:, : len(states)]
        given = np.column_stack([system.lagged[:, states], system.shocks, constant + system.leading @ following[:, -1]])
        rows, columns = equilibration(np.abs(today))
        if not (np.isfinite(today).all() and np.isfinite(given).all()) or np.linalg.cond(today * rows * columns) > 1e14:
            raise self._singular(regime)
        return np.asarray(-columns[:, None] * np.linalg.solve(today * rows * columns, rows * given))

    def _singular(self, regime: tuple[bool, ...]) -> ModelError:
        names = [f"`{each.name}`" for each, binds in zip(self.model.constraints, regime, strict=True) if binds]
        when = (
            f"while {' and '.join(names)} bind{'s' if len(names) == 1 else ''}"
            if names
            else "ahead of a binding period"
        )
        place = next((each.equation.place for each in self.model.variants if each.holds(regime)), None)
        help = "see that the `bind` version pins down what its `relax` twin did, and is defined at the steady state"
        return ModelError("singular-regime", f"the equations do not determine every variable {when}", place, help=help)
