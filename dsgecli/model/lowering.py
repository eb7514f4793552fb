"""From the syntax tree's expressions to graph nodes."""

import math
from collections.abc import Callable, Container, Sequence

from dsgecli.language.expressions import Call, Expression, Number, Operation, children
from dsgecli.model.graph import Graph, Node
from dsgecli.model.operations import Op

_SYMBOLS = {"+": Op.ADD, "-": Op.SUB, "*": Op.MUL, "/": Op.DIV, "^": Op.POW}
_SYMBOLS |= {"<": Op.LT, "<=": Op.LE, "==": Op.EQ, "!=": Op.NE}
_MIRRORED = {">": Op.LT, ">=": Op.LE}

# Gives the node of anything but a number or a built-in operation, from the nodes of its children.
Resolver = Callable[[Expression, Sequence[Node]], Node]


def lower(
    graph: Graph,
    expression: Expression,
    resolve: Resolver,
    *,
    into_calls: bool = True,
    whole_calls: Container[str] = (),
) -> Node:
    """Without `into_calls`, only built-in operations have their operands lowered; `whole_calls` never have.

    A loop, not recursion: a macro can write a sum of thousands of terms.
    """
    done: list[Node] = []
    pending = [(expression, False)]
    while pending:
        node, ready = pending.pop()
        operands = children(node) if into_calls or isinstance(node, Operation) else ()
        if isinstance(node, Call) and node.function in whole_calls:
            operands = ()
        if operands and not ready:
            pending.append((node, True))
            pending.extend((operand, False) for operand in reversed(operands))
            continue
        first = len(done) - len(operands)
        if isinstance(node, Number):
            value = graph.constant(node.value)
        elif isinstance(node, Operation):
            value = operate(graph, node.operator, done[first:])
        else:
            value = resolve(node, done[first:])
        done[first:] = [value]
    return done[0]


def value_of(expression: Expression, lookup: Callable[[Expression], float]) -> float:
    """Compute an expression now. `lookup` gives the value of each name or call in it."""
    graph = Graph()
    node = lower(graph, expression, lambda part, _: graph.constant(lookup(part)), into_calls=False)
    return graph.constants[node]


def operate(graph: Graph, operator: str, operands: Sequence[Node]) -> Node:
    steps = [graph.operations.get(operand) for operand in operands]
    if operator == "-" and steps[0] and steps[1] and steps[0][0] == steps[1][0] == Op.LOG:
        # Dynare computes in complex numbers, so files count on log(a) - log(b) where both are negative.
        return graph.apply(Op.LOG, graph.apply(Op.DIV, steps[0][1], steps[1][1]))
    if operator in _SYMBOLS:
        return graph.apply(_SYMBOLS[operator], *operands)
    if operator in _MIRRORED:
        return graph.apply(_MIRRORED[operator], *reversed(operands))
    if operator == "log10":
        return graph.apply(Op.DIV, graph.apply(Op.LOG, *operands), graph.constant(math.log(10)))
    if operator in ("normcdf", "normpdf"):
        return _normal(graph, operator, *operands)
    return graph.apply(Op[operator.upper()], *operands)


def _normal(graph: Graph, function: str, x: Node, *moments: Node) -> Node:
    apply, constant = graph.apply, graph.constant
    mean, deviation = moments or (graph.zero, graph.one)
    z = apply(Op.DIV, apply(Op.SUB, x, mean), deviation)
    if function == "normcdf":
        return apply(Op.MUL, constant(0.5), apply(Op.ERFC, apply(Op.DIV, z, constant(-math.sqrt(2)))))
    bell = apply(Op.EXP, apply(Op.MUL, constant(-0.5), apply(Op.MUL, z, z)))
    return apply(Op.DIV, bell, apply(Op.MUL, deviation, constant(math.sqrt(2 * math.pi))))


def lognormal(graph: Graph, function: str, x: Node, *moments: Node) -> Node:
    """MATLAB's `logncdf` and `lognpdf`, which financial-friction models declare as external functions."""
    value = _normal(graph, function.replace("logn", "norm"), graph.apply(Op.LOG, x), *moments)
    return value if function == "logncdf" else graph.apply(Op.DIV, value, x)
