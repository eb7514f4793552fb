"""Decision rules to third order (Schmitt-Grohé and Uribe 2004; Andreasen 2012).

With w = [y(-1)[states], e] in deviations and sigma scaling future shocks,

    y = steady + g_w w + (g_ww(w, w) + g_ss)/2 + (g_www(w, w, w) + 3 g_wss w)/6.

Differentiating E f(y(-1), g(w), g(w(+1)), e) = 0 gives a linear equation for each unknown. Below, z stands for
f's stacked arguments, h for the states' rows of g, and u for next period's shocks.
"""

from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.memory import require_memory
from dsgecli.model.model import Model
from dsgecli.solution.first_order import FirstOrder, linearise, undefined_derivative
from dsgecli.solution.sylvester import in_each_slot, solve_sylvester


@dataclass(frozen=True, eq=False)
class Perturbation:
    """The higher terms are None beyond the order, and in a linear model."""

    first: FirstOrder
    covariance: Floats
    quadratic: Floats | None = None  # g_ww, (n, w, w)
    risk: Floats | None = None  # g_ss, (n,)
    cubic: Floats | None = None  # g_www, (n, w, w, w)
    risk_slope: Floats | None = None  # g_wss, (n, w)

    @property
    def order(self) -> int:
        return 1 + (self.quadratic is not None) + (self.cubic is not None)

    @property
    def linear(self) -> Floats:
        """g_w, (n, w)."""
        return np.hstack([self.first.transition, self.first.impact])


def perturb(model: Model, first: FirstOrder, covariance: Floats, order: int) -> Perturbation:
    solution = Perturbation(first, covariance)
    if order > 1:
        model.refuse_households(f"order {order}")
    if order == 1 or not len(model.derivatives(2).rows):
        return solution
    if model.planner:
        model.planner.require_equations(f"order {order}")
    n, w = solution.linear.shape
    require_memory(5 * n * w**order, f"order {order} with {n} variables and {w} states and shocks", "use a lower order")
    expansion = _Expansion(model, solution)
    solution = expansion.second_order()
    return solution if order == 2 else expansion.third_order(solution)


class _Form:
    """f's derivatives of one order, as a small dense tensor over each equation's own columns."""

    def __init__(self, model: Model, point: Floats, order: int) -> None:
        derivatives = model.derivatives(order)
        values = derivatives.tape(point)
        for entry in np.flatnonzero(~np.isfinite(values)):
            raise undefined_derivative(model, derivatives.rows[entry], derivatives.columns[entry].tolist())
        self._size = len(model.variables)
        self._equations: list[tuple[int, Ints, Floats]] = []
        for row in np.unique(derivatives.rows):
            entries = derivatives.rows == row
            columns, local = np.unique(derivatives.columns[entries], return_inverse=True)
            tensor = np.zeros((len(columns),) * order)
            for arrangement in permutations(local.reshape(-1, order).T):
                tensor[arrangement] = values[entries]
            self._equations.append((row, columns, tensor))

    def __call__(self, *directions: Floats) -> Floats:
        """Each direction is (columns, ...); the result is (equations, their trailing axes in turn)."""
        result = np.zeros((self._size, *(size for direction in directions for size in direction.shape[1:])))
        for row, columns, tensor in self._equations:
            for direction in directions:
                tensor = np.tensordot(tensor, direction[columns], axes=(0, 0))
            result[row] = tensor
        return result


class _Expansion:
    def __init__(self, model: Model, solution: Perturbation) -> None:
        first = solution.first
        self._model, self._solution, self._point = model, solution, first.steady.point
        self._states, self._forward, self._g_x = first.states, model.forward, first.transition
        (n, k), m = first.transition.shape, first.impact.shape[1]
        self._k, self._covariance = k, solution.covariance

        system = linearise(model, first.steady)
        self._leading = system.leading
        self._today = system.current.copy()
        self._today[:, first.states] += system.leading @ first.transition
        self._inverse = np.linalg.inv(self._today)
        self._by_expectation = -self._inverse @ system.leading[:, model.forward]

        g_w = solution.linear
        self._h_w = g_w[first.states]
        lagged = np.zeros((n, k + m))
        lagged[first.states, np.arange(k)] = 1
        self._z_w = np.vstack([lagged, g_w, first.transition @ self._h_w, np.eye(m, k + m, k)])
        self._z_u = self._stacked(np.zeros((n, m)), first.impact)
        self._f2 = _Form(model, self._point, 2)

    def second_order(self) -> Perturbation:
        k = self._k
        g_ww = self._solve(self._f2(self._z_w, self._z_w))
        known = self._leading @ self._mean(g_ww[:, k:, k:]) + self._mean(self._f2(self._z_u, self._z_u))
        risk = np.asarray(-np.linalg.solve(self._today + self._leading, known), dtype=np.float64)
        return replace(self._solution, quadratic=g_ww, risk=risk)

    def third_order(self, second: Perturbation) -> Perturbation:
        assert second.quadratic is not None and second.risk is not None
        k, h_w, z_w, z_u, f2 = self._k, self._h_w, self._z_w, self._z_u, self._f2
        g_ww, g_ss, f3 = second.quadratic, second.risk, _Form(self._model, self._point, 3)
        h_ww, h_ss = g_ww[self._states], g_ss[self._states]
        # g_ww with one slot on next period's states and the other on their response to w: (n, w, k + m).
        g_w_next = np.tensordot(g_ww[:, :k], h_w, axes=(1, 0)).transpose(0, 2, 1)

        z_ww = self._stacked(g_ww, np.tensordot(self._g_x, h_ww, axes=1) + g_w_next[:, :, :k] @ h_w)
        mixed = f2(z_w, z_ww) + np.tensordot(np.tensordot(self._leading, g_w_next[:, :, :k], axes=1), h_ww, axes=1)
        g_www = self._solve(f3(z_w, z_w, z_w) + mixed + mixed.transpose(0, 2, 1, 3) + mixed.transpose(0, 2, 3, 1))

        z_wu = self._stacked(np.zeros_like(g_w_next[:, :, k:]), g_w_next[:, :, k:])
        z_ss = self._stacked(g_ss, g_ss + self._g_x @ h_ss + self._mean(g_ww[:, k:, k:]))
        known = self._mean(f3(z_w, z_u, z_u) + 2 * f2(z_wu, z_u)) + f2(z_w, z_ss)
        known += self._leading @ (self._mean(g_www[:, :k, k:, k:]) @ h_w + g_w_next[:, :, :k] @ h_ss)
        return replace(second, cubic=g_www, risk_slope=self._solve(known))

    def _solve(self, known: Floats) -> Floats:
        """today X + leading X_x..x(h_w, ..., h_w) + known = 0. Only the forward rows' state block recurs."""
        solution = np.tensordot(-self._inverse, known, axes=1)
        del known
        block = solution[self._forward][(slice(None), *[slice(self._k)] * (solution.ndim - 1))]
        block = solve_sylvester(self._by_expectation[self._forward], self._h_w[:, : self._k], block)
        solution += np.tensordot(self._by_expectation, in_each_slot(block, self._h_w), axes=1)
        return solution

    def _stacked(self, current: Floats, leading: Floats) -> Floats:
        """A change in z that leaves y(-1) and e alone."""
        shocks = np.zeros((len(self._covariance), *current.shape[1:]))
        return np.concatenate([np.zeros_like(current), current, leading, shocks])

    def _mean(self, tensor: Floats) -> Floats:
        """The expectation of a tensor whose last two slots hold next period's shocks."""
        return np.tensordot(tensor, self._covariance, axes=2)
