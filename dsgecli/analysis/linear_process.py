"""Variables that are linear in a state driven by white noise, and their second moments."""

from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Bools, Floats, Ints
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.sylvester import solve_lyapunov
from dsgecli.solution.unit_roots import unit_roots_first

_NUMBERS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class LinearProcess:
    """z = transition z(-1) + impact u, and y = loading z(-1) + direct u, for white noise u of unit variance."""

    transition: Floats
    impact: Floats
    loading: Floats
    direct: Floats

    @staticmethod
    def of(solution: FirstOrder, factor: Floats, variables: Ints) -> "LinearProcess":
        impact, states = solution.impact @ factor, solution.states
        return LinearProcess(
            solution.transition[states], impact[states], solution.transition[variables], impact[variables]
        )

    def autocovariances(self, lags: int, *, crossed: bool = False) -> tuple[Floats, Floats]:
        """The covariance matrix, and those with own lags, (variables, lags), or `crossed` with all, (v, v, lags)."""
        state = solve_lyapunov(self.transition, self.impact @ self.impact.T)
        covariance = self.loading @ state @ self.loading.T + self.direct @ self.direct.T
        cross = self.transition @ state @ self.loading.T + self.impact @ self.direct.T
        own = np.empty((*covariance.shape[: 1 + crossed], lags))
        for lag in range(lags):
            own[..., lag] = self.loading @ cross if crossed else np.einsum("ij,ji->i", self.loading, cross)
            cross = self.transition @ cross
        return covariance, own

    def variance_by_shock(self) -> Floats:
        """(variables, shocks). It takes one Lyapunov equation for each shock or each variable, whichever are fewer."""
        swap = len(self.loading) < self.impact.shape[1]
        transition = self.transition.T if swap else self.transition
        sources, readers = (self.loading, self.impact.T) if swap else (self.impact.T, self.loading)
        variances = np.zeros((len(sources), len(readers)))
        together = 1 + _NUMBERS_AT_ONCE // (1 + transition.size)
        for first in range(0, len(sources), together):
            # While the sum has fewer terms than there are states, it is cheaper to double its factor.
            factors, power = sources[first : first + together, None], transition
            while 2 * factors.shape[1] <= len(transition):
                factors, power = np.concatenate([factors, factors @ power.T], axis=1), power @ power
            covariances = solve_lyapunov(power, factors.swapaxes(1, 2) @ factors)
            variances[first : first + together] = np.sum(readers @ covariances * readers, axis=2)
        return np.maximum(variances if swap else variances.T, 0) + self.direct**2

    def stationary_part(self) -> tuple["LinearProcess", Bools]:
        """The process less its unit roots, and which variables it describes in full."""
        basis, count = unit_roots_first(self.transition)
        if not count:
            return self, np.ones(len(self.loading), dtype=bool)
        stable = basis[:, count:]
        part = replace(
            self,
            transition=stable.T @ self.transition @ stable,
            impact=stable.T @ self.impact,
            loading=self.loading @ stable,
        )
        return part, is_negligible(self.loading @ basis[:, :count], np.hstack([self.loading, self.direct]))


def is_negligible(part: Floats, whole: Floats) -> Bools:
    """Row by row, whether some coefficients are only rounding error beside all of the row's."""
    part, whole = (np.abs(array).max(axis=tuple(range(1, array.ndim)), initial=0) for array in (part, whole))
    return np.asarray(part <= 1e-9 * whole + 1e-13)
