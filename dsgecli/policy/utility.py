"""One period's utility to second order, with any share added to consumption."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsgecli.errors import InputError
from dsgecli.language.expressions import Expression, Name, Operation
from dsgecli.model.derivatives import Differentiator
from dsgecli.model.graph import Kind, Leaf, Node
from dsgecli.model.model import Model, sparse_derivatives
from dsgecli.model.operations import Op
from dsgecli.model.tape import SparseDerivatives, Tape
from dsgecli.policy.welfare import Quadratic
from dsgecli.solution.discretion import objective_expansion
from dsgecli.solution.steady_state import SteadyState


@dataclass(frozen=True, eq=False)
class Utility:
    """Its `derivatives` read a steady state's point, and then the log of what multiplies consumption."""

    derivatives: Sequence[SparseDerivatives]
    # Each variable that is consumption, and whether it is the log of that.
    consumption: dict[int, bool]

    def at(self, steady: SteadyState, log_factor: float = 0.0) -> Quadratic:
        point = np.append(steady.point, log_factor)
        with np.errstate(all="ignore"):
            return Quadratic(*objective_expansion(self.derivatives, point, len(steady.values)))


def utility_of(model: Model, consumption: Sequence[Expression]) -> Utility:
    """Each of `consumption` is a variable, or `exp` of one that is in logs. Its lags are multiplied too."""
    graph, node = model.graph, model.utility
    assert node is not None
    goods, log_factor = dict(_good(model, node, each) for each in consumption), graph.leaf(Kind.PARAMETER, -1)

    def with_more(leaf: Leaf) -> Node:
        own, (position, is_logged) = graph.leaf(*leaf), _stands_for(model, leaf)
        if position not in goods:
            return own
        if is_logged or goods[position]:
            return graph.apply(Op.ADD, own, log_factor)
        return graph.apply(Op.MUL, own, graph.apply(Op.EXP, log_factor))

    def tape(nodes: Sequence[Node]) -> Tape:
        size = model.point_size + 1
        return graph.tape(graph.undated(nodes), size, lambda leaf: model.point_input(leaf) % size)

    entries = [[(0, tuple[int, ...](), graph.map_leaves([node], with_more)[0])]]
    for _ in range(2):
        entries.append(Differentiator(graph).next_order(entries[-1], lambda leaf: leaf.position))
    return Utility([sparse_derivatives(each, order, tape) for order, each in enumerate(entries)], goods)


def _stands_for(model: Model, leaf: Leaf) -> tuple[int | None, bool]:
    """The declared variable of which this is a lag or, under `var(log)`, the log; and whether it is that log."""
    if leaf.kind != Kind.VARIABLE or leaf.position < len(model.declared):
        return leaf.position if leaf.kind == Kind.VARIABLE else None, False
    meaning = model.meanings[leaf.position - len(model.declared)]
    operation, operand, _ = model.graph.operations.get(meaning, (None, meaning, meaning))
    inner = model.graph.leaves.get(operand) if operation in (None, Op.LOG) else None
    return inner.position if inner and inner.kind == Kind.VARIABLE else None, operation == Op.LOG


def _good(model: Model, utility: Node, written: Expression) -> tuple[int, bool]:
    is_log = isinstance(written, Operation) and written.operator == "exp"
    name = written.operands[0] if isinstance(written, Operation) and is_log else written
    if not isinstance(name, Name):
        raise InputError("bad-utility", "consumption is a variable, or `exp` of one", written.place)
    graph, position = model.graph, int(model.select([name])[0])
    held = {graph.leaf(*leaf) for leaf in graph.leaves_in([utility]) if _stands_for(model, leaf) == (position, False)}
    if all(_stands_for(model, leaf)[0] != position for leaf in graph.leaves_in([utility])):
        message, help = f"the utility does not hold `{name.name}`", "write the function out, in terms of consumption"
        raise InputError("bad-utility", message, written.place, help=help)
    steps = [graph.operations[node] for node in graph.reachable([utility]) if node in graph.operations]
    if not is_log and {operation for operation, *operands in steps if held & set(operands)} == {Op.EXP}:
        message = f"the utility holds `{name.name}` only as `exp({name.name})`, so that is what is consumed"
        raise InputError("bad-utility", message, written.place, help=f"write --consumption 'exp({name.name})'")
    return position, is_log
