"""Bars, areas and other filled shapes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.graphics.objects import Graphic
from dsgecli.matlab.graphics.properties import lines_of
from dsgecli.matlab.graphics.styles import colour_map, line_style
from dsgecli.matlab.library.binning import counts_about_centres, counts_between_edges
from dsgecli.matlab.library.drawing.plots import in_columns, series_of, take_word
from dsgecli.matlab.library.drawing.request import Request, counting, draws, pair_value
from dsgecli.matlab.values import EMPTY, Array, Struct, Value, as_array, as_float, as_vector, shape_of, tidy

_MOST_WHOLE_TICKS = 15


def _bottoms(heights: Array) -> Array:
    """Positive parts pile up from zero and negative ones hang from it."""
    up, down = np.fmax(heights, 0), np.fmin(heights, 0)
    return np.asarray(np.where(heights < 0, down.cumsum(axis=1) - down, up.cumsum(axis=1) - up))


def _add_bars(request: Request, axes: Graphic, x: Array, heights: Array, look: Struct, stacked: bool) -> list[Graphic]:
    count, gaps = 1 if stacked else heights.shape[1], np.diff(np.unique(x[np.isfinite(x)]))
    spacing = float(gaps.min() if gaps.size else 1) * (min(0.8, count / (count + 1.5)) / count if count > 1 else 1)
    bottoms, bars = _bottoms(heights) * stacked, []
    for at in range(heights.shape[1]):
        offset = 0.0 if stacked else (at - (count - 1) / 2) * spacing
        data = {"xdata": x, "ydata": heights[:, at], "bottom": bottoms[:, at], "xendpoints": x + offset}
        data["yendpoints"] = bottoms[:, at] + heights[:, at]
        properties: Struct = {"spacing": spacing, "xoffset": offset, "cdata": (own := request.next_colour(axes))}
        properties |= {"facecolor": own, **{name: tidy(each) for name, each in data.items()}}
        bars.append(request.add(axes, "bar", properties | look))
    return bars


@draws("bar barh", series=True)
def _bar(request: Request) -> list[Graphic]:
    stacked, touching = take_word(request, "stacked", "stack"), take_word(request, "hist", "histc")
    take_word(request, "grouped", "group")
    (leading, pairs), axes = request.split(), request.new_plot()
    data = [each for each in leading if not isinstance(each, str)]
    look: Struct = {"barwidth": 1.0 if touching else 0.8, "sideways": "on" if request.name == "barh" else "off"}
    look |= {"facecolor": style["color"]} if "color" in (style := line_style(leading[-1]) or {}) else {}
    if len(data) == 3 or (len(data) == 2 and shape_of(data[1]) == (1, 1) != shape_of(data[0])):
        look["barwidth"] = data.pop()
    axis, heights = "y" if request.name == "barh" else "x", request.coordinates(axes, "z", data[-1])
    places = counting(heights.size if 1 in heights.shape else len(heights))
    places = request.coordinates(axes, axis, data[0]) if data[1:] else places
    x, heights = (places, heights.reshape(1, -1)) if places.size == 1 else in_columns(places, heights)
    is_plain = not axes.properties.keys() & {f"{axis}tick", f"{axis}dates"} and not axes.children
    if is_plain and len(x) <= _MOST_WHOLE_TICKS and not (x % 1).any():
        axes.properties[f"{axis}tick"] = tidy(x[:, 0])
    axes.properties.setdefault(f"{axis}limitmethod", "bars")
    bars = _add_bars(request, axes, x[:, 0], heights, look, stacked)
    request.apply(bars, pairs)
    return bars


@draws("hist", series=True)
def _hist(request: Request) -> tuple[Any, ...] | None:
    """It draws only if no counts are asked for."""
    counts, centres = counts_about_centres(*request.arguments)
    if request.outputs:
        return (counts.T, centres) if counts.shape[1] == 1 else (counts, centres[:, None])
    look: Struct = {"barwidth": 1.0, "type": "patch"}
    look |= {"facecolor": tidy(colour_map("parula")[0])} if counts.shape[1] == 1 else {}
    _add_bars(request, request.new_plot(), centres, counts, look, False)
    return None


@draws("histogram", series=True)
def _histogram(request: Request) -> Graphic:
    (values, *bins), pairs = request.split()
    bins += [given for name in ("numbins", "binedges") if as_array(given := pair_value(pairs, name, EMPTY)).size]
    scaling, width = pair_value(pairs, "normalization", "count"), pair_value(pairs, "binwidth", EMPTY)
    counts, edges = counts_between_edges(values, bins, scaling, width)
    axes = request.new_plot(xlimitmethod="bars")
    data = {"xdata": (edges[1:] + edges[:-1]) / 2, "ydata": counts, "spacing": np.diff(edges), "binedges": edges}
    look: Struct = {"facecolor": request.next_colour(axes), "facealpha": 0.6, "barwidth": 1.0, "bottom": 0.0}
    look |= {name: tidy(each) for name, each in data.items()} | {"values": tidy(counts), "type": "histogram"}
    return request.add(axes, "bar", look, pairs)


@draws("area", series=True)
def _area(request: Request) -> list[Graphic]:
    (data, pairs), axes = request.split(), request.new_plot(xlimitmethod="tight")
    base = as_float(data.pop()) if data[1:] and shape_of(data[-1]) == (1, 1) else 0.0
    x, heights = series_of(request, axes, data)
    bottoms = np.nancumsum(heights, axis=1) - heights
    areas = []
    for at in range(heights.shape[1]):
        properties: Struct = {"xdata": tidy(x[:, at]), "ydata": tidy(heights[:, at]), "bottom": tidy(bottoms[:, at])}
        properties |= {"facecolor": request.next_colour(axes), "basevalue": base * (at == 0)}
        areas.append(request.add(axes, "area", properties, pairs))
    return areas


def _polygons(request: Request, axes: Graphic, data: Sequence[Value], pairs: Sequence[Value]) -> Graphic:
    x, y = series_of(request, axes, data[:2])
    paint = data[-1] if data[2:] else "k"
    is_colour = isinstance(paint, str) or (shape_of(paint) == (1, 3) and as_vector(paint).max() <= 1)
    look: Struct = {"facecolor": paint} if is_colour else {"facecolor": "flat", "cdata": paint}
    return request.add(axes, "patch", {"xdata": x, "ydata": y, **look}, pairs)


@draws("fill patch", series=True)
def _fill(request: Request) -> list[Graphic]:
    leading, pairs = request.split(lambda each: isinstance(each, str) and line_style(each) is None and each[0] != "#")
    if request.name == "fill":
        axes = request.new_plot()
        return [_polygons(request, axes, leading[at : at + 3], pairs) for at in range(0, len(leading), 3)]
    leading = leading or [pair_value(pairs, name, EMPTY) for name in ("xdata", "ydata")]
    return [_polygons(request, request.axes.above("axes"), leading, pairs)]


@draws("rectangle")
def _rectangle(request: Request) -> Graphic:
    left, bottom, width, height = as_vector(pair_value(request.arguments, "position", EMPTY))
    corners = [left + width * np.array([[0, 1, 1, 0]]), bottom + height * np.array([[0, 0, 1, 1]]), "none"]
    return _polygons(request, request.axes.above("axes"), corners, ["handlevisibility", "off", *request.arguments])


@draws("pie")
def _pie(request: Request) -> tuple[Unknown, ...]:
    """It gives no handles, since `pie(t)` more often means a missing series of inflation."""
    if request.outputs:
        return (Unknown("`pie` is not a variable", request.interpreter.place),) * request.outputs
    values, names = as_vector(request.arguments[0]), request.arguments[-1]
    shares, box = values / max(values.sum(), 1), np.array([[-1.3, 1.3]])
    is_named = as_array(names).dtype.kind == "O"
    labels = lines_of(names) if is_named else [f"{share:.0%}" for share in shares]
    axes = request.new_plot(xlim=box, ylim=box, visible="off", aspect="equal")
    for share, end, label, paint in zip(
        shares, shares.cumsum(), labels, colour_map("parula", len(shares)), strict=True
    ):
        rim = 1j * np.exp(2j * np.pi * np.linspace(end - share, end, 61))
        _polygons(request, axes, [tidy(np.r_[0, rim.real]), tidy(np.r_[0, rim.imag]), tidy(paint)], [])
        place = np.array([[rim[30].real, rim[30].imag]]) * 1.17
        request.add(axes, "text", {"position": place, "string": label, "horizontalalignment": "center"})
    return ()
