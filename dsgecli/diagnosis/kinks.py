"""Kinks that perturbation cannot see, and that the model's shocks reach."""

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import Problem
from dsgecli.model.graph import Node
from dsgecli.model.model import Model
from dsgecli.model.operations import Op
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.perturbation import Perturbation
from dsgecli.solution.shock_factor import shock_factor
from dsgecli.solution.simulation import PerturbationDynamics, draw_shocks, simulate

_KINKS = {Op.MAX: "max", Op.MIN: "min", Op.ABS: "abs", Op.SIGN: "sign", Op.LT: "a comparison", Op.LE: "a comparison"}
_PERIODS = 2000
_RARE = 0.005


def crossed_kink(model: Model, solution: FirstOrder, covariance: Floats) -> Problem | None:
    """The kink that a first-order simulation is beyond most often, unless that is rare."""
    if not _kinks(model):
        return None
    shocks = draw_shocks(shock_factor(covariance), _PERIODS, 1, np.random.default_rng(0))[:, :, 0]
    return kink_on_path(model, solution, shocks, _RARE)


def _kinks(model: Model) -> list[tuple[Node, Op, Node, Node]]:
    graph = model.graph
    return [
        (node, *graph.operations[node])
        for node in graph.reachable(model.residual_nodes)
        if graph.varies[node] and node in graph.operations and graph.operations[node][0] in _KINKS
    ]


def kink_on_path(model: Model, solution: FirstOrder, shocks: Floats, rare: float = 0.0) -> Problem | None:
    """The same for the path that these (periods, shocks) cause."""
    graph, kinks = model.graph, _kinks(model)
    if not kinks:
        return None
    gaps = [a if operation >= Op.NEG else graph.apply(Op.SUB, a, b) for _, operation, a, b in kinks]
    shocks, dynamics = np.pad(shocks, ((1, 1), (0, 0))), Perturbation(solution, np.zeros((shocks.shape[1],) * 2))
    path, steady = simulate(PerturbationDynamics(dynamics, False), shocks), solution.steady
    dated = np.hstack([path[:-2], path[1:-1], path[2:], shocks[1:-1] + steady.shock_values])
    sides = np.sign(model.dynamic_tape(gaps)(np.hstack([np.tile(steady.point, (len(dated), 1)), dated]).T))
    shares = np.mean(sides * np.sign(model.point_tape(gaps)(steady.point) + 1e-300)[:, None] < 0, axis=1)
    if shares.max() <= rare:
        return None
    node, operation, _, _ = kinks[int(shares.argmax())]
    row = next(row for row, residual in enumerate(model.residual_nodes) if node in graph.reachable([residual]))
    return Problem(
        "kink-ignored",
        f"perturbation ignores the kink in {_KINKS[operation]}, "
        f"which the model is beyond in {shares.max():.0%} of periods",
        model.equations[row].place,
        help="`perfect_foresight_solver` and `--method projection` respect it",
    )
