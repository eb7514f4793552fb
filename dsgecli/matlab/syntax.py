"""The syntax tree of MATLAB code. Statements have places; expressions share their statement's."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from dsgecli.errors import Place
from dsgecli.language.statements import Statement
from dsgecli.matlab.values import Value


class Constant(NamedTuple):
    value: Value


class Name(NamedTuple):
    """`~` is the name of an output that is thrown away, and `end` that of the last position."""

    name: str


class Step(NamedTuple):
    """One of `(a, b)`, `{a, b}` and `.name`, by its first character. A bare colon is the text ':'."""

    kind: str
    arguments: tuple["Expression", ...]


class Indexed(NamedTuple):
    """Indexing or a call: which of them is known only when it runs."""

    base: "Expression"
    steps: list[Step]


class Unary(NamedTuple):
    operator: str
    operand: "Expression"


class Chain(NamedTuple):
    """Binary operators applied from left to right. It is flat, so a long sum needs no deep recursion."""

    first: "Expression"
    rest: list[tuple[str, "Expression"]]


class Range(NamedTuple):
    bounds: tuple["Expression", ...]


class Matrix(NamedTuple):
    rows: tuple[tuple["Expression", ...], ...]
    cells: bool


class Handle(NamedTuple):
    name: str


class Anonymous(NamedTuple):
    parameters: tuple[str, ...]
    body: "Expression"


Expression: TypeAlias = Constant | Name | Indexed | Unary | Chain | Range | Matrix | Handle | Anonymous


class Target(NamedTuple):
    name: str
    steps: tuple[Step, ...] = ()


class Assign(NamedTuple):
    targets: tuple[Target, ...]
    value: Expression
    shown: bool
    place: Place
    # Only between brackets may one target stand for several, as in `[s.a] = deal(0)`.
    in_brackets: bool = False


class Evaluate(NamedTuple):
    value: Expression
    shown: bool
    place: Place


class Declare(NamedTuple):
    """`global` or `persistent`."""

    keyword: str
    names: tuple[str, ...]
    place: Place


class Jump(NamedTuple):
    """`break`, `continue` or `return`."""

    keyword: str
    place: Place


class Unreadable(NamedTuple):
    """A statement that does not parse, the names that it seems to assign, and its first word."""

    cause: str
    place: Place
    names: tuple[str, ...] = ()
    opening: str = ""


class Embedded(NamedTuple):
    """A statement of the model file's own language."""

    statement: Statement
    place: Place


class Clause(NamedTuple):
    """A keyword such as `if`, `case` or `catch`, what follows it, and the statements that it governs."""

    keyword: str
    head: Assign | Evaluate | Unreadable | None
    body: list["Node"]
    place: Place


class Block(NamedTuple):
    """From `if`, `for`, `while`, `switch` or `try` to its `end`."""

    clauses: list[Clause]
    place: Place


Node: TypeAlias = Assign | Evaluate | Declare | Jump | Unreadable | Embedded | Block


class Definition(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    outputs: tuple[str, ...]
    body: list[Node]


class Program(NamedTuple):
    """A script has a body; a function file has none, and its first function is the one that is called."""

    body: list[Node]
    functions: dict[str, Definition]


def walk(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        yield (node := pending.pop())
        match node:
            case Indexed(base, steps):
                pending += [base, *(argument for step in steps for argument in step.arguments)]
            case Unary(_, operand) | Anonymous(_, operand):
                pending.append(operand)
            case Chain(first, rest):
                pending += [first, *(operand for _, operand in rest)]
            case Range(bounds):
                pending += bounds
            case Matrix(rows):
                pending += [item for row in rows for item in row]


def called_name(expression: Expression) -> str:
    """The `f` of `f` and `f(x)`, or an empty string."""
    head = expression.base if isinstance(expression, Indexed) else expression
    return head.name if isinstance(head, Name) else ""
