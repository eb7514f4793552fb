"""The track record: forecasts from each of many origins, beside what then happened and beside simple yardsticks."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.data.sample import Sample
from dsgecli.errors import InputError
from dsgecli.forecasting.scored_series import ScoredSeries, over_lags
from dsgecli.forecasting.scores import Scores, diebold_mariano, mixture_scores
from dsgecli.forecasting.yardsticks import FEWEST_PERIODS, YARDSTICKS
from dsgecli.memory import require_memory
from dsgecli.results.result import Array, Axis, Cell, Result, Table, cell
from dsgecli.studies.fitted_model import FittedModel
from dsgecli.studies.over_draws import Draw, over_draws
from dsgecli.studies.timeline import Timeline

# The means and the variances of a mixture of normals, each (normals, horizon, scored series).
Prediction = tuple[Floats, Floats]
MODEL = "model"


def model_predictions(fitted: FittedModel, origins: range, scored: ScoredSeries) -> Iterator[Prediction]:
    """Of the data, measurement errors included. An origin is the number of periods that are known."""
    names, horizon = scored.names.labels, len(scored.weights)
    require_memory(2 * len(fitted.positions) * len(origins) * horizon * len(names), "this evaluation", "lower --draws")
    axes = (Axis.counting("origin", len(origins)), Axis.counting("horizon", horizon), scored.names)

    def predict(draw: Draw) -> dict[str, Array]:
        means, variances = _prediction(draw, origins, scored.weights)
        return {"mean": Array(means, axes), "variance": Array(variances, axes)}

    found = over_draws(fitted, predict, states_after=origins)
    return zip(found["mean"].values.swapaxes(0, 1), found["variance"].values.swapaxes(0, 1), strict=True)


def _prediction(draw: Draw, origins: range, weights: Floats) -> Prediction:
    solved, states, first, horizon = draw.solved, draw.states, draw.solved.solution, len(weights)
    assert states is not None
    if states.flat is not None:
        message = "at the first origin the data have not yet placed every variable that has a unit root"
        raise InputError("bad-date", message, help="give a later --from")
    (k, m), p = (len(first.states), first.impact.shape[1]), len(solved.observed)
    whole, rules = np.hstack([first.transition, first.impact]), np.empty((horizon, p, k + m))
    rules[0], onward = whole[solved.observed], whole[first.states]
    for step in range(1, horizon):
        np.matmul(rules[step - 1, :, :k], onward, out=rules[step])
    rules, p = over_lags(weights, rules.transpose(2, 0, 1)).transpose(1, 2, 0), weights.shape[1]
    loadings, responses = rules[:, :, :k].reshape(horizon * p, k), rules[:, :, k:]
    targets = np.add.outer(np.arange(len(origins)), np.arange(horizon))
    levels = over_lags(weights, draw.levels(origins.start, len(origins) + horizon)[solved.observed].T[targets])
    means = levels + (states.means @ loadings.T).reshape(levels.shape)
    products = (loadings[:, :, None] * loadings[:, None, :]).reshape(horizon * p, k * k)
    variances = (states.covariances.reshape(len(origins), k * k) @ products.T).reshape(levels.shape)
    variances += np.sum(weights @ solved.errors * weights, axis=2).cumsum(axis=0)
    if solved.shock_path is None:
        return means, variances + np.sum(responses @ solved.shocks * responses, axis=2).cumsum(axis=0)
    covariances = np.concatenate([solved.shock_path, np.tile(solved.shocks, (horizon, 1, 1))])[origins.start + targets]
    for lag, response in enumerate(responses):
        variances[:, lag:] += np.sum(response @ covariances[:, : horizon - lag] * response, axis=3)
    return means, variances


def evaluation_result(
    fitted: FittedModel,
    predictions: Iterable[Prediction],
    origins: range,
    scored: ScoredSeries,
    against: Sequence[str],
    seed: int,
) -> Result:
    sample, weights, horizon = fitted.problem.sample, scored.weights, len(scored.weights)
    by_forecaster = {name: _yardstick(name, sample, origins, weights, seed) for name in against}
    later = np.vstack([sample.values, np.full((horizon, len(sample.observed)), np.nan)])[
        np.add.outer(origins, range(horizon))
    ]
    outcomes = np.where(
        over_lags(np.abs(weights), 1.0 * np.isnan(later)), np.nan, over_lags(weights, np.nan_to_num(later))
    )
    found = {}
    for name, each in {MODEL: predictions, **by_forecaster}.items():
        scores = [mixture_scores(*prediction, outcome) for prediction, outcome in zip(each, outcomes, strict=True)]
        found[name] = np.array(scores).transpose(1, 3, 2, 0)
    by_origin = Scores(*np.stack(list(found.values()), axis=1))
    axes = (Axis("forecaster", tuple(found)), scored.names, Axis.counting("horizon", horizon))
    covered = np.where(np.isnan(by_origin.pit), np.nan, np.abs(by_origin.pit - 0.5) <= fitted.probability / 2)
    with warnings.catch_warnings(action="ignore"):
        means = {"rmse": np.sqrt(np.nanmean(by_origin.error**2, axis=3))}
        averaged = {
            "bias": by_origin.error,
            "log_score": by_origin.log_score,
            "crps": by_origin.crps,
            "coverage": covered,
        }
        means |= {name: np.nanmean(values, axis=3) for name, values in averaged.items()}
    arrays = {name: Array(values, axes) for name, values in means.items()}
    arrays["count"] = Array(np.isfinite(by_origin.error[0]).sum(axis=2) * 1.0, axes[1:])
    time = Timeline.of(sample).axis(origins)
    arrays |= {f"by_origin/{name}": Array(values, (*axes, time)) for name, values in by_origin._asdict().items()}
    if against:
        arrays |= _comparisons(by_origin, (Axis("forecaster", tuple(against)), *axes[1:]))
    tables = [_table(arrays, row, time, fitted.probability) for row in range(weights.shape[1])]
    return Result("evaluation", arrays, tables, {"probability": fitted.probability})


def _yardstick(name: str, sample: Sample, origins: range, weights: Floats, seed: int) -> list[Prediction]:
    known = ~np.isnan(sample.data)
    if (~known & np.maximum.accumulate(known) & np.maximum.accumulate(known[::-1])[::-1]).any():
        messages.note(f"for `{name}`, gaps within the data are filled by straight lines")
    try:
        return [
            YARDSTICKS[name](sample.values[:origin], weights, np.random.default_rng([seed, origin]))
            for origin in origins
        ]
    except np.linalg.LinAlgError:
        message = f"`{name}` needs {FEWEST_PERIODS} periods before the first forecast, in which every series varies"
        raise InputError("data-sample", message, help="give a later --from") from None


def _comparisons(scores: Scores, axes: tuple[Axis, ...]) -> dict[str, Array]:
    """A negative statistic favours the model."""
    arrays = {}
    for name, losses in {"squared_error": scores.error**2, "log_score": -scores.log_score, "crps": scores.crps}.items():
        excess = losses[:1] - losses[1:]
        tests = np.array([diebold_mariano(excess[at], at[2] + 1) for at in np.ndindex(excess.shape[:3])])
        for part, values in zip(("statistic", "p_value"), tests.T, strict=True):
            arrays[f"diebold_mariano/{name}/{part}"] = Array(values.reshape(excess.shape[:3]), axes)
    return arrays


def _table(arrays: Mapping[str, Array], row: int, time: Axis, probability: float) -> Table:
    forecasters, series, horizons = arrays["rmse"].axes
    titles = {
        "rmse": "RMSE",
        "bias": "bias",
        "log_score": "log score",
        "crps": "CRPS",
        "coverage": f"in {probability:.0%} interval",
    }
    tests = {"squared_error": "DM p, errors", "log_score": "DM p, scores"} if forecasters.labels[1:] else {}
    rows: list[list[Cell]] = []
    for step, horizon in enumerate(horizons.labels):
        for at, name in enumerate(forecasters.labels):
            count, own = int(arrays["count"].values[row, step]), (arrays[key].values[at, row, step] for key in titles)
            p_values = (
                arrays[f"diebold_mariano/{key}/p_value"].values[at - 1, row, step] if at else np.nan for key in tests
            )
            rows += [[horizon, str(name), count, *map(cell, (*own, *p_values))]] if count else []
    title = f"Track record for {series.labels[row]}, with first forecasts for {time.labels[0]} to {time.labels[-1]}"
    return Table(title, ["horizon", "forecaster", "forecasts", *titles.values(), *tests.values()], rows)
