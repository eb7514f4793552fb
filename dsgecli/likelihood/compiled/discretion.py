"""Policy under discretion, laid out for its kernel. What the rest of the program sees is the law of motion."""

from collections.abc import Mapping, Sequence
from functools import partial, reduce

from dsgecli.arrays import Ints
from dsgecli.kernels.discretion import PolicyProblem
from dsgecli.kernels.solution import LinearModel, column_starts
from dsgecli.likelihood.compiled.assembler import Assembler, indices
from dsgecli.model.graph import Node
from dsgecli.model.model import Model
from dsgecli.model.operations import Op
from dsgecli.solution import discretion
from dsgecli.solution.first_order import STABILITY_LIMIT

Element = tuple[int, int, Node]


def discretionary_model(
    assembler: Assembler,
    model: Model,
    observed: Ints,
    point: Sequence[Node],
    units: Mapping[int, Node],
    tolerance: float,
) -> tuple[LinearModel, PolicyProblem, list[Node]]:
    """Also what must be within `tolerance` for the steady state to be the planner's target."""
    graph, planner = assembler.graph, model.discretion
    assert planner is not None
    n, k, m = len(model.variables), len(model.states), len(model.shocks)

    def measured(node: Node, *variables: int) -> Node:
        return reduce(partial(assembler.apply, Op.MUL), (units.get(at, graph.one) for at in variables), node)

    _, first, second = model.objective_derivatives
    curvature = list(zip(*second.columns.T.tolist(), assembler.outputs(second.tape, point), strict=True))
    trace = reduce(partial(assembler.apply, Op.ADD), (node for i, j, node in curvature if i == j), graph.zero)
    saddle = [(i, j, measured(assembler.apply(Op.DIV, node, trace), i, j)) for i, j, node in curvature]
    slack = assembler.apply(Op.MUL, trace, graph.constant(discretion.FLAT / tolerance / n))
    slopes = [assembler.apply(Op.DIV, node, slack) for node in assembler.outputs(first.tape, point)]

    held = [*model.states.tolist(), *planner.instruments]
    links = [(variable, column, graph.one) for column, variable in enumerate(held)]
    readers = [(variable, column, graph.one) for column, variable in enumerate(model.forward.tolist(), len(held))]
    given = []
    for row, column, node in _constraints(assembler, model, point):
        period, variable = divmod(column, n)
        if period > 2:
            given.append((row, k + column - 3 * n, node))
        elif period == 2:
            links.append((row, len(held) + model.forward.tolist().index(variable), measured(node, variable)))
        elif period == 1:
            saddle.append((variable, row, measured(node, variable)))
        else:
            given.append((row, held.index(variable), measured(node, variable)))
            readers.append(given[-1])
    rule = [(row, column, assembler.unknown()) for row in range(n) for column in range(k + m)]
    policy = PolicyProblem(
        size=2 * n - len(planner.rows),
        states=k,
        held=len(held),
        led=len(model.forward),
        inputs=m,
        saddle=assembler.entries([*saddle, *((j, i, node) for i, j, node in saddle if i != j)]),
        links=assembler.entries(links),
        readers=assembler.entries(readers),
        given=assembler.entries(given),
        rule=assembler.entries(rule),
        discount=point[planner.discount],
        last_cost=discretion.LAST_COST,
        stalled=discretion.STALLED,
        iterations=discretion.MOST_ITERATIONS,
    )
    _, lagged, _, _ = column_starts(n, k, m)
    motion = [(row, row, graph.constant(-1)) for row in range(n)] + [(i, lagged + j, node) for i, j, node in rule]
    wanted = indices([*model.states, *observed])
    return (
        LinearModel(n, m, model.states, indices([]), wanted, assembler.entries(motion), STABILITY_LIMIT),
        policy,
        slopes,
    )


def _constraints(assembler: Assembler, model: Model, point: Sequence[Node]) -> list[Element]:
    """The private economy's derivatives, with rows counted on from the variables."""
    assert model.planner is not None
    jacobian, dropped, n = model.derivatives(1), model.planner.rows, len(model.variables)
    entries = zip(
        jacobian.rows.tolist(), jacobian.columns[:, 0].tolist(), assembler.outputs(jacobian.tape, point), strict=True
    )
    return [
        (n + row - len(dropped) * (row >= dropped.stop), column, node)
        for row, column, node in entries
        if row not in dropped
    ]
