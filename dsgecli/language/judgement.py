"""Conditions on a forecast, series to report and events, as a forecaster types them. The grammar is judgement.lark."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from itertools import pairwise
from typing import Any

import lark

from dsgecli.errors import InputError, Place
from dsgecli.language.expressions import Call, Expression, Name, Number, Operation
from dsgecli.language.lalr import load_parser

# `x[a:b]` is a call of this function, with `x` and the two dates. A date is a `Name` that begins as a number does.
DATED = "[]"
_SPELLINGS = {"&": "and", "&&": "and", "|": "or", "||": "or"}
_MOST_TOKENS = 400
_EXAMPLES = {
    "condition": "for example: 'rate[2020Q1:2020Q4] = 2', 'growth[1] = 0.7 +- 0.3' or 'inflation[4] in 3..4.5'",
    "series": "for example: 'yearly = movsum(growth, 4)' or 'inflation[2021Q4] > 3'",
}


@dataclass(frozen=True)
class Condition:
    """`left` equals its `values`, one or one for each period, give or take any `noise`; or else it lies in `limits`."""

    left: Expression
    place: Place
    values: tuple[Expression, ...] = ()
    noise: Expression | None = None
    limits: tuple[Expression, Expression] | None = None


@dataclass(frozen=True)
class NamedSeries:
    """With no name of its own, it goes by its text."""

    name: str
    value: Expression


def typed(text: str, source: str) -> Place:
    """The place of a whole argument of the command line."""
    return Place(source, 0, 1, len(text), text)


def text_at(place: Place) -> str:
    return place.text[place.column - 1 :][: place.length]


def parse_condition(place: Place) -> Condition:
    tree = _parsed(place, "condition")
    parts: list[Any] = [_expression(each, place) if isinstance(each, lark.Tree) else each for each in tree.children]
    if tree.data == "equality":
        return Condition(parts[0], place, tuple(parts[1:-1]), parts[-1])
    if tree.data == "interval":
        return Condition(parts[0], place, limits=(parts[1], parts[2]))
    left, comparison, right = parts
    if comparison in ("==", "!="):
        raise InputError("bad-condition", f"a condition has no `{comparison}`", place, help=_EXAMPLES["condition"])
    difference = Operation("-", (left, right), place)
    low, high = (0.0, math.inf) if ">" in comparison else (-math.inf, 0.0)
    return Condition(difference, place, limits=(Number(low, place), Number(high, place)))


def parse_series(place: Place) -> NamedSeries:
    name, tree = _parsed(place, "series").children
    return NamedSeries(str(name or text_at(place).strip()), _expression(tree, place))


@cache
def _parser() -> lark.Lark:
    return load_parser("judgement.lark", list(_EXAMPLES))


def _parsed(line: Place, start: str) -> lark.Tree[Any]:
    text = text_at(line)
    try:
        tree = _parser().parse(text, start)
    except lark.UnexpectedInput as failure:
        ended = isinstance(failure, lark.UnexpectedToken) and failure.token.type == "$END"
        offset = len(text) if ended else failure.pos_in_stream or 0
        message = "this ends too soon" if ended else "this cannot be read from here on"
        place = replace(line, column=line.column + offset, length=1)
        raise InputError("syntax", message, place, help=_EXAMPLES[start]) from None
    if sum(1 for _ in tree.iter_subtrees()) > _MOST_TOKENS:
        raise InputError("syntax", "this is too long", line, help="`sum` and `mean` take a span of dates")
    return tree


def _expression(tree: Any, line: Place) -> Expression:
    parts: list[Any] = [
        _expression(each, line) if isinstance(each, lark.Tree) else each for each in tree.children if each
    ]
    places = [_place(each, line) if isinstance(each, lark.Token) else each.place for each in parts]
    place = replace(places[0], length=places[-1].column + places[-1].length - places[0].column)
    match tree.data, parts:
        case "number", [digits]:
            return Number(float(digits), place)
        case "name", ["inf" | "Inf"]:
            return Number(math.inf, place)
        case "name" | "date", [word]:
            return Name(str(word), 0, place)
        case "call", [function, *arguments, _]:
            return Call(str(function), tuple(arguments), place)
        case "dated", [operand, *dates, _]:
            ends = (Name(str(date), 0, _place(date, line)) for date in (dates[0], dates[-1]))
            return Call(DATED, (operand, *ends), place)
        case "unary", [sign, operand]:
            return operand if sign == "+" else Operation("neg" if sign == "-" else "not", (operand,), place)
        case "binary", [left, operator, right]:
            return Operation(_SPELLINGS.get(operator, str(operator)), (left, right), place)
        case "comparisons", _:
            return _all_of(parts[::2], parts[1::2], place)
    inner: Expression = parts[1]
    return replace(inner, place=place)


def _all_of(operands: Sequence[Expression], comparisons: Sequence[str], place: Place) -> Expression:
    """`1 < x < 3` means both comparisons, as in mathematics."""
    each = [Operation(str(sign), pair, place) for sign, pair in zip(comparisons, pairwise(operands), strict=True)]
    return reduce(lambda left, right: Operation("and", (left, right), place), each)


def _place(token: lark.Token, line: Place) -> Place:
    return replace(line, column=line.column + (token.start_pos or 0), length=len(token))
