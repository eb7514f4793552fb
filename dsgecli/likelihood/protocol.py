"""What every likelihood gives, and the parts that it may give. No likelihood inherits from another."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

from dsgecli.errors import ModelError, Problem
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.smoothed import Smoother
from dsgecli.model.calibration import Calibration
from dsgecli.priors.joint import JointPrior
from dsgecli.results.record import Tree

if TYPE_CHECKING:
    from dsgecli.likelihood.compiled.shortcuts import Shortcuts


@dataclass(frozen=True)
class Traits:
    """`name` follows "does not work with" in a message."""

    name: str
    # That of the solution whose likelihood it is.
    order: int = 1
    # Whether it has many small jumps, and so no useful gradient.
    is_rough: bool = False
    # If it is not a density of the observations themselves, what else. Only densities of one thing can be compared.
    density_of: str = ""


class Likelihood(Protocol):
    """A frozen dataclass. Threads may call one instance at once."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def measured(self) -> MeasuredModel: ...

    @property
    def traits(self) -> Traits: ...

    def __call__(self, calibration: Calibration) -> float:
        """The log likelihood. Raises ModelError, with the reason, where there is none."""

    def stored(self) -> Tree:
        """Its settings, under keys of its own, from which its module's `restored` makes it again."""


@runtime_checkable
class Compiles(Protocol):
    def shortcuts(self, prior: JointPrior) -> "Shortcuts":
        """Compiled code for the log posterior under this prior."""


@runtime_checkable
class Smooths(Protocol):
    @property
    def smoother(self) -> Smoother: ...


@runtime_checkable
class Noisy(Likelihood, Protocol):
    """Its value can only be estimated. A call gives the estimate of one fixed seed."""

    @property
    def particles(self) -> int: ...

    @property
    def filter_name(self) -> str: ...

    @property
    def approximation(self) -> Likelihood:
        """An exact likelihood that lies near it."""

    def estimate(self, calibration: Calibration, seed: int) -> float:
        """The log of an estimate that is unbiased over seeds."""


@runtime_checkable
class Doubts(Protocol):
    def doubts(self, calibration: Calibration) -> Iterator[Problem]:
        """What may mislead in the value at this calibration."""


def require_finite(value: float) -> float:
    if not math.isfinite(value):
        help = "check the sizes of the shocks and the units of the data."
        raise ModelError("likelihood-overflow", "the likelihood is not a finite number", help=help)
    return value
