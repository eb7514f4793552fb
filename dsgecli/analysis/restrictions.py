"""Whether a first-order solution meets the bounds of `irf_calibration` and `moment_calibration`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsgecli.analysis.linear_process import LinearProcess
from dsgecli.arrays import Bools, Floats
from dsgecli.plain_values import stored_as
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.responses import impulse_responses, impulses_of_size


@stored_as("label is_response first second lags low high is_relative")
@dataclass(frozen=True)
class Bound:
    """It must hold at one of the `lags` at least.

    For a response, `second` is a shock and lag 1 is the impact. Otherwise it is a variable, and the moment is its
    correlation at t + lag with `first` at t; but a variable's with itself at lag 0 is its variance.
    """

    label: str
    is_response: bool
    first: int
    second: int
    lags: range
    low: float
    high: float
    is_relative: bool = False


def bounds_met(bounds: Sequence[Bound], solution: FirstOrder, factor: Floats) -> Bools:
    """`factor` is the lower Cholesky factor of the shocks' covariance. A moment that does not exist meets nothing."""
    values = restricted_values(bounds, solution, factor)
    return np.array([np.any((each.low <= x) & (x <= each.high)) for each, x in zip(bounds, values, strict=True)], bool)


def restricted_values(bounds: Sequence[Bound], solution: FirstOrder, factor: Floats) -> list[Floats]:
    longest = max((abs(lag) for each in bounds for lag in (each.lags[0], each.lags[-1])), default=0)
    responses = {
        is_relative: impulse_responses(solution, impulses_of_size(factor, 100) if is_relative else factor, longest)
        for is_relative in {each.is_relative for each in bounds if each.is_response}
    }
    variables = sorted({at for each in bounds if not each.is_response for at in (each.first, each.second)})
    moments = _moments(solution, factor, variables, longest) if variables else np.zeros(0)
    return [
        responses[each.is_relative][each.second, each.first, np.array(each.lags) - 1]
        if each.is_response
        else moments[variables.index(each.first), variables.index(each.second), np.array(each.lags) + longest]
        for each in bounds
    ]


def _moments(solution: FirstOrder, factor: Floats, variables: Sequence[int], longest: int) -> Floats:
    """(variables, variables, lags from -longest to longest)."""
    process, is_stationary = LinearProcess.of(solution, factor, np.array(variables)).stationary_part()
    covariance, lagged = process.autocovariances(longest, crossed=True)
    variances = np.where(is_stationary, np.diag(covariance), np.nan)
    moments = np.concatenate([lagged[..., ::-1], covariance[..., None], lagged.transpose(1, 0, 2)], axis=2)
    with np.errstate(all="ignore"):
        moments /= np.sqrt(np.outer(variances, variances))[..., None]
    np.fill_diagonal(moments[..., longest], variances)
    return moments
