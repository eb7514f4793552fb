"""Limits, ticks, grids and frames."""

from typing import Any

import numpy as np

from dsgecli.matlab.dates import NUMBERED_FORMS
from dsgecli.matlab.graphics.objects import Graphic
from dsgecli.matlab.graphics.properties import read, write
from dsgecli.matlab.graphics.scales import scale_of
from dsgecli.matlab.library.drawing.request import Request, draws
from dsgecli.matlab.values import Value, as_int, as_text, as_vector, tidy

_PROPERTIES = {
    "lim": "lim",
    "ticks": "tick",
    "ticklabels": "ticklabel",
    "tickangle": "ticklabelrotation",
    "tickformat": "ticklabelformat",
}
_MODES: dict[str, dict[str, Value]] = {
    **{word: {f"{axis}limitmethod": word for axis in "xyz"} for word in ("tight", "padded")},
    **{word: {f"{axis}limmode": word for axis in "xyz"} for word in ("auto", "manual")},
    **{word: {"visible": word} for word in ("on", "off")},
    **{word: {"aspect": word} for word in ("equal", "square", "normal", "fill", "vis3d")},
    **{f"auto{axis}": {f"{axis}limmode": "auto"} for axis in "xyz"},
    "image": {"aspect": "equal", "xlimitmethod": "tight", "ylimitmethod": "tight"},
    "ij": {"ydir": "reverse"},
    "xy": {"ydir": "normal"},
}


def _all_axes(request: Request) -> list[Graphic]:
    return request.targets or [request.axes]


@draws(" ".join(axis + name for axis in "xyz" for name in _PROPERTIES) + " clim caxis", targets=["axes"])
def _setting(request: Request) -> Any:
    axis, name = request.name[0], _PROPERTIES.get(request.name[1:], "lim")
    for axes in _all_axes(request) if request.arguments else ():
        (value,) = request.arguments
        word = value.lower() if isinstance(value, str) else ""
        if word in ("auto", "manual"):
            write(axes, f"{axis}{name}mode", word)
        elif name == "lim" and word:
            write(axes, f"{axis}limmode", "auto")
            write(axes, f"{axis}limitmethod", word)
        elif name == "ticklabelformat" and f"{axis}dates" in axes.properties:
            # Here months are M and minutes m: the reverse of `datetick`.
            write(axes, f"{axis}dates", as_text(value).translate(str.maketrans("Mm", "mM", "'")).replace("QQQ", "QQ"))
        else:
            write(axes, axis + name, value)
    return read(request.axes, axis + name) if request.outputs else None


@draws("axis", targets=["axes"])
def _axis(request: Request) -> Any:
    for axes in _all_axes(request):
        for given in request.arguments:
            if isinstance(given, str):
                word = given.lower().replace(" ", "")
                settings = (_MODES["auto"] if word == "tight" else {}) | _MODES[word]
            else:
                settings = {
                    f"{axis}lim": each for axis, each in zip("xyzc", as_vector(given).reshape(-1, 1, 2), strict=False)
                }
            for name, value in settings.items():
                write(axes, name, value)
    return (
        np.r_[scale_of(request.axes, "x").limits, scale_of(request.axes.side(), "y").limits]
        if request.outputs
        else None
    )


@draws("grid box", targets=["axes"])
def _switch(request: Request) -> None:
    word = as_text(request.arguments[0]).lower() if request.arguments else ""
    grid = "minorgrid" if word == "minor" else "grid"
    names = ["box"] if request.name == "box" else [f"x{grid}", f"y{grid}"]
    for axes in _all_axes(request):
        state = word if word in ("on", "off") else "off" if axes.word(names[0]) == "on" else "on"
        axes.properties |= dict.fromkeys(names, state)


@draws("datetick", targets=["axes"])
def _datetick(request: Request) -> None:
    words = [each for each in request.arguments if not (isinstance(each, str) and each.lower().startswith("keep"))]
    axis = as_text(words.pop(0)) if words and isinstance(words[0], str) and words[0] in ("x", "y", "z") else "x"
    form = (words or [""])[0]
    write(request.axes, f"{axis}dates", form if isinstance(form, str) else NUMBERED_FORMS[as_int(form)])


@draws("linkaxes", targets=["axes"])
def _linkaxes(request: Request) -> None:
    for axis in as_text(request.arguments[0]).replace("off", "") if request.arguments else "xy":
        limits = np.array([scale_of(axes, axis).limits for axes in request.targets])
        request.apply(request.targets, [f"{axis}lim", tidy(np.array([limits.min(), limits.max()]))])
