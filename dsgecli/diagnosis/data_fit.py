"""The data beside the model: means, spreads and trends.

Starting values are often far out, so a mismatch is reported only if it holds all over the prior too.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.diagnosis.observables import Observables
from dsgecli.diagnosis.wording import listed
from dsgecli.errors import Place, Problem
from dsgecli.estimation.problem import EstimationProblem

_FEWEST_OBSERVATIONS = 12
_SCALE_AT_START, _SCALE_ON_PRIOR = 15.0, 4.0
_STANDARD_ERRORS = 5.0


@dataclass(frozen=True)
class Series:
    """`trend` is the slope a period if a straight line explains the series, and else zero."""

    count: int
    mean: float
    std: float
    std_of_changes: float
    std_of_mean: float
    trend: float


def describe_series(values: Floats) -> Series:
    times = np.flatnonzero(np.isfinite(values))
    values = values[times]
    if len(values) < 3 or not np.ptp(values):
        return Series(len(values), float(values.mean()) if len(values) else np.nan, 0.0, 0.0, 0.0, 0.0)
    std, changes = float(values.std(ddof=1)), np.diff(values)
    persistence = float(np.clip(1 - changes.var() / (2 * std**2), 0, 0.999))
    std_of_mean = std * min(1.0, np.sqrt((1 + persistence) / (1 - persistence) / len(values)))
    is_straight = np.corrcoef(times, values)[0, 1] ** 2 > 0.9
    is_steady = abs(changes.mean()) > 3 * changes.std() / np.sqrt(len(changes))
    trend = float(np.polyfit(times, values, 1)[0]) if is_straight and is_steady else 0.0
    return Series(len(values), float(values.mean()), std, float(changes.std()), std_of_mean, trend)


def data_mismatches(
    problem: EstimationProblem,
    start: Observables,
    over_prior: Callable[[], Sequence[Observables]],
    places: Sequence[Place],
    search: Callable[[], Mapping[int, Problem]],
) -> list[Problem]:
    """What the likelihood's `search` finds says more than a mean or a spread does, and so takes its place."""
    found: dict[int, Problem] = {}
    for column, (position, place) in enumerate(zip(problem.sample.observed, places, strict=True)):
        name, series = problem.model.variables[position], describe_series(problem.sample.data[:, column])
        if series.count < _FEWEST_OBSERVATIONS or problem.model.trend_nodes[position] != problem.model.graph.zero:
            continue
        # A series that covers one episode, such as the years at a floor, is no sample of the model's distribution.
        if series.count < len(problem.sample.data) / 2 and np.ptp(
            np.flatnonzero(np.isfinite(problem.sample.data[:, column]))
        ) < 0.75 * len(problem.sample.data):
            continue
        if series.std:
            tests = (test(name, series, column, start, over_prior, place) for test in (_trend, _units, _mean))
            found |= {column: first} if (first := next(filter(None, tests), None)) else {}
        elif series.count == len(problem.sample.data):
            message = f"`{name}` is {series.mean:g} in every period of the data"
            found[column] = Problem("data-constant", message, place, help="check the column and the sample")
    scaled = [each for each in found.values() if each.code == "data-units"]
    if len(scaled) >= 3 and len({each.help for each in scaled}) == 1:
        first, others = scaled[0], listed([each.message.split()[0] for each in scaled[1:]])
        likewise = f"so does each of {others}: the priors of the shocks' sizes may be in other units"
        rest = [each for each in found.values() if each.code != "data-units"]
        return [replace(first, details=(*first.details, likewise)), *rest]
    kept = {column: each for column, each in found.items() if each.code in ("data-trend", "data-constant")}
    return [each for _, each in sorted((found | dict(search()) | kept).items())]


def _trend(name: str, series: Series, column: int, start: Observables, _: object, place: Place) -> Problem | None:
    if not series.trend or np.isnan(start.std[column]):
        return None
    return Problem(
        "data-trend",
        f"`{name}` has a trend in the data, of {series.trend:.3g} a period, but is stationary in the model",
        place,
        details=(f"its mean is {series.mean:.4g} in the data and {start.space.mean[column]:.4g} in the model",),
        help="observe its growth rate or its deviation from trend, or add `observation_trends`",
    )


def _units(
    name: str,
    series: Series,
    column: int,
    start: Observables,
    over_prior: Callable[[], Sequence[Observables]],
    place: Place,
) -> Problem | None:
    def log_ratio(model: Observables) -> float:
        """The milder of the ratios in levels and in changes; zero if they disagree."""
        with np.errstate(all="ignore"):
            ratios = np.log([series.std / model.std[column], series.std_of_changes / model.std_of_changes[column]])
        ratios = ratios[np.isfinite(ratios)]
        return float(min(ratios, key=abs)) if len(set(np.sign(ratios))) == 1 else 0.0

    gap = log_ratio(start)
    if abs(gap) < np.log(_SCALE_AT_START):
        return None
    if any(np.sign(gap) * log_ratio(model) < np.log(_SCALE_ON_PRIOR) for model in over_prior()):
        return None
    in_data, in_model = ("percent", "fractions") if gap > 0 else ("fractions", "percent")
    return Problem(
        "data-units",
        f"`{name}` varies about {np.exp(abs(gap)):.0f} times {'more' if gap > 0 else 'less'} in the data than in "
        "the model: the units may differ",
        place,
        details=(f"its standard deviation is {series.std:.4g} in the data and {start.std[column]:.4g} in the model",),
        help=f"if the data are in {in_data} and the model in {in_model}, scale the series or the shocks' sizes by 100",
    )


def _mean(
    name: str,
    series: Series,
    column: int,
    start: Observables,
    over_prior: Callable[[], Sequence[Observables]],
    place: Place,
) -> Problem | None:
    level, error = start.space.mean[column], start.std_of_mean(series.count)[column]
    limit = max(_STANDARD_ERRORS * max(series.std_of_mean, min(error, series.std)), 0.5 * series.std)
    if np.isnan(error) or abs(series.mean - level) <= limit:
        return None
    levels = [level, *(model.space.mean[column] for model in over_prior())]
    if min(levels) - limit <= series.mean <= max(levels) + limit:
        return None
    remedy = "add a constant to its observation equation, or take the means out with `prefilter = 1`"
    for factor, cause in ((4, "annual and quarterly rates"), (100, "percent and fractions"), (400, "units")):
        if level and 0.6 < max(series.mean / level, level / series.mean) / factor < 1.6:
            remedy = f"they differ by a factor of about {factor}: check for a mix of {cause}"
    message = f"the mean of `{name}` is {series.mean:.4g} in the data, but {level:.4g} in the model"
    return Problem("data-mean", message, place, details=("no value under the prior closes the gap",), help=remedy)
