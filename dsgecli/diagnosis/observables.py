"""What the model says of the observed variables at one position: their responses, means and spreads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.state_space import StateSpace, state_space, stationary_covariance


@dataclass(frozen=True, eq=False)
class Observables:
    """Measurement errors count as further shocks."""

    space: StateSpace

    def responses(self, periods: int) -> Floats:
        """(periods, observables, shocks)."""
        space = self.space
        state, errors = space.impact @ shock_factor(space.shocks), shock_factor(space.errors)
        responses = np.zeros((periods, len(errors), state.shape[1] + len(errors)))
        responses[0, :, state.shape[1] :] = errors
        for response in responses:
            response[:, : state.shape[1]] = state[space.observed]
            state = space.transition @ state
        return responses

    def spectrum(self, frequency: float) -> NDArray[np.complex128]:
        return np.asarray(self.space.spectra(np.array([frequency]))[0])

    @cached_property
    def std(self) -> Floats:
        """NaN under a unit root."""
        covariance, nonstationary = stationary_covariance(self.space)
        variances = np.diag(covariance)[self.space.observed] + np.diag(self.space.errors)
        variances[nonstationary] = np.nan
        return np.sqrt(np.maximum(variances, 0))

    @cached_property
    def std_of_changes(self) -> Floats:
        changes = np.diff(self.responses(60), axis=0, prepend=0)
        return np.asarray(np.sqrt(np.sum(changes**2, axis=(0, 2))))

    def std_of_mean(self, periods: int) -> Floats:
        """Of the mean of a sample; the long-run variance overstates it in a persistent series."""
        long_run = np.diag(self.spectrum(1 / periods)).real
        return np.asarray(np.minimum(np.sqrt(np.abs(long_run) / periods), self.std))


def observables_at(problem: EstimationProblem, position: Floats) -> Observables | None:
    try:
        with np.errstate(all="ignore"):
            return Observables(state_space(problem.solved_at(position, other_starts=False)))
    except ModelError:
        return None
