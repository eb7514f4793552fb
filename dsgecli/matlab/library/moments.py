"""Variances, higher moments and correlations."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import as_flat, is_empty, is_word, named_options, one_of, words_among
from dsgecli.matlab.library.reductions import count_of, mean, sample_of, total
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import along, as_columns, as_matrix, gathered, lying_along
from dsgecli.matlab.limits import check_multiplications, check_shape
from dsgecli.matlab.values import EMPTY, Array, Value, as_array, as_int, as_numbers, as_reals, as_vector, shape_of


def _population(flag: Value | None) -> bool:
    """Whether a sum of squares is divided by the number of its terms, rather than by one less."""
    return flag is not None and not is_empty(flag) and one_of(flag, {0: False, 1: True})


def variance(numbers: Array, axis: int, omits: bool, of_population: bool = False) -> Array:
    squares = np.abs(numbers - mean(numbers, axis, omits)) ** 2
    count = count_of(numbers, axis, omits)
    sums = total(np.where(np.isnan(numbers), 0, squares) if omits else squares, axis, False)
    return np.asarray(sums / np.where(of_population or count <= 1, count, count - 1))


@function("var std nanvar nanstd", takes_call=True)
def _spread(call: Call, value: Value, *options: Value) -> tuple[Array, Array]:
    weights, rest = (EMPTY, options) if not options or isinstance(options[0], str) else (options[0], options[1:])
    numbers, axis, omits = sample_of(call, value, rest)
    if as_array(weights).size <= 1:
        centre, found = mean(numbers, axis, omits), variance(numbers, axis, omits, _population(weights))
    else:
        if as_vector(weights).size != numbers.shape[axis] or (as_vector(weights) < 0).any():
            raise MatlabError("each observation needs a weight that is not negative")
        used = ~np.isnan(numbers) if omits else True
        shares, numbers = lying_along(as_vector(weights), axis, numbers) * used, np.where(used, numbers, 0)
        shares = shares / shares.sum(axis, keepdims=True)
        centre = total(shares * numbers, axis, False)
        found = total(shares * np.abs(numbers - centre) ** 2, axis, False)
    return np.sqrt(found) if call.name.endswith("std") else found, centre


@function("skewness kurtosis", takes_call=True)
def _shape(call: Call, value: Value, biased: Value = 1.0, dimensions: Value | None = None) -> Any:
    numbers, axis = gathered(as_reals(value), dimensions)
    centred, n = numbers - mean(numbers, axis, True), count_of(numbers, axis, True)
    order = 3 if call.name == "skewness" else 4
    found = mean(centred**order, axis, True) / mean(centred**2, axis, True) ** (order / 2)
    if is_empty(biased) or one_of(biased, {0: False, 1: True}):
        return found
    if order == 3:
        return np.where(n < 3, math.nan, found * np.sqrt(n * (n - 1.0)) / (n - 2))
    return np.where(n < 4, math.nan, 3 + ((n + 1) * found - 3 * (n - 1)) * (n - 1) / ((n - 2) * (n - 3)))


@function("moment")
def _moment(value: Value, order: Value, dimensions: Value | None = None) -> Array:
    numbers, axis = gathered(as_numbers(value), dimensions)
    return mean((numbers - mean(numbers, axis, False)) ** as_int(order), axis, False)


@function("zscore")
def _zscore(value: Value, flag: Value = 0.0, dimension: Value | None = None) -> tuple[Array, ...]:
    numbers, axis = (as_numbers(value), None) if is_word(dimension, "all") else along(as_numbers(value), dimension)
    sample = gathered(numbers, "all") if axis is None else (numbers, axis)
    centre, deviation = mean(*sample, False), np.sqrt(variance(*sample, False, _population(flag)))
    return (numbers - centre) / np.where(deviation == 0, 1, deviation), centre, deviation


@function("normalize")
def _normalize(value: Value, dimension: Value | None = None) -> tuple[Array, ...]:
    numbers, axis = along(as_numbers(value), None if is_word(dimension, "zscore") else dimension)
    centre, deviation = mean(numbers, axis, True), np.sqrt(variance(numbers, axis, True))
    return (numbers - centre) / deviation, centre, deviation


def _series(*values: Value) -> Array:
    """One series a column: those of a matrix, or two arrays taken as one series each."""
    if len(values) == 2:
        if as_array(values[0]).size != as_array(values[1]).size:
            raise MatlabError("the two series differ in length")
        return np.column_stack([as_flat(value) for value in values])
    if len(values) != 1:
        raise UnsupportedFormError("this number of arguments")
    matrix = np.zeros((0, 1)) if shape_of(values[0]) == (0, 0) else as_columns(values[0])
    check_shape([matrix.shape[1]] * 2)
    check_multiplications(matrix.size * matrix.shape[1])
    return matrix


def _complete(series: Array) -> Array:
    return np.asarray(series[~np.isnan(series).any(axis=1)])


def _covariance(series: Array, of_population: bool = False) -> Array:
    centred, count = series - mean(series, 0, False), len(series)
    return np.asarray(centred.conj().T @ centred / (count if of_population or count <= 1 else count - 1))


@function("cov nancov", takes_call=True)
def _cov(call: Call, *arguments: Value) -> Array:
    words, _ = words_among([each for each in arguments if isinstance(each, str)], "includenan", "omitrows")
    values = [each for each in arguments if not isinstance(each, str)]
    has_flag = len(values) > 1 and as_array(values[-1]).size == 1 and as_flat(values[-1])[0] in (0, 1)
    flag = values.pop() if has_flag else None
    series = _series(*values)
    return _covariance(_complete(series) if "omitrows" in words or call.name == "nancov" else series, _population(flag))


def _pearson(series: Array) -> Array:
    covariance = _covariance(series)
    deviations = np.sqrt(np.diag(covariance).real)
    found = covariance / deviations / deviations[:, None]
    np.fill_diagonal(found, np.sign(np.diag(found)))
    return np.asarray(found / np.fmax(np.abs(found), 1))


def _spearman(series: Array) -> Array:
    from scipy.stats import rankdata

    return _pearson(rankdata(as_reals(series), axis=0))


def _kendall(series: Array) -> Array:
    check_shape([series.size, len(series)])
    signs = np.sign(series[:, None] - series[None]).reshape(len(series) ** 2, series.shape[1])
    return _pearson(signs)


def _correlations(call: Call, series: Array, pairs: Sequence[Value]) -> tuple[Array, ...]:
    """And, if they are asked for, the p-values of Pearson's."""
    options = named_options(pairs, rows="all", type="pearson")
    measure = one_of(options["type"], {"pearson": _pearson, "spearman": _spearman, "kendall": _kendall})
    rows = one_of(options["rows"], {word: word for word in ("all", "complete", "pairwise")})
    counts: Any
    if rows == "pairwise":
        present = 1.0 - np.isnan(series)
        counts = present.T @ present
        call.frame.interpreter.budget.spend(counts.size * (10 + len(series) // 100))
        found = [measure(_complete(series[:, list(pair)]))[0, 1] for pair in np.ndindex(counts.shape)]
        matrix = np.reshape(found, counts.shape)
    else:
        series = _complete(series) if rows == "complete" else series
        matrix, counts = measure(series), len(series)
    if call.outputs < 2 or measure is not _pearson:
        return (matrix,)
    from scipy.special import betainc

    chances = betainc((counts - 2) / 2, 0.5, 1 - as_reals(matrix) ** 2)
    np.fill_diagonal(chances, np.diag(matrix))
    return matrix, chances


@function("corrcoef corr", takes_call=True)
def _corr(call: Call, first: Value, *rest: Value) -> tuple[Array, ...]:
    others, pairs = rest[: len(rest) % 2], rest[len(rest) % 2 :]
    if call.name == "corrcoef":
        return _correlations(call, _series(first, *others), pairs)
    matrices = [as_numbers(as_matrix(each)) for each in (first, *others)]
    if len(matrices[0]) != len(matrices[-1]):
        raise MatlabError("the two series differ in length")
    check_shape([sum(matrix.shape[1] for matrix in matrices)] * 2)
    found, count = _correlations(call, np.hstack(matrices), pairs), matrices[0].shape[1]
    return tuple(matrix[:count, count:] for matrix in found) if others else found
