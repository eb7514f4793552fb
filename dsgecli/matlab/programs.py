"""Statements nested into blocks and functions, from a .m file, a string or a model file."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, groupby
from pathlib import Path
from typing import NamedTuple

from dsgecli.errors import InputError, Place
from dsgecli.language.decoding import decode_text
from dsgecli.language.statements import Native, Statement
from dsgecli.matlab.limits import MAX_NESTING, MAX_SOURCE_BYTES, LimitError
from dsgecli.matlab.parser import parse_statement
from dsgecli.matlab.scanner import Scanned, Token, scan
from dsgecli.matlab.syntax import Block, Clause, Declare, Definition, Embedded, Jump, Node, Program, Unreadable

_OPENERS = ("if", "for", "while", "switch", "try")
_BELONGS_TO = {"elseif": "if", "else": "if", "case": "switch", "otherwise": "switch", "catch": "try"}


class _Placed(NamedTuple):
    scanned: Scanned
    place: Place


def program_of_statements(statements: Sequence[Statement]) -> Program:
    """A model file, in which MATLAB's blocks may enclose the other statements."""
    pieces: list[_Placed | Embedded] = []
    for native, group in groupby(statements, key=lambda statement: isinstance(statement, Native)):
        if native:
            lines = [line for line in group if isinstance(line, Native)]
            pieces += _scan_lines([line.text for line in lines], [line.place for line in lines].__getitem__)
        else:
            pieces += [Embedded(statement, statement.place) for statement in group]
    return _nest(pieces)


def program_of_file(path: Path) -> Program:
    with path.open("rb") as file:
        raw = file.read(MAX_SOURCE_BYTES + 1)
    lines = decode_text(raw).split("\n")
    return _nest(_scan_lines(lines, lambda row: Place(path.name, row + 1, 1, text=lines[row])))


def program_of_text(text: str, place: Place) -> Program:
    """Text for `eval`, all of whose statements stand at `place`."""
    _check_length(text)
    return _nest(_Placed(scanned, place) for scanned in scan(text))


def _check_length(text: str) -> None:
    if len(text) > MAX_SOURCE_BYTES:
        raise LimitError(f"the MATLAB code is beyond the limit of {MAX_SOURCE_BYTES:,} characters")


def _scan_lines(lines: Sequence[str], place_of: Callable[[int], Place]) -> Iterator[_Placed]:
    starts = [0, *accumulate(len(line) + 1 for line in lines)]
    text, row = "\n".join(lines), 0
    try:
        _check_length(text)
        for scanned in scan(text):
            row = bisect_right(starts, scanned.start) - 1
            line = place_of(row)
            column = max(line.column, 1) + scanned.start - starts[row]
            yield _Placed(scanned, replace(line, column=column, length=scanned.stop - scanned.start))
    except LimitError as error:
        raise InputError("matlab-limit", str(error), place_of(min(row + 1, len(lines) - 1))) from None


def _nest(pieces: Iterable[_Placed | Embedded]) -> Program:
    """A fault in the nesting becomes a statement that fails, so that all before it can still run."""
    program = Program([], {})
    outermost = program.body
    blocks: list[Block] = []
    pieces = iter(pieces)
    for piece in pieces:
        body = blocks[-1].clauses[-1].body if blocks else outermost
        if isinstance(piece, Embedded):
            body.append(piece)
            continue
        (keyword, tokens, shown, _, _), place = piece
        if not body and body is not program.body and tokens == [("NAME", "arguments")]:
            # The block only checks arguments, or gives defaults, without which their names stay unknown.
            next((each for each in pieces if isinstance(each, _Placed) and each.scanned.keyword == "end"), None)
        elif not keyword:
            body.append(parse_statement(tokens, shown, place))
        elif keyword in _OPENERS:
            blocks.append(Block([_clause(keyword, tokens, place)], place))
            body.append(blocks[-1])
            if len(blocks) > MAX_NESTING:
                raise InputError("matlab-limit", f"blocks are nested beyond the limit of {MAX_NESTING}", place)
        elif keyword in ("global", "persistent"):
            body.append(Declare(keyword, _names(tokens), place))
        elif keyword in ("break", "continue", "return"):
            body.append(Jump(keyword, place))
        elif keyword == "function" and not blocks and _names(tokens):
            definition = _definition(tokens)
            outermost = program.functions.setdefault(definition.name, definition).body
        elif keyword == "end" and blocks:
            blocks.pop()
        elif keyword == "end":
            outermost = program.body
        elif blocks and blocks[-1].clauses[0].keyword == _BELONGS_TO.get(keyword):
            blocks[-1].clauses.append(_clause(keyword, tokens, place))
        else:
            body.append(Unreadable(f"this `{keyword}` is out of place", place))
    if blocks:
        cause = f"this `{blocks[0].clauses[0].keyword}` has no `end`"
        outermost.insert(-1, Unreadable(cause, blocks[0].place))
    return program


def _clause(keyword: str, tokens: list[Token], place: Place) -> Clause:
    if keyword == "for" and tokens and tokens[0][0] == "_OPEN":
        tokens = tokens[1:-1]
    bare = keyword in ("else", "otherwise", "try", "catch") and not tokens
    return Clause(keyword, None if bare else parse_statement(tokens, False, place), [], place)


def _names(tokens: Sequence[Token]) -> tuple[str, ...]:
    return tuple(value for kind, value in tokens if kind in ("NAME", "IGNORED"))


def _definition(tokens: list[Token]) -> Definition:
    """`function [outputs] = name(parameters)`, where both lists may be left out."""
    equals = next((index for index, (kind, _) in enumerate(tokens) if kind == "_EQUALS"), 0)
    name, *parameters = _names(tokens[equals:]) or ("",)
    body: list[Node] = []
    return Definition(name, tuple(parameters), _names(tokens[:equals]), body)
