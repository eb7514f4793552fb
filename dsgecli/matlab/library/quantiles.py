"""Medians, quantiles and modes."""

import math

import numpy as np

from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import is_empty, one_of
from dsgecli.matlab.library.reductions import count_of, mean, sample_of
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import gathered, lying_along
from dsgecli.matlab.library.sorting import sorting_order
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import Array, Value, as_int, as_reals, as_vector, shape_of


def _at_positions(ordered: Array, positions: Array, axis: int) -> Array:
    """Between neighbours, linearly. An infinite neighbour counts only if it has some weight."""
    below, above = (np.take_along_axis(ordered, edge(positions).astype(int), axis) for edge in (np.floor, np.ceil))
    share = positions % 1
    return np.where(below == above, below, (1 - share) * below + share * above)


def quantiles(numbers: Array, axis: int, shares: Array, omits: bool = True) -> Array:
    """The k-th smallest of n numbers is the quantile (k - 1/2) / n."""
    check_shape([shares.size, numbers.size / max(numbers.shape[axis], 1)])
    if not numbers.shape[axis]:
        return np.asarray(numbers.sum(axis, keepdims=True) + lying_along(shares, axis, numbers) * math.nan)
    count = count_of(numbers, axis, True)
    positions = np.clip(lying_along(shares, axis, numbers) * count - 0.5, 0, np.maximum(count - 1, 0))
    # Rounding must not give an infinite neighbour a weight.
    positions = np.where(np.abs(positions - np.rint(positions)) < 1e-9, np.rint(positions), positions)
    found = _at_positions(np.take_along_axis(numbers, sorting_order(numbers, axis), axis), positions, axis)
    return found if omits else np.where(count < numbers.shape[axis], math.nan, found)


def median(numbers: Array, axis: int, omits: bool) -> Array:
    return quantiles(numbers, axis, np.array([0.5]), omits)


@function("median nanmedian", takes_call=True)
def _median(call: Call, value: Value, *options: Value) -> Array:
    return median(*sample_of(call, value, options))


@function("quantile prctile", takes_call=True)
def _quantile(call: Call, value: Value, levels: Value, dimensions: Value | None = None) -> Array:
    numbers, axis = gathered(as_reals(value), dimensions)
    shares, shape = as_vector(levels) / (100 if call.name == "prctile" else 1), shape_of(levels)
    if call.name == "quantile" and shares.size == 1 and shares[0] > 1:
        check_shape([count := as_int(levels)])
        shares, shape = np.arange(1, count + 1) / (count + 1), (1, count)
    if not ((shares >= 0) & (shares <= 1)).all():
        raise MatlabError(f"a level of `{call.name}` is out of range")
    found = quantiles(numbers, axis, shares)
    is_vector = dimensions is None and numbers.ndim == 2 and found.size == shares.size
    return found.reshape(shape, order="F") if is_vector else found


@function("iqr")
def _iqr(value: Value, dimensions: Value | None = None) -> Array:
    numbers, axis = gathered(as_reals(value), dimensions)
    return np.diff(quantiles(numbers, axis, np.array([0.25, 0.75])), axis=axis)


@function("mad")
def _mad(value: Value, flag: Value = 0.0, dimensions: Value | None = None) -> Array:
    numbers, axis = gathered(as_reals(value), dimensions)
    centre = mean if is_empty(flag) else one_of(flag, {0: mean, 1: median})
    return centre(np.abs(numbers - centre(numbers, axis, True)), axis, True)


@function("mode")
def _mode(value: Value, dimensions: Value | None = None) -> tuple[Array, Array]:
    """The smallest of the commonest values, and its count. NaN equals nothing."""
    numbers, axis = gathered(as_reals(value), dimensions)
    if not numbers.shape[axis]:
        return mean(numbers, axis, False), numbers.sum(axis, keepdims=True)
    ordered = np.sort(numbers, axis)
    places = lying_along(np.arange(numbers.shape[axis]), axis, numbers)
    starts = np.maximum.accumulate(np.where(ordered != np.roll(ordered, 1, axis), places, 0), axis)
    lengths = np.where(np.isnan(ordered), 0, places - starts + 1)
    return np.take_along_axis(ordered, lengths.argmax(axis, keepdims=True), axis), lengths.max(axis, keepdims=True)
