"""What data files do to their series: filter, detrend, sum."""

import math
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import as_flat, as_ints, is_empty, named_options, one_of
from dsgecli.matlab.library.reductions import mean
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.library.shapes import along, as_columns, gathered, lying_along
from dsgecli.matlab.limits import check_multiplications, check_shape
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Value,
    as_array,
    as_float,
    as_int,
    as_numbers,
    as_reals,
    as_vector,
    shape_of,
)


@function("detrend")
def detrend(value: Value, degree: Value = 1.0) -> Array:
    series = as_columns(value)
    order = one_of(degree, {"constant": 0, "linear": 1, **{order: order for order in range(10)}})
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, len(series)), order + 1, increasing=True))[0]
    centred = series - mean(series, 0, False)
    return np.reshape(centred - basis @ (basis.T @ centred), shape_of(value))


@function("demean")
def _demean(value: Value) -> Array:
    return detrend(value, 0.0)


@function("trapz cumtrapz", takes_call=True)
def _trapz(call: Call, first: Value, second: Value | None = None, dimension: Value | None = None) -> Any:
    if second is None:
        first, second = 1.0, first
    elif dimension is None and shape_of(second) == (1, 1):
        first, second, dimension = 1.0, first, second
    numbers, axis = (gathered if call.name == "trapz" else along)(as_numbers(second), dimension)
    x = as_numbers(first)
    if x.size == 1:
        steps = x.item()
    elif x.shape == numbers.shape:
        steps = np.diff(x, axis=axis)
    elif x.size == numbers.shape[axis] == max(x.shape):
        steps = lying_along(np.diff(x.ravel()), axis, numbers)
    else:
        raise MatlabError("there must be one point for each value")
    later = np.arange(1, numbers.shape[axis])
    areas = steps * (numbers.take(later - 1, axis) + numbers.take(later, axis)) / 2
    if call.name == "trapz":
        return areas.sum(axis, keepdims=True)
    return np.cumulative_sum(areas, axis=axis, include_initial=True) if numbers.size else numbers


@function("hpfilter sample_hp_filter")
def hodrick_prescott(value: Value, *options: Value) -> tuple[Array, Array]:
    """The trend and the cycle: (I + smoothing D'D) trend = series, where D takes second differences."""
    from scipy.linalg import solveh_banded

    given = options[0] if len(options) == 1 else named_options(options, smoothing=1600.0)["smoothing"]
    series, smoothing = as_reals(as_columns(value)), as_float(given)
    if len(series) < 3 or not np.isfinite(series).all() or not smoothing >= 0:
        raise UnsupportedFormError("a series with gaps or under three values, or this smoothing")
    if math.isinf(smoothing):
        return series - detrend(series), detrend(series)
    rows = np.ones(len(series) - 2)
    diagonals = [np.convolve(rows, weights) for weights in ([0, 0, 1], [0, -2, -2], [1, 4, 1])]
    trend = solveh_banded(smoothing * np.array(diagonals) + [[0], [0], [1]], series)
    return trend, series - trend


@function("filter")
def _filter(
    numerator: Value, denominator: Value, value: Value, initial: Value = EMPTY, dimension: Value | None = None
) -> tuple[Array, Array]:
    """The state has the delays down its columns, whichever dimension is filtered."""
    from scipy.signal import lfilter

    b, a, (numbers, axis) = as_flat(numerator), as_flat(denominator), along(as_numbers(value), dimension)
    if not (b.size and a.size and a[0]):
        raise MatlabError("a filter needs coefficients, and the denominator's first must not be zero")
    check_multiplications(numbers.size * (a.size + b.size))
    series = np.moveaxis(numbers, axis, 0)
    check_shape(shape := (max(a.size, b.size) - 1, *series.shape[1:]))
    state = np.zeros(shape[0]) if is_empty(initial) else as_flat(initial)
    if state.size not in (shape[0], math.prod(shape)):
        raise MatlabError(f"the initial state of this filter has {shape[0]} values for each series")
    state = state.reshape(shape, order="F") if state.size == math.prod(shape) else lying_along(state, 0, series)
    state = np.broadcast_to(state, shape)
    if not (numbers.size and shape[0]):
        return numbers * b[0] / a[0], state.copy()
    found, state = lfilter(b, a, series, 0, zi=state)
    return np.moveaxis(found, 0, axis), state


@function("lagmatrix")
def _lagmatrix(value: Value, lags: Value) -> Array:
    series = as_columns(value)
    check_shape([series.size, as_vector(lags).size])
    rows = np.arange(len(series))[:, None] - np.array(as_ints(lags), dtype=int)
    inside = (rows >= 0) & (rows < len(series))
    lagged = np.where(inside[..., None], series[np.where(inside, rows, 0)], math.nan)
    return lagged.reshape(len(series), rows.shape[1] * series.shape[1])


@function("fft ifft", takes_call=True)
def _fourier(call: Call, value: Value, count: Value = EMPTY, dimension: Value | None = None) -> Any:
    """The transform of a real series is exactly symmetric, and the inverse of a symmetric one exactly real."""
    numbers, axis = along(as_numbers(value), dimension)
    length = numbers.shape[axis] if is_empty(count) else max(as_int(count), 0)
    check_shape(shape := (*numbers.shape[:axis], length, *numbers.shape[axis + 1 :]))
    if not (numbers.size and length):
        return np.zeros(shape)

    def mirrored(spectrum: Array) -> Array:
        return np.roll(np.flip(spectrum, axis), 1, axis).conj()

    if call.name == "fft":
        found = np.fft.fft(numbers, length, axis)
        return found if np.iscomplexobj(numbers) else found / 2 + mirrored(found) / 2
    found = np.fft.ifft(numbers, length, axis)
    return found.real if length == numbers.shape[axis] and np.array_equal(numbers, mirrored(numbers)) else found


functions(
    {
        "fftshift": lambda value: np.fft.fftshift(as_array(value)),
        "ifftshift": lambda value: np.fft.ifftshift(as_array(value)),
    }
)
