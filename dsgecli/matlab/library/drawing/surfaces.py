"""Values over a plane, and their colours."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.graphics.objects import Graphic
from dsgecli.matlab.graphics.properties import read
from dsgecli.matlab.graphics.styles import COLOUR_MAPS, colour_map, line_style
from dsgecli.matlab.library.drawing.plots import SPACE
from dsgecli.matlab.library.drawing.request import Request, counting, draws
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.values import Struct, Value, as_int, as_numbers, as_reals, as_text, as_vector, tidy

_TIGHT: Struct = {"xlimitmethod": "tight", "ylimitmethod": "tight"}


def _over_plane(request: Request, axes: Graphic, data: Sequence[Value]) -> Struct:
    z = request.coordinates(axes, "z", data[-1])
    check_shape(z.shape, MAX_CELLS)
    x, y = (
        (request.coordinates(axes, *each) for each in zip("xy", data, strict=False))
        if data[2:]
        else map(counting, z.shape[::-1])
    )
    x, y = x.reshape(1, -1) if 1 in x.shape else x, y.reshape(-1, 1) if 1 in y.shape else y
    return {"xdata": np.broadcast_to(x, z.shape), "ydata": np.broadcast_to(y, z.shape), "zdata": z}


@draws("surf surfc surfl mesh meshc meshz surface pcolor", series=True)
def _surface(request: Request) -> Graphic:
    (data, pairs), name = request.split(), request.name
    settings = _TIGHT if name == "pcolor" else {"view": SPACE, "xgrid": "on", "ygrid": "on"}
    axes = request.axes.above("axes") if name == "surface" else request.new_plot(**settings)
    look: Struct = {"facecolor": "w", "edgecolor": "flat"} if name.startswith("mesh") else {"facecolor": "flat"}
    look |= {"cdata": data.pop()} if len(data) in (2, 4) else {}
    return request.add(axes, "surface", _over_plane(request, axes, data) | look, pairs)


@draws("contour contourf", series=True)
def _contour(request: Request) -> tuple[Unknown, Graphic]:
    (leading, pairs), axes = request.split(), request.new_plot(**_TIGHT)
    data = [each for each in leading if not isinstance(each, str)]
    look: Struct = {"fill": "on" if request.name == "contourf" else "off"} | (line_style(leading[-1]) or {})
    levels = as_vector(data.pop()) if len(data) in (2, 4) else np.zeros(0)
    plane = _over_plane(request, axes, data)
    if levels.size == 1:
        z = as_vector(plane["zdata"])
        levels = np.linspace(z[np.isfinite(z)].min(), z[np.isfinite(z)].max(), min(int(levels[0]), 200) + 2)[1:-1]
    look |= {"levellist": np.unique(levels)[None, :200]} if levels.size else {}
    why = Unknown("dsge gives no matrix of contours", request.interpreter.place)
    return why, request.add(axes, "contour", plane | look, pairs)


@draws("clabel")
def _clabel(request: Request) -> None:
    for each in request.axes.children:
        each.properties |= {"showtext": "on"} if each.kind == "contour" else {}


@draws("imagesc", series=True)
def _imagesc(request: Request) -> Graphic:
    (data, pairs), axes = request.split(), request.new_plot(**_TIGHT, ydir="reverse")
    if len(data) in (2, 4):
        request.apply([axes], ["clim", data.pop()])
    check_shape((values := as_reals(data[-1])).shape, MAX_CELLS)
    rows, columns = values.shape
    ends = [as_vector(each)[[0, -1]] for each in data[:-1]] or [np.array([1, columns]), np.array([1, rows])]
    x, y = (tidy(np.linspace(each[0], each[1], count)) for each, count in zip(ends, (columns, rows), strict=True))
    return request.add(axes, "image", {"xdata": x, "ydata": y, "cdata": values}, pairs)


@draws("view")
def _view(request: Request) -> Any:
    angles = np.concatenate([[], *map(as_vector, request.arguments)])
    if angles.size == 3:
        x, y, z = angles
        angles = np.degrees([np.arctan2(x, -y), np.arctan2(z, np.hypot(x, y))])
    if angles.size:
        request.axes.properties["view"] = (
            {2: np.array([0.0, 90]), 3: SPACE}[angles[0]] if angles.size == 1 else angles[:2]
        )
    return read(request.axes, "view")


@draws("shading")
def _shading(request: Request) -> None:
    surfaces = [each for each in request.axes.children if each.kind == "surface" and each.word("facecolor") == "flat"]
    request.apply(surfaces, ["edgecolor", "k" if as_text(request.arguments[0]) == "faceted" else "none"])


@draws("colormap colororder")
def _colormap(request: Request) -> Any:
    holder = request.targets[0] if request.targets else request.figure
    for given in request.arguments[:1]:
        if request.name == "colormap":
            name = given.lower().replace("default", "parula") if isinstance(given, str) else ""
            given = colour_map(name) if name else as_numbers(given)[:, [0, 1, 2]].clip(0, 1)
        request.apply([holder], [request.name, given])
    return read(holder, request.name)


@draws(f"lines {' '.join(COLOUR_MAPS)}")
def _named_map(request: Request) -> Any:
    check_shape([count := as_int(request.arguments[0]) if request.arguments else 256], MAX_CELLS)
    return colour_map(request.name, count)


@draws("colorbar")
def _colorbar(request: Request) -> Graphic:
    bar, arguments = request.axes.part("colorbar", "colorbar"), request.arguments
    request.apply([bar], ["location", *arguments] if len(arguments) % 2 else arguments)
    if bar.word("location") in ("off", "delete", "hide"):
        bar.remove()
    return bar
