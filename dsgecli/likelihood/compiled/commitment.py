"""A steady state that the file gives for any instruments: one Newton block finds those, and the multipliers."""

from collections.abc import Sequence

import numpy as np

from dsgecli.kernels.newton import Equations
from dsgecli.likelihood.compiled.assembler import Assembler
from dsgecli.likelihood.compiled.steady_state import newton_block
from dsgecli.model.derivatives import Differentiator
from dsgecli.model.graph import Kind, Node
from dsgecli.model.model import Model
from dsgecli.model.terms import term_rules
from dsgecli.priors.joint import JointPrior
from dsgecli.solution.roots import is_singular
from dsgecli.solution.steady_state import SteadyState
from dsgecli.solution.traced_steady_state import TracedSteadyState

_ROUNDING = 1e-12


def commitment_blocks(
    assembler: Assembler,
    model: Model,
    prior: JointPrior,
    parameters: list[Node],
    shocks: list[Node],
    start: SteadyState,
) -> tuple[list[Node], list[Equations]]:
    """Whether a traced function holds and whether it fails, the parameters and the variables; and the block."""
    graph, planner = assembler.graph, model.commitment
    assert planner is not None
    starts: dict[Node, float] = {}

    def unknown(level: float) -> Node:
        starts[node := graph.leaf(Kind.VARIABLE, len(graph.leaves))] = level if abs(level) > _ROUNDING else 0.0
        return node

    calibration, own = prior.calibration_at(prior.start), len(model.own)
    residuals: list[Node] = []
    if isinstance(trace := calibration.steady_state_function, TracedSteadyState):
        roots, _ = trace.solved_inputs(calibration.parameters, start.values)
        inputs = [*parameters, *map(unknown, roots[len(parameters) :].tolist())]
        for search in trace.searches[bool(trace.instruments) :]:
            residuals += assembler.outputs(search.residuals, inputs)
        holds, fails, *given = assembler.outputs(trace.outputs, inputs)
    else:
        assert model.closed_form is not None
        guess = assembler.constants(calibration.guess)
        for instrument in planner.instruments:
            guess[instrument] = unknown(start.values[instrument])
        holds, fails, *given = (
            graph.one,
            graph.zero,
            *assembler.outputs(model.closed_form, [*parameters, *guess, *shocks]),
        )
    steady = [*given[: len(parameters) + own], *map(unknown, start.values[own : len(model.declared)].tolist())]
    steady += assembler.outputs(model.auxiliary_values, [*steady, *[graph.zero] * len(model.meanings), *shocks])
    # The conditions, and before them the equations of the variables that stand for an EXPECTATION.
    rows = slice(planner.rows.start - (planner.multipliers.start - own), planner.rows.stop)
    residuals += assembler.outputs(model.static_residuals, [*steady, *shocks])[rows]

    at_start = dict(zip(starts, assembler.constants(starts.values()), strict=True))
    if all(abs(graph.constants.get(node, 1.0)) < _ROUNDING for node in graph.replace(residuals, at_start)):
        return graph.replace([holds, fails, *steady], at_start), []
    while len(starts) < len(residuals):  # Instruments that the file does not name.
        unknown(0.0)
    at_start |= dict(zip(parameters, assembler.constants(calibration.parameters), strict=True))
    return [holds, fails, *steady], [_block(assembler, residuals, starts, at_start)]


def _block(
    assembler: Assembler, residuals: Sequence[Node], starts: dict[Node, float], at_start: dict[Node, Node]
) -> Equations:
    graph, columns = assembler.graph, {node: column for column, node in enumerate(starts)}
    gradient = Differentiator(graph).gradient
    slopes = [(row, columns[by], node) for row, root in enumerate(residuals) for by, node in gradient(root).items()]
    term_rules().save()
    jacobian = np.zeros((len(starts), len(starts)))
    for (row, column, _), node in zip(slopes, graph.replace([node for _, _, node in slopes], at_start), strict=True):
        jacobian[row, column] = graph.constants.get(node, np.nan)
    first = np.array(list(starts.values()))
    return newton_block(assembler, list(starts), first, list(residuals), slopes, is_singular(jacobian))
