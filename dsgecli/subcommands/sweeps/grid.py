"""The points of a sweep."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from dsgecli.errors import COMMAND_LINE, InputError
from dsgecli.language.quantities import standard_name
from dsgecli.results.result import Axis
from dsgecli.results.swept import MACRO, MODEL, is_numeric
from dsgecli.state.settings import Settings

_MOST_POINTS = 1_000_000


@dataclass(frozen=True)
class Grid:
    """An axis is a parameter, a shock's size, a macro variable or the model. Its labels are the values as typed."""

    axes: tuple[Axis, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.labels) for axis in self.axes)

    @property
    def points(self) -> list[tuple[str, ...]]:
        return list(product(*(map(str, axis.labels) for axis in self.axes)))

    def label(self, point: Sequence[str]) -> str:
        return ",".join(
            f"{axis.name.replace(MACRO, '-D')}={value}" for axis, value in zip(self.axes, point, strict=True)
        )

    def model_of(self, point: Sequence[str]) -> tuple[str, ...]:
        """Points that agree in this share their parsed model."""
        return tuple(value for axis, value in zip(self.axes, point, strict=True) if not is_numeric(axis))

    def settings_at(self, point: Sequence[str], settings: Settings) -> Settings:
        for axis, value in zip(self.axes, point, strict=True):
            if axis.name == MODEL:
                settings = replace(settings, model=Path(value))
            elif is_numeric(axis):
                settings = replace(settings, parameters={**settings.parameters, axis.name: float(value)})
            else:
                settings = replace(settings, defines={**settings.defines, axis.name.removeprefix(MACRO): value})
        return replace(settings, sweeps=(), versus=(), jobs=1)


def grid_of(settings: Settings) -> Grid:
    axes = [_axis(text) for text in settings.sweeps]
    if settings.versus:
        axes.insert(0, Axis(MODEL, tuple(dict.fromkeys(map(str, (settings.model, *settings.versus))))))
    if (settings.model is None and not all(map(is_numeric, axes))) or settings.data == "-":
        raise _error("standard input can be read only once", "name a file")
    names = [axis.name for axis in axes]
    for name in (name for name in names if names.count(name) > 1):
        raise _error(f"`{name}` is swept twice")
    if math.prod(Grid(tuple(axes)).shape) > _MOST_POINTS:
        raise _error(f"a sweep may have {_MOST_POINTS:,} points")
    return Grid(tuple(axes))


def _axis(text: str) -> Axis:
    name, _, values = text.partition("=")
    name, parts = standard_name(name), [part.strip() for part in values.split(",")]
    if not (name and all(parts)) or name == MODEL:
        raise _error(f"--sweep {text} cannot be read")
    if name.startswith("-D"):
        return Axis(MACRO + name[2:], tuple(dict.fromkeys(parts)))
    return Axis(name, tuple(dict.fromkeys(label for part in parts for label in _numbers(part))))


def _numbers(text: str) -> Iterator[str]:
    """A number, or a range as MATLAB writes it."""
    try:
        numbers = [float(part) for part in text.split(":")]
    except ValueError:
        numbers = [math.nan]
    if len(numbers) > 3 or not all(map(math.isfinite, numbers)):
        raise _error(f"`{text}` is neither a number nor a range")
    if len(numbers) == 1:
        yield text
        return
    first, step, last = numbers[0], numbers[1] if len(numbers) == 3 else 1.0, numbers[-1]
    if not step or not 0 <= (steps := (last - first) / step) < _MOST_POINTS:
        raise _error(f"the range `{text}` has no values, or too many")
    digits = 9 - math.floor(math.log10(abs(step)))
    for count in range(math.floor(steps + 1e-9) + 1):
        yield f"{round(first + count * step, digits) + 0.0:.12g}"


def _error(message: str, help: str = "write phi=1.2,3 or phi=1:0.1:3; for a macro variable, -Dname=1,2") -> InputError:
    return InputError("bad-sweep", message, COMMAND_LINE, help=help)
