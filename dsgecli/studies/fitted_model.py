"""A model and its data at one point, or at many draws from the posterior."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.diagnosis.explain import explained
from dsgecli.errors import Problem
from dsgecli.estimation.fit import Fit
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.forks import CAN_FORK
from dsgecli.likelihood.kalman.smoother import in_batches
from dsgecli.likelihood.kalman.states import CompiledStates, FilteredStates, filter_states
from dsgecli.likelihood.smoothed import Smoothed
from dsgecli.results.record import Draws
from dsgecli.results.result import Axis
from dsgecli.solution.state_space import ObservedModel
from dsgecli.solution.unit_roots import unit_roots_first

DEFAULT_DRAWS, DEFAULT_RESPONSE_PERIODS = 1000, 40
_REPAYS_COMPILED = 200
# The numbers held for one result's bands.
_MOST_HELD = 6e7


@dataclass(frozen=True, eq=False)
class FittedModel:
    """`variables` are the positions of those to report, and `where` says what the `positions` are."""

    problem: EstimationProblem
    positions: Floats
    where: str
    variables: Ints
    probability: float = 0.9
    # The processes that may share the draws of a forecast.
    jobs: int = 1

    @property
    def has_draws(self) -> bool:
        return len(self.positions) > 1

    @property
    def variable_axis(self) -> Axis:
        return Axis("variable", self.problem.model.names_at(self.variables))

    @property
    def time_axis(self) -> Axis:
        return Axis.time(self.problem.sample.dates, len(self.problem.sample.data))

    def over(self, draws: Draws, count: int | None) -> "FittedModel":
        """Evenly spaced draws, which are as nearly independent as any."""
        chains, length, _ = draws.kept.shape
        picked = np.linspace(0, chains * length - 1, min(count or DEFAULT_DRAWS, chains * length)).astype(np.int64)
        positions = draws.kept[picked // length, picked % length]
        return replace(self, positions=positions, where=f"mean over {len(positions)} posterior draws")

    def affordable(self, numbers_a_draw: float) -> "FittedModel":
        count = max(int(_MOST_HELD / max(numbers_a_draw, 1)), 50)
        if count >= len(self.positions):
            return self
        messages.note(f"using {count} draws, to fit in memory; with fewer variables (--vars) there is room for more")
        positions = self.positions[np.linspace(0, len(self.positions) - 1, count).astype(np.int64)]
        return replace(self, positions=positions, where=f"mean over {count} posterior draws")

    def shares(self) -> list[range]:
        """The draws of each process. Each has enough for compiled code, so no digit depends on their number."""
        count = max(min(self.jobs if CAN_FORK else 1, len(self.positions) // _REPAYS_COMPILED), 1)
        ends = [len(self.positions) * part // count for part in range(count + 1)]
        return [range(start, stop) for start, stop in pairwise(ends)]

    def solver(self) -> Callable[[Floats], ObservedModel]:
        """Solves at any of the positions, and raises ModelError where there is no solution."""
        problem, compiled = self._anchored, None
        if len(self.positions) >= _REPAYS_COMPILED:
            from dsgecli.likelihood.compiled.model import compiled_solver

            compiled = compiled_solver(problem.model, self.problem.prior)
        return lambda position: problem.solved_at(position, compiled.solution(position) if compiled else None)

    def models(self) -> Iterator[ObservedModel]:
        problem, solved_at = self.problem, self.solver()
        for position in self._each_position():
            with explained(problem.model, problem.calibration_at(position)):
                yield solved_at(position)

    def filtered(self, counts: range) -> Iterator[tuple[ObservedModel, FilteredStates]]:
        """With the states that the Kalman filter finds after each of these numbers of periods."""
        problem, measured = self._anchored, self.problem.likelihood.measured
        if not self._can_compile_filter(counts):
            for batch in in_batches(measured, self.models()):
                yield from zip(batch, filter_states(batch, measured, counts), strict=True)
            return
        compiled = CompiledStates(measured, self.problem.prior, counts)
        for position in self._each_position():
            solution, states = compiled.at(position) or (None, None)
            with nullcontext() if solution else explained(problem.model, problem.calibration_at(position)):
                solved = problem.solved_at(position, solution)
            yield solved, states or filter_states([solved], measured, counts)[0]

    def _can_compile_filter(self, counts: range) -> bool:
        problem = self._anchored
        if len(self.positions) < _REPAYS_COMPILED or problem.prior.is_slow_to_solve or problem.model.households:
            return False
        with explained(problem.model, problem.calibration_at(self.positions[0])):
            first = problem.solved_at(self.positions[0]).solution
        return counts.start > 0 and len(first.states) > 0 and not unit_roots_first(first.transition[first.states])[1]

    @cached_property
    def _anchored(self) -> EstimationProblem:
        """The search for a steady state starts where the sampler's did."""
        return self.problem.anchored(self.problem.start) if self.has_draws else self.problem

    def _each_position(self) -> Iterator[Floats]:
        warn_if_of_higher_order(self.problem)
        with messages.progress("solving at each draw", len(self.positions)) as tick:
            for position in self.positions:
                yield position
                tick(1)

    def smoothed(self, *, with_filtered: bool = False) -> Iterator[tuple[ObservedModel, Smoothed]]:
        problem, measured = self.problem, self.problem.likelihood.measured
        return problem.smoother.smoothed(
            measured, problem.prior, self.positions, self.models(), with_filtered=with_filtered
        )


def warn_if_of_higher_order(problem: EstimationProblem) -> None:
    if (order := problem.likelihood.traits.order) > 1:
        message = f"the estimation is at order {order}, but this result is from the first-order solution"
        messages.warn(Problem("first-order-only", message, help="`stoch_simul` works at the higher orders"))


def fitted_model(fit: Fit, variables: Ints, count: int | None = None, probability: float = 0.9) -> FittedModel:
    """Over `count` of its draws; or else at its mode, or at its starting values."""
    where = "at the mode" if fit.mode else "at the starting values"
    fitted = FittedModel(fit.problem, fit.estimate[None], where, variables, probability)
    return fitted.over(fit.draws, count) if fit.draws else fitted
