"""Turns the grammar's rules for statements and block lines into records, as Lark reduces them."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from lark import Token

from dsgecli.errors import InputError, Place, did_you_mean
from dsgecli.language import limits
from dsgecli.language.expression_builder import Built, ExpressionBuilder, read_number, span_of
from dsgecli.language.expressions import Expression, Name, Number, Operation
from dsgecli.language.statements import (
    Clause,
    Definition,
    Equation,
    EstimatedRow,
    FormulaOption,
    GridLine,
    Option,
    OptionValue,
    Restriction,
    Span,
    Symbol,
    Target,
)

_NUMBER = re.compile(r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)([ed][-+]?[0-9]+)?|inf)", re.IGNORECASE)
_RANGE = re.compile(r"([-+]?[0-9]{1,9}):(?:([0-9]{1,9}):)?([-+]?[0-9]{1,9})")
_SHAPES = "beta gamma normal uniform inv_gamma inv_gamma1 inv_gamma2 weibull"


@dataclass(frozen=True)
class ShockLine:
    """One line of a shocks block; several make an entry."""

    keyword: str
    place: Place
    names: tuple[Name, ...] = ()
    values: tuple[Expression, ...] = ()
    spans: tuple[Span, ...] = ()


class Value(NamedTuple):
    """An option's value. `token` is set for a bare word."""

    value: OptionValue
    token: Token | None = None
    depth: int = 0


class CommandParts(NamedTuple):
    """`words` are the flags in the parentheses, as they were spelt."""

    options: tuple[Option, ...]
    names: tuple[Name, ...]
    arguments: tuple[OptionValue, ...]
    words: tuple[str, ...]


class LineBuilder(ExpressionBuilder):
    def _whole_place(self) -> Place:
        text = self.piece.text
        return self.piece.place(len(text) - len(text.lstrip()), len(text.rstrip()))

    def declaration(self, children: list[Any]) -> tuple[tuple[Option, ...], tuple[Symbol, ...]]:
        return tuple(children[0] or ()), tuple(children[1:])

    def declaration_options(self, children: list[Option]) -> list[Option]:
        return children

    def flag(self, children: list[Token]) -> Option:
        return Option(children[0].lower(), True, self._place(children[0]))

    def formula_option(self, children: list[Any]) -> Option:
        name, formula = children
        return FormulaOption(
            name.lower(), self.piece.text[formula.start : formula.end], self._place(name), formula.node
        )

    discount_option = formula_option

    def symbol(self, children: list[Any]) -> Symbol:
        name, tex, attributes = children
        return Symbol(str(name), self._place(name), tex[1:-1] if tex else "", attributes or {})

    def tags(self, children: list[tuple[str, str]]) -> dict[str, str]:
        return dict(children)

    attributes = tags

    def tag(self, children: list[Any]) -> tuple[str, str]:
        name, text = children
        return name.lower(), text[1:-1] if text else ""

    def command(self, children: list[Any]) -> CommandParts:
        options, names, arguments, words = [], [], [], []
        for item in children[0] or ():
            if isinstance(item, Option):
                options.append(item)
            elif item.token and item.token.isidentifier():
                options.append(self.flag([item.token]))
                words.append(str(item.token))
            else:
                arguments.append(item.value)
        for item in children[1:]:
            if item.token and item.token.isidentifier():
                names.append(self._name(item.token))
            else:
                arguments.append(item.value)
        return CommandParts(tuple(options), tuple(names), tuple(arguments), tuple(words))

    def options(self, children: list[Option | Value]) -> list[Option | Value]:
        return children

    def named_option(self, children: list[Any]) -> Option:
        name, value = children
        return Option(name.lower(), value.value, self._place(name))

    def tex_option(self, children: list[Token]) -> Option:
        return Option(children[0].lower(), children[1][1:-1], self._place(children[0]))

    def bare_option(self, children: list[Value]) -> Value:
        return children[0]

    def argument(self, children: list[Any]) -> Value:
        token, weight = children
        value = self.word([token]) if token.type == "WORD" else self.quoted([token])
        return Value((value.value, self.word([weight]).value)) if weight else value

    def word(self, children: list[Token]) -> Value:
        token = children[0]
        text = "".join(token.split())
        if _NUMBER.fullmatch(text):
            return Value(read_number(text), token)
        if match := _RANGE.fullmatch(text):
            numbers = range(int(match[1]), int(match[3]) + 1, int(match[2] or 1) or 1)
            if len(numbers) > limits.RANGE_LENGTH:
                message = f"the range holds more than {limits.RANGE_LENGTH:,} numbers"
                raise InputError("limit", message, self._place(token))
            return Value(tuple(map(float, numbers)), token)
        return Value(text, token)

    def quoted(self, children: list[Token]) -> Value:
        return Value(children[0][1:-1])

    def values(self, children: list[Value]) -> Value:
        depth = 1 + max((child.depth for child in children), default=0)
        if depth > limits.OPTION_DEPTH:
            raise InputError("limit", f"lists are nested more than {limits.OPTION_DEPTH} deep", self._whole_place())
        items: list[OptionValue] = []
        for value, token, _ in children:
            items += value if token and isinstance(value, tuple) else [value]
        return Value(tuple(items), None, depth)

    def equation(self, children: list[Any]) -> Equation:
        *tag_lists, left, right, bounds = children
        tags = {name: value for tags in tag_lists for name, value in tags.items()}
        if bounds:
            tags["mcp"] = " ".join(self.piece.text[bounds.start : bounds.end].split())
        place = self.piece.place(left.start, (right or left).end)
        return Equation(left.node, right.node if right else None, tags, place)

    def local(self, children: list[Any]) -> Definition:
        return Definition((self._name(children[0]),), children[1].node, self._whole_place())

    trend = local

    def definition(self, children: list[Any]) -> Definition:
        return Definition(tuple(children[:-1]), children[-1].node, self._whole_place())

    def update(self, children: list[Any]) -> Definition:
        name, operator, value = children
        place = self._whole_place()
        return Definition((name,), Operation(operator[0], (name, value.node), place), place, is_update=True)

    def constraint_line(self, children: list[Any]) -> Clause:
        keyword, value = children
        return Clause(keyword.lower(), value[1:-1] if isinstance(value, Token) else value.node, self._whole_place())

    def target(self, children: list[Any]) -> Name:
        name, shift = children
        return self._name(name, self._whole_number(shift, f"the period of `{name}`") if shift else 0)

    def shock_names(self, children: list[Any]) -> ShockLine:
        keyword, *names, value = children
        values = (value.node,) if value else ()
        return ShockLine(keyword.lower(), self._whole_place(), tuple(map(self._name, names)), values)

    def shock_values(self, children: list[Any]) -> ShockLine:
        values = tuple(value.node for value in children[1:])
        return ShockLine(children[0].lower(), self._whole_place(), values=values)

    def shock_periods(self, children: list[Any]) -> ShockLine:
        return ShockLine("periods", self._whole_place(), spans=tuple(children[1:]))

    def span(self, children: list[Token]) -> Span:
        if any(each and each.type == "DATE" for each in children):
            return str(children[0]), str(children[1] or children[0])
        first, last = int(children[0]), int(children[1] or children[0])
        if last < first:
            place = self.piece.place(span_of(children[0])[0], span_of(children[1])[1])
            raise InputError("syntax", f"the periods {first}:{last} run backwards", place)
        return first, last

    def estimated_name(self, children: list[Token]) -> list[Token]:
        return children

    def target_line(self, children: list[Any]) -> Target:
        (head, *names), left, right = children
        free = f"{head.lower()} {', '.join(names)}" if names else str(head)
        return Target(free, Equation(left.node, right.node, {}, self.piece.place(left.start, right.end)))

    def field(self, children: list[Built | None]) -> Expression | None:
        return children[0].node if children[0] else None

    def estimated_row(self, children: list[Any]) -> EstimatedRow:
        head, *fields = children
        kind: Any = head[0].lower() if head[1:] else "parameter"
        names = tuple(map(self._name, head[1:] or head))
        for at, field in enumerate(fields):
            if isinstance(field, Name) and (shape := self._prior_shape(field)):
                before, after = tuple(fields[:at]), tuple(fields[at + 1 :])
                return EstimatedRow(kind, names, before, shape, after, self._whole_place())
        return EstimatedRow(kind, names, tuple(fields), None, (), self._whole_place())

    def _prior_shape(self, field: Name) -> str | None:
        word, shapes = field.name.lower(), [f"{shape}_pdf" for shape in _SHAPES.split()]
        if word in shapes:
            return word
        if field.name in self.piece.declared or not word.endswith("pdf"):
            return None
        hint = did_you_mean(word, shapes) or "the shapes are " + ", ".join(shapes)
        raise InputError("unknown-prior", f"there is no prior shape `{field.name}`", field.place, help=hint)

    def row(self, children: list[Built]) -> tuple[Expression, ...]:
        return tuple(child.node for child in children)

    def weight(self, children: list[Any]) -> tuple[Expression, ...]:
        first, second, value = children
        return self._name(first), self._name(second or first), value.node

    def impulse(self, children: list[Any]) -> tuple[Expression, ...]:
        return tuple(self._name(child) if isinstance(child, Token) else child.node for child in children)

    def shock_group(self, children: list[Token]) -> tuple[str, tuple[Name, ...]]:
        return children[0].strip("'\""), tuple(map(self._name, children[1:]))

    def selection(self, children: list[Any]) -> tuple[Any, ...]:
        return tuple(children)

    triangle = grid_argument = selection
    triangle_row = grid_row = row

    def grid_number(self, children: list[Built]) -> tuple[tuple[Expression, ...], ...]:
        return (self.row(children),)

    def grid_line(self, children: list[Any]) -> GridLine:
        name, function, _, *arguments, _ = children
        return GridLine(self._name(name), self._name(function), tuple(arguments), self._whole_place())

    def selector(self, children: list[Any]) -> dict[str, str]:
        (given,) = children
        return (
            {"name": given[1:-1]} if isinstance(given, Token) else dict([given] if isinstance(given, tuple) else given)
        )

    def restriction(self, children: list[Any]) -> Restriction:
        first, first_lags, second, second_lags, *limits = children
        place = self._whole_place()
        if first_lags and second_lags:
            raise InputError("syntax", "only one of the two names may have periods", place)
        if limits[1:]:
            bounds = limits[0].node, limits[1].node
        else:
            low, high = (0.0, math.inf) if limits[0] == "+" else (-math.inf, 0.0)
            bounds = Number(low, place), Number(high, place)
        # The shift marks the name that has the periods.
        names = self._name(first, bool(first_lags)), self._name(second, bool(second_lags))
        return Restriction(*names, first_lags or second_lags, bounds, place)

    def lags(self, children: list[Any]) -> Any:
        return children[1]

    def lag_range(self, children: list[Any]) -> range:
        if isinstance(inner := children[-1], range):
            return range(-inner[-1], 1 - inner[0]) if children[0] == "-" else inner
        ends = [int(number) for number in re.findall(r"[-+]?[0-9]+", " ".join(children).replace("- ", "-"))]
        if ends[-1] < ends[0] or max(map(abs, ends)) > limits.LEAD_OR_LAG:
            message = f"periods must run forwards, and stay within {limits.LEAD_OR_LAG:,}"
            raise InputError("syntax", message, self._whole_place())
        return range(ends[0], ends[-1] + 1)
