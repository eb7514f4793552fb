"""A MATLAB array that depends on the parameters: its value in this run, and a node for each element."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.matlab.failures import UnsupportedFormError
from dsgecli.matlab.indexing import delete, select, store
from dsgecli.matlab.operators import aligned, binary, concatenate, unary
from dsgecli.matlab.values import Object, Value, as_array, as_int, as_reals, is_true, shape_of, tidy
from dsgecli.model.graph import Node
from dsgecli.model.lowering import operate
from dsgecli.model.operations import Op
from dsgecli.model.tracing.recorder import Recorder

_OPERATIONS = {"+": Op.ADD, "*": Op.MUL, "/": Op.DIV, "^": Op.POW}
_OPERATIONS |= {"<": Op.LT, "<=": Op.LE, "==": Op.EQ, "~=": Op.NE}
_MIRRORED = {">": "<", ">=": "<=", "\\": "/"}


@dataclass(frozen=True, eq=False)
class Traced(Object):
    recorder: Recorder
    value: Value
    nodes: Ints
    class_name = "number that depends on the estimated parameters"

    @property
    def shape(self) -> tuple[int, ...]:
        return self.nodes.shape

    def lines(self) -> list[str]:
        return []

    def is_true(self) -> bool:
        recorder = self.recorder
        if recorder.is_muted:
            return is_true(self.value)
        condition = recorder.fold(Op.MUL, [truth(recorder, node) for node in self.nodes.ravel().tolist()])
        return recorder.decide(condition, bool(np.all(as_array(self.value) != 0)))

    def part(self, kind: str, arguments: Sequence[Value]) -> Value:
        if kind != "(":
            raise self.refusal("this index")
        return rearranged(self.recorder, lambda array: select(array, arguments), self)

    def with_part(self, kind: str, arguments: Sequence[Value], new: Value | None) -> Value:
        if kind != "(":
            raise self.refusal("this assignment")
        if new is None:
            return rearranged(self.recorder, lambda array: delete(array, arguments), self)
        return rearranged(self.recorder, lambda array, part: store(array, arguments, part), self, new)

    def stored_in(self, array: Value, subscripts: Sequence[Value]) -> Value:
        return rearranged(self.recorder, lambda array, part: store(array, subscripts, part), array, self)

    def joined(self, parts: Sequence[Value], axis: int) -> Value:
        return rearranged(self.recorder, lambda *arrays: concatenate(arrays, axis), *parts)

    def operated(self, symbol: str, operands: Sequence[Value]) -> Value:
        recorder = self.recorder
        if symbol == ":":
            raise self.refusal("a range")
        values = list(map(plain, operands))
        value = binary(symbol, *values) if values[1:] else unary(symbol, values[0])
        if recorder.is_muted:
            return value
        a, b = (nodes_of(recorder, operand) for operand in (operands[0], operands[-1]))
        if len(operands) == 1:
            return traced(recorder, value, _unary(recorder, symbol, a))
        if symbol == "\\" and a.size != 1:
            return traced(recorder, value, solution(recorder, a, b, as_reals(value)))
        if symbol == "/" and b.size != 1:
            return traced(recorder, value, solution(recorder, b.T, a.T, as_reals(value).T).T)
        return traced(recorder, value, _binary(recorder, symbol, a, b))


def plain(value: Value) -> Value:
    return value.value if isinstance(value, Traced) else value


def nodes_of(recorder: Recorder, value: Value) -> Ints:
    return value.nodes if isinstance(value, Traced) else each(recorder.graph.constant, as_reals(value))


def traced(recorder: Recorder, value: Value, nodes: Any) -> Value:
    """The value as it is, if it depends on nothing."""
    nodes = np.asarray(nodes, dtype=np.int64).reshape(shape_of(value), order="F")
    is_constant = all(node in recorder.graph.constants for node in nodes.ravel().tolist())
    return value if is_constant else Traced(recorder, value, nodes)


def rearranged(recorder: Recorder, arrange: Callable[..., Value], *values: Value) -> Value:
    """For what only moves elements about. The zeros that it may add are the node for zero, which is numbered 0."""
    value = arrange(*map(plain, values))
    if recorder.is_muted:
        return value
    return traced(recorder, value, as_reals(arrange(*(tidy(nodes_of(recorder, each) + 0.0) for each in values))))


def each(function: Callable[..., Node], *arrays: Any) -> Ints:
    spread = np.broadcast_arrays(*aligned(*arrays))
    found = map(function, *(array.ravel().tolist() for array in spread))
    return np.fromiter(found, dtype=np.int64).reshape(spread[0].shape)


def truth(recorder: Recorder, node: Node) -> Node:
    is_comparison = recorder.graph.operations.get(node, (None,))[0] in (Op.LT, Op.LE, Op.EQ, Op.NE)
    return node if is_comparison else recorder.apply(Op.NE, node, recorder.graph.zero)


def _unary(recorder: Recorder, symbol: str, array: Ints) -> Ints:
    if symbol == "-":
        return each(lambda node: recorder.apply(Op.NEG, node), array)
    if symbol == "~":
        return each(lambda node: recorder.apply(Op.EQ, node, recorder.graph.zero), array)
    return array if symbol == "+" else array.T


def _binary(recorder: Recorder, symbol: str, a: Ints, b: Ints) -> Ints:
    if symbol == "*" and a.size != 1 and b.size != 1:
        return _product(recorder, a, b)
    if symbol == "^" and a.size != 1:
        power = recorder.graph.constants.get(b.item(), 0.0)
        if power < 1:
            raise UnsupportedFormError("this power of a matrix")
        return reduce(lambda total, _: _product(recorder, total, a), range(as_int(power) - 1), a)
    if symbol in ("&", "|"):
        operation = Op.MUL if symbol == "&" else Op.MAX
        return each(lambda x, y: recorder.apply(operation, truth(recorder, x), truth(recorder, y)), a, b)
    if (symbol := symbol.lstrip(".")) in _MIRRORED:
        symbol, a, b = _MIRRORED[symbol], b, a
    if symbol == "-":
        return each(lambda x, y: operate(recorder.graph, "-", (x, y)), a, b)
    return each(lambda x, y: recorder.apply(_OPERATIONS[symbol], x, y), a, b)


def _product(recorder: Recorder, a: Ints, b: Ints) -> Ints:
    terms = each(lambda x, y: recorder.apply(Op.MUL, x, y), a[:, None, :], b.T[None])
    return np.array([[recorder.fold(Op.ADD, cell) for cell in row] for row in terms.tolist()], dtype=np.int64)


def solution(recorder: Recorder, a: Ints, b: Ints, values: Floats) -> Ints:
    """Of a square linear system, as a root search for each column."""
    if a.shape[0] != a.shape[1]:
        raise UnsupportedFormError("least squares")

    def column(right: Ints, root: Floats) -> Sequence[Node]:
        def residuals(unknowns: Sequence[Node]) -> Sequence[Node]:
            left = _product(recorder, a, np.array(unknowns)[:, None])
            return list(_binary(recorder, "-", left, right[:, None]).ravel().tolist())

        return recorder.search(lambda: (root, root), residuals).unknowns

    return np.array([column(*pair) for pair in zip(b.T, values.T, strict=True)], dtype=np.int64).T
