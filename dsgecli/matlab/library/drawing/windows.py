"""Figures and the axes in them: making, choosing and clearing."""

import math
from collections.abc import Sequence

import numpy as np

from dsgecli.matlab.failures import UnsupportedError
from dsgecli.matlab.graphics.handles import Handles
from dsgecli.matlab.graphics.layout import cell_of_axes
from dsgecli.matlab.graphics.objects import Graphic
from dsgecli.matlab.graphics.styles import COLOUR_ORDER
from dsgecli.matlab.library.drawing.request import Request, draws
from dsgecli.matlab.limits import MAX_SUBPLOTS
from dsgecli.matlab.values import Array, Value, as_int, as_text, as_vector, tidy


def _is_word(value: Value) -> bool:
    return isinstance(value, str)


@draws("figure dyn_figure", targets=["figure"])
def _figure(request: Request) -> Graphic:
    canvas, (numbers, pairs) = request.canvas, request.split(_is_word)
    if request.targets:
        figure = request.figure
    elif numbers and request.name == "figure":
        try:
            number = float(as_int(numbers[0]))
        except UnsupportedError:
            number = 0.0  # An unknown figure must not be drawn over the current one.
        figure = canvas.numbered(number) or canvas.new_figure(number)
    else:
        figure = canvas.new_figure()
    canvas.select(figure)
    request.apply([figure], pairs)
    return figure


@draws("gcf gca groot")
def _current(request: Request) -> Graphic:
    return request.canvas.root if request.name == "groot" else request.figure if request.name == "gcf" else request.axes


@draws("close", targets=())
def _close(request: Request) -> None:
    opened, first = request.canvas.root.children, next(iter(request.arguments), None)
    if isinstance(first, str):
        closing = [each for each in opened if first.lower() in ("all", "force", each.word("name"))]
    else:
        closing = opened[-1:] if first is None else request.objects(first)
    for figure in closing:
        figure.remove()


@draws("delete", targets=())
def _delete(request: Request) -> None:
    """Files are never deleted."""
    for each in request.arguments:
        for drawn in each.objects if isinstance(each, Handles) else ():
            drawn.remove()
        if not isinstance(each, Handles):
            request.interpreter.skipped["delete"] += 1


@draws("clf cla")
def _clear(request: Request) -> Graphic:
    cleared = request.figure if request.name == "clf" else request.axes
    cleared.children = []
    cleared.properties.pop("colororderindex", None)
    if request.name == "clf":
        cleared.parts = {}
        cleared.properties.pop("gaps", None)
    return cleared


@draws("axes")
def _axes(request: Request) -> Graphic:
    is_old = request.targets and request.targets[0].kind == "axes"
    axes = request.axes if is_old else request.canvas.add(Graphic("axes", request.figure))
    request.canvas.select(axes)
    request.apply([axes], request.arguments)
    return axes


def _grid(rows: int, columns: int, places: Sequence[float]) -> Array:
    if not (rows > 0 and 1 <= min(places) <= max(places) <= rows * columns <= MAX_SUBPLOTS):
        raise UnsupportedError(f"a grid of {rows} by {columns} has no place {max(places):g}, or is too large to draw")
    down, across = np.divmod(np.array(places, dtype=int) - 1, columns)
    return np.array([[rows, columns, down.min(), down.max() + 1, across.min(), across.max() + 1]], dtype=float)


def _axes_at(request: Request, grid: Array) -> Graphic:
    """Those that stand there already; or new ones, which replace any that they overlap."""
    made = Graphic("axes", request.figure, {"grid": grid})
    cell = cell_of_axes(made)
    for each in request.figure.children:
        if each.kind != "axes" or ("position" in each.properties and "grid" not in each.properties):
            continue
        other = cell_of_axes(each)
        if np.allclose(cell, other):
            return each
        if (np.minimum(cell[2:], other[2:]) - np.maximum(cell[:2], other[:2]) > 1e-9).all():
            each.remove()
    return request.canvas.add(made)


@draws("subplot")
def _subplot(request: Request) -> Graphic:
    numbers, pairs = request.split(_is_word)
    numbers = [each for each in numbers if not _is_word(each)]
    if not numbers:
        return _axes(request)
    if len(numbers) == 1:
        numbers = [float(digit) for digit in str(as_int(numbers[0]))]
    try:
        grid = _grid(as_int(numbers[0]), as_int(numbers[1]), as_vector(numbers[2]).tolist())
    except UnsupportedError:
        # What is drawn next must not land in the previous panel.
        request.canvas.select(request.canvas.add(Graphic("axes", request.figure, {"lost": "on"})))
        raise
    axes = _axes_at(request, grid)
    request.canvas.select(axes)
    request.apply([axes], pairs[len(pairs) % 2 :])
    return axes


@draws("tiledlayout uipanel")
def _tiledlayout(request: Request) -> Graphic:
    figure, numbers = request.figure, [as_int(each) for each in request.arguments[:2] if isinstance(each, float)]
    if request.name == "uipanel":
        request.apply([panel := Graphic("uipanel", figure)], request.arguments)
        return panel
    figure.children, figure.parts = [], {}
    layout = figure.part("tiles", "tiledlayout")
    layout.properties["gridsize"] = tidy(np.array(numbers))
    layout.properties["arrangement"] = next(filter(_is_word, request.arguments[:1]), "")
    return layout


@draws("nexttile")
def _nexttile(request: Request) -> Graphic:
    figure, given = request.figure, [as_vector(each) for each in request.arguments]
    layout, tiles = figure.part("tiles", "tiledlayout"), [each for each in figure.children if "grid" in each.properties]
    if layout.numbers("gridsize").size == 2:
        rows, columns = layout.numbers("gridsize").astype(int).tolist()
    else:
        count = len(tiles) + 1
        columns = {"vertical": 1, "horizontal": count}.get(layout.word("arrangement"), math.ceil(math.sqrt(count)))
        rows, given = math.ceil(count / columns), []
        for place, tile in enumerate(tiles, 1):
            tile.properties["grid"] = _grid(rows, columns, [place])
    _grid(rows, columns, [1])
    taken = np.zeros((rows, columns), dtype=bool)
    for top, bottom, left, right in (tile.numbers("grid")[2:].astype(int) for tile in tiles):
        taken[top:bottom, left:right] = True
    first = next((each[0] for each in given if each.size == 1), None) or np.flatnonzero(~taken)[0] + 1
    high, wide = next((each for each in given if each.size == 2), (1, 1))
    axes = _axes_at(request, _grid(rows, columns, [first, first + (high - 1) * columns + wide - 1]))
    request.canvas.select(axes)
    return axes


@draws("hold")
def _hold(request: Request) -> None:
    for axes in request.targets or [request.axes]:
        toggled = "off" if axes.word("nextplot") == "add" else "on"
        word = as_text(request.arguments[0]).lower() if request.arguments else toggled
        axes.above("axes").properties["nextplot"] = "replace" if word == "off" else "add"


@draws("ishold")
def _ishold(request: Request) -> bool:
    return request.axes.word("nextplot") == "add"


def with_two_sides(axes: Graphic, side: str) -> None:
    if "right" not in axes.parts:
        for holder, colour in zip((axes, axes.part("right", "axes")), COLOUR_ORDER, strict=False):
            holder.properties |= dict.fromkeys(["ycolor", "sidecolor"], tidy(colour))
    axes.properties["yaxisside"] = {"left": "left", "right": "right"}[side]


@draws("yyaxis")
def _yyaxis(request: Request) -> None:
    with_two_sides(request.axes.above("axes"), as_text(request.arguments[0]).lower())


@draws("orient")
def _orient(request: Request) -> None:
    sizes = {"landscape": [10.5, 7.5], "tall": [8.0, 10.5]}
    if request.arguments and (size := sizes.get(as_text(request.arguments[-1]).lower())):
        request.figure.properties["paperinches"] = np.array([size])
