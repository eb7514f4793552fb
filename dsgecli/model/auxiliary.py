"""Auxiliary variables, which leave no lead or lag beyond one period, and none on a shock."""

from collections.abc import Sequence
from dataclasses import dataclass

from dsgecli.model.graph import Graph, Kind, Leaf, Node
from dsgecli.model.operations import Op


@dataclass(frozen=True)
class Auxiliary:
    """`meaning` is its value in terms of declared names; `equation` indexes the one that called for it."""

    name: str
    meaning: Node
    residual: Node
    equation: int


class Auxiliaries:
    """Makes auxiliary variables on demand. Their names cannot be declared, so they never clash."""

    def __init__(self, graph: Graph, variables: Sequence[str], shocks: Sequence[str], certain: bool) -> None:
        self.made: list[Auxiliary] = []
        self.equation = 0
        self._graph, self.certain = graph, certain
        self._variables, self._shocks = variables, shocks
        self._by_definition: dict[Node, int] = {}

    def expectation(self, node: Node, information: int) -> Node:
        """What was expected of `node` in period t + information."""
        position = self._equal_to(self._graph.shifted(node, -information))
        return self._graph.leaf(Kind.VARIABLE, position, information)

    def in_current_variables(self, node: Node) -> Node:
        """Each lag, lead and shock gets a variable of its own, by a linear equation."""

        def current(leaf: Leaf) -> Node:
            is_current = not leaf.shift and leaf.kind != Kind.SHOCK
            return self._graph.leaf(*leaf) if is_current else self.expectation(self._graph.leaf(*leaf), 0)

        return self._graph.map_leaves([node], current)[0]

    def own_variable(self, node: Node) -> int:
        """One that equals `node`, and that nothing else will share."""
        shared = self._by_definition.pop(node, None)
        position = self._equal_to(node)
        del self._by_definition[node]
        if shared is not None:
            self._by_definition[node] = shared
        return position

    def logarithm(self, position: int) -> int:
        """The variable that stands for the log of one declared by `var(log)`."""
        graph = self._graph
        level = graph.leaf(Kind.VARIABLE, position)
        new = len(self._variables) + len(self.made)
        residual = graph.apply(Op.SUB, level, graph.apply(Op.EXP, graph.leaf(Kind.VARIABLE, new)))
        self.made.append(Auxiliary(f"log({self._variables[position]})", graph.apply(Op.LOG, level), residual, 0))
        return new

    def total(self, name: str) -> int:
        """The variable that stands for a sum over households. Its equation only keeps a row for their response."""
        graph, position = self._graph, len(self._variables) + len(self.made)
        own = graph.leaf(Kind.VARIABLE, position)
        residual = graph.apply(Op.SUB, own, graph.leaf(Kind.STEADY_VARIABLE, position))
        self.made.append(Auxiliary(name, own, residual, self.equation))
        return position

    def spare_state(self, name: str) -> int:
        """A state that nothing moves, which keeps a row for one of those that sum up the households' distribution."""
        graph, position = self._graph, len(self._variables) + len(self.made)
        decayed = graph.apply(Op.MUL, graph.constant(0.5), graph.leaf(Kind.VARIABLE, position, -1))
        residual = graph.apply(Op.SUB, graph.leaf(Kind.VARIABLE, position), decayed)
        self.made.append(Auxiliary(name, graph.zero, residual, self.equation))
        return position

    def reduce(self, residual: Node) -> Node:
        graph = self._graph
        if all(abs(leaf.shift) <= (leaf.kind == Kind.VARIABLE) for leaf in graph.leaves_in([residual])):
            return residual
        (residual,) = graph.map_leaves([residual], self._without_shifted_shock)
        shorter = {term: graph.leaf(Kind.VARIABLE, self._equal_to_lead(term), 1) for term in self._long_leads(residual)}
        return graph.map_leaves(graph.replace([residual], shorter), self._without_long_lag)[0]

    def _long_leads(self, residual: Node) -> list[Node]:
        """The smallest parts with a lead beyond one that an expectation at t+1 can be moved in to.

        It passes through sums and through factors known at t+1, but not into a nonlinear function: there,
        replacing x(+2) by its expectation would be wrong beyond first order.
        """
        graph = self._graph
        found, seen, pending = [], set(), [residual]
        while pending:
            node = pending.pop()
            if graph.lead[node] < 2 or node in seen:
                continue
            seen.add(node)
            op, a, b = graph.operations.get(node, (None, node, node))
            if (
                (self.certain and op is not None)
                or op in (Op.ADD, Op.SUB, Op.NEG)
                or (op == Op.MUL and min(graph.lead[a], graph.lead[b]) < 2)
                or (op == Op.DIV and graph.lead[b] < 2)
            ):
                pending += [a, b]
            else:
                found.append(node)
        return found

    def _equal_to_lead(self, term: Node) -> int:
        """A variable whose lead is the term. The chain is built from its near end, to keep the stack short."""
        for periods in range(self._graph.lead[term] - 1, 0, -1):
            position = self._equal_to(self._graph.shifted(term, -periods))
        return position

    def _without_shifted_shock(self, leaf: Leaf) -> Node:
        if leaf.kind != Kind.SHOCK or not leaf.shift:
            return self._graph.leaf(*leaf)
        copy = self._equal_to(self._graph.leaf(Kind.SHOCK, leaf.position))
        return self._graph.leaf(Kind.VARIABLE, copy, leaf.shift)

    def _without_long_lag(self, leaf: Leaf) -> Node:
        position = leaf.position
        for _ in range(-1 - leaf.shift):
            position = self._equal_to(self._graph.leaf(Kind.VARIABLE, position, -1))
        return self._graph.leaf(leaf.kind, position, max(leaf.shift, -1))

    def _equal_to(self, definition: Node) -> int:
        if definition in self._by_definition:
            return self._by_definition[definition]
        graph = self._graph
        if graph.lead[definition] >= 2 and self._long_leads(definition) == [definition]:
            value = graph.leaf(Kind.VARIABLE, self._equal_to(graph.shifted(definition, -1)), 1)
        else:
            value = self.reduce(definition)
        position = self._by_definition[definition] = len(self._variables) + len(self.made)
        (meaning,) = graph.map_leaves([definition], self.meaning)
        residual = graph.apply(Op.SUB, graph.leaf(Kind.VARIABLE, position), value)
        self.made.append(Auxiliary(self._name(meaning), meaning, residual, self.equation))
        return position

    def meaning(self, leaf: Leaf) -> Node:
        if leaf.kind != Kind.VARIABLE or leaf.position < len(self._variables):
            return self._graph.leaf(*leaf)
        return self._graph.shifted(self.made[leaf.position - len(self._variables)].meaning, leaf.shift)

    def _name(self, meaning: Node) -> str:
        leaf = self._graph.leaves.get(meaning)
        if leaf and leaf.is_dated:
            names = self._shocks if leaf.kind == Kind.SHOCK else [*self._variables, *(each.name for each in self.made)]
            name = f"{names[leaf.position]}({leaf.shift:+})"
            if all(name != other.name for other in self.made):
                return name
        return f"expectation#{len(self.made) + 1}"
