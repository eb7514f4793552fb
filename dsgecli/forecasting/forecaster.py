"""A fitted model that is ready to forecast: it turns each draw into an `Outlook`, under any judgement."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import InputError, Place
from dsgecli.forecasting.conditions import Conditions, bound_conditions
from dsgecli.forecasting.origin import ForecastOrigin
from dsgecli.forecasting.outlook import Outlook, Simulated
from dsgecli.forecasting.past import Past, past_of
from dsgecli.language.scenario_file import Judgement
from dsgecli.language.statements import ModelFile
from dsgecli.likelihood.piecewise.over_draws import PiecewiseSmoother
from dsgecli.memory import require_memory
from dsgecli.results.result import Array
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.solution.piecewise.search import RegimeSearch
from dsgecli.solution.state_space import ObservedModel
from dsgecli.studies.binding import Binder
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.formulas import Formula
from dsgecli.studies.other_values import require_solved, solution_if_any, with_values
from dsgecli.studies.over_draws import Draw, OverDraws, over_draws
from dsgecli.studies.series import Vocabulary, extent
from dsgecli.studies.timeline import Timeline

if TYPE_CHECKING:
    from dsgecli.forecasting.bounded import BoundedSimulation

DEFAULT_PATHS, DEFAULT_BOUNDED_PATHS = 20_000, 6000
BOUNDS = "`occbin_constraints`"


@dataclass(frozen=True, eq=False)
class Story:
    """A judgement whose names are settled. `changed` is the model with its changes, if it has any."""

    judgement: Judgement
    stages: tuple[Conditions, ...]
    changed: FittedModel | None = None

    @property
    def formulas(self) -> list[Formula]:
        return [target.formula for conditions in self.stages for target in conditions.targets]

    @property
    def has_ranges(self) -> bool:
        return any(conditions.ranges for conditions in self.stages)

    def solved(self, draw: Draw) -> ObservedModel | None:
        """None at a draw where the changed model has no solution."""
        assert self.changed
        return solution_if_any(self._solver, self.changed.positions[draw.index])

    def require_solved(self, is_solved: Floats) -> None:
        if self.changed:
            require_solved(self.changed, is_solved > 0, self.judgement.changes[-1].place)

    @cached_property
    def _solver(self) -> Callable[[Floats], ObservedModel]:
        assert self.changed
        return self.changed.solver()


@dataclass(frozen=True, eq=False)
class Forecaster:
    """With no data, forecasts begin at the given `origin`. `paths` counts the simulated ones, over all draws."""

    fitted: FittedModel
    source: ModelFile | None = None
    origin: ForecastOrigin | None = None
    seed: int = 0
    paths: int | None = None

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.of(self.fitted.problem.sample)

    def vocabulary(self, texts: Sequence[str]) -> Vocabulary:
        return Vocabulary.of(self.fitted.problem.model, self.timeline, self.source, texts)

    def story(self, binder: Binder, judgement: Judgement, baseline: Judgement | None = None) -> Story:
        """The changes of any `baseline` hold too."""
        stages, changed = bound_conditions(binder, judgement), None
        if judgement.changes:
            assert self.source
            changed = with_values(
                self.fitted, (*(baseline.changes if baseline else ()), *judgement.changes), self.source
            )
        if binder.model.constraints:
            stages = tuple(map(self._under_constraints, stages))
        return Story(judgement, stages, changed)

    @cached_property
    def bounds(self) -> "BoundedSimulation | None":
        problem = self.fitted.problem
        if not problem.model.constraints:
            return None
        if problem.sample.loglinear or problem.sample.announced is not None:
            help = "a forecast cannot heed them under `loglinear`, or with a path of `varexo_det`"
            warn_of_ignored_constraints(problem.model, "the forecast", help)
            return None
        from dsgecli.forecasting.bounded import BoundedSimulation

        smoother = problem.smoother
        search = smoother.method.search if isinstance(smoother, PiecewiseSmoother) else RegimeSearch()
        return BoundedSimulation(problem.model, search)

    @cached_property
    def paths_each(self) -> int:
        paths = self.paths or (DEFAULT_BOUNDED_PATHS if self.bounds else DEFAULT_PATHS)
        return 2 * -(-paths // (2 * len(self.fitted.positions)))

    def refuse_bounds(self, what: str, place: Place | None = None, help: str = "") -> None:
        if constraints := self.fitted.problem.model.constraints:
            message = f"{what} does not work with {BOUNDS}"
            raise InputError("unsupported-option", message, place or constraints[0].place, help=help)

    def extent(self, formulas: Iterable[Formula], periods: range, more: Iterable[int] = ()) -> tuple[range, Ints]:
        """The periods and the series to compute. They hold the first period of the forecast, and all the shocks."""
        model, length = self.fitted.problem.model, self.timeline.length
        shocks = range(len(model.declared), len(model.declared) + len(model.shocks))
        span, series = extent(
            formulas, range(min(periods.start, length), max(periods.stop, length + 1)), [*shocks, *more]
        )
        if span.start < self.first_period:
            message = "under `lik_init = 2` a forecast cannot use the first period of the data"
            raise InputError("unsupported-option", message, help="begin a period later")
        columns = len(model.states) + len(span) * len(model.shocks)
        require_memory(
            5 * len(span) * (len(series) + len(model.states)) * columns, "this forecast", "ask for fewer periods"
        )
        return span, series

    @property
    def first_period(self) -> int:
        """A wide start has no state before it, from which the first period would follow."""
        return int(self.fitted.problem.likelihood.measured.lik_init == 2)

    def over_draws(
        self,
        span: range,
        series: Ints,
        question: Callable[[Draw, Past], Mapping[str, Array]],
        *,
        smoothed: bool = False,
        only_mean: bool = False,
    ) -> dict[str, OverDraws]:
        """With `only_mean`, the past may lack its other columns."""

        def asked(draw: Draw) -> Mapping[str, Array]:
            if self.origin:
                return question(draw, Past.ending_at(draw.linear, self.origin, series))
            return question(draw, past_of(draw, span.start, series, only_mean=only_mean))

        if self.origin:
            return over_draws(self.fitted, asked)
        if not self.fitted.problem.smoother.is_linear:
            return over_draws(self.fitted, asked, smoothed=True)
        return over_draws(self.fitted, asked, smoothed=smoothed, states_after=range(span.start, span.start + 1))

    def outlook(self, draw: Draw, past: Past, span: range, stories: Sequence[Story]) -> Outlook | None:
        """Under each of the stories in turn. None if the last that has changes has no solution."""
        if changing := [story for story in stories if story.changed]:
            if not (solved := changing[-1].solved(draw)):
                return None
            past = past.under(solved)
        stages = [conditions for story in stories for conditions in story.stages]
        return Outlook.of(past, span.stop - self.timeline.length).given(stages)

    def simulated(self, draw: Draw, outlook: Outlook) -> Simulated:
        def stream(use: bytes) -> np.random.Generator:
            return np.random.default_rng([self.seed, draw.index, *use])

        return outlook.simulated(self.paths_each, stream, self.bounds)

    def _under_constraints(self, conditions: Conditions) -> Conditions:
        """Those on the shocks to come are linear all the same."""
        variables, origin = len(self.fitted.problem.model.declared), self.timeline.length
        help = "under constraints, set shocks to come, as in 'e[1] = -0.5', or give exact values with `using`"
        if conditions.announced:
            self.refuse_bounds("`announced`", conditions.targets[0].place, help)
        cells = [cell for target in conditions.targets for cell in target.formula.cells]
        if all(series >= variables and period >= origin for series, period in cells):
            return conditions
        if not len(conditions.using):
            self.refuse_bounds(
                "a condition on a variable or on the past, with no `using`,", conditions.targets[0].place, help
            )
        for target in (each for each in conditions.targets if each.noise or each.limits):
            self.refuse_bounds("a range or a noisy reading beside a condition on a variable", target.place, help)
        return replace(conditions, are_searched=bool(self.bounds))
