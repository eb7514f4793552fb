"""One recorded figure as a Matplotlib figure. A part that cannot be drawn is left out, and the figure says so."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, FancyArrowPatch, Rectangle

from dsgecli.report.sketches import frames, looks, tex
from dsgecli.report.sketches.looks import colour, numbers, word
from dsgecli.report.sketches.marks import MARKS, text_look
from dsgecli.results.record import Tree

_ARROWS = {"line": "-", "arrow": "-|>", "textarrow": "-|>", "doublearrow": "<|-|>"}


class _Drawing:
    def __init__(self, tree: Tree) -> None:
        self.tree, self.left_out = tree, list[str]()
        self.panels = {
            at: each for at, each in enumerate(tree["children"]) if each["kind"] == "axes" and "lost" not in each
        }
        # Matplotlib makes room for the labels, unless the author has placed axes or remarks by MATLAB's layout.
        has_remarks = any(each["kind"] == "textbox" for each in tree["children"])
        self.is_grid = not has_remarks and all(each["cell"] is not None for each in self.panels.values())
        self.figure = Figure(np.clip(tree["inches"], 1, 30), layout="constrained" if self.is_grid else None)
        self.handles: dict[tuple[int, int], Any] = {}

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        try:
            yield
        except Exception:  # Matplotlib's errors share no base class.
            self.left_out.append(what)

    def places(self) -> list[Any]:
        if not (self.is_grid and self.panels):
            return [tuple(numbers(each, "position")) for each in self.panels.values()]
        cells = np.array([each["cell"] for each in self.panels.values()]).round(9)
        across, down = np.unique(cells[:, [0, 2]]), np.unique(-cells[:, [1, 3]])
        grid = self.figure.add_gridspec(
            len(down) - 1, len(across) - 1, height_ratios=np.diff(down), width_ratios=np.diff(across)
        )
        return [
            grid[slice(*np.searchsorted(down, [-top, -bottom])), slice(*np.searchsorted(across, [left, right]))]
            for left, bottom, right, top in cells
        ]

    def panel(self, index: int, place: Any) -> Any:
        axes = self.panels[index]
        is_solid = numbers(axes, "view").size == 2 and abs(numbers(axes, "view")[1]) != 90
        add: Any = self.figure.add_subplot if self.is_grid else self.figure.add_axes
        canvas = add(place, projection="3d" if is_solid else None)
        sides = {"left": canvas, "right": canvas.twinx() if "right" in axes and not is_solid else canvas}
        with self.attempt("axes"):
            for name in "xyz" if is_solid else "xy":
                frames.set_scale(canvas, name, axes, axes)
            if sides["right"] is not canvas:
                frames.set_scale(sides["right"], "y", axes["right"], axes)
                sides["right"].spines[["left", "top", "bottom"]].set_visible(False)
                sides["right"].spines["right"].set(linewidth=0.6, color=colour(axes["right"], "ycolor", looks.INK))
            frames.set_frame(canvas, axes)
        for at, drawn in enumerate(axes["children"]):
            with self.attempt(drawn["kind"]):
                self.mark(sides[word(drawn, "yaxisside", "left")], index, at)
        if "colorbar" in axes:
            with self.attempt("colour bar"):
                frames.add_colour_bar(canvas, axes)
        return sides["right"]

    def mark(self, canvas: Any, index: int, at: int) -> None:
        """Later objects cover earlier ones, whatever their kind."""
        axes = self.panels[index]
        if not looks.is_shown(drawn := axes["children"][at]):
            return
        groups = (canvas.lines, canvas.collections, canvas.texts)
        counts = list(map(len, groups))
        self.handles[index, at] = MARKS[drawn["kind"]](canvas, drawn, axes)
        share = (at + 1) / (len(axes["children"]) + 1)
        for artist in (each for group, count in zip(groups, counts, strict=True) for each in group[count:]):
            artist.set_zorder(1.5 + 0.3 * (looks.number(drawn, "stacking", 0) + 1 + share))

    def legend(self, index: int, canvas: Any) -> None:
        axes = self.panels[index]
        entries = axes["legend"]["entries"] if "legend" in axes and looks.is_shown(axes["legend"]) else []
        shown = [
            (self.handles[outer, inner], label) for outer, inner, label in entries if (outer, inner) in self.handles
        ]
        if shown:
            frames.add_legend(canvas, axes, *zip(*shown[:100], strict=True))

    def annotation(self, drawn: Tree) -> None:
        (left, bottom, width, height), shape = numbers(drawn, "position"), word(drawn, "shape")
        look: dict[str, Any] = looks.stroke(drawn) | {
            "transform": self.figure.transFigure,
            "edgecolor": colour(drawn, "color", "black"),
        }
        ends = (left, bottom), (left + width, bottom + height)
        if shape in _ARROWS:
            arrow: dict[str, Any] = {"arrowstyle": _ARROWS[shape], "mutation_scale": 12, "facecolor": look["edgecolor"]}
            self.figure.add_artist(FancyArrowPatch(ends[0], ends[1], **arrow, **look))
        elif shape == "ellipse":
            self.figure.add_artist(Ellipse((left + width / 2, bottom + height / 2), width, height, fill=False, **look))
        elif shape == "rectangle":
            self.figure.add_artist(Rectangle(ends[0], width, height, fill=False, **look))
        letters = text_look(drawn, 10, "top")
        x = left + width * {"left": 0, "center": 0.5, "right": 1}[letters["ha"]]
        y = bottom + height * {"bottom": 0, "center": 0.5, "top": 1}[letters["va"]]
        if shape == "textarrow":
            x, y, letters["ha"], letters["va"] = left, bottom, "right" if width > 0 else "left", "center"
        self.figure.text(x, y, looks.text_of(drawn), **letters)

    def captions(self, heading: str) -> None:
        figure, tree = self.figure, self.tree
        for name, write in (("title", figure.suptitle), ("xlabel", figure.supxlabel), ("ylabel", figure.supylabel)):
            if text := looks.text_of(tree.get(name, {})):
                # A legend under all the panels has the foot of the page too.
                room = "\n\n" if name == "xlabel" and bool(figure.legends) else ""
                write(text.strip("\n") + room, **looks.font(tree[name], 13 if name == "title" else 11))
            elif name == "title" and heading:
                write(tex.label(heading), size=11)


def sketch_figure(tree: Tree, heading: str = "") -> Figure:
    """The `heading` stands above a figure that has no title of its own."""
    drawing = _Drawing(tree)
    canvases = {
        index: drawing.panel(index, place) for index, place in zip(drawing.panels, drawing.places(), strict=True)
    }
    for index, canvas in canvases.items():
        with drawing.attempt("legend"):
            drawing.legend(index, canvas)
    for drawn in tree["children"]:
        if drawn["kind"] == "textbox" and looks.is_shown(drawn):
            with drawing.attempt("annotation"):
                drawing.annotation(drawn)
    drawing.captions(heading)
    if missing := ", ".join(dict.fromkeys(drawing.left_out + (["see the run's notes"] if "gaps" in tree else []))):
        if drawing.is_grid:
            drawing.figure.set_layout_engine("constrained", rect=(0, 0.025, 1, 0.975))
        drawing.figure.text(
            0.995,
            0.005,
            f"not all is drawn: {missing}",
            size=6,
            color="#d55e00",
            ha="right",
            va="bottom",
            backgroundcolor="white",
            zorder=3e6,
        )
    return drawing.figure
