"""One edit to a model file, both as text and as the syntax tree that the text would give."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from lark import UnexpectedInput

from dsgecli.errors import Change, InputError, Place
from dsgecli.language.expression_builder import Piece
from dsgecli.language.expressions import Expression, with_children
from dsgecli.language.pieces import parse_piece
from dsgecli.language.source_map import ExpandedText, Origin
from dsgecli.language.statements import Declaration, Definition, Equation, ModelBlock, ModelFile, Statement

Line = Equation | Definition


class Splice(NamedTuple):
    """`text` takes the place of expanded.text[start:end]."""

    start: int
    end: int
    text: str


@dataclass(frozen=True, eq=False)
class Edit:
    """`cues` are the kind of slip that it undoes, and whatever else speaks for or against it.

    `lines` pairs each equation or definition with its edited twin; `values` are new values of parameters.
    """

    advice: str
    place: Place
    cues: dict[str, float]
    splices: tuple[Splice, ...] = ()
    lines: tuple[tuple[Line, Line], ...] = ()
    values: Mapping[str, float] = field(default_factory=dict)
    old_value: float = 0.0
    declaration: tuple[Declaration | None, Declaration] | None = None

    def with_cues(self, cues: Mapping[str, float]) -> "Edit":
        return replace(self, cues={**self.cues, **{name: float(size) for name, size in cues.items() if size}})


def sides_of(line: Line) -> list[Expression]:
    return [line.value] if isinstance(line, Definition) else [side for side in (line.left, line.right) if side]


def with_nodes(line: Line, pairs: Iterable[tuple[Expression, Expression]]) -> Line:
    """The line with the first of each pair replaced by the second."""
    images = {id(old): (old.place.span[0], new) for old, new in pairs}

    def image(node: Expression) -> Expression:
        if id(node) in images:
            return images[id(node)][1]
        start, end = node.place.span
        return with_children(node, image) if any(start <= at < end for at, _ in images.values()) else node

    if isinstance(line, Definition):
        return replace(line, value=image(line.value))
    return replace(line, left=image(line.left), right=line.right and image(line.right))


def spliced(text: str, offset: int, splices: Iterable[Splice]) -> str:
    """`text` begins at `offset` of the expanded text."""
    for start, end, new in sorted(splices, reverse=True):
        text = text[: start - offset] + new + text[end - offset :]
    return text


def parsed_formula(text: str, names: Collection[str], *, dynamic: bool) -> Line | None:
    """An equation or, unless it is `dynamic`, a definition. Its spans count from the start of this text."""
    lines = text.split("\n")
    source = ExpandedText(lines, [Origin("", 0, line, None) for line in lines])
    try:
        line = parse_piece(Piece(source, 0, text, names, (), dynamic), "model_line" if dynamic else "definition")
    except (UnexpectedInput, InputError):
        return None
    return line if isinstance(line, Line) else None


def edited_source(source: ModelFile, edit: Edit) -> ModelFile:
    twins = {id(old): new for old, new in edit.lines}

    def each(lines: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(twins.get(id(line), line) for line in lines)

    old, new = edit.declaration or (None, None)
    statements: list[Statement] = []
    for statement in source.statements:
        if isinstance(statement, ModelBlock):
            statement = replace(statement, locals=each(statement.locals), equations=each(statement.equations))
        statements += [statement] if statement is not old else []
    return replace(source, statements=(*statements, *([new] if new else ())))


def changes_of(expanded: ExpandedText, splices: Iterable[Splice]) -> tuple[Change, ...]:
    """In the user's own files. There are none if a macro wrote any of the text, or it runs over lines."""
    changes = []
    for start, end, new in splices:
        place, old = expanded.place(start, end), expanded.text[start:end]
        if not place.text.startswith(old, place.column - 1):
            return ()
        changes.append(Change(place, old, new))
    return tuple(dict.fromkeys(changes))


def merged(expanded: ExpandedText, edits: Iterable[Edit]) -> list[Edit]:
    """A line in a macro's loop stands for several equations, and an edit to it changes them all."""
    by_change: dict[object, Edit] = {}
    for edit in edits:
        first = by_change.setdefault(key := changes_of(expanded, edit.splices) or id(edit), edit)
        if edit.lines and all(old is not edit.lines[0][0] for old, _ in first.lines):
            by_change[key] = replace(first, lines=first.lines + edit.lines)
    return list(by_change.values())
