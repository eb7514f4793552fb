"""A steady state that meets targets: the free parameters are further unknowns of the compiled Newton solver."""

import numpy as np

from dsgecli.kernels.newton import Equations
from dsgecli.likelihood.compiled.assembler import Assembler, indices
from dsgecli.likelihood.compiled.steady_state import solved_in_order
from dsgecli.model.blocks import held_variables, triangular_blocks
from dsgecli.model.calibration import Calibration
from dsgecli.model.derivatives import Differentiator
from dsgecli.model.graph import Kind, Node
from dsgecli.model.model import Model
from dsgecli.model.operations import Op
from dsgecli.solution.steady_state import SteadyState
from dsgecli.solution.traced_steady_state import TracedSteadyState


def targeted_blocks(
    assembler: Assembler,
    model: Model,
    calibration: Calibration,
    parameters: list[Node],
    shocks: list[Node],
    start: SteadyState,
) -> tuple[list[Node], list[Equations]]:
    """As `traced_blocks` gives them: whether a traced function holds or fails, the parameters and the variables."""
    graph, targets, starts = assembler.graph, calibration.targets, dict[Node, float]()
    assert targets is not None

    def unknown(first: float) -> Node:
        starts[node := graph.leaf(Kind.VARIABLE, len(starts))] = first
        return node

    parameters, residuals, verdict = list(parameters), list[Node](), [graph.one, graph.zero]
    for position in targets.free:
        parameters[position] = unknown(start.parameters[position])
    if isinstance(trace := calibration.steady_state_function, TracedSteadyState):
        inputs = [*parameters, *[graph.zero] * (trace.outputs.input_count - len(parameters))]
        for search in trace.searches:
            for place, root in zip(search.unknowns, search.root, strict=True):
                inputs[place] = unknown(root)
            residuals += assembler.outputs(search.residuals, inputs)
        outputs = assembler.outputs(trace.outputs, inputs)
        verdict, declared, padding = outputs[:2], outputs[2:], [graph.zero] * len(model.meanings)
        steady = [*declared, *assembler.outputs(model.auxiliary_values, [*declared, *padding, *shocks])]
    elif model.closed_form:
        steady = assembler.outputs(model.closed_form, [*parameters, *assembler.constants(calibration.guess), *shocks])
    else:
        held, levels = held_variables(model), enumerate(start.values.tolist())
        steady = parameters + [graph.constant(level) if at in held.values() else unknown(level) for at, level in levels]
        static = assembler.outputs(model.static_residuals, [*steady, *shocks])
        residuals = [node for row, node in enumerate(static) if row not in held]
    sides, count = assembler.outputs(targets.sides, [*steady, *shocks]), len(targets.free)
    residuals += [graph.apply(Op.SUB, left, right) for left, right in zip(sides[:count], sides[count:], strict=True)]

    gradient = Differentiator(graph).gradient
    elements = [[(graph.leaves[leaf].position, slope) for leaf, slope in gradient(row).items()] for row in residuals]
    rows = indices(row for row, slopes in enumerate(elements) for _ in slopes)
    order = triangular_blocks(rows, indices(column for slopes in elements for column, _ in slopes), len(starts))
    first = np.array(list(starts.values()))
    found, blocks = solved_in_order(assembler, list(starts), first, residuals, elements, order)
    return graph.replace([*verdict, *steady], dict(zip(starts, found, strict=True))), blocks
