"""Ask a question of each draw. A result has the answers' mean, and KEY_bands has their quantiles."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.forks import shared_out
from dsgecli.likelihood.kalman.states import FilteredStates
from dsgecli.likelihood.smoothed import Smoothed
from dsgecli.memory import keep_freed_memory
from dsgecli.results.result import BANDS, VALUE, Array, Axis, Result, Table, matrix_table
from dsgecli.solution.linear import LinearSolution
from dsgecli.solution.state_space import ObservedModel
from dsgecli.studies.fitted_model import FittedModel


@dataclass(frozen=True, eq=False)
class Draw:
    """The model at one point, with its smoothed history and its filtered `states` if those were asked for."""

    problem: EstimationProblem
    solved: ObservedModel
    smoothed: Smoothed | None = None
    states: FilteredStates | None = None
    # Its place among the draws.
    index: int = 0

    @property
    def history(self) -> Smoothed:
        assert self.smoothed is not None
        return self.smoothed

    @property
    def linear(self) -> LinearSolution:
        return self.solved.linear(self.problem.model)

    def levels(self, first: int, periods: int) -> Floats:
        """(declared variables, periods): what is added to deviations from period `first` on, which counts from 0."""
        sample, trends = self.problem.sample, self.solved.trends
        level = self.solved.solution.steady.values[: len(trends)].copy()
        if sample.prefilter:
            level[sample.observed] = sample.data_means
        return level[:, None] + trends[:, None] * (sample.first_time + first + np.arange(periods))


def draws_of(
    fitted: FittedModel, *, smoothed: bool = False, with_filtered: bool = False, states_after: range | None = None
) -> Iterator[Draw]:
    """`states_after` are numbers of periods."""
    problem = fitted.problem
    if smoothed:
        draws = (Draw(problem, *pair) for pair in fitted.smoothed(with_filtered=with_filtered))
        if states_after:
            pairs = zip(draws, fitted.filtered(states_after), strict=True)
            draws = (replace(draw, states=states) for draw, (_, states) in pairs)
    elif states_after:
        draws = (Draw(problem, solved, states=states) for solved, states in fitted.filtered(states_after))
    else:
        draws = (Draw(problem, solved) for solved in fitted.models())
    return draws


def over_draws(
    fitted: FittedModel,
    question: Callable[[Draw], Mapping[str, Array]],
    *,
    smoothed: bool = False,
    with_filtered: bool = False,
    states_after: range | None = None,
) -> dict[str, "OverDraws"]:
    """The `question` is about one point, and need not know that there are others. What it leaves out is zero."""

    def answers(rows: range) -> dict[str, OverDraws]:
        part = fitted if len(rows) == len(fitted.positions) else replace(fitted, positions=fitted.positions[rows])
        found: dict[str, OverDraws] = {}
        draws = draws_of(part, smoothed=smoothed, with_filtered=with_filtered, states_after=states_after)
        for row, draw in enumerate(draws):
            for name, array in question(replace(draw, index=rows[row])).items():
                if name not in found:
                    found[name] = OverDraws(np.zeros((len(rows), *array.values.shape)), array.axes)
                found[name].values[row] = array.values
        return found

    keep_freed_memory()
    # A smoother may warn of what it met at any draw, and a copy of the process says nothing.
    if smoothed or len(shares := fitted.shares()) == 1:
        return answers(range(len(fitted.positions)))
    parts, whole = shared_out(answers, shares), dict[str, OverDraws]()
    for rows, part in zip(shares, parts, strict=True):
        for name in list(part):
            own = part.pop(name)
            if name not in whole:
                whole[name] = OverDraws(np.zeros((len(fitted.positions), *own.values.shape[1:])), own.axes)
            whole[name].values[rows.start : rows.stop] = own.values
    return whole


@dataclass(frozen=True, eq=False)
class OverDraws:
    """`values` has an axis of draws before those that `axes` name."""

    values: Floats
    axes: tuple[Axis, ...]

    @property
    def mean(self) -> Array:
        return Array(self.values.mean(axis=0), self.axes)

    def bands(self, probability: float) -> dict[str, Array]:
        """The median and an interval with equal tails."""
        ordered = np.sort(self.values, axis=0)
        shares = {"low": (1 - probability) / 2, "median": 0.5, "high": (1 + probability) / 2}
        places = {name: divmod(share * (len(ordered) - 1), 1) for name, share in shares.items()}
        return {
            name: Array((1 - part) * ordered[int(below)] + part * ordered[int(below) + 1], self.axes)
            for name, (below, part) in places.items()
        }


def with_bands(fitted: FittedModel, key: str, arrays: Mapping[str, OverDraws], tables: Sequence[Table]) -> list[Result]:
    result = Result(key, {name: each.mean for name, each in arrays.items()}, tables)
    if not fitted.has_draws:
        return [result]
    bands = {
        level if name == VALUE else f"{level}/{name}": array
        for name, each in arrays.items()
        for level, array in each.bands(fitted.probability).items()
    }
    facts = {"probability": fitted.probability, "draws": len(fitted.positions)}
    return [result, Result(key + BANDS, bands, facts=facts)]


def series_table(title: str, array: Array, *, brief: bool) -> Table:
    """An array of (names, periods) with a row for each period; a `brief` table has the last few only."""
    names, periods = array.axes
    rows = slice(-4 if brief else 0, None)
    return matrix_table(title, periods.name, periods.labels[rows], names.labels, array.values.T[rows])


def interval_table(
    title: str, mean: Array, bands: Mapping[str, Array], probability: float, rows: Sequence[int]
) -> Table:
    """As `series_table` for the given periods, with each mean followed by its interval."""
    names, periods = mean.axes
    header = [text for name in names.labels for text in (str(name), "low", "high")]
    values = np.stack([mean.values, bands["low"].values, bands["high"].values], axis=1).reshape(-1, len(periods.labels))
    title = f"{title}, with {probability:.0%} intervals"
    return matrix_table(title, periods.name, [periods.labels[row] for row in rows], header, values.T[list(rows)])


def resting_levels(draw: Draw, first: int, periods: int) -> Floats:
    """(periods, series as `Paths` counts them): where each lies if no shock has come."""
    others = np.concatenate([draw.solved.solution.steady.shock_values, np.zeros(len(draw.solved.errors))])
    return np.hstack([draw.levels(first, periods).T, np.tile(others, (periods, 1))])


def smoothed_levels(draw: Draw) -> Floats:
    """The same for the smoothed history."""
    history, count = draw.history, len(draw.problem.model.declared)
    deviations = np.hstack([history.variables[:, :count], history.shocks, history.errors])
    return np.asarray(resting_levels(draw, 0, len(deviations)) + deviations)
