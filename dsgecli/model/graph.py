"""Expressions as one shared graph: equal subexpressions are the same node, and a node is a number."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from dsgecli.model.operations import Op
from dsgecli.model.tape import FUNCTIONS, Tape

Node = int


class Kind(IntEnum):
    PARAMETER = 0
    VARIABLE = 1
    SHOCK = 2
    STEADY_VARIABLE = 3
    STEADY_SHOCK = 4


class Leaf(NamedTuple):
    kind: Kind
    position: int
    shift: int = 0

    @property
    def is_dated(self) -> bool:
        return self.kind in (Kind.VARIABLE, Kind.SHOCK)


class Graph:
    """Nodes are numbered as they are made, so operands come before what reads them."""

    def __init__(self) -> None:
        self.constants: dict[Node, float] = {}
        self.leaves: dict[Node, Leaf] = {}
        self.operations: dict[Node, tuple[Op, Node, Node]] = {}
        # Whether a node holds a dated variable or shock, and its longest lead.
        self.varies: list[bool] = []
        self.lead: list[int] = []
        self._known: dict[object, Node] = {}
        self.zero, self.one = self.constant(0.0), self.constant(1.0)

    def constant(self, value: float) -> Node:
        node = self._node(float(value), varies=False, lead=0)
        self.constants.setdefault(node, float(value))
        return node

    def leaf(self, kind: Kind, position: int, shift: int = 0) -> Node:
        leaf = Leaf(kind, position, shift)
        node = self._node(("leaf", leaf), leaf.is_dated, max(shift, 0))
        self.leaves[node] = leaf
        return node

    def apply(self, op: Op, a: Node, b: Node | None = None) -> Node:
        b = a if b is None else b
        if op in (Op.ADD, Op.MUL) and b < a:
            a, b = b, a
        key = (op, a, b)
        if (node := self._known.get(key)) is not None or (node := self._simpler(op, a, b)) is not None:
            return node
        node = self._node(key, self.varies[a] or self.varies[b], max(self.lead[a], self.lead[b]))
        self.operations[node] = key
        return node

    def reachable(self, roots: Iterable[Node], stop: Iterable[Node] = ()) -> list[Node]:
        """The roots and all that they read, operands first, not looking inside the nodes in `stop`."""
        seen, closed = set(roots), set(stop)
        pending = list(seen)
        while pending:
            node = pending.pop()
            if node in self.operations and node not in closed:
                for operand in self.operations[node][1:]:
                    if operand not in seen:
                        seen.add(operand)
                        pending.append(operand)
        return sorted(seen)

    def leaves_in(self, roots: Iterable[Node]) -> list[Leaf]:
        return [self.leaves[node] for node in self.reachable(roots) if node in self.leaves]

    def replace(self, roots: Sequence[Node], replacements: Mapping[Node, Node]) -> list[Node]:
        image = dict(replacements)
        for node in self.reachable(roots, stop=replacements):
            if node not in image and node in self.operations:
                op, a, b = self.operations[node]
                if a in image or b in image:
                    image[node] = self.apply(op, image.get(a, a), image.get(b, b))
        return [image.get(root, root) for root in roots]

    def map_leaves(self, roots: Sequence[Node], change: Callable[[Leaf], Node]) -> list[Node]:
        images = {node: change(self.leaves[node]) for node in self.reachable(roots) if node in self.leaves}
        return self.replace(roots, {node: image for node, image in images.items() if image != node})

    def shifted(self, node: Node, periods: int) -> Node:
        def shift(leaf: Leaf) -> Node:
            return self.leaf(leaf.kind, leaf.position, leaf.shift + periods * leaf.is_dated)

        return self.map_leaves([node], shift)[0]

    def undated(self, roots: Sequence[Node]) -> list[Node]:
        """The expressions in a steady state, where x(-1), x(+1) and STEADY_STATE(x) are all x."""
        plain = {Kind.STEADY_VARIABLE: Kind.VARIABLE, Kind.STEADY_SHOCK: Kind.SHOCK}
        return self.map_leaves(roots, lambda leaf: self.leaf(plain.get(leaf.kind, leaf.kind), leaf.position))

    def tape(self, outputs: Sequence[Node], input_count: int, input_of: Callable[[Leaf], int]) -> Tape:
        nodes = self.reachable(outputs)
        constants = [node for node in nodes if node in self.constants]
        depth: dict[Node, int] = {}
        for node in nodes:
            if node in self.operations:
                _, a, b = self.operations[node]
                depth[node] = 1 + max(depth.get(a, 0), depth.get(b, 0))
        steps = sorted(depth, key=lambda node: (depth[node], self.operations[node][0]))
        slot = {node: input_of(self.leaves[node]) for node in nodes if node in self.leaves}
        slot.update({node: input_count + k for k, node in enumerate(constants + steps)})
        code = [(op, slot[a], slot[b]) for op, a, b in map(self.operations.__getitem__, steps)]
        return Tape(
            input_count,
            np.array([self.constants[node] for node in constants], dtype=np.float64),
            np.array(code, dtype=np.int64).reshape(-1, 3),
            np.array([slot[node] for node in outputs], dtype=np.int64),
        )

    def _node(self, key: object, varies: bool, lead: int) -> Node:
        node = self._known.setdefault(key, len(self.varies))
        if node == len(self.varies):
            self.varies.append(varies)
            self.lead.append(lead)
        return node

    def _simpler(self, op: Op, a: Node, b: Node) -> Node | None:
        """Identities that decide which variables an equation holds. In a sum or product a <= b."""
        zero, one = self.zero, self.one
        if a in self.constants and b in self.constants:
            operands = (a,) if op >= Op.NEG else (a, b)
            with np.errstate(all="ignore"):
                return self.constant(FUNCTIONS[op](*[np.float64(self.constants[x]) for x in operands]))
        match op:
            case Op.ADD if a == zero:
                return b
            case Op.SUB if b == zero:
                return a
            case Op.SUB if a == zero:
                return self.apply(Op.NEG, b)
            case Op.SUB if a == b:
                return zero
            case Op.MUL | Op.DIV if a == zero:
                return zero
            case Op.MUL if a == one:
                return b
            case Op.DIV | Op.POW if b == one:
                return a
            case Op.DIV if a == b:
                return one
            case Op.POW if b == zero:
                return one
            case Op.SCALED_BY if a in self.constants or b in self.constants:
                return self.apply(Op.MUL, a, b)
            case Op.NEG if a in self.operations and self.operations[a][0] == Op.NEG:
                return self.operations[a][1]
        return None
