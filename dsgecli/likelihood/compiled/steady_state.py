"""The static equations as blocks for the compiled Newton solver."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.kernels.newton import Equations
from dsgecli.likelihood.compiled.assembler import Assembler, indices
from dsgecli.model.blocks import Block, held_variables, static_blocks
from dsgecli.model.graph import Node
from dsgecli.model.model import Model
from dsgecli.solution.roots import is_singular
from dsgecli.solution.steady_state import SteadyState
from dsgecli.solution.traced_steady_state import TracedSteadyState

_ROUNDING = 1e-13


def steady_state_blocks(
    assembler: Assembler, model: Model, parameters: list[Node], shocks: list[Node], start: SteadyState
) -> tuple[list[Node], list[Equations]]:
    """The variables' steady values, and the blocks that must be solved for them."""
    size, pattern = len(model.variables), model.static_jacobian
    values = [assembler.unknown() for _ in range(size)]
    point = [*parameters, *values, *shocks]
    residuals, derivatives = (assembler.outputs(tape, point) for tape in (model.static_residuals, pattern.tape))
    elements: list[list[tuple[int, Node]]] = [[] for _ in range(size)]
    for row, column, node in zip(pattern.rows.tolist(), pattern.columns[:, 0].tolist(), derivatives, strict=True):
        elements[row].append((column, node))

    blocks, held = static_blocks(model), held_variables(model)
    jacobian = pattern.matrix(start.point, (size, size))
    singular = any(
        is_singular(jacobian[np.ix_(block.equations, block.variables)])
        for block in blocks
        if len(block.equations) > 1 or block.equations[0] not in held
    )
    return solved_in_order(assembler, values, start.values, residuals, elements, None if singular else blocks)


def solved_in_order(
    assembler: Assembler,
    values: list[Node],
    start: Floats,
    residuals: list[Node],
    elements: list[list[tuple[int, Node]]],
    blocks: list[Block] | None,
) -> tuple[list[Node], list[Equations]]:
    """`elements` are each residual's derivatives, by column. With no `blocks` the system is singular, and one block.

    A block that its `start` solves whatever is estimated, as zero does most linear ones, becomes a constant.
    """
    graph, size, singular = assembler.graph, len(values), blocks is None
    first = np.where(np.abs(start) < _ROUNDING, 0.0, start)
    known: dict[Node, Node] = {}
    # An equation may hold a variable of a later block that cancels, as y/y(-1) does, and still needs a value.
    later = dict(zip(values, assembler.constants(first), strict=True))
    solved = []
    for block in [Block(np.arange(size), np.arange(size))] if blocks is None else blocks:
        unknowns = [values[variable] for variable in block.variables]
        at_start = {node: later.pop(node) for node in unknowns}
        own = graph.replace([residuals[row] for row in block.equations], known | later)
        if all(abs(graph.constants.get(node, 1.0)) < 10 * _ROUNDING for node in graph.replace(own, at_start)):
            known |= at_start
            continue
        place = {variable: index for index, variable in enumerate(block.variables.tolist())}
        inside = [
            (row, place[column], node)
            for row, equation in enumerate(block.equations)
            for column, node in elements[equation]
            if column in place
        ]
        nodes = graph.replace([node for _, _, node in inside], known | later)
        slopes = [(row, column, node) for (row, column, _), node in zip(inside, nodes, strict=True)]
        solved.append(newton_block(assembler, unknowns, first[block.variables], own, slopes, singular))
    return [known.get(node, node) for node in values], solved


def traced_blocks(
    assembler: Assembler, trace: TracedSteadyState, parameters: list[Node]
) -> tuple[list[Node], list[Equations]]:
    """The trace's outputs, and a block for each of its root searches."""
    inputs = [*parameters, *(assembler.unknown() for _ in range(trace.outputs.input_count - len(parameters)))]
    blocks = []
    for search in trace.searches:
        pattern, unknowns = search.jacobian, [inputs[place] for place in search.unknowns]
        slopes = zip(
            pattern.rows.tolist(), pattern.columns[:, 0].tolist(), assembler.outputs(pattern.tape, inputs), strict=True
        )
        blocks.append(
            newton_block(
                assembler, unknowns, search.root, assembler.outputs(search.residuals, inputs), list(slopes), False
            )
        )
    return assembler.outputs(trace.outputs, inputs), blocks


def newton_block(
    assembler: Assembler,
    unknowns: list[Node],
    start: Floats,
    residuals: list[Node],
    jacobian: list[tuple[int, int, Node]],
    singular: bool,
) -> Equations:
    slopes = [node for _, _, node in jacobian]
    moving = assembler.reading([*residuals, *slopes], unknowns)
    return Equations(
        setup_code=assembler.code(set(assembler.pending([*residuals, *slopes])) - moving),
        residual_code=assembler.code(residuals),
        jacobian_code=assembler.code(slopes, lasting=False),
        unknowns=indices(unknowns),
        start=start,
        drift=np.zeros((len(start), 0)),
        residuals=indices(residuals),
        jacobian=assembler.entries(jacobian),
        linear=moving.isdisjoint(slopes) and not singular,
        singular=singular,
    )
