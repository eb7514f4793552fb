"""Statistics over a moving window, which shrinks at the ends."""

import math
from collections.abc import Callable

import numpy as np

from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.arguments import as_ints, is_word, named_options, one_of, words_among
from dsgecli.matlab.library.moments import variance
from dsgecli.matlab.library.quantiles import median
from dsgecli.matlab.library.reductions import NAN_WORDS, mean, omits_nan, total
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import along, lying_along
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import Array, Value, as_numbers, as_reals

_STATISTICS: dict[str, Callable[[Array], Array]] = {
    "movsum": lambda windows: total(windows, -1, True),
    "movmean": lambda windows: mean(windows, -1, True),
    "movmedian": lambda windows: median(windows, windows.ndim - 1, True),
    "movmax": lambda windows: np.fmax.reduce(windows, -1, keepdims=True),
    "movmin": lambda windows: np.fmin.reduce(windows, -1, keepdims=True),
    "movvar": lambda windows: variance(windows, -1, True),
    "movstd": lambda windows: np.sqrt(variance(windows, -1, True)),
}


def _reach(window: Value) -> tuple[int, int]:
    """How many neighbours are taken before a point, and how many after it."""
    sides = as_ints(window)
    before, after = (sides[0] // 2, (sides[0] - 1) // 2) if len(sides) == 1 else (*sides, -1, -1)[:2]
    if len(sides) > 2 or min(before, after) < 0:
        raise MatlabError("a window is one positive length, or two that are not negative")
    return before, after


def _windows(numbers: Array, axis: int, before: int, after: int, beyond: float = math.nan) -> Array:
    """Each point's window lies along a new last axis."""
    check_shape([numbers.size, before + after + 1])
    padding = [(before, after) if each == axis else (0, 0) for each in range(numbers.ndim)]
    padded = np.pad(numbers, padding, constant_values=beyond)
    return np.lib.stride_tricks.sliding_window_view(padded, before + after + 1, axis)


@function(" ".join(_STATISTICS), takes_call=True)
def _moving(call: Call, value: Value, window: Value, *options: Value) -> Array:
    count = next((at for at, each in enumerate(options) if is_word(each, "endpoints")), len(options))
    ends = named_options(options[count:], endpoints="shrink")["endpoints"]
    takes_weight = call.name in ("movvar", "movstd")
    words, (*weight, dimension) = words_among(options[:count], *NAN_WORDS, others=2 if takes_weight else 1)
    if takes_weight and weight[0] is not None:
        one_of(weight[0], {0: "the sample's variance"})
    (numbers, axis), (before, after) = along(as_reals(value), dimension), _reach(window)
    if not numbers.size:
        return numbers
    found = _STATISTICS[call.name](_windows(numbers, axis, before, after))[..., 0]
    if not omits_nan(words, call.name in ("movmax", "movmin")):
        found = np.where(_windows(np.isnan(numbers), axis, before, after, False).any(-1), math.nan, found)
    places = np.arange(numbers.shape[axis])
    is_whole = (places >= before) & (places < len(places) - after)
    if one_of(ends, {"shrink": False, "fill": False, "discard": True}):
        return np.compress(is_whole, found, axis)
    return np.where(lying_along(is_whole, axis, found), found, math.nan) if is_word(ends, "fill") else found


@function("smoothdata")
def _smoothdata(value: Value, method: Value, window: Value) -> Array:
    """It leaves out what is missing, and needs its method and window here."""
    (numbers, axis), (before, after) = along(as_numbers(value), None), _reach(window)
    if not numbers.size:
        return numbers
    windows = _windows(numbers, axis, before, after)
    if not is_word(method, "gaussian"):
        return one_of(method, {name: _STATISTICS[name] for name in ("movmean", "movmedian")})(windows)[..., 0]
    # The bell's standard deviation is a fifth of the window.
    weights = np.exp(-0.5 * (5 * np.arange(-before, after + 1) / (before + after + 1)) ** 2)
    return np.asarray(np.nansum(windows * weights, -1) / (~np.isnan(windows) @ weights))
