"""What a model's equations say about its state and about the expectations in them."""

from collections.abc import Sequence
from dataclasses import dataclass

from dsgecli.model.graph import Graph, Kind, Leaf, Node
from dsgecli.model.model import Model
from dsgecli.model.operations import Op


@dataclass(frozen=True)
class Structure:
    """A `driven` variable follows from the past and today's shocks alone, by the equation that it maps to.

    The other variables are functions of `state`. So where z = rho z(-1) + e, the state holds z, not z(-1) and e.
    """

    driven: dict[int, int]
    state: tuple[Leaf, ...]


def find_structure(model: Model, barred: Sequence[int] = ()) -> Structure:
    """The equations in `barred` drive nothing."""
    reads = [set(model.graph.leaves_in([node])) for node in model.residual_nodes]
    reads = [{leaf for leaf in leaves if leaf.is_dated} for leaves in reads]
    driven: dict[int, int] = {}
    # An equation may need those that are found before it.
    for _ in model.states:
        count = len(driven)
        for row, leaves in enumerate(reads):
            today = {leaf.position for leaf in leaves if leaf.kind == Kind.VARIABLE and leaf.shift == 0} - set(driven)
            is_backward = all(leaf.shift <= 0 for leaf in leaves) and row not in barred
            if is_backward and len(today) == 1 and today <= set(model.states.tolist()):
                driven[today.pop()] = row
        if len(driven) == count:
            break

    def with_driven(chosen: dict[int, int]) -> Structure:
        others = (leaves for row, leaves in enumerate(reads) if row not in chosen.values())
        given = {leaf for leaves in others for leaf in leaves if leaf.shift < 0 or leaf.kind == Kind.SHOCK}
        state = given | {Leaf(Kind.VARIABLE, position) for position in chosen}
        return Structure(chosen, tuple(sorted(state, key=lambda leaf: (leaf.kind, leaf.shift, leaf.position))))

    return min(with_driven(driven), with_driven({}), key=lambda structure: len(structure.state))


def expected_term(graph: Graph, residual: Node) -> Node | None:
    """The smallest part that holds all the equation's leads and in which the equation is linear."""
    if not graph.lead[residual]:
        return None
    node = residual
    while node in graph.operations:
        op, a, b = graph.operations[node]
        is_linear = op in (Op.ADD, Op.SUB, Op.MUL)
        if op == Op.NEG or ((is_linear or op == Op.DIV) and not graph.lead[b]):
            node = a
        elif is_linear and not graph.lead[a]:
            node = b
        else:
            break
    return node


def has_kinks(model: Model) -> bool:
    graph, kinks = model.graph, (Op.MAX, Op.MIN, Op.ABS, Op.SIGN, Op.LT, Op.LE)
    nodes = [node for node in graph.reachable(model.residual_nodes) if node in graph.operations and graph.varies[node]]
    return any(graph.operations[node][0] in kinks for node in nodes)
