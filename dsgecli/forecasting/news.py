"""Why a forecast moved between two vintages of the data (Bańbura and Modugno 2014).

Revisions come first. A release then counts by how far it lies from what the revised data led one to expect, times
the weight that all the releases together give it. So no series is taken before another.
"""

from dataclasses import replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.data.sample import Sample
from dsgecli.data.vintages import Vintages
from dsgecli.errors import InputError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.forecasting.forecaster import Forecaster
from dsgecli.forecasting.future import paths_ahead
from dsgecli.forecasting.past import Past
from dsgecli.forecasting.steering import least_moves
from dsgecli.results.result import Array, Axis, Cell, Result, Table, matrix_table
from dsgecli.studies.over_draws import Draw, OverDraws, with_bands
from dsgecli.studies.series import Reported, Vocabulary

_MOST_ROWS = 60


def news_results(forecaster: Forecaster, old: Sample, vocabulary: Vocabulary, periods: range) -> list[Result]:
    """The `forecaster` has the new data."""
    forecaster.refuse_bounds("`news`", help="forecast from each vintage, and compare the two with --previous")
    problem, reported = forecaster.fitted.problem, vocabulary.over(periods)
    vintages, model = Vintages(old, problem.sample), problem.model
    _check(vintages, reported)
    dates, columns = np.nonzero(vintages.released)
    observed, errors = problem.sample.observed[columns], len(model.declared) + len(model.shocks) + columns
    first = min(periods.start, dates.min(initial=len(old.data)))
    span, series = forecaster.extent(reported.formulas, range(first, periods.stop), [*observed, *errors])
    length, actual = len(problem.sample.data), problem.sample.values[dates, columns]
    by_series = np.equal.outer(columns, np.arange(len(model.observed)))
    before = _means(_on(forecaster, problem, old), reported, span, series)
    sources, releases = Axis("series", model.observed), Axis.counting("release", len(dates))

    def news(draw: Draw, past: Past) -> dict[str, Array]:
        paths = paths_ahead(past, span.stop - length, only_mean=True)
        rows = (
            paths.values[dates - span.start, paths.rows(observed)]
            + paths.values[dates - span.start, paths.rows(errors)]
        )
        surprises, sizes = actual - rows[:, 0], np.linalg.norm(rows[:, 1:], axis=1, keepdims=True)
        moves = least_moves(rows[:, 1:] / sizes, -surprises[:, None] * by_series / sizes, 0.0)
        start = paths.with_paths(before[draw.index][:, :, None])
        changes = np.dstack([paths.values[:, :, :1] - start.values, moves.effect(paths.values[:, :, 1:])])
        parts, earlier = reported.parts(start, changes), reported.on(start)[:, :, 0]
        return {
            "before": Array(earlier, reported.axes),
            "after": Array(earlier + parts.sum(axis=2), reported.axes),
            "revisions": Array(parts[:, :, 0], reported.axes),
            "releases": Array(parts[:, :, 1:].swapaxes(1, 2), (reported.names, sources, reported.time)),
            "expected": Array(rows[:, 0], (releases,)),
            "size": Array(sizes[:, 0], (releases,)),
        }

    revised = replace(problem.sample, data=np.where(vintages.released, np.nan, problem.sample.data))
    found = _on(forecaster, problem, revised).over_draws(span, series, news)
    expected, sizes = found.pop("expected").mean.values, found.pop("size").mean.values
    released = _releases(forecaster, vintages, dates, columns, expected, sizes)
    tables = [_table(found, row, forecaster.fitted.where) for row in range(len(reported.formulas))]
    return [*with_bands(forecaster.fitted, "news", found, tables), released]


def _means(forecaster: Forecaster, reported: Reported, span: range, series: Ints) -> Floats:
    """(draws, periods of the span, series). They are zero in any first periods that no reported series reads."""
    own = forecaster.extent(reported.formulas, reported.periods)[0]
    axes = (Axis.counting("period", span.stop - own.start), Axis("series", tuple(series.tolist())))

    def mean(draw: Draw, past: Past) -> dict[str, Array]:
        return {"mean": Array(paths_ahead(past, span.stop - past.origin.period, only_mean=True).values[:, :, 0], axes)}

    return np.pad(
        forecaster.over_draws(own, series, mean, only_mean=True)["mean"].values,
        ((0, 0), (own.start - span.start, 0), (0, 0)),
    )


def _on(forecaster: Forecaster, problem: EstimationProblem, sample: Sample) -> Forecaster:
    return replace(forecaster, fitted=replace(forecaster.fitted, problem=problem.on(sample)))


def _check(vintages: Vintages, reported: Reported) -> None:
    if not vintages.begin_together:
        help = "cut them to the same first period"
        raise InputError("data-sample", "the two vintages of the data must begin in the same period", help=help)
    if len(vintages.new.data) < len(vintages.old.data):
        raise InputError("data-sample", "the new data end before the old", help="--data takes the later vintage")
    if not (vintages.released.any() or vintages.revised.any()):
        messages.note("the two vintages hold the same data, so there is no news")
    elif vintages.new.prefilter:
        messages.note("under `prefilter` the data's means have changed too, which counts among the revisions")
    if vintages.new.announced is not None and len(vintages.new.data) > len(vintages.old.data):
        messages.note(
            "the path of `varexo_det` begins after each vintage's data, and its shift counts among the revisions"
        )
    if not reported.is_linear.all():
        messages.note("a nonlinear series is taken along the mean paths, with the parts added in the order shown")


def _table(found: dict[str, OverDraws], row: int, where: str) -> Table:
    (names, sources, time), releases = found["releases"].axes, found["releases"].values[:, row].mean(axis=0)
    before, revisions, after = (found[name].values[:, row].mean(axis=0) for name in ("before", "revisions", "after"))
    header, values = ["before", "revisions", *sources.labels, "after"], np.vstack([before, revisions, releases, after])
    return matrix_table(
        f"Why the forecast of {names.labels[row]} moved ({where})", time.name, time.labels, header, values.T
    )


def _releases(
    forecaster: Forecaster, vintages: Vintages, dates: Ints, columns: Ints, expected: Floats, sizes: Floats
) -> Result:
    """What is new in the data, and what was expected of it."""
    names, values, timeline = forecaster.fitted.problem.model.observed, vintages.new.values, forecaster.timeline
    actual = values[dates, columns]
    surprises = (actual - expected) / sizes
    rows: list[list[Cell]] = [
        [names[column], timeline.label(date), *map(float, numbers)]
        for date, column, *numbers in zip(dates.tolist(), columns.tolist(), actual, expected, surprises, strict=True)
    ]
    revised: list[list[Cell]] = [
        [names[column], timeline.label(date), float(vintages.before[date, column]), float(values[date, column])]
        for date, column in np.argwhere(vintages.revised).tolist()
    ]
    tables = [
        Table(
            title,
            ["series", "date", *header],
            body[-_MOST_ROWS:],
            [f"The last {_MOST_ROWS} of {len(body)}."] if body[_MOST_ROWS:] else [],
        )
        for title, header, body in (
            ("Releases", ["value", "expected", "surprise, in sd"], rows),
            ("Revisions", ["was", "is"], revised),
        )
        if body
    ]
    axis = Axis("release", tuple(f"{row[0]} {row[1]}" for row in rows))
    found = {"value": actual, "expected": expected, "surprise": surprises}
    return Result(
        "releases", {name: Array(each, (axis,)) for name, each in found.items()}, tables, {"revised": len(revised)}
    )
