"""Lines and points."""

from collections.abc import Iterator, Sequence

import numpy as np

from dsgecli.matlab.evaluation import only
from dsgecli.matlab.failures import UnsupportedError, UnsupportedFormError
from dsgecli.matlab.graphics.objects import Graphic
from dsgecli.matlab.graphics.scales import scale_of
from dsgecli.matlab.graphics.styles import COLOUR_ORDER, line_style
from dsgecli.matlab.library.drawing.request import Request, counting, draws, pair_value
from dsgecli.matlab.library.drawing.windows import with_two_sides
from dsgecli.matlab.values import Array, Function, Struct, Value, as_array, as_float, as_numbers, as_vector, tidy

SPACE = np.array([[-37.5, 30.0]])
_SETTINGS: dict[str, Struct] = {
    "semilogx": {"xscale": "log"},
    "semilogy": {"yscale": "log"},
    "loglog": {"xscale": "log", "yscale": "log"},
    "plot3": {"view": SPACE, "box": "off"},
    "scatter": {"box": "off"},
    "scatter3": {"view": SPACE, "box": "off", "xgrid": "on", "ygrid": "on"},
}
_KINDS = {"stairs": "stair", "stem": "stem"}


def in_columns(*arrays: Array) -> list[Array]:
    """All of one shape, with a series in each column. A vector runs along whichever side of a matrix it fits."""
    vectors = [each.size for each in arrays if 1 in each.shape]
    length = max(vectors) if vectors else len(arrays[0])
    turned = [each.reshape(-1, 1) if 1 in each.shape else each if len(each) == length else each.T for each in arrays]
    if not any(each.size for each in arrays):
        return [np.zeros((0, 0))] * len(arrays)
    if length > 1 and any(each.size == 1 for each in arrays):
        turned = [each.T for each in turned]
    elif any(len(each) != length for each in turned):
        sizes = " and ".join("x".join(map(str, each.shape)) for each in arrays)
        raise UnsupportedError(f"data of sizes {sizes} cannot be drawn against each other")
    return list(np.broadcast_arrays(*turned))


def series_of(request: Request, axes: Graphic, data: Sequence[Value]) -> list[Array]:
    """x, y and perhaps z in columns; x may have been left out."""
    if len(data) == 1 and np.iscomplexobj(numbers := as_numbers(data[0])):
        data = [numbers.real, numbers.imag]
    arrays = [request.coordinates(axes, axis, each) for axis, each in zip("xyz"[len(data) == 1 :], data, strict=False)]
    if len(arrays) == 1:
        arrays.insert(0, counting(arrays[0].size if 1 in arrays[0].shape else len(arrays[0])))
    return in_columns(*arrays)


def _groups(arguments: Sequence[Value], size: int) -> Iterator[tuple[list[Value], Struct]]:
    data: list[Value] = []
    for each in arguments:
        style = line_style(each)
        if data and (style is not None or len(data) == size):
            yield data, style or {}
            data = []
        if style is None:
            data.append(each)
    if data:
        yield data, {}


def _lines(request: Request, axes: Graphic, leading: Sequence[Value], pairs: Sequence[Value]) -> list[Graphic]:
    lines, kind = [], _KINDS.get(request.name, "line")
    for data, style in _groups(leading, 3 if request.name == "plot3" else 2):
        for columns in zip(*(each.T for each in series_of(request, axes, data)), strict=True):
            properties: Struct = {f"{axis}data": tidy(each) for axis, each in zip("xyz", columns, strict=False)}
            if "color" not in style and not as_array(pair_value(pairs, "color", "")).size:
                properties["color"] = request.next_colour(axes)
            if axes.word("yaxisside") and "color" in properties:
                count = sum(each.word("yaxisside") == axes.word("yaxisside") for each in axes.children)
                properties["linestyle"] = ("-", "--", ":", "-.")[count % 4]
            if kind == "stem":
                properties |= {"marker": "o", "bottom": 0.0}
                style = {name: value for name, value in style.items() if (name, value) != ("linestyle", "none")}
            lines.append(request.add(axes, kind, properties | style))
    request.apply(lines, pairs)
    return lines


@draws("plot plot3 semilogx semilogy loglog stairs stem", series=True)
def _plot(request: Request) -> list[Graphic]:
    filled = take_word(request, "filled", "fill")
    lines = _lines(request, request.new_plot(**_SETTINGS.get(request.name, {})), *request.split())
    request.apply(lines, ["markerfacecolor", "auto"] if filled else [])
    return lines


def take_word(request: Request, *words: str) -> bool:
    """Whether one of these is among the arguments, from which it is removed."""
    kept = [each for each in request.arguments if not (isinstance(each, str) and each.lower() in words)]
    found, request.arguments = len(kept) < len(request.arguments), kept
    return found


@draws("plotyy", series=True)
def _plotyy(request: Request) -> tuple[list[Graphic], ...]:
    axes, sides = request.new_plot(), []
    for side, data in (("right", request.arguments[2:4]), ("left", request.arguments[:2])):
        with_two_sides(axes, side)
        sides.append(_lines(request, axes, data, []))
    axes.children = [each for each in axes.children if each not in sides[0]] + sides[0]
    return [axes, axes.parts["right"]], sides[1], sides[0]


@draws("fplot", series=True)
def _fplot(request: Request) -> list[Graphic]:
    (function, *rest), pairs = request.split()
    if not isinstance(function, Function):
        raise UnsupportedFormError
    low, high = next((as_vector(each) for each in rest if not isinstance(each, str)), (-5, 5))
    x = np.linspace(low, high, 200)
    y = np.array([as_numbers(only(function.call([point], 1))).real.ravel() for point in x.tolist()])
    styles = [each for each in rest if isinstance(each, str)]
    return _lines(request, request.new_plot(xlimitmethod="tight"), [tidy(x), y, *styles], pairs)


@draws("line", series=True)
def _line(request: Request) -> list[Graphic]:
    (data, pairs), axes = request.split(), request.axes.above("axes")
    data = data or [pair_value(pairs, name, np.array([[0.0, 1]])) for name in ("xdata", "ydata")]
    columns = [each.T for each in series_of(request, axes, data[:2])]
    lines = [
        request.add(axes, "line", {"xdata": tidy(x), "ydata": tidy(y), "color": tidy(COLOUR_ORDER[at % 7])})
        for at, (x, y) in enumerate(zip(*columns, strict=True))
    ]
    request.apply(lines, pairs)
    return lines


@draws("errorbar", series=True)
def _errorbar(request: Request) -> list[Graphic]:
    (leading, pairs), axes = request.split(), request.new_plot()
    ((data, style),) = _groups(leading, 4)
    x, y = series_of(request, axes, data[: 1 if len(data) == 2 else 2])
    below, above = (in_columns(y, as_numbers(each))[1] for each in (data[2 if len(data) == 4 else -1], data[-1]))
    names = ("xdata", "ydata", "ynegativedelta", "ypositivedelta")
    return [
        request.add(
            axes, "errorbar", {"color": request.next_colour(axes), **dict(zip(names, each, strict=True))} | style, pairs
        )
        for each in zip(x.T[:, None], y.T[:, None], below.T[:, None], above.T[:, None], strict=True)
    ]


@draws("scatter scatter3", series=True)
def _scatter(request: Request) -> list[Graphic]:
    filled, count = take_word(request, "filled", "fill"), 3 if request.name == "scatter3" else 2
    (leading, pairs), axes = request.split(), request.new_plot(**_SETTINGS[request.name])
    style: Struct = {"marker": "o", "markerfacecolor": "flat" if filled else "none"}
    for position, each in enumerate(leading[count:]):
        if isinstance(each, str):
            style |= line_style(each) or {}
        elif as_array(each).size:
            style["cdata" if position else "sizedata"] = each
    drawn = []
    for columns in zip(*(each.T for each in series_of(request, axes, leading[:count])), strict=True):
        data: Struct = {f"{axis}data": tidy(each) for axis, each in zip("xyz", columns, strict=False)}
        drawn.append(request.add(axes, "scatter", {"color": request.next_colour(axes)} | data | style, pairs))
    return drawn


@draws("xline yline", series=True)
def _constant_line(request: Request) -> list[Graphic]:
    (value, *rest), axes, axis = request.arguments, request.axes.above("axes"), request.name[0]
    style = line_style(rest[0]) if rest else None
    rest = rest[style is not None :]
    label: Struct = {"string": rest.pop(0)} if len(rest) % 2 else {}
    look: Struct = {"color": np.full((1, 3), 0.15), **(style or {}), **label}
    pairs = ["string" if isinstance(each, str) and each.lower() == "label" else each for each in rest]
    places = request.coordinates(axes, axis, value).ravel().tolist()
    return [request.add(axes, "constantline", {f"{axis}data": place, **look}, pairs) for place in places]


@draws("refline", series=True)
def _refline(request: Request) -> Graphic:
    axes = request.axes.above("axes")
    slope, intercept = (as_float(each) for given in request.arguments for each in as_vector(given).tolist())
    x = scale_of(axes, "x").limits
    return request.add(axes, "line", {"xdata": x, "ydata": intercept + slope * x, "color": tidy(COLOUR_ORDER[0])})


@draws("bar3 histfit boxplot quiver image spy ezplot qqplot", series=True)
def _other(request: Request) -> None:
    raise UnsupportedError(f"dsge does not draw `{request.name}`")
