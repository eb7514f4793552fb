"""What surrounds the data of one axes: scales, labels, the grid, the legend and the colour bar."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import FixedFormatter, FixedLocator, NullLocator

from dsgecli.report.sketches import looks, tex
from dsgecli.report.sketches.looks import INK, colour, number, numbers, word
from dsgecli.results.record import Tree

_GRID = "#dfdfdf"
# The width of a character as a share of the font's size.
_CHARACTER = 0.58
_INSIDE = {
    "north": "upper center",
    "south": "lower center",
    "east": "center right",
    "west": "center left",
    "northeast": "upper right",
    "northwest": "upper left",
    "southeast": "lower right",
    "southwest": "lower left",
}
# The legend's corner, and the point of the axes that it touches.
_OUTSIDE = {
    "north": ("lower center", (0.5, 1.0)),
    "south": ("upper center", (0.5, 0.0)),
    "east": ("center left", (1.0, 0.5)),
    "west": ("center right", (0.0, 0.5)),
}


def font_size(axes: Tree) -> float:
    """MATLAB makes the letters of small subplots smaller."""
    return number(axes, "fontsize", 10 if min(numbers(axes, "position")[2:]) > 0.5 else 9, 6, 30)


def set_scale(canvas: Any, name: str, holder: Tree, axes: Tree) -> None:
    """`holder` is the axes, or their right side."""
    scale, axis = holder[name], getattr(canvas, f"{name}axis")
    if word(holder, f"{name}scale") == "log":
        getattr(canvas, f"set_{name}scale")("log")
    family, ink = word(axes, "fontname"), colour(holder, f"{name}color", INK)
    letters = looks.font({"fontname": family, "fontsize": holder.get(f"{name}fontsize", ())}, font_size(axes))
    turn = number(holder, f"{name}ticklabelrotation", 0)
    if scale["ticks"] is not None:
        labels = [tex.label(each, word(axes, "ticklabelinterpreter", "tex")) for each in scale["labels"]]
        formatter = FixedFormatter(labels)
        formatter.set_offset_string(rf"$\times\mathregular{{10^{{{scale['exponent']}}}}}$" if scale["exponent"] else "")
        axis.set_major_locator(FixedLocator(scale["ticks"]))
        axis.set_major_formatter(formatter)
        axis.set_minor_locator(NullLocator())
        room = canvas.get_position().width * canvas.figure.get_figwidth() * 72
        if name == "x" and "xticklabelrotation" not in holder:
            needed = _CHARACTER * letters["size"] * max(map(len, scale["labels"]), default=0) * (len(labels) - 1)
            turn = 0 if needed < room else 45 if len(labels) * letters["size"] * 1.4 < room else 90
    getattr(canvas, f"set_{name}lim")(*scale["limits"][:: -1 if word(holder, f"{name}dir") == "reverse" else 1])
    look = {"labelsize": letters["size"], "labelfontfamily": letters["family"], "colors": ink, "labelrotation": turn}
    if canvas.name != "3d":
        look |= {"direction": "out" if word(axes, "tickdir") == "out" else "in", "length": 3, "width": 0.5, "pad": 5}
    else:
        look["pad"], axis.labelpad = -1, 0
    axis.set_tick_params(**look)
    for each in axis.get_ticklabels() if name == "x" and 0 < turn < 90 else ():
        each.set(ha="right", rotation_mode="anchor")
    axis.get_offset_text().set_size(letters["size"])
    if caption := holder.get(f"{name}label"):
        look = looks.font(caption, 1.1 * font_size(axes), family=family) | {"color": colour(caption, "color", ink)}
        if "rotation" in caption:
            look |= {"rotation": number(caption, "rotation", 0), "ha": "right", "va": "center"}
        if canvas.name == "3d":
            axis.set_rotate_label(False)
            look["rotation"] = 90 * (name == "z")
        axis.set_label_text(looks.text_of(caption), **look)


def set_frame(canvas: Any, axes: Tree) -> None:
    is_boxed = word(axes, "box") == "on"
    canvas.set_facecolor(colour(axes, "color", "white"))
    if canvas.name == "3d":
        azimuth, elevation = numbers(axes, "view")
        canvas.view_init(elevation, azimuth - 90)
        canvas.set_box_aspect((4, 4, 3), zoom=0.85)
        for axis in (canvas.xaxis, canvas.yaxis, canvas.zaxis):
            axis.set_pane_color("white")
    else:
        canvas.set_axisbelow(word(axes, "layer") != "top")
        canvas.tick_params(top=is_boxed, right=is_boxed and "right" not in axes)
        canvas.spines[["top", "right"]].set_visible(is_boxed)
        canvas.spines[:].set(linewidth=number(axes, "linewidth", 0.6, 0.6, 5), color=INK, zorder=1e6)
        for name in "xy":
            if "on" in (word(axes, f"{name}grid"), word(axes, f"{name}minorgrid")):
                canvas.grid(True, axis=name, color=_GRID, linewidth=0.6)
        if word(axes, "yaxislocation") == "right":
            canvas.yaxis.tick_right()
            canvas.yaxis.set_label_position("right")
        if word(axes, "aspect") == "equal":
            canvas.set_aspect("equal")
        elif word(axes, "aspect") == "square":
            canvas.set_box_aspect(1)
    if not looks.is_shown(axes):
        canvas.set_axis_off()
    title, below = axes.get("title", {}), looks.text_of(axes.get("subtitle", {}))
    weight = "normal" if word(title, "interpreter") == "latex" else word(axes, "titlefontweight", "bold")
    look = looks.font(title, 1.1 * font_size(axes), weight, word(axes, "fontname"))
    text = "\n".join(filter(None, [looks.text_of(title), below]))
    if "$" not in text:
        room = 1.25 * numbers(axes, "position")[2] * canvas.figure.get_figwidth() * 72 / (_CHARACTER * look["size"])
        text = "\n".join(textwrap.fill(line, max(int(room), 12)) for line in text.split("\n"))
    # Left to itself, Matplotlib measures every label to place the title.
    height = {} if axes["y"]["exponent"] else {"y": 1.0}
    canvas.set_title(text, color=colour(title, "color", "black"), pad=5, **height, **look)


def add_legend(canvas: Any, axes: Tree, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """With no place given it goes where it hides least, as its author would have dragged it."""
    legend = axes["legend"]
    place, box = word(legend, "location"), numbers(legend, "position")
    across = len(labels) if word(legend, "orientation").startswith("h") else 1
    look: dict[str, Any] = {
        "prop": FontProperties(**looks.font(legend, 0.9 * font_size(axes), family=word(axes, "fontname"))),
        "ncols": int(number(legend, "numcolumns", across, 1, len(labels))),
        "frameon": word(legend, "box") != "off",
        "edgecolor": colour(legend, "edgecolor", INK),
        "title": looks.text_of(legend.get("title", {})) or None,
    }
    texts = [tex.label(each, word(legend, "interpreter", "tex")) for each in labels]
    if across > 1:
        order = sorted(range(len(texts)), key=lambda at: at % look["ncols"])
        handles, texts = [handles[at] for at in order], [texts[at] for at in order]
    centre = box[:2] + box[2:] / 2 if box.size == 4 else None
    is_under = centre is not None and not (0.09 < centre[1] < 1 and 0 < centre[0] < 1)
    figure = canvas.figure
    if is_under or place in ("below", "beside") or (place == "southoutside" and len(figure.axes) == 1):
        side = "center right" if place == "beside" else "lower center"
        made = figure.legend(handles, texts, loc=f"outside {side}" if figure.get_layout_engine() else side, **look)
    elif centre is not None:
        made = figure.legend(handles, texts, loc="center", bbox_to_anchor=tuple(np.clip(centre, 0.08, 0.92)), **look)
    elif place.endswith("outside"):
        side = next((side for side in ("west", "east", "north", "south") if side in place), "east")
        corner, anchor = _OUTSIDE[side]
        gap = {"east": 4.5 if "right" in axes else 0.8, "north": 2.2}.get(side, 4)
        made = canvas.legend(handles, texts, loc=corner, bbox_to_anchor=anchor, borderaxespad=gap, **look)
    else:
        made = canvas.legend(handles, texts, loc=_INSIDE.get(place, "best"), **look)
        made.set_in_layout(False)
    made.set_zorder(2e6)
    made.get_frame().set_linewidth(0.5)


def add_colour_bar(canvas: Any, axes: Tree) -> None:
    given = axes["colorbar"]
    side = {"south": "bottom", "north": "top", "west": "left"}.get(word(given, "location").removesuffix("outside"))
    bar = canvas.figure.colorbar(looks.palette(axes), ax=canvas, location=side or "right")
    bar.solids.set(rasterized=False, edgecolor="face")
    bar.ax.tick_params(labelsize=0.8 * font_size(axes))
    bar.set_label(looks.text_of(given.get("label") or given.get("title") or {}))
