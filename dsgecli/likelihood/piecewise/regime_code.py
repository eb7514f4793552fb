"""A model's regimes and their conditions, as code for the piecewise kernels."""

import numpy as np

from dsgecli.kernels.piecewise.rules import RegimeModel
from dsgecli.kernels.tape import Entries
from dsgecli.likelihood.compiled.assembler import Assembler, indices
from dsgecli.model.derivatives import Differentiator
from dsgecli.model.graph import Kind, Node
from dsgecli.model.model import Model


def regime_model(model: Model) -> RegimeModel:
    assembler, count = Assembler(), len(model.constraints)
    point = [assembler.unknown() for _ in (*model.parameters, *model.variables, *model.shocks)]
    rows, columns, versions, nodes = zip(*_terms(model), strict=True)
    slots = assembler.outputs(model.point_tape(nodes), point)

    leaves = model.graph.leaves_in(model.condition_nodes)
    watched = sorted(leaf.position for leaf in leaves if leaf.kind == Kind.VARIABLE)
    levels = [assembler.unknown() for _ in model.variables]
    inputs = [*point, *levels * 3, *point[len(point) - len(model.shocks) :]]
    margins = assembler.outputs(model.dynamic_tape(model.condition_nodes), inputs)
    moving = assembler.reading(margins, levels)
    code = assembler.code([*slots, *(node for node in assembler.pending(margins) if node not in moving)])
    demands = np.full((len(model.variants), count), -1, dtype=np.int64)
    for demand, variant in zip(demands, model.variants, strict=True):
        demand[list(variant.binding)], demand[list(variant.slack)] = 1, 0
    return RegimeModel(
        size=len(model.variables),
        states=model.states,
        shocks=len(model.shocks),
        point=indices(point),
        code=code,
        terms=Entries(indices(rows), indices(columns), indices(slots)),
        versions=indices(versions),
        variant_rows=indices(variant.row for variant in model.variants),
        demands=demands,
        watched=indices(watched),
        watched_slots=indices(levels[at] for at in watched),
        steady_slots=indices(point[len(model.parameters) + at] for at in watched),
        bind_code=assembler.code(margins[:count]),
        relax_code=assembler.code(margins[count:]),
        margins=indices(margins),
        slots=assembler.slots(),
    )


def _terms(model: Model) -> list[tuple[int, int, int, Node]]:
    """Row, column, version and value. Only a variant has a constant: its residual at the steady state."""
    n, k, m = len(model.variables), len(model.states), len(model.shocks)
    places = np.concatenate(
        [np.zeros(n, dtype=np.int64), np.arange(n), n + k + m + 1 + np.arange(n), n + k + np.arange(m)]
    )
    places[model.states] = n + np.arange(k)
    residuals = [(version, (), variant.residual) for version, variant in enumerate(model.variants)]
    slopes = Differentiator(model.graph).next_order(residuals, model.column)
    return [
        *((row, places[column], -1, node) for row, (column,), node in model.derivative_entries(1)),
        *((model.variants[version].row, places[column], version, node) for version, (column,), node in slopes),
        *((model.variants[version].row, n + k + m, version, node) for version, _, node in residuals),
    ]
