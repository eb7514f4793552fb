"""Densities, distribution functions and their inverses, as calibrations use them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.construction import shape_from
from dsgecli.matlab.library.linear_algebra import finite_matrix
from dsgecli.matlab.library.registry import applied, function, functions
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.operators import aligned
from dsgecli.matlab.values import Array, Value, as_float, as_int, as_reals


def _special() -> Any:
    from scipy import special

    return special


def _elementwise(formula: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: applied(formula, *aligned(*map(as_reals, values)))


def _standardised(x: Array, mean: Any, deviation: Any) -> Any:
    return np.where(deviation > 0, (x - mean) / deviation, math.nan)


def _normpdf(x: Array, mean: Any = 0.0, deviation: Any = 1.0) -> Any:
    return np.exp(-(_standardised(x, mean, deviation) ** 2) / 2) / (deviation * math.sqrt(2 * math.pi))


def _normcdf(x: Array, mean: Any = 0.0, deviation: Any = 1.0) -> Any:
    return np.vectorize(math.erfc, otypes=[float])(-_standardised(x, mean, deviation) / math.sqrt(2)) / 2


def _norminv(p: Array, mean: Any = 0.0, deviation: Any = 1.0) -> Any:
    return mean + deviation * _special().ndtri(p)


def _gampdf(x: Array, shape: Array, scale: Any = 1.0) -> Any:
    logarithm = _special().xlogy(shape - 1, x / scale) - x / scale - _special().gammaln(shape)
    return np.where(x < 0, 0.0, np.exp(logarithm) / scale)


def _betapdf(x: Array, a: Array, b: Array) -> Any:
    return np.where((x < 0) | (x > 1), 0.0, x ** (a - 1) * (1 - x) ** (b - 1) / _special().beta(a, b))


# NumPy's name for each, and its number of parameters.
_DISTRIBUTIONS = {
    "normrnd": ("normal", 2),
    "lognrnd": ("lognormal", 2),
    "unifrnd": ("uniform", 2),
    "gamrnd": ("gamma", 2),
    "betarnd": ("beta", 2),
    "exprnd": ("exponential", 1),
    "chi2rnd": ("chisquare", 1),
    "trnd": ("standard_t", 1),
}
_FORMULAS: dict[str, Callable[..., Any]] = {
    "normpdf": _normpdf,
    "normcdf": _normcdf,
    "norminv": _norminv,
    "lognpdf": lambda x, *normal: np.where(x <= 0, 0.0, _normpdf(np.log(x), *normal) / x),
    "logncdf": lambda x, *normal: _normcdf(np.log(np.maximum(x, 0)), *normal),
    "logninv": lambda p, *normal: np.exp(_norminv(p, *normal)),
    "gampdf": _gampdf,
    "gamcdf": lambda x, shape, scale=1.0: _special().gammainc(shape, np.maximum(x, 0) / scale),
    "gaminv": lambda p, shape, scale=1.0: _special().gammaincinv(shape, p) * scale,
    "gammainc": lambda x, shape: _special().gammainc(shape, x),
    "chi2pdf": lambda x, degrees: _gampdf(x, degrees / 2, 2.0),
    "unifpdf": lambda x, low=0.0, high=1.0: ((x >= low) & (x <= high)) / (high - low),
    "unifcdf": lambda x, low=0.0, high=1.0: np.clip((x - low) / (high - low), 0, 1),
    "chi2cdf": lambda x, degrees: _special().gammainc(degrees / 2, np.maximum(x, 0) / 2),
    "chi2inv": lambda p, degrees: 2 * _special().gammaincinv(degrees / 2, p),
    "betapdf": _betapdf,
    "betacdf betainc": lambda x, a, b: _special().betainc(a, b, np.clip(x, 0, 1)),
    "betainv": lambda p, a, b: _special().betaincinv(a, b, p),
    "tpdf": lambda x, v: (1 + x**2 / v) ** (-(v + 1) / 2) / (np.sqrt(v) * _special().beta(0.5, v / 2)),
    "tcdf": lambda x, degrees: _special().stdtr(degrees, x),
    "tinv": lambda p, degrees: _special().stdtrit(degrees, p),
}
functions({names: _elementwise(formula) for names, formula in _FORMULAS.items()})


@function(" ".join(_DISTRIBUTIONS), takes_call=True)
def _draw(call: Call, *arguments: Value) -> Any:
    name, count = _DISTRIBUTIONS[call.name]
    draw = getattr(call.frame.interpreter.host.random_generator(), name)
    parameters = aligned(*(as_reals(arguments[position]) for position in range(count)))
    return draw(*parameters, shape_from(arguments[count:]) if arguments[count:] else None)


@function("mvnrnd", takes_call=True)
def _mvnrnd(call: Call, mean: Value, covariance: Value, count: Value | None = None) -> Any:
    matrix = finite_matrix(covariance)
    means = as_reals(mean).reshape(-1, len(matrix))
    rows = len(means) if count is None else as_int(count)
    check_shape([rows, len(matrix)])
    generator = call.frame.interpreter.host.random_generator()
    return means + generator.multivariate_normal(np.zeros(len(matrix)), matrix, rows, check_valid="raise")


@function("mode_and_variance_to_mean")
def _mean_of_gamma(mode: Value, variance: Value, shape: Value, low: Value = 0.0) -> float:
    """Dynare's helper for priors, for shape 1 only: the gamma distribution, shifted by `low`."""
    if as_float(shape) != 1:
        raise UnsupportedFormError
    peak = as_float(mode) - as_float(low)
    return as_float(mode) + float((peak**2 + 4 * as_float(variance)) ** 0.5 - peak) / 2
