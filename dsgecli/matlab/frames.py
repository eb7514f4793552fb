"""The variables of one running function or script, and the record of one call."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from dsgecli.matlab.syntax import Definition
from dsgecli.matlab.values import Struct, Value

if TYPE_CHECKING:
    from dsgecli.matlab.interpreter import Interpreter


@dataclass(eq=False, slots=True)
class Frame:
    interpreter: "Interpreter"
    functions: Mapping[str, Definition]
    variables: Struct = field(default_factory=dict)
    name: str = ""
    call: "Call | None" = None
    # Global and persistent variables, with their keys among the interpreter's globals.
    shared: dict[str, str] = field(default_factory=dict)
    # Arrays that nothing else refers to, which a loop may therefore fill in place.
    unaliased: set[str] = field(default_factory=set)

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
    """`frame` is the caller's. Any argument may be Unknown."""

    name: str
    frame: Frame
    arguments: Sequence[Value]
    outputs: int


Callee: TypeAlias = Callable[[Call], Sequence[Value]]
