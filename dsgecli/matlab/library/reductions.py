"""Sums, extremes and sample statistics along a dimension."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.library.shapes import along
from dsgecli.matlab.limits import check_multiplications, check_shape
from dsgecli.matlab.operators import aligned
from dsgecli.matlab.values import EMPTY, Array, Value, as_array, as_int, as_numbers, as_reals, as_vector


def _reduce(plain: Any, omitting: Any, value: Value, options: Sequence[Value], **keywords: Any) -> Any:
    """`options` are a dimension or 'all', and 'omitnan'."""
    numbers = as_numbers(value)
    words = {option for option in options if isinstance(option, str)}
    (dimension,) = [option for option in options if not isinstance(option, str)] or (None,)
    if words - {"all", "omitnan"}:
        raise UnsupportedFormError
    if "all" in words or (numbers.shape == (0, 0) and dimension is None):
        numbers = numbers.reshape(-1, 1)
    numbers, axis = along(numbers, dimension)
    if keywords.get("ddof") and numbers.shape[axis] == 1:
        keywords["ddof"] = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return (omitting if "omitnan" in words else plain)(numbers, axis=axis, keepdims=True, **keywords)


def _reduction(plain: Any, omitting: Any = None) -> Callable[..., Any]:
    return lambda value, *options: _reduce(plain, omitting, value, options)


def _spread(plain: Any, omitting: Any) -> Callable[..., Any]:
    def spread(value: Value, weight: Value = EMPTY, *options: Value) -> Any:
        if isinstance(weight, str):
            weight, options = EMPTY, (weight, *options)
        ddof = {0: 1, 1: 0}[as_int(weight) if as_array(weight).size else 0]
        return _reduce(plain, omitting, value, options, ddof=ddof)

    return spread


def _standardised_moment(order: int) -> Callable[..., Any]:
    def moment(value: Value) -> Any:
        numbers, axis = along(as_reals(value), None)
        centred = numbers - numbers.mean(axis, keepdims=True)
        return (centred**order).mean(axis, keepdims=True) / numbers.std(axis, keepdims=True) ** order

    return moment


@function("max min nanmax nanmin", takes_call=True)
def _extreme(
    call: Call, value: Value, other: Value = EMPTY, dimension: Value | None = None, nans: Value = "omitnan"
) -> Any:
    """NaN is passed over, and complex numbers compare by their size."""
    numbers, sign = as_numbers(value), 1 if call.name.endswith("max") else -1
    if len(call.arguments) == 2:
        return (np.fmax if sign > 0 else np.fmin)(*aligned(as_reals(value), as_reals(other)))
    if nans != "omitnan":
        raise UnsupportedFormError
    if isinstance(dimension, str) and dimension == "omitnan":
        dimension = None
    if isinstance(dimension, str):
        numbers, dimension = {"all": numbers.reshape(-1, 1, order="F")}[dimension], None
    if not numbers.size:
        return EMPTY, EMPTY
    numbers, axis = along(numbers, dimension)
    keys = sign * (np.abs(numbers) if numbers.dtype.kind == "c" else numbers)
    positions = (keys == np.fmax.reduce(keys, axis, keepdims=True)).argmax(axis, keepdims=True)
    return np.take_along_axis(numbers, positions, axis), positions + 1


@function("diff")
def _diff(value: Value, order: Value = 1.0, dimension: Value | None = None) -> Array:
    numbers, axis = along(as_numbers(value), dimension)
    times = min(as_int(order) if as_array(order).size else 1, numbers.shape[axis])
    check_multiplications(times * numbers.size)
    return np.diff(numbers, times, axis)


@function("quantile prctile", takes_call=True)
def _quantile(call: Call, value: Value, levels: Value, dimension: Value | None = None) -> Array:
    numbers, axis = along(as_reals(value), dimension)
    shares = as_vector(levels) / (100 if call.name == "prctile" else 1)
    check_shape([shares.size, numbers.size / max(numbers.shape[axis], 1)])
    found = np.moveaxis(np.nanquantile(numbers, shares, axis, method="hazen"), 0, axis)
    is_vector = dimension is None and numbers.size == numbers.shape[axis]
    return found.reshape(as_array(levels).shape) if is_vector else found


def _series(*values: Value) -> Array:
    """One series a column: those of a matrix, or two arrays taken as one series each."""
    if len(values) == 2:
        return np.column_stack([as_vector(value) for value in values])
    (matrix,) = map(as_reals, values)
    matrix = matrix.T if len(matrix) == 1 else matrix
    check_shape([matrix.shape[1]] * 2)
    check_multiplications(matrix.size * matrix.shape[1])
    return matrix


def _covariance(series: Array, ddof: int = 1) -> Array:
    centred = series - series.sum(axis=0) / len(series)
    return np.asarray(centred.T @ centred / max(len(series) - ddof, 1))


@function("cov")
def _cov(*values: Value) -> Array:
    if len(values) > 1 and as_array(values[-1]).size == 1:
        return _covariance(_series(*values[:-1]), {0: 1, 1: 0}[as_int(values[-1])])
    return _covariance(_series(*values))


@function("corrcoef")
def _corrcoef(*values: Value) -> Array:
    covariance = _covariance(_series(*values))
    return np.asarray(covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance))))


@function("corr")
def _corr(left: Value, right: Value | None = None) -> Array:
    if right is None:
        return _corrcoef(left)
    count = as_array(left).shape[1]
    return _corrcoef(np.hstack([as_reals(left), as_reals(right)]))[:count, count:]


functions(
    {
        "sum": _reduction(np.sum, np.nansum),
        "prod": _reduction(np.prod, np.nanprod),
        "mean": _reduction(np.mean, np.nanmean),
        "median": _reduction(np.median, np.nanmedian),
        "any": _reduction(np.any),
        "all": _reduction(np.all),
        "nansum": _reduction(np.nansum),
        "nanmean": _reduction(np.nanmean),
        "nanmedian": _reduction(np.nanmedian),
        "std": _spread(np.std, np.nanstd),
        "var": _spread(np.var, np.nanvar),
        "nanstd": _spread(np.nanstd, None),
        "nanvar": _spread(np.nanvar, None),
        "skewness": _standardised_moment(3),
        "kurtosis": _standardised_moment(4),
        "cumsum": lambda value, dimension=None: np.cumsum(*along(as_numbers(value), dimension)),
        "cumprod": lambda value, dimension=None: np.cumprod(*along(as_numbers(value), dimension)),
        "cummax": lambda value, dimension=None: np.fmax.accumulate(*along(as_reals(value), dimension)),
        "cummin": lambda value, dimension=None: np.fmin.accumulate(*along(as_reals(value), dimension)),
        "range": _reduction(np.ptp),
        "nnz": lambda value: int(np.count_nonzero(as_numbers(value))),
    }
)
