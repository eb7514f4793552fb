"""The aggregate equations and the reduced households, as one linear system.

Its variables are the model's own as far as the spare states, then the distribution's states, then the news.
"""

from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.model.graph import Kind
from dsgecli.model.model import Model
from dsgecli.solution.first_order import FirstOrder, Linearisation, model_jacobian
from dsgecli.solution.households.reduction import Reduced
from dsgecli.solution.steady_state import SteadyState


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """The first `own` variables are the aggregates, and those up to `kept` have a place in the model."""

    matrices: Linearisation
    states: Ints
    forward: Ints
    own: int
    kept: int
    # The row that holds an asset market in the place of the goods market, if one does.
    restated: int | None = None

    def in_model(self, model: Model, solution: FirstOrder) -> FirstOrder:
        """The news is no state, so a solution can do without it. Spare states that are left over stay at zero."""
        transition, impact = (
            np.zeros((len(model.variables), len(model.states))),
            np.zeros((len(model.variables), len(model.shocks))),
        )
        transition[: self.kept, np.searchsorted(model.states, self.states)] = solution.transition[: self.kept]
        impact[: self.kept] = solution.impact[: self.kept]
        return FirstOrder(solution.steady, model.states, transition, impact, solution.roots)


def moving_prices(model: Model) -> list[int]:
    """All but those of the form STEADY_STATE(x)."""
    return [at for at, node in enumerate(model.price_nodes) if model.graph.varies[node]]


def linear_system(model: Model, steady: SteadyState, households: Reduced) -> LinearSystem:
    assert model.households is not None
    own, count = model.households.spare_states.start, len(model.variables)
    kept = own + len(households.transition)
    size = kept + len(households.news_transition)
    sums, mass, news = [total.position for total in model.households.totals], slice(own, kept), slice(kept, size)
    whole = model_jacobian(model, steady)[:own]
    dated, shocks = np.zeros((3, size, size)), np.zeros((size, len(model.shocks)))
    dated[:, :own, :own] = np.moveaxis(whole[:, : 3 * count].reshape(own, 3, count), 1, 0)[..., :own]
    shocks[:own] = whole[:, 3 * count :]
    dated[1, own:, own:] = np.eye(size - own)

    prices = moving_prices(model)
    loadings = np.zeros((size, len(prices) + size - kept))
    loadings[sums], loadings[mass] = households.direct, households.loading
    loadings[news] = np.hstack([households.news_loading, households.news_transition])
    for column, price in enumerate(prices):
        period, position = divmod(model.column(model.graph.leaves[model.price_nodes[price]]), count)
        if period < 3:
            dated[period, :, position] -= loadings[:, column]
        else:
            shocks[:, (period - 3) * count + position] -= loadings[:, column]
    dated[2, :, news] = -loadings[:, len(prices) :]
    dated[0, sums, mass], dated[0, mass, mass] = -households.observation, -households.transition
    states, forward = model.states[model.states < kept], np.append(model.forward, np.arange(kept, size))
    return LinearSystem(Linearisation(dated[0], dated[1], dated[2], shocks), states, forward, own, kept)


def price_paths(model: Model, steady: SteadyState, initial: Floats, path: Floats, shocks: Floats) -> Floats:
    """(periods, prices), from the variables' levels in and before those periods. After them they are steady."""
    found = np.tile(model.point_tape(model.price_nodes)(steady.point), (len(path), 1))
    for price in moving_prices(model):
        kind, position, shift = model.graph.leaves[model.price_nodes[price]]
        if kind == Kind.SHOCK:
            found[:, price] = shocks[:, position]
        else:
            series = np.concatenate([[initial[position]], path[:, position], [steady.values[position]]])
            found[:, price] = series[1 + shift : 1 + shift + len(path)]
    return found
