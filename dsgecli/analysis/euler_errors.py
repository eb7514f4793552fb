"""How far a solution is from meeting the model's equations, along its own simulated paths (Judd 1992)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.graph import Node
from dsgecli.model.model import Model
from dsgecli.solution.bounds import Bound
from dsgecli.solution.global_rules.quadrature import quadrature
from dsgecli.solution.global_rules.structure import expected_term
from dsgecli.solution.simulation import Dynamics, draw_shocks
from dsgecli.solution.steady_state import SteadyState

_PATHS, _BURN_IN, _DATES, _SPACING = 100, 100, 10, 10
# By the number of shocks: more nodes than a solution is fitted with, and other ones.
_NODES = {1: 20, 2: 7, 3: 4}


@dataclass(frozen=True, eq=False)
class EulerErrors:
    """Absolute errors of all equations, (equations, points). `forward` are those that hold an expectation."""

    errors: Floats
    forward: list[int]


def euler_errors(
    model: Model, steady: SteadyState, dynamics: Dynamics, factor: Floats, bounds: Sequence[Bound] = ()
) -> EulerErrors:
    """A forward-looking equation's error is relative to its expectation's steady value, unless that is zero."""
    generator, rule = np.random.default_rng(1), quadrature(factor, _NODES.get(int(factor.any(axis=0).sum())))
    count, found = len(rule.weights), []
    forward, units = _units(model, steady)
    _, state = dynamics.advance(dynamics.start(_PATHS), draw_shocks(factor, _BURN_IN, _PATHS, generator))
    for _ in range(_DATES):
        shocks = draw_shocks(factor, _SPACING, _PATHS, generator)
        levels, state = dynamics.advance(state, shocks)
        following, _ = dynamics.advance(np.repeat(state, count, axis=-1), np.tile(rule.shocks, _PATHS)[None])
        known = (
            np.tile(steady.point[:, None], _PATHS),
            levels[-2],
            levels[-1],
            shocks[-1] + steady.shock_values[:, None],
        )
        point, lagged, today, news = (np.repeat(part, count, axis=1) for part in known)
        residuals = model.dynamic_residuals(np.vstack([point, lagged, today, following[0], news]))
        errors = residuals.reshape(-1, _PATHS, count) @ rule.weights / units[:, None]
        for bound in bounds:
            room = levels[-1, bound.variable] - bound.level
            errors[bound.equation] = np.minimum(bound.sign * room, bound.sign * errors[bound.equation])
        found.append(np.abs(errors))
    return EulerErrors(np.hstack(found), forward)


def _units(model: Model, steady: SteadyState) -> tuple[list[int], Floats]:
    graph = model.graph
    terms: dict[int, Node] = {
        row: term for row, node in enumerate(model.residual_nodes) if (term := expected_term(graph, node)) is not None
    }
    without = [graph.replace([model.residual_nodes[row]], {term: graph.zero})[0] for row, term in terms.items()]
    sizes = np.abs(model.point_tape(without)(steady.point))
    units = np.ones(len(model.residual_nodes))
    units[list(terms)] = np.where(sizes > 1e-8, sizes, 1.0)
    return list(terms), units
