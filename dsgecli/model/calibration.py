"""The numbers that a model is solved at."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import Place
from dsgecli.model.tape import Tape
from dsgecli.plain_values import stored_as

# (parameters, variables, shocks) -> (parameters, variables): a steady state that no tape can compute.
SteadyStateFunction = Callable[[Floats, Floats, Floats], tuple[Floats, Floats]]


class HouseholdEconomy(Protocol):
    """What finds the steady state of a model with heterogeneous households."""

    def steady_state(self, parameters: Floats, shock_values: Floats) -> Any: ...

    def known_with(self, values: Floats) -> Any:
        """The steady state that was found to have these values; or else the first."""

    def left_from(self, values: Floats) -> "HouseholdEconomy":
        """For a path from the steady state that has these values. Its end keeps the calibration of its start."""


@stored_as("variances correlations covariances")
@dataclass(frozen=True, eq=False)
class Covariance:
    """Each pair has a correlation or a covariance; the one given holds when a variance changes.

    Both matrices are symmetric with a zero diagonal.
    """

    variances: Floats
    correlations: Floats
    covariances: Floats

    @staticmethod
    def zero(size: int) -> "Covariance":
        return Covariance(np.zeros(size), np.zeros((size, size)), np.zeros((size, size)))

    def copy(self) -> "Covariance":
        return Covariance(self.variances.copy(), self.correlations.copy(), self.covariances.copy())

    @property
    def matrix(self) -> Floats:
        deviations = np.sqrt(self.variances)
        correlated: Floats = self.correlations * np.outer(deviations, deviations)
        return np.diag(self.variances) + correlated + self.covariances


@stored_as("names free texts sides")
@dataclass(frozen=True, eq=False)
class SteadyTargets:
    """Equations that the steady state must meet, by moving the parameters at the positions `free`.

    `sides` reads a steady state's point, and gives all left sides and then all right sides.
    """

    names: tuple[str, ...]
    free: tuple[int, ...]
    texts: tuple[str, ...]
    sides: Tape


@stored_as(
    "parameters guess shock_values shocks errors steady_tolerance check_steady_state targets",
    left_out="steady_state_function households",
)
@dataclass(frozen=True, eq=False)
class Calibration:
    """`guess` starts the search for the steady state, at which the shocks equal `shock_values`.

    Unset parameters are NaN. `errors` are the measurement errors, in the order of `varobs`.
    """

    parameters: Floats
    guess: Floats
    shock_values: Floats
    shocks: Covariance
    errors: Covariance
    steady_state_function: SteadyStateFunction | None = None
    # What a steady state may leave in an equation: Dynare's default, which real files rely on.
    steady_tolerance: float = 1e-5
    # False under `steady(nocheck)`, for a closed form whose variables drift.
    check_steady_state: bool = True
    households: HouseholdEconomy | None = None
    targets: SteadyTargets | None = None


@runtime_checkable
class Traceable(Protocol):
    def traced(self, calibration: Calibration, free: Ints) -> SteadyStateFunction:
        """A faster steady-state function, for this calibration with any values of the `free` parameters."""


@runtime_checkable
class Inspectable(Protocol):
    def assignments(self, calibration: Calibration) -> list[tuple[str, Place, float, dict[str, float]]]:
        """The name, place and value of each number that the function sets, and the numbers known just before."""

    def with_value(self, place: Place, value: float) -> SteadyStateFunction:
        """The function with this value for the assignment at that place."""
