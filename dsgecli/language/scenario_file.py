"""Judgement on a forecast: from the command line, or from a file with a line for each part."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dsgecli.errors import InputError, Place
from dsgecli.language.expressions import Name
from dsgecli.language.judgement import Condition, parse_condition, text_at, typed
from dsgecli.language.macros.expander import read_source

# A variable may be called `change` too, but then a bracket or an operator follows.
_KEYWORD = re.compile(r"(using|change)(?:\s+(?=[^\W\d])|$)|(announced)$")


@dataclass(frozen=True)
class NewValue:
    """`name` is a parameter, `stderr e` or `corr e, u`."""

    name: str
    value: float
    place: Place


@dataclass(frozen=True)
class Judgement:
    """The shocks in `using` meet the conditions; with none, all that is unknown does. `remarks` are its comments."""

    name: str = "baseline"
    conditions: tuple[Condition, ...] = ()
    using: tuple[Name, ...] = ()
    announced: Place | None = None
    changes: tuple[NewValue, ...] = ()
    remarks: tuple[str, ...] = ()

    def joined(self, other: "Judgement") -> "Judgement":
        return Judgement(
            self.name,
            (*self.conditions, *other.conditions),
            (*self.using, *other.using),
            self.announced or other.announced,
            (*self.changes, *other.changes),
            (*self.remarks, *other.remarks),
        )

    def lines(self) -> list[str]:
        """As a file would have it, without the comments."""
        lines = [text_at(each.place) for each in self.conditions]
        lines += [f"change {each.name} = {each.value:g}" for each in self.changes]
        lines += [f"using {', '.join(each.name for each in self.using)}"] if self.using else []
        return [*lines, "announced"] if self.announced else lines


def judgement_from_flags(
    given: Iterable[str] = (), using: Iterable[str] = (), announced: bool = False, changes: Iterable[str] = ()
) -> Judgement:
    return Judgement(
        conditions=tuple(parse_condition(typed(text, "--given")) for text in given),
        using=tuple(Name(name, 0, typed(name, "--using")) for name in using),
        announced=Place("--announced") if announced else None,
        changes=tuple(_new_value(text, typed(text, "--change")) for text in changes),
    )


def read_scenario(path: Path) -> Judgement:
    return parse_scenario(read_source(path).splitlines(), path.stem, str(path))


def parse_scenario(lines: Sequence[str], name: str, file: str) -> Judgement:
    whole = Judgement(name)
    for number, line in enumerate(lines, 1):
        code, _, remark = line.partition("//")
        if text := code.strip().rstrip("; \t"):
            whole = whole.joined(_line(Place(file, number, line.index(text) + 1, len(text), line)))
        elif remark.strip():
            whole = replace(whole, remarks=(*whole.remarks, remark.strip()))
    return whole


def _line(place: Place) -> Judgement:
    text = text_at(place)
    if not (keyword := _KEYWORD.match(text)):
        return Judgement(conditions=(parse_condition(place),))
    if keyword[2]:
        return Judgement(announced=place)
    if keyword[1] == "change":
        return Judgement(changes=(_new_value(text[keyword.end() :], place),))
    if not (words := list(re.compile(r"[^\s,]+").finditer(text, keyword.end()))):
        raise InputError("syntax", "`using` needs the names of shocks", place, help="for example: using e_rate")
    places = (replace(place, column=place.column + word.start(), length=len(word[0])) for word in words)
    return Judgement(using=tuple(Name(text_at(each), 0, each) for each in places))


def _new_value(text: str, place: Place) -> NewValue:
    name, _, number = text.partition("=")
    try:
        if name.strip() and math.isfinite(value := float(number)):
            return NewValue(name.strip(), value, place)
    except ValueError:
        pass
    raise InputError("syntax", "a change needs a name and a number", place, help="for example: response = 3")
