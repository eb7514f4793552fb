"""Several tapes merged into one: what they share is computed once, and what is constant beforehand."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.kernels.tape import Entries
from dsgecli.model.graph import Graph, Kind, Node
from dsgecli.model.operations import Op
from dsgecli.model.tape import Tape


def indices(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


class Assembler:
    """A node's number is its slot. Code comes in sections, to be run in the order they were asked for."""

    def __init__(self) -> None:
        self.graph = Graph()
        self._computed: set[Node] = set()

    def unknown(self) -> Node:
        """A slot that no code writes."""
        return self.graph.leaf(Kind.PARAMETER, len(self.graph.leaves))

    def constants(self, values: Iterable[float]) -> list[Node]:
        return [self.graph.constant(value) for value in values]

    def apply(self, operation: Op, a: Node, b: Node | None = None) -> Node:
        if operation == Op.POW and b is not None:
            match self.graph.constants.get(b):
                case 2:
                    return self.graph.apply(Op.MUL, a, a)
                case -1:
                    return self.graph.apply(Op.DIV, self.graph.one, a)
                case -2:
                    return self.graph.apply(Op.DIV, self.graph.one, self.graph.apply(Op.MUL, a, a))
        return self.graph.apply(operation, a, b)

    def outputs(self, tape: Tape, inputs: Sequence[Node]) -> list[Node]:
        nodes = [*inputs, *self.constants(tape.constants)]
        for operation, a, b in tape.code.tolist():
            nodes.append(self.apply(Op(operation), nodes[a], nodes[b]))
        return [nodes[slot] for slot in tape.outputs]

    def pending(self, roots: Iterable[Node]) -> list[Node]:
        """The operations that the roots need and no earlier section has."""
        reached = self.graph.reachable(roots, stop=self._computed)
        return [node for node in reached if node in self.graph.operations and node not in self._computed]

    def reading(self, roots: Iterable[Node], sources: Iterable[Node]) -> set[Node]:
        """The sources, and the pending operations that depend on them."""
        found = set(sources)
        for node in self.pending(roots):
            if not found.isdisjoint(self.graph.operations[node][1:]):
                found.add(node)
        return found

    def code(self, roots: Iterable[Node], *, lasting: bool = True) -> Ints:
        """Later sections do not count on the results of one that is not `lasting`."""
        nodes = self.pending(roots)
        if lasting:
            self._computed.update(nodes)
        operations = self.graph.operations
        rows = [(operations[node][0], node, *operations[node][1:]) for node in nodes]
        return np.array(rows, dtype=np.int64).reshape(-1, 4)

    def entries(self, elements: Iterable[tuple[int, int, Node]]) -> Entries:
        kept = [element for element in elements if element[2] != self.graph.zero]
        return Entries(*np.array(kept, dtype=np.int64).reshape(-1, 3).T.copy())

    def slots(self) -> Floats:
        slots = np.zeros(len(self.graph.varies))
        slots[list(self.graph.constants)] = list(self.graph.constants.values())
        return slots


@dataclass(frozen=True)
class Formula:
    """A node that can be written about with Python's arithmetic."""

    assembler: Assembler
    node: Node

    def apply(self, operation: Op, other: "Formula | float | None" = None) -> "Formula":
        second = None if other is None else self._of(other).node
        return Formula(self.assembler, self.assembler.apply(operation, self.node, second))

    def _of(self, value: "Formula | float") -> "Formula":
        return value if isinstance(value, Formula) else Formula(self.assembler, self.assembler.graph.constant(value))

    def __add__(self, other: "Formula | float") -> "Formula":
        return self.apply(Op.ADD, other)

    def __sub__(self, other: "Formula | float") -> "Formula":
        return self.apply(Op.SUB, other)

    def __mul__(self, other: "Formula | float") -> "Formula":
        return self.apply(Op.MUL, other)

    def __pow__(self, other: float) -> "Formula":
        return self.apply(Op.POW, other)

    def log(self) -> "Formula":
        return self.apply(Op.LOG)
