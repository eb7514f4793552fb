"""The values of period 0, the last before a simulation."""

from collections.abc import Mapping

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.graph import Kind, Leaf, Node
from dsgecli.model.model import Model
from dsgecli.solution.steady_state import SteadyState


def last_period(model: Model, history: Mapping[tuple[str, int], float], later: SteadyState) -> Floats:
    """Every variable's value by `histval`, where what is not listed is zero.

    An auxiliary variable's follows from its meaning: that for x(-1) holds x's value in period -1.
    """
    graph = model.graph

    def value(leaf: Leaf) -> Node:
        if leaf.kind == Kind.PARAMETER:
            return graph.constant(later.parameters[leaf.position])
        is_shock = leaf.kind in (Kind.SHOCK, Kind.STEADY_SHOCK)
        # A sum over households is where their distribution has it.
        is_sum = not is_shock and leaf.position >= len(model.declared)
        if not leaf.is_dated or leaf.shift > 0 or is_sum:
            return graph.constant((later.shock_values if is_shock else later.values)[leaf.position])
        name = (model.shocks if is_shock else model.variables)[leaf.position]
        return graph.constant(history.get((name, leaf.shift), 0.0))

    declared = [graph.leaf(Kind.VARIABLE, position) for position in range(len(model.declared))]
    return np.array([graph.constants[node] for node in graph.map_leaves([*declared, *model.meanings], value)])
