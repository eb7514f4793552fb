"""Expectations over normal shocks, as weighted sums."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.memory import require_memory


@dataclass(frozen=True, eq=False)
class Quadrature:
    shocks: Floats  # (shocks, points)
    weights: Floats


def quadrature(factor: Floats, nodes: int | None) -> Quadrature:
    """Gauss-Hermite with `nodes` for each shock that varies; with None, Stroud's rule of degree three."""
    factor = factor[:, factor.any(axis=0)]
    count = factor.shape[1]
    if nodes is None and count:
        return Quadrature(np.sqrt(count) * np.hstack([factor, -factor]), np.full(2 * count, 0.5 / count))
    nodes = nodes or 1
    require_memory(50.0 * count * float(nodes) ** count, "this quadrature", "lower `quadrature_nodes`")
    points, weights = np.polynomial.hermite_e.hermegauss(nodes)
    choices = np.array(list(product(range(nodes), repeat=count)), dtype=np.int64)
    return Quadrature(factor @ points[choices].T, (weights / weights.sum())[choices].prod(axis=1))
