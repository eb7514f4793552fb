"""Tokens to the tree of one statement, by grammar/matlab.lark."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import lark

from dsgecli.errors import Place
from dsgecli.language.lalr import load_parser
from dsgecli.matlab.failures import UnsupportedError
from dsgecli.matlab.scanner import CLOSERS, OPENERS, Token
from dsgecli.matlab.syntax import (
    Anonymous,
    Assign,
    Chain,
    Constant,
    Evaluate,
    Expression,
    Handle,
    Indexed,
    Matrix,
    Name,
    Range,
    Step,
    Target,
    Unary,
    Unreadable,
)


def parse_statement(tokens: Sequence[Token], shown: bool, place: Place) -> Assign | Evaluate | Unreadable:
    parser = _parser().parse_interactive(start="statement")
    found = "the end of the statement"
    try:
        for kind, value in tokens:
            try:
                # Lark would make text of a token's value, and a constant may be a whole data set.
                token = lark.Token(kind, "")
                token.value = value
                parser.feed_token(token)
            except lark.UnexpectedToken:
                found = "a value" if kind == "CONSTANT" else f"`{value}`"
                raise
        targets, value = parser.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedToken:
        return _unreadable(f"dsge cannot read this as MATLAB (at {found})", tokens, place)
    except UnsupportedError as error:
        return _unreadable(error.cause, tokens, place)
    return Assign(targets, value, shown, place, tokens[0][1] == "[") if targets else Evaluate(value, shown, place)


def _unreadable(cause: str, tokens: Sequence[Token], place: Place) -> Unreadable:
    opening = tokens[0][1] if tokens and tokens[0][0] == "NAME" else ""
    depth = 0
    for position, (kind, _) in enumerate(tokens):
        depth += (kind in OPENERS) - (kind in CLOSERS)
        if kind == "_EQUALS" and not depth:
            names = [name for kind, name in tokens[:position] if kind == "NAME"]
            return Unreadable(cause, place, (opening,) if opening else tuple(names), opening)
    return Unreadable(cause, place, (), opening)


def _target(expression: Expression) -> Target:
    match expression:
        case Name(name):
            return Target(name)
        case Indexed(Name(name), steps):
            return Target(name, tuple(steps))
    raise UnsupportedError("what stands left of `=` cannot be assigned to")


def _stepped(base: Expression, kind: str, arguments: Sequence[Expression] | None) -> Indexed:
    indexed = base if isinstance(base, Indexed) else Indexed(base, [])
    indexed.steps.append(Step(kind, tuple(arguments or ())))
    return indexed


class _Builder(lark.Transformer[Any, Any]):
    """One method for each rule of the grammar."""

    def evaluate(self, parts: list[Any]) -> Any:
        return (), parts[0]

    def assign(self, parts: list[Any]) -> Any:
        left, value = parts
        several = isinstance(left, Matrix) and len(left.rows) == 1
        return tuple(map(_target, left.rows[0] if several else [left])), value

    def update(self, parts: list[Any]) -> Any:
        left, operator, value = parts
        return (_target(left),), Chain(left, [(operator.value[0], value)])

    def anonymous(self, parts: list[Any]) -> Expression:
        return Anonymous(parts[0] or (), parts[1])

    def parameters(self, parts: list[Any]) -> Any:
        return tuple(token.value for token in parts)

    def binary(self, parts: list[Any]) -> Expression:
        left, operator, right = parts
        chain = left if isinstance(left, Chain) else Chain(left, [])
        chain.rest.append((operator.value, right))
        return chain

    def range(self, parts: list[Any]) -> Expression:
        return Range(tuple(parts))

    def prefix(self, parts: list[Any]) -> Expression:
        return Unary(parts[0].value, parts[1])

    def transpose(self, parts: list[Any]) -> Expression:
        return Unary(parts[1].value, parts[0])

    def parentheses(self, parts: list[Any]) -> Expression:
        return _stepped(parts[0], "(", parts[1])

    def braces(self, parts: list[Any]) -> Expression:
        return _stepped(parts[0], "{", parts[1])

    def field(self, parts: list[Any]) -> Expression:
        return _stepped(parts[0], ".", [Constant(parts[1].value)])

    def computed_field(self, parts: list[Any]) -> Expression:
        return _stepped(parts[0], ".", parts[1:])

    def everything(self, parts: list[Any]) -> Expression:
        return Constant(":")

    def constant(self, parts: list[Any]) -> Expression:
        return Constant(parts[0].value)

    def name(self, parts: list[Any]) -> Expression:
        return Name(parts[0].value)

    def end(self, parts: list[Any]) -> Expression:
        return Name("end")

    def handle(self, parts: list[Any]) -> Expression:
        return Handle(parts[0].value)

    def matrix(self, parts: list[Any]) -> Expression:
        return Matrix(parts[0], cells=False)

    def cells(self, parts: list[Any]) -> Expression:
        return Matrix(parts[0], cells=True)

    def rows(self, parts: list[Any]) -> Any:
        return tuple(part for part in parts if part)

    row = rows

    def named(self, parts: list[Any]) -> Any:
        """`f(Name = value)` is `f('Name', value)`."""
        return [Constant(parts[0].value), parts[1]]

    def arguments(self, parts: list[Any]) -> Any:
        return tuple(each for part in parts for each in (part if isinstance(part, list) else [part]))


@cache
def _parser() -> lark.Lark:
    return load_parser("matlab.lark", ["statement"], _Builder())
