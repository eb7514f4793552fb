"""What each shock adds to the mean forecast: those of the past, and those that the conditions imply."""

import numpy as np

from dsgecli.analysis.decomposition import contributions
from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.forecasting.forecaster import Forecaster
from dsgecli.forecasting.future import effect_of
from dsgecli.forecasting.outlook import Outlook
from dsgecli.forecasting.past import Past
from dsgecli.language.scenario_file import Judgement
from dsgecli.results.result import VALUE, Array, Axis, Result
from dsgecli.studies.over_draws import Draw, resting_levels
from dsgecli.studies.series import Vocabulary


def forecast_decomposition(
    forecaster: Forecaster, vocabulary: Vocabulary, periods: range, judgement: Judgement
) -> Result:
    """In deviations from the steady state and the trend. `judgement` is what the conditions revise in the past."""
    forecaster.refuse_bounds("a decomposition of the forecast")
    if judgement.changes:
        raise InputError(
            "unsupported-option",
            "a decomposition of the forecast does not work with `change`",
            judgement.changes[0].place,
        )
    model, reported, story = (
        forecaster.fitted.problem.model,
        vocabulary.over(periods),
        forecaster.story(vocabulary.binder, judgement),
    )
    span, series = forecaster.extent([*reported.formulas, *story.formulas], periods)
    revises = any(not len(conditions.using) for conditions in story.stages)
    others = ["judgement", "initial"] if revises else ["initial"]
    sources = Axis("shock", (*model.shocks, *(f"{name}_" if name in model.shocks else name for name in others)))

    def parts(draw: Draw, past: Past) -> dict[str, Array]:
        outlook = Outlook.of(past, span.stop - past.origin.period).given(story.stages)
        mean = forecaster.simulated(draw, outlook).mean if story.has_ranges else outlook.paths.values[:, :, 0]
        earlier, implied = _of_earlier_shocks(draw, past, span), _of_implied_shocks(outlook, mean)
        resting = resting_levels(draw, span.start, len(span))[:, series]
        if forecaster.origin:
            resting[:, series < len(model.declared)] = past.origin.levels(len(span)).T[
                :, series[series < len(model.declared)]
            ]
        free = outlook.free.values[:, :, 0]
        rest = [mean - free - implied.sum(axis=2), free - resting - earlier.sum(axis=2)]
        changes = np.dstack([earlier + implied, *(rest if revises else rest[1:])])
        found = reported.parts(outlook.free.with_paths(resting[:, :, None]), changes)
        return {VALUE: Array(found.swapaxes(1, 2), (reported.names, sources, reported.time))}

    found = forecaster.over_draws(span, series, parts, smoothed=True)[VALUE].mean
    return Result("forecast_decomposition", {VALUE: found})


def _of_earlier_shocks(draw: Draw, past: Past, span: range) -> Floats:
    """(periods, series, shocks), for the smoothed shocks and any path of `varexo_det`."""
    series, each, origin = past.paths.series, np.eye(len(past.solution.covariance)), past.origin
    shocks = np.zeros((span.stop, len(each)))
    shocks[: origin.period] = draw.history.shocks if origin.period else 0
    variables = contributions(draw.solved.solution, shocks, each, series[series < len(origin.level)]).transpose(2, 0, 1)
    found = np.concatenate([variables, shocks[:, :, None] * each], axis=1)[span.start :]
    if origin.announced is not None:
        found += effect_of(past, origin.announced_over(span.stop - origin.period)[:, :, None] * each, announced=True)[
            : len(span)
        ]
    return found


def _of_implied_shocks(outlook: Outlook, mean: Floats) -> Floats:
    past, each = outlook.past, np.eye(len(outlook.past.solution.covariance))
    moves = (mean - outlook.free.values[:, :, 0])[len(past.paths.values) :, -len(each) :]
    foreseen = sum((step.foreseen for _, step in outlook.steps if step.foreseen is not None), np.zeros_like(moves))
    found = effect_of(past, (moves - foreseen)[:, :, None] * each)
    return found + effect_of(past, foreseen[:, :, None] * each, announced=True) if foreseen.any() else found
