"""Sums, products, extremes and differences along a dimension."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import is_empty, words_among
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import along, gathered
from dsgecli.matlab.library.sorting import ranks
from dsgecli.matlab.limits import check_multiplications
from dsgecli.matlab.operators import aligned
from dsgecli.matlab.values import EMPTY, Array, Value, as_int, as_numbers, as_reals, class_of

NAN_WORDS = ("omitnan", "omitmissing", "includenan", "includemissing")


def omits_nan(words: Collection[str], by_default: bool = False) -> bool:
    said = [word.startswith("omit") for word in words if word in NAN_WORDS]
    return said[0] if said else by_default


def sample_of(call: Call, value: Value, options: Sequence[Value]) -> tuple[Array, int, bool]:
    """The numbers, the axis to reduce, and whether NaN is left out, as by `nansum` or `sum(x, 2, 'omitnan')`."""
    if not options:
        return *gathered(as_numbers(value), None), call.name.startswith("nan")
    words, (dimensions,) = words_among(options, "all", "default", "double", *NAN_WORDS)
    numbers, axis = gathered(as_numbers(value), "all" if "all" in words else dimensions)
    return numbers, axis, omits_nan(words, call.name.startswith("nan"))


def total(numbers: Array, axis: int, omits: bool) -> Array:
    return np.asarray((np.nansum if omits else np.sum)(numbers, axis, keepdims=True))


def count_of(numbers: Array, axis: int, omits: bool) -> Any:
    return (~np.isnan(numbers)).sum(axis, keepdims=True) if omits else numbers.shape[axis]


def mean(numbers: Array, axis: int, omits: bool) -> Array:
    return np.asarray(total(numbers, axis, omits) / count_of(numbers, axis, omits))


def extreme(numbers: Array, axis: int, omits: bool, *, largest: bool) -> tuple[Array, Array]:
    """The values and their positions. Complex numbers compare by their size, and then by their angle."""
    if not numbers.shape[axis]:
        return numbers, np.zeros(numbers.shape)
    keys = numbers if numbers.dtype.kind == "f" else ranks(numbers)
    best = (np.fmax if largest else np.fmin).reduce(keys, axis, keepdims=True)
    positions = (keys == best).argmax(axis, keepdims=True)
    if not omits:
        missing = np.isnan(numbers)
        positions = np.where(missing.any(axis, keepdims=True), missing.argmax(axis, keepdims=True), positions)
    return np.take_along_axis(numbers, positions, axis), positions + 1


_REDUCTIONS: dict[str, Callable[[Array, int, bool], Any]] = {
    "sum": total,
    "mean": mean,
    "prod": lambda numbers, axis, omits: (np.nanprod if omits else np.prod)(numbers, axis, keepdims=True),
    "rms": lambda numbers, axis, omits: np.sqrt(mean(np.abs(numbers) ** 2, axis, omits)),
    "geomean": lambda numbers, axis, omits: np.exp(mean(np.log(numbers), axis, omits)),
    "harmmean": lambda numbers, axis, omits: 1 / mean(1 / numbers, axis, omits),
    "any": lambda numbers, axis, omits: ((numbers != 0) & ~np.isnan(numbers)).any(axis, keepdims=True),
    "all": lambda numbers, axis, omits: numbers.all(axis, keepdims=True),
}


@function("nansum nanmean " + " ".join(_REDUCTIONS), takes_call=True)
def _reduce(call: Call, value: Value, *options: Value) -> Any:
    return _REDUCTIONS[call.name.removeprefix("nan")](*sample_of(call, value, options))


@function("max min nanmax nanmin", takes_call=True)
def _extreme(call: Call, value: Value, other: Value = EMPTY, *options: Value) -> Any:
    if type(value) is float and type(other) is float and not options:
        return (np.fmax if call.name.endswith("max") else np.fmin)(value, other)
    words, (dimensions,) = words_among(options, "all", "linear", *NAN_WORDS)
    numbers, omits, largest = as_numbers(value), omits_nan(words, True), call.name.endswith("max")
    if len(call.arguments) == 2 or not is_empty(other):
        if dimensions is not None or "all" in words:
            raise MatlabError(f"`{call.name}` of two arrays takes no dimension")
        pair = aligned(numbers, as_numbers(other))
        if omits and pair[0].dtype.kind == pair[1].dtype.kind == "f":
            found = (np.fmax if largest else np.fmin)(*pair)
        else:
            found = extreme(np.stack(np.broadcast_arrays(*pair)), 0, omits, largest=largest)[0][0]
        return found.astype(bool) if class_of(value) == class_of(other) == "logical" else found
    if "linear" in words and "all" not in words:
        raise UnsupportedFormError("'linear' without 'all'")
    dimensions = "all" if "all" in words else dimensions
    numbers, axis = along(numbers, None) if dimensions is None else gathered(numbers, dimensions)
    found, positions = extreme(numbers, axis, omits, largest=largest)
    if "all" in words and not found.size:
        return EMPTY, EMPTY
    return found.astype(bool) if class_of(value) == "logical" else found, positions


@function("bounds range", takes_call=True)
def _bounds(call: Call, value: Value, dimensions: Value | None = None) -> Any:
    numbers, axis = along(as_numbers(value), None) if dimensions is None else gathered(as_numbers(value), dimensions)
    low, high = (extreme(numbers, axis, True, largest=largest)[0] for largest in (False, True))
    return (low, high) if call.name == "bounds" else high - low


@function("cumsum cumprod cummax cummin", takes_call=True)
def _cumulative(call: Call, value: Value, *options: Value) -> Array:
    words, (dimension,) = words_among(options, "forward", "reverse", *NAN_WORDS)
    is_extreme = call.name in ("cummax", "cummin")
    numbers, axis = along(as_reals(value) if is_extreme else as_numbers(value), dimension)
    plain, omitting = _CUMULATIVE[call.name]
    accumulate = omitting if omits_nan(words, is_extreme) else plain
    if "reverse" in words:
        return np.asarray(np.flip(accumulate(np.flip(numbers, axis), axis), axis))
    return np.asarray(accumulate(numbers, axis))


_CUMULATIVE: dict[str, tuple[Any, Any]] = {
    "cumsum": (np.cumsum, np.nancumsum),
    "cumprod": (np.cumprod, np.nancumprod),
    "cummax": (np.maximum.accumulate, np.fmax.accumulate),
    "cummin": (np.minimum.accumulate, np.fmin.accumulate),
}


@function("diff")
def _diff(value: Value, order: Value = 1.0, dimension: Value | None = None) -> Array:
    """With no dimension, it goes on along the next when one is used up."""
    numbers, times = as_numbers(value), 1 if is_empty(order) else as_int(order)
    if times < 0:
        raise MatlabError("the order of a difference cannot be negative")
    check_multiplications(min(times, sum(numbers.shape)) * numbers.size)
    if dimension is not None:
        numbers, axis = along(numbers, dimension)
        return np.diff(numbers, min(times, numbers.shape[axis]), axis)
    for _ in range(min(times, sum(numbers.shape))):
        numbers = EMPTY if numbers.size == 1 else np.diff(numbers, axis=along(numbers, None)[1])
    return numbers


@function("nnz")
def _nnz(value: Value) -> int:
    return int(np.count_nonzero(as_numbers(value)))
