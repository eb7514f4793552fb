"""Densities, distribution functions and their inverses, as calibrations use them."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import is_empty, one_of, real_only
from dsgecli.matlab.library.construction import shape_from
from dsgecli.matlab.library.linear_algebra import finite_matrix, square
from dsgecli.matlab.library.registry import applied, function, functions
from dsgecli.matlab.library.shapes import as_matrix
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.operators import aligned, binary
from dsgecli.matlab.values import EMPTY, Array, Value, as_float, as_int, as_reals


def _special() -> Any:
    from scipy import special

    return special


def _elementwise(formula: Callable[..., Any]) -> Callable[..., Any]:
    return lambda first, *rest: applied(formula, *aligned(*map(real_only, (first, *rest))))


def _with_tails(formula: Callable[..., Any]) -> Callable[..., Any]:
    """The formula's first argument says whether the upper tail is meant."""

    def distribution(first: Value, *rest: Value) -> Any:
        has_tail = bool(rest) and isinstance(rest[-1], str)
        upper = has_tail and one_of(rest[-1], {"lower": False, "upper": True})
        return _elementwise(partial(formula, upper))(first, *(rest[:-1] if has_tail else rest))

    return distribution


def _if_positive(found: Any, *parameters: Any) -> Any:
    """NaN where a parameter is not."""
    for parameter in parameters:
        found = np.where(parameter > 0, found, math.nan)
    return found


def _normpdf(x: Array, mean: Any = 0.0, deviation: Any = 1.0) -> Any:
    return _if_positive(np.exp(-(((x - mean) / deviation) ** 2) / 2) / (deviation * math.sqrt(2 * math.pi)), deviation)


def _normcdf(upper: bool, x: Array, mean: Any = 0.0, deviation: Any = 1.0) -> Any:
    """With no deviation, all the mass lies at the mean."""
    z = np.where((deviation == 0) & (x == mean), math.inf, (x - mean) / np.where(deviation >= 0, deviation, math.nan))
    return np.vectorize(math.erfc, otypes=[float])((z if upper else -z) / math.sqrt(2)) / 2


def _norminv(p: Array, mean: Any = 0.0, deviation: Any = 1.0) -> Any:
    return _if_positive(mean + deviation * _special().ndtri(p), deviation)


def _lognpdf(x: Array, mean: Any = 0.0, deviation: Any = 1.0) -> Any:
    return _normpdf(np.log(np.maximum(x, 0)), mean, deviation) / np.where(x <= 0, 1, x)


def _gampdf(x: Array, shape: Any, scale: Any = 1.0) -> Any:
    logarithm = _special().xlogy(shape - 1, x / scale) - x / scale - _special().gammaln(shape)
    return _if_positive(np.where((x < 0) | np.isinf(x), 0.0, np.exp(logarithm) / scale), shape, scale)


def _gamcdf(upper: bool, x: Array, shape: Any, scale: Any = 1.0) -> Any:
    tail = _special().gammaincc if upper else _special().gammainc
    return _if_positive(tail(shape, np.maximum(x, 0) / scale), scale)


def _gaminv(p: Array, shape: Any, scale: Any = 1.0) -> Any:
    return _if_positive(_special().gammaincinv(shape, p) * scale, shape, scale)


def _betapdf(x: Array, a: Array, b: Array) -> Any:
    """In logarithms, since the powers of a tight prior underflow."""
    logarithm = _special().xlogy(a - 1, x) + _special().xlog1py(b - 1, -x) - _special().betaln(a, b)
    return _if_positive(np.where((x < 0) | (x > 1), 0.0, np.exp(logarithm)), a, b)


def _betacdf(upper: bool, x: Array, a: Array, b: Array) -> Any:
    return _if_positive((_special().betaincc if upper else _special().betainc)(a, b, np.clip(x, 0, 1)), a, b)


def _tpdf(x: Array, degrees: Array) -> Any:
    logarithm = -(degrees + 1) / 2 * np.log1p(x**2 / degrees) - _special().betaln(0.5, degrees / 2)
    return np.where(degrees == math.inf, _normpdf(x), np.exp(logarithm) / np.sqrt(degrees))


def _fpdf(x: Array, first: Array, second: Array) -> Any:
    ratio = first / second
    logarithm = _special().xlogy(first / 2 - 1, ratio * x) - (first + second) / 2 * np.log1p(ratio * x)
    density = ratio * np.exp(logarithm - _special().betaln(first / 2, second / 2))
    return _if_positive(np.where((x < 0) | np.isinf(x), 0.0, density), first, second)


def _unifpdf(x: Array, low: Any = 0.0, high: Any = 1.0) -> Any:
    return _if_positive(np.where(np.isnan(x), x, (x >= low) & (x <= high)) / (high - low), high - low)


def _unifcdf(upper: bool, x: Array, low: Any = 0.0, high: Any = 1.0) -> Any:
    return _if_positive(np.clip((high - x if upper else x - low) / (high - low), 0, 1), high - low)


def _unifinv(p: Array, low: Any = 0.0, high: Any = 1.0) -> Any:
    return _if_positive(np.where((p >= 0) & (p <= 1), low + p * (high - low), math.nan), high - low)


def _discrete(name: str) -> Any:
    from scipy import stats

    return getattr(stats, name)


def _discrete_tail(name: str, upper: bool, *arguments: Array) -> Any:
    return (_discrete(name).sf if upper else _discrete(name).cdf)(*arguments)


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
    "norminv": _norminv,
    "lognpdf": _lognpdf,
    "logninv": lambda p, mean=0.0, deviation=1.0: np.exp(_norminv(p, mean, deviation)),
    "gampdf": _gampdf,
    "gaminv": _gaminv,
    "chi2pdf": lambda x, degrees: _gampdf(x, degrees / 2, 2.0),
    "chi2inv": lambda p, degrees: _gaminv(p, degrees / 2, 2.0),
    "exppdf": lambda x, mean=1.0: _gampdf(x, 1.0, mean),
    "expinv": lambda p, mean=1.0: _gaminv(p, 1.0, mean),
    "unifpdf": _unifpdf,
    "unifinv": _unifinv,
    "betapdf": _betapdf,
    "betainv": lambda p, a, b: _special().betaincinv(a, b, p),
    "tpdf": _tpdf,
    "tinv": lambda p, degrees: _if_positive(np.where(p == 0, -math.inf, _special().stdtrit(degrees, p)), degrees),
    "fpdf": _fpdf,
    "finv": lambda p, first, second: _special().fdtri(first, second, p),
    "binopdf": lambda x, count, p: _discrete("binom").pmf(x, count, p),
    "poisspdf": lambda x, mean: _discrete("poisson").pmf(x, mean),
}
_TAILS: dict[str, Callable[..., Any]] = {
    "normcdf": _normcdf,
    "logncdf": lambda upper, x, mean=0.0, deviation=1.0: _normcdf(upper, np.log(np.maximum(x, 0)), mean, deviation),
    "gamcdf": _gamcdf,
    "gammainc": lambda upper, x, shape: _gamcdf(upper, np.where(x < 0, math.nan, x), shape),
    "chi2cdf": lambda upper, x, degrees: _gamcdf(upper, x, degrees / 2, 2.0),
    "expcdf": lambda upper, x, mean=1.0: _gamcdf(upper, x, 1.0, mean),
    "unifcdf": _unifcdf,
    "betacdf betainc": _betacdf,
    "tcdf": lambda upper, x, degrees: _special().stdtr(degrees, -x if upper else x),
    "fcdf": lambda upper, x, a, b: (_special().fdtrc if upper else _special().fdtr)(a, b, np.maximum(x, 0)),
    "binocdf": lambda upper, x, count, p: _discrete_tail("binom", upper, x, count, p),
    "poisscdf": lambda upper, x, mean: _discrete_tail("poisson", upper, x, mean),
}
functions({names: _elementwise(formula) for names, formula in _FORMULAS.items()})
functions({names: _with_tails(formula) for names, formula in _TAILS.items()})


@function("mvnpdf")
def _mvnpdf(points: Value, mean: Value = EMPTY, covariance: Value = EMPTY) -> Any:
    centred = as_reals(as_matrix(points if is_empty(mean) else binary("-", points, mean)))
    matrix = np.ones((1, centred.shape[1])) if is_empty(covariance) else as_reals(finite_matrix(covariance))
    matrix = square(np.diag(matrix[0]) if len(matrix) == 1 else matrix)
    centred = centred.T if centred.shape == (len(matrix), 1) else centred
    sizes, axes = np.linalg.eigh(matrix)
    if centred.shape[1] != len(matrix) or (sizes <= 0).any():
        raise MatlabError("the covariance must be positive definite, with a row for each variable")
    return np.exp(-((centred @ axes) ** 2 / sizes + np.log(2 * math.pi * sizes)).sum(axis=1, keepdims=True) / 2)


@function(" ".join(_DISTRIBUTIONS), takes_call=True)
def _draw(call: Call, *arguments: Value) -> Any:
    name, count = _DISTRIBUTIONS[call.name]
    draw = getattr(call.frame.interpreter.host.random_generator(), name)
    if len(arguments) < count:
        raise UnsupportedFormError("this number of arguments")
    parameters = aligned(*map(as_reals, arguments[:count]))
    try:
        return draw(*parameters, shape_from(arguments[count:]) if arguments[count:] else None)
    except (ValueError, OverflowError) as error:  # NumPy refuses parameters for which MATLAB draws NaN.
        raise UnsupportedFormError(f"these parameters ({error})") from None


@function("mvnrnd", takes_call=True)
def _mvnrnd(call: Call, mean: Value, covariance: Value, count: Value | None = None) -> Any:
    matrix, means = as_reals(finite_matrix(covariance)), as_reals(as_matrix(mean))
    matrix = square(np.diag(matrix[0]) if len(matrix) == 1 else matrix)
    means = means.T if means.shape == (len(matrix), 1) else means
    rows = len(means) if count is None else max(as_int(count), 0)
    if not matrix.size or means.shape[1] != len(matrix) or len(means) not in (1, rows):
        raise MatlabError("the sizes of the mean and the covariance do not agree")
    if np.linalg.eigvalsh(matrix)[0] < -1e-8 * np.abs(matrix).max():
        raise MatlabError("the covariance is not positive semidefinite")
    check_shape([rows, len(matrix)])
    generator = call.frame.interpreter.host.random_generator()
    return means + generator.multivariate_normal(np.zeros(len(matrix)), matrix, rows, check_valid="ignore")


@function("mode_and_variance_to_mean")
def _mean_of_gamma(mode: Value, variance: Value, shape: Value, low: Value = 0.0) -> float:
    """Dynare's helper for priors, for shape 1 only: the gamma distribution, shifted by `low`."""
    if as_float(shape) != 1:
        raise UnsupportedFormError
    peak = as_float(mode) - as_float(low)
    return as_float(mode) + float((peak**2 + 4 * as_float(variance)) ** 0.5 - peak) / 2
