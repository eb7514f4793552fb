"""One call of a function that draws. Whatever goes wrong in it costs a part of a figure, and nothing else."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from dsgecli.matlab.dates import Dates
from dsgecli.matlab.failures import StatementError, Unknown, UnknownValueError, UnsupportedError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.graphics.handles import FAILURES, Handles
from dsgecli.matlab.graphics.objects import Graphic
from dsgecli.matlab.graphics.properties import full_name, read, write
from dsgecli.matlab.graphics.styles import line_style
from dsgecli.matlab.library.registry import HARMLESS, TABLE, AnyFunction
from dsgecli.matlab.limits import MAX_DRAWING_SECONDS, MAX_DRAWN_NUMBERS, LimitError, check_shape
from dsgecli.matlab.values import Array, Struct, Value, as_array, as_numbers, as_text, as_texts, is_cell, known, tidy

_MOST_GAPS = 5
# What axes keep when a new plot replaces the old one.
_LASTING = ("position", "grid", "units", "nextplot")
_PLACES = ("axes", "figure", "tiledlayout", "uipanel")


class Request:
    """`target` is the axes or figure that was named first or as the `Parent`, and `arguments` are the others."""

    def __init__(self, call: Call, targets: Sequence[str]) -> None:
        self.name, self.outputs, self.interpreter = call.name, call.outputs, call.frame.interpreter
        self.canvas, self.arguments = self.interpreter.canvas, list(call.arguments)
        self.targets: list[Graphic] = []
        words = [each.lower() if isinstance(each, str) else "" for each in self.arguments[:-1]]
        if targets and "parent" in words and isinstance(parent := self.arguments[words.index("parent") + 1], Handles):
            self.targets = [each for each in parent.objects if each.kind in _PLACES]
        first = self.arguments[0] if self.arguments else None
        if isinstance(first, Handles) and first.objects and first.objects[0].kind in targets:
            self.targets, self.arguments = first.objects, self.arguments[1:]

    @property
    def figure(self) -> Graphic:
        return self.targets[0].above("figure") if self.targets else self.canvas.figure()

    @property
    def axes(self) -> Graphic:
        return self.targets[0] if self.targets and self.targets[0].kind == "axes" else self.canvas.axes(self.figure)

    def objects(self, value: Value) -> list[Graphic]:
        """Those that handles stand for, or the numbers of figures; 0 is the root."""
        if isinstance(value, Handles):
            return value.objects
        found = (self.canvas.numbered(each) if each else self.canvas.root for each in as_numbers(value).flat[:1000])
        return [each for each in found if each]

    def split(self, is_name: Callable[[Value], bool] | None = None) -> tuple[list[Value], list[Value]]:
        """The leading arguments, and the `'Name', value` pairs after them."""
        is_name = is_name or (lambda each: isinstance(each, str) and line_style(each) is None)
        count = next((at for at, each in enumerate(self.arguments[:-1]) if is_name(each)), len(self.arguments))
        return self.arguments[:count], self.arguments[count:]

    def new_plot(self, **settings: Value) -> Graphic:
        """The axes, cleared and given these settings unless they are held."""
        axes = self.axes.above("axes")
        if self.axes is not axes:
            axes.properties["yaxisside"] = "right"
        if axes.word("nextplot") == "add":
            return axes
        if side := axes.word("yaxisside"):
            axes.children = [each for each in axes.children if each.word("yaxisside", "left") != side]
        else:
            kept = (*_LASTING, "colororder") if axes.word("nextplot") == "replacechildren" else _LASTING
            lasting = {name: value for name, value in axes.properties.items() if name in kept}
            axes.children, axes.parts = [], {}
            axes.properties = {"box": "on", **axes.inherited(), **lasting}
        for name, value in settings.items():
            write(axes, name, value)
        return axes

    def next_colour(self, axes: Graphic) -> Value:
        if axes.word("yaxisside"):
            return axes.side().properties["sidecolor"]
        holder = next((each for each in axes.lineage() if "colororder" in each.properties), axes)
        order, index = as_array(read(holder, "colororder")), int(axes.number("colororderindex", 1))  # type: ignore[arg-type]
        axes.properties["colororderindex"] = index + 1.0
        return tidy(order[(index - 1) % len(order)])

    def add(self, axes: Graphic, kind: str, properties: Struct, pairs: Sequence[Value] = ()) -> Graphic:
        drawn = Graphic(kind, axes, {"yaxisside": axes.word("yaxisside", "left")})
        for name, value in properties.items():
            write(drawn, name, value)
        self.apply([self.canvas.add(drawn)], pairs)
        return drawn

    def apply(self, objects: Iterable[Graphic], pairs: Sequence[Value]) -> None:
        """A property that cannot be set spoils no other."""
        if pairs and isinstance(pairs[0], dict):
            pairs = [*(each for pair in pairs[0].items() for each in pair), *pairs[1:]]
        # Units come first, since authors name them after the position too.
        ordered = sorted(
            zip(pairs[::2], pairs[1::2], strict=True), key=lambda pair: "units" not in str(pair[0]).lower()
        )
        for position, each in enumerate(objects):
            self.interpreter.budget.spend()
            for name, value in ordered:
                try:
                    if is_cell(name):
                        value = as_array(value)[position % len(as_array(value)), 0]
                    write(each, as_text(name), value)
                except FAILURES as error:
                    self.report(error)

    def coordinates(self, axes: Graphic, axis: str, value: Value) -> Array:
        """Dates and names become numbers, and the axis is labelled to match."""
        if isinstance(value, Dates):
            axes.side(axis).properties.setdefault(f"{axis}dates", "")
            return value.numbers
        if is_cell(value):
            write(axes, f"{axis}ticklabel", value)
            write(axes, f"{axis}tick", ticks := counting(len(as_texts(value))))
            return ticks
        numbers = as_numbers(known(value)).real
        check_shape(numbers.shape, MAX_DRAWN_NUMBERS)
        return numbers.reshape(len(numbers), -1) if numbers.ndim > 2 else numbers

    def report(self, error: BaseException) -> Unknown:
        """For the run's closing note, and for a remark under the figure."""
        if not isinstance(error, UnknownValueError):
            is_worded = isinstance(error, StatementError | LimitError)
            error = UnsupportedError(str(error) if is_worded else f"dsge's `{self.name}` cannot draw this ({error!r})")
        why = self.interpreter.absorb(error)
        if self.targets or self.canvas.root.children:
            gaps, place = str(self.figure.properties.get("gaps", "")).splitlines(), self.interpreter.place
            gap = f"`{self.name}` at {place}: {why.cause}"
            self.figure.properties["gaps"] = "\n".join(list(dict.fromkeys([*gaps, gap]))[:_MOST_GAPS])
        return why


def counting(count: int) -> Array:
    return np.arange(1.0, count + 1).reshape(1, -1)


def pair_value(pairs: Sequence[Value], name: str, default: Value) -> Value:
    names = [full_name(each) if isinstance(each, str) else "" for each in pairs[::2]]
    return pairs[2 * names.index(name) + 1] if name in names else default


def _as_value(result: Any) -> Value:
    if isinstance(result, Graphic | list):
        return Handles.of(result if isinstance(result, list) else [result])
    return tidy(result)


def draws(
    names: str, *, targets: Sequence[str] = _PLACES, series: bool = False
) -> Callable[[AnyFunction], AnyFunction]:
    """Enter a function that takes a `Request`. Its handles are given only if they are asked for.

    A `series` that fails leaves an empty line, so that the legend's labels still fall on the right ones.
    """

    def enter(implementation: AnyFunction) -> AnyFunction:
        def callee(call: Call) -> Sequence[Value]:
            request, began = Request(call, targets), time.process_time()
            try:
                if request.canvas.seconds > MAX_DRAWING_SECONDS:
                    raise UnsupportedError(f"drawing has run beyond the limit of {MAX_DRAWING_SECONDS} seconds")
                if series and not request.arguments:
                    raise UnsupportedError(f"`{call.name}` is neither a variable nor given anything to draw")
                result = implementation(request)
            except FAILURES as error:
                result = (request.report(error),) * call.outputs
                if series and request.arguments:
                    with suppress(*FAILURES):
                        request.add(request.axes, "line", {"color": request.next_colour(request.axes)})
            request.canvas.seconds += time.process_time() - began
            values = [] if result is None else list(map(_as_value, result if isinstance(result, tuple) else [result]))
            return values[: call.outputs]

        TABLE.update(dict.fromkeys(names.split(), callee))
        HARMLESS.update(names.split())
        return implementation

    return enter
