"""The values of period 0, the last before a simulation."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.graph import Kind, Leaf
from dsgecli.tasks.session import Session


def last_period(session: Session, values: Floats, shock_values: Floats) -> Floats:
    """Every variable's value by `histval`, where what is not listed is zero. `values` stand for later periods.

    An auxiliary variable's follows from its meaning: that for x(-1) holds x's value in period -1.
    """
    model, graph, history = session.model, session.model.graph, session.history or {}

    def value(leaf: Leaf) -> int:
        if leaf.kind == Kind.PARAMETER:
            return graph.constant(session.parameters[leaf.position])
        is_shock = leaf.kind in (Kind.SHOCK, Kind.STEADY_SHOCK)
        if not leaf.is_dated or leaf.shift > 0:
            return graph.constant((shock_values if is_shock else values)[leaf.position])
        return graph.constant(
            history.get(((model.shocks if is_shock else model.variables)[leaf.position], leaf.shift), 0.0)
        )

    declared = [graph.leaf(Kind.VARIABLE, position) for position in range(len(model.declared))]
    return np.array([graph.constants[node] for node in graph.map_leaves([*declared, *model.meanings], value)])
