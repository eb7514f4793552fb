"""The series that a track record scores: observed ones, and sums of them and their lags."""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.results.result import Axis
from dsgecli.studies.formulas import Paths
from dsgecli.studies.series import Vocabulary, extent


@dataclass(frozen=True, eq=False)
class ScoredSeries:
    """`weights` is (lags up to the horizon, names, observed series).

    What a series takes from before the origin is the same in a forecast and in its outcome, and so is left out.
    """

    names: Axis
    weights: Floats

    @staticmethod
    def of(vocabulary: Vocabulary, horizon: int) -> "ScoredSeries":
        model, first = vocabulary.binder.model, vocabulary.timeline.length
        reported, observed = vocabulary.over(range(first, first + horizon)), model.observed_positions
        span, series = extent(reported.formulas, reported.periods, observed.tolist())
        impulses = np.zeros((len(span), len(series), horizon, len(observed)))
        for step in range(horizon):
            impulses[first + step - span.start, series.searchsorted(observed), step] = np.eye(len(observed))
        values, unknown = impulses.reshape(len(span), len(series), -1), np.full(len(model.parameters), np.nan)
        found = reported.on(Paths(values, span.start, series, np.zeros(values.shape[2]), unknown))
        found = found.reshape(-1, horizon, horizon, len(observed))
        lags = np.subtract.outer(range(horizon), range(horizon))
        is_regular = np.isclose(found, found[:, lags, 0] * (lags >= 0)[:, :, None]).all(axis=(1, 2, 3))
        is_regular &= reported.is_linear & found[:, 0, 0].any(axis=1)
        is_regular &= [all(period < first + horizon for _, period in each.cells) for each in reported.formulas]
        for asked, formula, is_scorable in zip(vocabulary.asked, reported.formulas, is_regular, strict=True):
            if not (is_scorable and np.isin(formula.series, observed).all()):
                message = f"`evaluate` scores sums of observed series and their lags, and `{asked.name}` is none"
                help = f"for example: movsum({model.observed[0]}, 4)"
                raise InputError("wrong-kind", message, asked.value.place, help=help)
        return ScoredSeries(reported.names, found[:, :, 0].swapaxes(0, 1))


def over_lags(weights: Floats, values: Floats) -> Floats:
    """From (..., horizon, observed series) to (..., horizon, names)."""
    found: Floats = values @ weights[0].T
    for lag in np.flatnonzero(weights[1:].any(axis=(1, 2))) + 1:
        found[..., lag:, :] += values[..., :-lag, :] @ weights[lag].T
    return found
