"""Sample statistics beyond moments: densities, autocorrelations and regressions."""

import math
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import named_options
from dsgecli.matlab.library.linear_algebra import checked_matrix, finite_matrix
from dsgecli.matlab.library.reductions import mean
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.limits import check_multiplications, check_shape
from dsgecli.matlab.linear_systems import independent_columns, least_squares_solution
from dsgecli.matlab.operators import binary
from dsgecli.matlab.values import Value, as_float, as_int, as_reals, as_vector, column, shape_of


@function("ksdensity", takes_call=True)
def _ksdensity(call: Call, value: Value, *rest: Value) -> tuple[Any, ...]:
    """A normal kernel, whose bandwidth is optimal for normal data with this median absolute deviation."""
    numbers = as_vector(value)
    numbers = numbers[~np.isnan(numbers)]
    if not (numbers.size and np.isfinite(numbers).all()):
        raise UnsupportedFormError("an empty or infinite sample")
    spread = np.median(np.abs(numbers - np.median(numbers))) / 0.6745 or np.ptp(numbers)
    usual = float(spread * (4 / (3 * numbers.size)) ** 0.2) or 1.0
    options = named_options(rest[len(rest) % 2 :], bandwidth=usual, numpoints=100.0)
    width, count = as_float(options["bandwidth"]), as_int(options["numpoints"])
    check_shape([count])
    points = (
        as_reals(rest[0]) if len(rest) % 2 else np.linspace(numbers.min() - 3 * width, numbers.max() + 3 * width, count)
    )
    call.frame.interpreter.budget.spend(points.size * (1 + numbers.size // 500))
    heights = [np.exp(-(((point - numbers) / width) ** 2) / 2).mean() for point in points.ravel()]
    return np.reshape(heights, points.shape) / (width * math.sqrt(2 * math.pi)), points, width


@function("autocorr")
def _autocorr(value: Value, *rest: Value) -> tuple[Value, Value, Value]:
    centred = as_vector(value) - mean(as_vector(value), 0, False)
    lags = as_int(rest[0] if len(rest) == 1 else named_options(rest, numlags=min(20.0, centred.size - 1.0))["numlags"])
    if not 0 <= lags < centred.size:
        raise MatlabError("`autocorr` needs more observations than lags")
    check_multiplications((centred.size + 10_000) * lags)
    sums = np.array([centred[lag:] @ centred[: centred.size - lag] for lag in range(lags + 1)])
    return column(sums / sums[0]), column(range(lags + 1)), column(np.array([2, -2]) / math.sqrt(centred.size))


@function("regress")
def _regress(outcome: Value, regressors: Value, level: Value = 0.05) -> tuple[Value, ...]:
    """The coefficients, the residuals, the intervals of both, and R squared, F, its p-value and the error variance.

    Rows with NaN are left out, and a column that depends on the others gets a zero.
    """
    from scipy.linalg import solve_triangular
    from scipy.special import fdtrc, stdtrit

    outcomes, all_rows = as_vector(outcome), as_reals(checked_matrix(regressors))
    if len(outcomes) != len(all_rows):
        raise MatlabError("`regress` needs a row of regressors for each outcome")
    whole = ~np.isnan(outcomes) & ~np.isnan(all_rows).any(axis=1)
    y, x = outcomes[whole], finite_matrix(all_rows[whole])
    if not len(kept := independent_columns(x)):
        raise UnsupportedFormError("a regression with no regressors")
    coefficients = least_squares_solution(x, y[:, None])[:, 0]
    q, r = np.linalg.qr(x[:, kept])
    residuals, degrees = outcomes - all_rows @ coefficients, np.float64(len(y) - len(kept))
    squares = residuals[whole] @ residuals[whole]
    errors, leverages = np.zeros(len(coefficients)), np.full(len(outcomes), math.nan)
    errors[kept] = np.sqrt((solve_triangular(r, np.eye(len(r))) ** 2).sum(axis=1) * squares / degrees)
    leverages[whole] = (q**2).sum(axis=1)
    # A residual's interval takes the error variance from the other observations.
    deviations = np.sqrt(np.maximum((1 - leverages) * squares - residuals**2, 0) / (degrees - 1))
    reach = stdtrit(float(degrees), 1 - as_float(level) / 2) * np.array([-1, 1])
    explained = ((y - residuals[whole] - y.mean()) ** 2).sum()
    f = explained / (len(kept) - 1) / (squares / degrees) if len(kept) > 1 else math.nan
    summary = [1 - squares / (len(y) * y.var()), f, fdtrc(len(kept) - 1, degrees, f), squares / degrees]
    return (
        column(coefficients),
        coefficients[:, None] + np.outer(errors, reach),
        column(residuals),
        residuals[:, None] + np.outer(deviations, reach),
        np.array([summary]),
    )


@function("lscov")
def _lscov(regressors: Value, outcomes: Value, weights: Value = 1.0) -> Value:
    if 1 not in shape_of(weights):
        raise UnsupportedFormError("a covariance matrix")
    roots = column(np.sqrt(as_vector(weights)))
    return binary("\\", binary(".*", roots, regressors), binary(".*", roots, outcomes))
