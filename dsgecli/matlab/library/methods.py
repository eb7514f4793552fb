"""Objects that have methods of their own."""

from collections.abc import Sequence
from inspect import signature

from dsgecli.matlab.library.registry import applied
from dsgecli.matlab.values import Function, Object, Value, known, tidy


class WithMethods(Object):
    """A method may be called as `f(x, a)` or as `x.f(a)`; one that needs no argument also as `x.f`."""

    def named_part(self, name: str) -> Value:
        if not (method := self.method(name)):
            raise self.refusal(f"`{name}`")

        def call(arguments: Sequence[Value], outputs: int) -> list[Value]:
            return [tidy(applied(method, *map(known, arguments)))]

        return Function(name, call) if signature(method).parameters else tidy(method())
