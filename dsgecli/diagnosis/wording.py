"""How messages refer to a model's variables and equations."""

from collections.abc import Iterable, Iterator, Sequence

from dsgecli.errors import Place
from dsgecli.language.expressions import Name, names_in
from dsgecli.language.statements import Equation
from dsgecli.model.model import Model


def listed(words: Iterable[str], most: int = 8) -> str:
    """As in "a, b and c", without repeats."""
    words = list(dict.fromkeys(words))
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(names: Iterable[str], most: int = 8) -> str:
    return listed((f"`{name}`" for name in names), most)


def variable_names(model: Model, positions: Iterable[int]) -> list[str]:
    """An auxiliary variable is named by what it stands for, and only if no declared one is among them."""
    positions = list(positions)
    declared = [position for position in positions if position < len(model.declared)]
    return [model.dated_name(position, 0) for position in declared or positions]


def equation_name(equation: Equation, beside: Place | None = None) -> str:
    """The file is named if it is not that of `beside`."""
    place = equation.place
    where = f"line {place.line}" + (f" of {place.file}" if beside and beside.file != place.file else "")
    return f"{where} ('{equation.tags['name']}')" if equation.tags.get("name") else where


def equation_names(equations: Sequence[Equation]) -> str:
    in_order = sorted(equations, key=lambda equation: (equation.place.file, equation.place.line))
    return listed(equation_name(equation, equations[0].place) for equation in in_order)


def source_text(place: Place, width: int = 70) -> str:
    text = " ".join(place.text[max(place.column - 1, 0) :][: place.length].split())
    return text if len(text) <= width else f"{text[: width - 3]}..."


def names_of(equation: Equation) -> Iterator[Name]:
    return (name for side in (equation.left, equation.right) if side for name in names_in(side))


def place_of_use(equation: Equation, name: str, shift: int | None = None) -> Place:
    uses = (use for use in names_of(equation) if use.name == name and shift in (None, use.shift))
    return next((use.place for use in uses), equation.place)
