"""The variables of one running function or script, the record of one call, and what both may ask of the interpreter."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol, TypeAlias

from dsgecli.errors import Place
from dsgecli.matlab.failures import StatementError, Unknown
from dsgecli.matlab.folders import Folders
from dsgecli.matlab.graphics.canvas import Canvas
from dsgecli.matlab.host import Host
from dsgecli.matlab.limits import Budget
from dsgecli.matlab.syntax import Definition, Expression, Node, Program
from dsgecli.matlab.values import Struct, Value


class FunctionFinder(Protocol):
    def require(self, name: str, frame: "Frame") -> "Callee": ...
    def find(self, name: str, local: Mapping[str, Definition]) -> "Callee | None": ...
    def program_named(self, name: str) -> Program | None: ...
    def program_at(self, path: Path) -> Program: ...


class Runtime(Protocol):
    """The interpreter as running code sees it. Expressions and built-in functions call back through this alone."""

    host: Host
    folders: Folders
    budget: Budget
    canvas: Canvas
    globals: Struct
    base: "Frame"
    place: Place
    open_tries: int
    last_error: str
    skipped: Counter[str]
    failures: dict[Place | None, Unknown]
    timer: float

    @property
    def functions(self) -> FunctionFinder: ...
    def calling(self) -> AbstractContextManager[None]: ...
    def parse(self, text: str) -> Program: ...
    def execute(self, nodes: Sequence[Node], frame: "Frame") -> None: ...
    def run_body(self, body: Sequence[Node], frame: "Frame") -> Unknown | None: ...
    def absorb(self, error: StatementError) -> Unknown: ...
    def lose_track(self, why: Unknown, frame: "Frame") -> None: ...
    def require_inessential(self, nodes: Iterable[Node], why: Unknown) -> None: ...
    def print(self, text: str) -> None: ...


@dataclass(eq=False, slots=True)
class Frame:
    interpreter: Runtime
    functions: Mapping[str, Definition]
    variables: Struct = field(default_factory=dict)
    name: str = ""
    call: "Call | None" = None
    # Global and persistent variables, with their keys among the interpreter's globals.
    shared: dict[str, str] = field(default_factory=dict)
    # Arrays that nothing else refers to, which a loop may therefore fill in place.
    unaliased: set[str] = field(default_factory=set)
    # Why a `load` or `run` failed, which is then the likely cause of any name that is not known.
    unloaded: Unknown | None = None

    def has(self, name: str) -> bool:
        return name in self.variables or name in self.shared

    def peek(self, name: str) -> Value | None:
        """For a caller that keeps no reference to the value."""
        value = self.variables.get(name)
        if value is None and name in self.shared:
            key, host = self.shared[name], self.interpreter.host
            return host.read(key) if key in host.variables else self.interpreter.globals[key]
        return value

    def get(self, name: str) -> Value | None:
        self.unaliased.discard(name)
        return self.peek(name)

    def set(self, name: str, value: Value) -> None:
        self.unaliased.discard(name)
        host = self.interpreter.host
        if name not in self.shared:
            pinned = host.pinned(name) if self.call is None else None
            self.variables[name] = value if pinned is None else pinned
        elif self.shared[name] in host.variables:
            host.write(name, value)
        else:
            self.interpreter.globals[self.shared[name]] = value

    def names(self) -> list[str]:
        return [*self.variables, *self.shared]


class Call(NamedTuple):
    """`frame` is the caller's. Any argument may be Unknown. `written` are the arguments as the code has them."""

    name: str
    frame: Frame
    arguments: Sequence[Value]
    outputs: int
    written: Sequence[Expression] = ()


Callee: TypeAlias = Callable[[Call], Sequence[Value]]
