"""An equation's expectation over next period's shocks, as a sum of (known today) x E(function of next period).

Next period's function may hold today's choice of a state, which is its own lag. Anything else of today's must be
a factor, since the expectation is tabulated on the grid alone.
"""

from collections.abc import Callable, Sequence
from functools import reduce

from dsgecli.model.graph import Graph, Leaf, Node
from dsgecli.model.operations import Op

# (today's factor, next period's factor)
Term = tuple[Node, Node]


class InseparableError(Exception):
    """Today's `leaf` is inside a nonlinear function of next period's values."""

    def __init__(self, leaf: Leaf) -> None:
        self.leaf = leaf


class Separator:
    def __init__(self, graph: Graph, is_own: Callable[[Leaf], bool], is_carried: Callable[[Leaf], bool]) -> None:
        """The household's `own` leaves are not the aggregates'; those that are `carried` are known next period."""
        self._graph, self._is_own, self._is_carried = graph, is_own, is_carried

    def terms(self, node: Node) -> list[Term]:
        graph = self._graph
        if not self._is_random(node):
            return [(node, graph.one)]
        op, a, b = graph.operations.get(node, (None, node, node))
        if op == Op.ADD:
            return [*self.terms(a), *self.terms(b)]
        if op in (Op.SUB, Op.NEG):
            first = self.terms(a) if op == Op.SUB else []
            return [*first, *((graph.apply(Op.NEG, today), later) for today, later in self.terms(b))]
        if op == Op.MUL and not self._is_random(a):
            return self._scaled(b, a)
        if op in (Op.MUL, Op.DIV) and not self._is_random(b):
            return self._scaled(a, b if op == Op.MUL else graph.apply(Op.DIV, graph.one, b))
        if not (left_behind := self._left_behind(node)):
            return [(graph.one, node)]
        if (found := self._factored(op, a, b)) is None:
            raise InseparableError(left_behind[0])
        return found

    def _factored(self, op: Op | None, a: Node, b: Node) -> list[Term] | None:
        graph = self._graph
        if op == Op.MUL or (op == Op.POW and graph.constants.get(b) == 2):
            return self._product(self.terms(a), self.terms(b if op == Op.MUL else a))
        if op == Op.DIV:
            return self._product(self.terms(a), self.terms(graph.apply(Op.POW, b, graph.constant(-1))))
        inner = self.terms(a)
        if op == Op.EXP and not any(self._own_leaves(today) for today, later in inner if later != graph.one):
            known = [today for today, later in inner if later == graph.one]
            unknown = [graph.apply(Op.MUL, today, later) for today, later in inner if later != graph.one]
            return [(graph.apply(Op.EXP, total(graph, known)), graph.apply(Op.EXP, total(graph, unknown)))]
        if len(inner) > 1:
            return None
        ((today, later),) = inner
        if op == Op.POW and not self._own_leaves(b):
            return [(graph.apply(op, today, b), graph.apply(op, later, b))]
        if op == Op.SQRT:
            return [(graph.apply(op, today), graph.apply(op, later))]
        if op == Op.LOG:
            return [(graph.apply(op, today), graph.one), (graph.one, graph.apply(op, later))]
        return None

    def _scaled(self, node: Node, factor: Node) -> list[Term]:
        """An aggregate factor goes with next period's, where r(+1) is the same price as the budget's r."""
        graph = self._graph
        is_aggregate = graph.varies[factor] and not self._own_leaves(factor)
        return [
            (today, graph.apply(Op.MUL, factor, later))
            if is_aggregate and later != graph.one
            else (graph.apply(Op.MUL, factor, today), later)
            for today, later in self.terms(node)
        ]

    def _product(self, first: Sequence[Term], second: Sequence[Term]) -> list[Term]:
        apply = self._graph.apply
        return [(apply(Op.MUL, a, c), apply(Op.MUL, b, d)) for a, b in first for c, d in second]

    def _own_leaves(self, node: Node) -> list[Leaf]:
        return [leaf for leaf in self._graph.leaves_in([node]) if self._is_own(leaf)]

    def _is_random(self, node: Node) -> bool:
        return any(leaf.shift > 0 for leaf in self._own_leaves(node))

    def _left_behind(self, node: Node) -> list[Leaf]:
        return [leaf for leaf in self._own_leaves(node) if leaf.shift < 1 and not self._is_carried(leaf)]


def total(graph: Graph, nodes: Sequence[Node]) -> Node:
    return reduce(lambda a, b: graph.apply(Op.ADD, a, b), nodes, graph.zero)


def curvatures(graph: Graph, integrand: Node, residuals: Sequence[Node], controls: set[Node]) -> tuple[Node, ...]:
    """The exponents to which `controls` are raised in the integrand, or in the equations that define its variables.

    Marginal utility is a power of something nearly linear in wealth, and that is what is best interpolated.
    """
    definitions = {}
    for op, a, b in (graph.operations.get(residual, (None, 0, 0)) for residual in residuals):
        for variable, formula in ((a, b), (b, a)) if op == Op.SUB else ():
            if variable in controls:
                definitions[variable] = formula
    found, pending = [], [integrand]
    for formula in pending:
        for node in reversed(graph.reachable([formula])):
            op, a, b = graph.operations.get(node, (None, node, node))
            if op == Op.POW and not graph.varies[b] and controls.intersection(graph.reachable([a])):
                found.append(b)
            elif op == Op.DIV and controls.intersection(graph.reachable([b])):
                inner, _, exponent = graph.operations.get(b, (None, b, b))
                is_power = inner == Op.POW and not graph.varies[exponent]
                found.append(graph.apply(Op.NEG, exponent if is_power else graph.one))
            elif node in definitions:
                pending.append(definitions.pop(node))
    return tuple(dict.fromkeys(found))
