"""One economy and one quadratic loss under each kind of policy, to first order."""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.model import Model
from dsgecli.model.reported import only_reported
from dsgecli.solution.discretion import discretionary_rule
from dsgecli.solution.first_order import FirstOrder, Linearisation, law_of_motion, model_jacobian, solve_linear
from dsgecli.solution.steady_state import SteadyState


@dataclass(frozen=True, eq=False)
class OpenEconomy:
    """A model less the `rows` that set its `instruments`."""

    model: Model
    rows: tuple[int, ...]
    instruments: tuple[int, ...]
    discount: float

    def commitment(self, steady: SteadyState, weights: Floats) -> FirstOrder:
        """The multipliers m follow the variables, and meet W y + B' m + A' m(-1)/discount + discount C' m(+1) = 0."""
        model, n = self.model, len(self.model.variables)
        *dated, shocks = np.split(self._jacobian(steady), [n, 2 * n, 3 * n], axis=1)
        (lagged, current, leading), priced = dated, np.array(dated)
        # A reported variable's multiplier is zero. Its condition says so only if the planner is patient enough.
        reported = only_reported(np.asarray(priced.any(axis=0)), np.asarray(weights.any(axis=0)))
        priced[:, list(reported.values())] = 0
        priced[1, list(reported.values()), list(reported)] = 1

        def stacked(private: Floats, own: Floats, by_multipliers: Floats) -> Floats:
            return np.block([[private, np.zeros((len(private),) * 2)], [own, by_multipliers.T]])

        system = Linearisation(
            stacked(lagged, 0 * weights, priced[2] / self.discount),
            stacked(current, weights / np.abs(weights).max(), priced[1]),
            stacked(leading, 0 * weights, self.discount * priced[0]),
            np.vstack([shocks, np.zeros((n, shocks.shape[1]))]),
        )
        states = np.append(model.states, n + np.flatnonzero(priced[2].any(axis=1)))
        forward = np.append(model.forward, n + np.flatnonzero(priced[0].any(axis=1)))
        return solve_linear(system, steady, states, forward)

    def discretion(self, steady: SteadyState, weights: Floats) -> FirstOrder:
        states, place = self.model.states, self.model.equations[self.rows[0]].place
        rule = discretionary_rule(self._jacobian(steady), states, self.instruments, weights, self.discount, place)
        return solve_linear(law_of_motion(rule, states), steady, states, states[:0])

    def _jacobian(self, steady: SteadyState) -> Floats:
        return np.delete(model_jacobian(self.model, steady), self.rows, axis=0)
