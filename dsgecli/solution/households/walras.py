"""A model that clears its goods market, and leaves its asset market to Walras's law.

The gap between assets held and issued then grows at the rate of interest. Nothing ever opens it, but it is a root
above one that no forward-looking variable can offset. So the goods market is restated as a gap of zero.
"""

from dataclasses import astuple, dataclass, replace

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.model.graph import Kind
from dsgecli.model.model import Model
from dsgecli.solution.first_order import Linearisation, equilibration, find_roots
from dsgecli.solution.households.linear_system import LinearSystem

_HIGHEST_RETURN = 1.5
# The reduced households keep their budget only to about this share.
_NEGLIGIBLE = 2e-3


@dataclass(frozen=True, eq=False)
class AssetMarket:
    """The goods market's `row`, and the `weights` of today's variables in the gap."""

    row: int
    weights: Floats

    def agrees_with(self, other: "AssetMarket") -> bool:
        return self.row == other.row and bool(np.abs(self.weights - other.weights).max() < _NEGLIGIBLE)

    def in_place(self, system: LinearSystem) -> LinearSystem:
        lagged, current, leading, shocks = astuple(system.matrices)
        lagged[self.row], current[self.row], leading[self.row], shocks[self.row] = 0, self.weights, 0, 0
        return replace(system, matrices=Linearisation(lagged, current, leading, shocks), restated=self.row)


def implied_asset_market(model: Model, system: LinearSystem) -> AssetMarket | None:
    households, matrices = model.households, system.matrices
    assert households is not None
    assets = {households.graph.leaf(Kind.VARIABLE, state) for state in households.states}
    flows = [total.position for total in households.totals if total.integrand not in assets]
    if not flows:
        return None
    rows, columns = equilibration(np.abs(matrices.lagged) + np.abs(matrices.current) + np.abs(matrices.leading))
    lagged, current, leading = (each * rows * columns for each in (matrices.lagged, matrices.current, matrices.leading))
    shocks = rows * matrices.shocks
    others = np.hstack([leading, shocks / np.maximum(np.abs(shocks).max(axis=0), 1e-300)])
    roots = find_roots(matrices, system.states, system.forward).values
    for root in roots[(roots.imag == 0) & (roots.real > 1) & (roots.real < _HIGHEST_RETURN)].real:
        weights = np.linalg.svd(lagged + root * current + root**2 * leading)[0][:, -1]
        size = np.abs(weights @ lagged).max()
        is_closed = (np.abs(weights @ others) <= _NEGLIGIBLE * size).all()
        markets = np.abs(weights[: len(model.declared)]) * current[: len(model.declared), flows].any(axis=1)
        if is_closed and markets.max() > _NEGLIGIBLE * np.abs(weights).max():
            gap = weights @ lagged / columns
            return AssetMarket(int(np.argmax(markets)), gap / gap[np.argmax(np.abs(gap))])
    return None
