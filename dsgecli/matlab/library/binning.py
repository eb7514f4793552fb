"""Counts in bins."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.library.arguments import named_options, one_of
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import along
from dsgecli.matlab.limits import check_shape
from dsgecli.matlab.values import EMPTY, Array, Value, as_float, as_int, as_reals, as_vector


def counts_about_centres(value: Value, bins: Value = 10.0) -> tuple[Array, Array]:
    """As `hist` counts: (bins, series), and the centres. A bin holds its upper edge, and the outer bins have no end."""
    numbers = as_reals(value)
    series, centres = numbers.T if len(numbers) == 1 else numbers, as_vector(bins)
    if centres.size == 1:
        count, finite = as_int(bins), series[np.isfinite(series)]
        check_shape([count, series.shape[1]])
        low, high = finite.min(), finite.max()
        low, high = (low - count // 2 - 0.5, high + math.ceil(count / 2) - 0.5) if low == high else (low, high)
        centres = low + (high - low) * (np.arange(count) + 0.5) / count
    check_shape([centres.size, series.shape[1]])
    edges = (centres[1:] + centres[:-1]) / 2
    counts = [np.bincount(np.searchsorted(edges, each[~np.isnan(each)]), minlength=centres.size) for each in series.T]
    return np.array(counts, dtype=float).T, centres


def counts_between_edges(
    value: Value, bins: Sequence[Value], normalisation: Value, width: Value
) -> tuple[Array, Array]:
    """As `histogram` counts, with bins of a round width by Scott's rule unless their number or edges are given."""
    numbers = as_vector(value)
    finite = numbers[np.isfinite(numbers)]
    if bins and as_vector(bins[0]).size > 1:
        _bins(finite[:0], edges := as_vector(bins[0]))
    elif not finite.size or (bins and as_int(bins[0]) < 1) or (as_vector(width) <= 0).any():
        raise UnsupportedFormError("a sample with no numbers, or no bins")
    elif bins:
        check_shape([as_int(bins[0])])
        edges = np.histogram_bin_edges(finite, as_int(bins[0]))
    else:
        scott = 3.5 * finite.std() / finite.size ** (1 / 3) or 1.0
        power = 10 ** math.floor(math.log10(scott))
        step = (
            as_float(width)
            if as_vector(width).size
            else power * (1, 2, 3, 5, 10)[np.searchsorted([1.5, 2.5, 4, 7.5], scott / power)]
        )
        check_shape([np.ptp(finite) / step])
        first = math.floor(finite.min() / step)
        edges = step * np.arange(first, max(math.ceil(finite.max() / step), first + 1) + 1)
    counts = np.histogram(numbers[~np.isnan(numbers)], edges)[0].astype(float)
    shares = counts / numbers.size
    forms = {
        "count": counts,
        "probability": shares,
        "pdf": shares / np.diff(edges),
        "countdensity": counts / np.diff(edges),
    }
    return one_of(normalisation, {**forms, "cumcount": counts.cumsum(), "cdf": shares.cumsum()}), edges


@function("histcounts")
def _histcounts(value: Value, *rest: Value) -> tuple[Array, Array]:
    options = named_options(rest[len(rest) % 2 :], normalization="count", binwidth=EMPTY)
    return counts_between_edges(value, rest[: len(rest) % 2], options["normalization"], options["binwidth"])


def _bins(numbers: Array, edges: Array) -> Array:
    """From 1. A bin holds its lower edge, the last edge is a bin of its own, and what lies outside has 0."""
    if not (edges.size and (np.diff(edges) >= 0).all()):
        raise MatlabError("the edges must rise")
    return np.where(numbers <= edges[-1], np.searchsorted(edges, numbers, "right"), 0)


@function("histc")
def _histc(value: Value, bounds: Value, dimension: Value | None = None) -> tuple[Array, Array]:
    (numbers, axis), edges = along(as_reals(value), dimension), as_vector(bounds)
    axis = 1 if numbers.size == 1 and dimension is None else axis
    check_shape(shape := (*numbers.shape[:axis], edges.size + 1, *numbers.shape[axis + 1 :]))
    bins, counts = _bins(numbers, edges), np.zeros(shape)
    places: Any = np.indices(numbers.shape, sparse=True)
    np.add.at(counts, (*places[:axis], bins, *places[axis + 1 :]), 1)
    return np.delete(counts, 0, axis), bins


@function("discretize")
def _discretize(value: Value, bounds: Value) -> Array:
    if (edges := as_vector(bounds)).size < 2:
        raise UnsupportedFormError("a number of bins")
    bins = _bins(as_reals(value), edges)
    return np.where(bins > 0, np.minimum(bins, edges.size - 1), math.nan)
