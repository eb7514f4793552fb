"""The smoother of a model with occasionally binding constraints, at one point or over draws."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import Problem
from dsgecli.likelihood.measured import MeasuredModel
from dsgecli.likelihood.piecewise.filter import FilterRun, PiecewiseFilter
from dsgecli.likelihood.piecewise.smoother import smoothed_history
from dsgecli.likelihood.smoothed import Smoothed
from dsgecli.model.model import Model
from dsgecli.plain_values import to_plain
from dsgecli.priors.joint import JointPrior
from dsgecli.results.record import Tree
from dsgecli.solution.piecewise.simulation import PiecewiseSolution, stacked_regimes
from dsgecli.solution.protocol import Solution
from dsgecli.solution.state_space import ObservedModel, state_space

_REPAYS_COMPILED = 10


@dataclass(frozen=True)
class PiecewiseSmoother:
    method: PiecewiseFilter
    is_linear: ClassVar[bool] = False

    def smoothed(
        self,
        measured: MeasuredModel,
        prior: JointPrior,
        positions: Floats,
        models: Iterable[ObservedModel],
        *,
        with_filtered: bool,
    ) -> Iterator[tuple[ObservedModel, Smoothed]]:
        sample, compiled, unsettled = measured.sample, None, 0
        if len(positions) >= _REPAYS_COMPILED:
            from dsgecli.likelihood.compiled.model import CompiledModel
            from dsgecli.likelihood.piecewise.compiled import CompiledFilter

            compiled = partial(CompiledFilter(measured.model, self.method).history, CompiledModel(measured, prior))
        for position, model in zip(positions, models, strict=True):
            found = compiled(position) if compiled else None
            found = found or smoothed_history(FilterRun(measured.model, model, sample.data, self.method))
            unsettled += not found.settled
            unexplained = state_space(model).deviations(sample.data) - found.variables[:, sample.observed]
            errors = np.nan_to_num(unexplained) * (np.diag(model.errors) > 0)
            states, shocks = np.hsplit(found.points[:, :-1], [len(model.solution.states)])
            regimes = stacked_regimes(list(found.regimes))
            yield (
                model,
                Smoothed(found.variables, shocks, errors, found.filtered, found.last_covariance, regimes, states[0]),
            )
        if unsettled:
            share = f" at {unsettled} of {len(positions)} draws" if len(positions) > 1 else ""
            message = f"the smoothed path does not bear out its regimes in every period{share}"
            help = (
                "it fits the data, but may cross a bound slightly where a period lies on the edge between two regimes"
            )
            messages.warn(Problem("regimes-approximate", message, measured.model.constraints[0].place, help=help))

    def solution(self, model: Model, solved: ObservedModel) -> Solution:
        return PiecewiseSolution(model, solved.solution, self.method.search)

    def stored(self) -> Tree:
        return {"piecewise_smoother": to_plain(self.method)}
