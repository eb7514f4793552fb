"""The aggregates and the reduced households as a model like any other, for code that needs equations."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.graph import Kind, Node
from dsgecli.model.households.expectations import total
from dsgecli.model.model import Model
from dsgecli.model.operations import Op
from dsgecli.solution.households.linear_system import LinearSystem
from dsgecli.solution.steady_state import SteadyState


def ordinary_model(model: Model, steady: SteadyState, system: LinearSystem, *, with_wedges: bool = False) -> Model:
    """It has the system's variables. The households are linear about `steady`, while the aggregates keep their own
    equations. With wedges, one more shock adds to each sum.

    Its static equations hold in `steady` exactly, and in any other steady state that leaves the households alone.
    """
    assert model.households is not None
    graph, own, matrices = model.graph, system.own, system.matrices
    size, sums = len(matrices.current), [each.position for each in model.households.totals]
    levels = padded(steady.values, system)

    def gap(kind: Kind, position: int, shift: int, level: float) -> Node:
        return graph.apply(Op.SUB, graph.leaf(kind, position, shift), graph.constant(level))

    def combination(weights: Floats, nodes: Iterable[Node]) -> Node:
        pairs = zip(weights.tolist(), nodes, strict=True)
        return total(graph, [graph.apply(Op.MUL, graph.constant(weight), node) for weight, node in pairs if weight])

    gaps = [gap(Kind.VARIABLE, at, shift, levels[at]) for shift in (-1, 0, 1) for at in range(size)]
    gaps += [gap(Kind.SHOCK, at, 0, level) for at, level in enumerate(steady.shock_values)]
    whole = np.hstack([matrices.lagged, matrices.current, matrices.leading, matrices.shocks])
    residuals = [*model.residual_nodes[:own], *[graph.zero] * (size - own)]
    for row in (*sums, *range(own, size), *([] if system.restated is None else [system.restated])):
        residuals[row] = combination(whole[row], gaps)

    left = model.static_residuals(steady.point).tolist()
    static = [graph.apply(Op.SUB, model.static_nodes[row], graph.constant(left[row])) for row in range(own)]
    static += [graph.leaf(Kind.VARIABLE, at) for at in range(own, size)]
    # The long-run effect of the prices on the sums, once the households' own states are solved out.
    lasting = matrices.lagged + matrices.current + matrices.leading
    through_states = lasting[sums, own:] @ np.linalg.solve(lasting[own:, own:], lasting[own:, :own])
    for row, weights in zip(sums, lasting[sums, :own] - through_states, strict=True):
        static[row] = combination(weights, gaps[size : size + own])

    shocks = model.shocks
    for row in sums if with_wedges else ():
        residuals[row] = graph.apply(Op.SUB, residuals[row], graph.leaf(Kind.SHOCK, len(shocks)))
        shocks = (*shocks, f"wedge of {model.variables[row]}")
    # What `steady_state_model` makes of the parameters goes into the equations.
    formulas = zip(range(len(model.parameters)), model.closed_form_nodes or (), strict=False)
    derived = {graph.leaf(Kind.PARAMETER, at): node for at, node in formulas}
    added, count = (model.households.equations[0],) * (size - own), len(model.declared)
    names = [*model.variables[: system.kept], *(f"news#{at + 1}" for at in range(size - system.kept))]
    return replace(
        model,
        variables=tuple(names),
        shocks=shocks,
        linear=False,
        equations=(*model.equations[:own], *added),
        static_equations=(*model.static_equations[:own], *added),
        residual_nodes=tuple(graph.replace(residuals, derived)),
        static_nodes=tuple(graph.replace(static, derived)),
        trend_nodes=tuple(graph.replace(model.trend_nodes, derived)),
        meanings=(*model.meanings[: own - count], *[graph.zero] * (size - own)),
        steady_state_block=None,
        closed_form_nodes=None,
        households=None,
    )


def padded(values: Floats, system: LinearSystem) -> Floats:
    """The model's variables, along the last axis, as the system's: the households' states start at zero."""
    zeros = np.zeros((*values.shape[:-1], len(system.matrices.current) - system.own))
    return np.concatenate([values[..., : system.own], zeros], axis=-1)
