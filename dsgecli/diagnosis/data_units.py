"""Each series in other units, or with a constant: the change that gains much likelihood.

Poor starting values make many changes look good, so one counts only if the best fit needs it as well.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.diagnosis.budget import Budget, Budgeted, OutOfTimeError
from dsgecli.diagnosis.observables import Observables
from dsgecli.errors import ModelError, Place, Problem
from dsgecli.estimation.posterior import posterior_of
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.estimation.quasi_newton import maximise
from dsgecli.likelihood.kalman.filter import SingularForecastError, period_log_likelihoods
from dsgecli.likelihood.kalman.likelihood import KalmanLikelihood
from dsgecli.likelihood.protocol import Noisy

# In log likelihood: far more than chance, or a model that is merely imperfect, gives one change.
_MUCH, _MUCH_A_PERIOD = 20.0, 0.25
# A constant is fitted, so it must beat a fixed change of units by this much to be preferred.
_FITTED = 12.0
SECONDS = 5.0
_FACTORS = {4: "an annual rate", 100: "in percent", 400: "an annual rate in percent"}
_UNDONE = {4: "a quarterly rate", 100: "a fraction", 400: "a quarterly fraction"}


class Conversion(NamedTuple):
    """`formula` has {} for the series. `log_slope` is the sum over periods, which keeps densities comparable."""

    formula: str
    cause: str
    values: Floats
    log_slope: float
    is_fitted: bool = False


def misfitting_series(problem: EstimationProblem, start: Observables, places: Sequence[Place]) -> dict[int, Problem]:
    """By the series' columns."""
    if isinstance(problem.likelihood, Noisy) or problem.likelihood.traits.is_rough or len(problem.sample.data) < 20:
        return {}

    def much(column: int) -> float:
        """With no mean to go by, a model that fits the spread badly gains from scaling in step with the sample."""
        is_level = abs(np.nanmean(problem.sample.data[:, column])) > 0.1 * np.nanstd(problem.sample.data[:, column])
        return _MUCH + _MUCH_A_PERIOD * len(problem.sample.data) * (problem.sample.prefilter or not is_level) * bool(
            chosen[column].log_slope
        )

    with np.errstate(all="ignore"):
        chosen = _best_at_start(problem, start)
        if not chosen:
            return {}
        try:
            gains = _gains(problem, chosen, Budget(SECONDS))
        except OutOfTimeError:
            return {}
    return {
        column: _warning(problem, start, column, chosen[column], gain, places[column])
        for column, gain in gains.items()
        if gain > much(column)
    }


def _conversions(problem: EstimationProblem, x: Floats, mean: float) -> Iterator[Conversion]:
    count = np.count_nonzero(np.isfinite(x[problem.sample.presample :]))

    def linear(formula: str, cause: str, factor: float, constant: float = 0.0, is_fitted: bool = False) -> Conversion:
        return Conversion(formula, cause, factor * x + constant, count * np.log(factor), is_fitted)

    scales = [("{}", 1.0, "")]
    for factor, unit in _FACTORS.items():
        scales.append((f"{{}}/{factor}", 1 / factor, f"the series may be {unit}, and the variable {_UNDONE[factor]}"))
        scales.append((f"{factor}*{{}}", factor, f"the series may be {_UNDONE[factor]}, and the variable {unit}"))
    yield from (linear(formula, cause, factor) for formula, factor, cause in scales[1:])
    if problem.sample.prefilter:
        return
    # A mean that is already near the model's shows that the units are right.
    is_near = bool(mean) and 0.5 < np.nanmean(x) / mean < 2
    for formula, size, cause in scales[: 1 if is_near else None]:
        constant = float(f"{mean - size * np.nanmean(x):.3g}")
        lack = "the series may lack a constant that its observation equation has, or the reverse"
        yield linear(f"{formula} {'-' if constant < 0 else '+'} {abs(constant):g}", cause or lack, size, constant, True)
    gross, net = (
        "the series may be a gross rate, and the variable a net one",
        "the variable may be a gross rate, and the series a net one",
    )
    for size, scaled, unscaled in (
        (1, "{} - 1", "1 + {}"),
        (100, "100*({} - 1)", "1 + {}/100"),
        (400, "400*({} - 1)", "1 + {}/400"),
    ):
        yield linear(scaled, gross, size, -size)
        yield linear(unscaled, net, 1 / size, 1)
    logs, counted = np.log(x), x[problem.sample.presample :]
    for size, formula in ((1, "log({})"), (100, "100*log({})")) if np.nanmin(x) > 0 else ():
        yield Conversion(
            formula, "the variable may be a log, and the series a level", size * logs, np.nansum(np.log(size / counted))
        )
    yield Conversion("exp({})", "the series may be a log, and the variable a level", np.exp(x), np.nansum(counted))


def _converted(problem: EstimationProblem, chosen: dict[int, Conversion]) -> tuple[Floats, float]:
    data = problem.sample.data.copy()
    for column, conversion in chosen.items():
        data[:, column] = conversion.values
    return data, sum(each.log_slope for each in chosen.values())


def _best_at_start(problem: EstimationProblem, start: Observables) -> dict[int, Conversion]:
    """Series by series, the worst first, among the conversions that bring the mean and the spread nearer."""
    space = start.space

    def likelihood(chosen: dict[int, Conversion]) -> float:
        data, log_slope = _converted(problem, chosen)
        terms = period_log_likelihoods(space, data, *first)[problem.sample.presample :]
        return float(
            np.nan_to_num(
                terms.sum() + log_slope - _FITTED * sum(each.is_fitted for each in chosen.values()), nan=-np.inf
            )
        )

    def misfit(column: int, values: Floats) -> float:
        level = (np.nanmean(values) - space.mean[column]) / errors[column]
        spread = np.log(np.nanstd(np.diff(values)) / start.std_of_changes[column]) / 0.25
        return float(np.nan_to_num(level) ** 2 + np.nan_to_num(spread) ** 2)

    errors, chosen = start.std_of_mean(len(problem.sample.data)), dict[int, Conversion]()
    misfits = [misfit(column, values) for column, values in enumerate(problem.sample.data.T)]
    try:
        first = KalmanLikelihood(problem.likelihood.measured).first_state(space)
        best = likelihood({})
        for column in sorted(range(len(misfits)), key=lambda column: -misfits[column]):
            if misfits[column] < 9 or space.slope[column] or not np.nanstd(problem.sample.data[:, column]) > 0:
                continue
            conversions = _conversions(problem, problem.sample.data[:, column], space.mean[column])
            nearest = sorted(conversions, key=lambda each: misfit(column, each.values) + 2 * each.is_fitted)[:4]
            values = [likelihood(chosen | {column: each}) for each in nearest]
            if max(values) > best + _MUCH:
                chosen[column], best = nearest[int(np.argmax(values))], max(values)
    except (ModelError, SingularForecastError):
        return {}
    return chosen


def _gains(problem: EstimationProblem, chosen: dict[int, Conversion], budget: Budget) -> dict[int, float]:
    """What the best fit loses without each conversion, or without any: related series scale only together."""
    position, best = _best_fit(problem, chosen, budget, [problem.start])

    def loss(rest: dict[int, Conversion]) -> float:
        return best - _best_fit(problem, rest, budget, [position, problem.start], best - _MUCH)[1]

    if (whole := loss({})) <= _MUCH or len(chosen) == 1:
        return dict.fromkeys(chosen, whole)
    return {column: min(whole, loss({at: chosen[at] for at in chosen if at != column})) for column in chosen}


def _best_fit(
    problem: EstimationProblem,
    chosen: dict[int, Conversion],
    budget: Budget,
    starts: list[Floats],
    enough: float = np.inf,
) -> tuple[Floats, float]:
    data, log_slope = _converted(problem, chosen)
    density = Budgeted(
        posterior_of(problem.on(replace(problem.sample, data=data)), compiled=bool(problem.estimated)).for_scouting(),
        budget,
    )
    position, best = starts[0], density(starts[0])
    for each in starts if problem.estimated else ():
        if best + log_slope < enough and (peak := maximise(density, each))[1] > best:
            position, best = peak
    return position, best + log_slope


def _warning(
    problem: EstimationProblem, start: Observables, column: int, conversion: Conversion, gain: float, place: Place
) -> Problem:
    name, series = problem.model.variables[problem.sample.observed[column]], problem.sample.data[:, column]
    formula, is_shift = conversion.formula.format(name), not conversion.log_slope
    spread = f" and {start.std[column]:.4g}" if np.isfinite(start.std[column]) else ""
    objective = "posterior" if problem.prior.is_bayesian else "likelihood"
    return Problem(
        "data-mean" if is_shift else "data-units",
        f"the data's {'mean' if is_shift else 'units'} of `{name}` may not be the model's: `{formula}` fits far better",
        place,
        details=(
            f"with that series the highest log {objective} rises by {gain:.0f}",
            f"its mean and standard deviation are {np.nanmean(series):.4g} and {np.nanstd(series, ddof=1):.4g} "
            f"in the data, and {start.space.mean[column]:.4g}{spread} in the model",
        ),
        help=f"{conversion.cause}: convert the data, or mend the observation equation",
    )
