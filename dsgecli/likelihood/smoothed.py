"""What a smoother gives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Protocol

from dsgecli.arrays import Bools, Floats
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.model.model import Model
from dsgecli.priors.joint import JointPrior
from dsgecli.results.record import Tree
from dsgecli.solution.protocol import Solution
from dsgecli.solution.state_space import ObservedModel


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Series are (periods, names); variables are in deviations from the steady state and the trend.

    `filtered`, if asked for, uses the data up to each period. `last_covariance` is that of the states after the last.
    """

    variables: Floats
    shocks: Floats
    errors: Floats
    filtered: Floats
    last_covariance: Floats
    # Under constraints, the regimes as expected in each period: (periods, ahead, constraints).
    regimes: Bools | None = None
    # Under constraints, the states before the first period.
    start: Floats | None = None


class Smoother(Protocol):
    # Whether a path is the sum of what each shock and the first state add to it.
    is_linear: ClassVar[bool]

    def smoothed(
        self,
        measured: MeasuredModel,
        prior: JointPrior,
        positions: Floats,
        models: Iterable[ObservedModel],
        *,
        with_filtered: bool,
    ) -> Iterator[tuple[ObservedModel, Smoothed]]:
        """There is one of the `models` for each of the `positions`."""

    def solution(self, model: Model, solved: ObservedModel) -> Solution:
        """That by which the smoothed variables move."""

    def stored(self) -> Tree: ...
