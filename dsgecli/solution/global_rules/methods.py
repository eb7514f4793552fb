"""What sets the global methods apart: the functions that they fit, and the points that they fit them at."""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError
from dsgecli.memory import require_memory
from dsgecli.solution.global_rules import bases
from dsgecli.solution.global_rules.quadrature import Quadrature, quadrature

# By the number of states, from one; the last holds for all larger models.
_TENSOR_DEGREES = (8, 8, 6, 4, 3, 2)
_COMPLETE_DEGREES = (5, 5, 4, 3, 3, 2)
_SMOLYAK_LEVELS = (3, 3, 3, 3, 3, 3, 2)
_SPLINE_NODES = (101, 31, 13)
_POINTS_A_TERM, _FEWEST_POINTS = 12, 1000


@dataclass(frozen=True)
class Plan:
    """None leaves a choice to the method. `nodes` counts those in each direction, but all of them under `pea`."""

    method: str
    basis: str | None = None
    degree: int | None = None
    nodes: int | None = None
    level: int | None = None
    quadrature_nodes: int | None = None
    width: float = 4.5
    damping: float | None = None
    tolerance: float = 1e-10
    iterations: int = 500
    most_nodes: int = 5000


def choose_quadrature(plan: Plan, factor: Floats, *, kinked: bool) -> Quadrature:
    defaults = {1: 15 if kinked else 7, 2: 5, 3: 3}
    return quadrature(factor, plan.quadrature_nodes or defaults.get(int(factor.any(axis=0).sum())))


def choose_family(plan: Plan, visited: Floats, *, kinked: bool) -> tuple[bases.Family, str]:
    """The family and its description. `visited` are simulated states in the cube, (states, points)."""
    dimension = len(visited)

    def default(table: tuple[int, ...]) -> int:
        return table[min(dimension, len(table)) - 1]

    if plan.method == "smolyak":
        level = plan.level or default(_SMOLYAK_LEVELS)
        _require_few(plan, dimension, size := bases.smolyak_size(dimension, level), size)
        return bases.smolyak(dimension, level), f"Smolyak polynomials of level {level}"
    prefers_splines = plan.method == "projection" and kinked and dimension <= len(_SPLINE_NODES) and not plan.degree
    if plan.basis == "spline" or (plan.basis is None and prefers_splines):
        count = plan.nodes or (default(_SPLINE_NODES) if dimension <= len(_SPLINE_NODES) else 6)
        _require_enough(count, 4, "a cubic spline")
        _require_few(plan, dimension, count**dimension, 1)
        return bases.Splines(dimension, count), "cubic splines"
    degree = plan.degree or default(_TENSOR_DEGREES if plan.method == "projection" else _COMPLETE_DEGREES)
    size, complete = bases.complete_size(dimension, degree), f"complete polynomials of degree {degree}"
    if plan.method == "pea":
        count = plan.nodes or max(min(_POINTS_A_TERM * size, plan.most_nodes), 2 * size, _FEWEST_POINTS)
        _require_enough(count, size, f"a regression on {size} terms")
        _require_few(plan, dimension, count, size)
        chosen = np.linspace(0, visited.shape[1] - 1, count).astype(int)
        return bases.Chebyshev(bases.complete_degrees(dimension, degree), visited[:, chosen]), complete
    count = plan.nodes or degree + 1 + (plan.method == "pea-grid" and dimension <= 4)
    _require_enough(count, degree + 1, f"degree {degree}")
    _require_few(plan, dimension, count**dimension, size if plan.method == "pea-grid" else (degree + 1) ** dimension)
    family = bases.tensor_chebyshev(dimension, degree, count, complete=plan.method == "pea-grid")
    if plan.method == "pea-grid":
        return family, complete
    return (
        family,
        f"Chebyshev polynomials of degree {degree}, by {'least squares' if count > degree + 1 else 'collocation'}",
    )


def _require_enough(count: int, needed: int, what: str) -> None:
    if count < needed:
        raise InputError("bad-option-value", f"{what} needs `nodes` to be at least {needed}, not {count}")


def _require_few(plan: Plan, dimension: int, nodes: int, terms: int) -> None:
    if nodes > plan.most_nodes:
        remedies = {"smolyak": "lower `smolyak_level`, use `--method pea`", "pea": "lower `degree` or `nodes`"}
        remedy = remedies.get(plan.method, "use `--method smolyak` or `--method pea`, lower `degree` or `nodes`")
        count = f"{nodes:,}" if nodes < 10**12 else f"about 10^{len(str(nodes)) - 1}"
        message = f"`{plan.method}` needs {count} nodes for {dimension} states, and the limit is {plan.most_nodes:,}"
        raise InputError("too-many-nodes", message, help=f"{remedy}, or raise `max_nodes`")
    require_memory(4 * nodes * terms, f"{nodes:,} nodes", "use fewer")
