"""How the households of one steady state respond to the aggregates, to first order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import ModelError
from dsgecli.model.model import Model
from dsgecli.solution.first_order import FirstOrder, Roots, find_roots, solve_linear
from dsgecli.solution.households.fake_news import fake_news_matrices, jacobians
from dsgecli.solution.households.linear_system import LinearSystem, linear_system, moving_prices
from dsgecli.solution.households.reduction import TOLERANCE, Reduced, reduced
from dsgecli.solution.households.stationary import Stationary
from dsgecli.solution.households.walras import AssetMarket, implied_asset_market
from dsgecli.solution.steady_state import SteadyState


@dataclass(frozen=True, eq=False)
class Response:
    """It was made for the steady state `own`, and holds for any other with the same prices for households."""

    model: Model
    own: SteadyState
    stationary: Stationary
    horizon: int

    @cached_property
    def fake_news(self) -> Floats:
        found = fake_news_matrices(self.stationary, moving_prices(self.model), self.horizon)
        if not np.isfinite(found).all():
            problem, slopes = self.stationary.problem, self.stationary.linearised.slopes
            where = problem.describe(int(np.argmin(np.isfinite(slopes).all(axis=0))))
            message = f"the households' choices have no derivative by the prices at {where}"
            remedy = "look for a root or power of something that is zero there, or equations that leave a variable free"
            raise ModelError("undefined-derivative", message, problem.households.place, help=remedy)
        return found

    @cached_property
    def _reduction(self) -> tuple[Reduced, AssetMarket | None]:
        """The asset market follows from the goods market only as far as the reduced households keep their budget."""
        for tolerance in (TOLERANCE, 1e-3 * TOLERANCE):
            found = reduced(self.fake_news, len(self.stationary.problem.households.spare_states), tolerance)
            if not (market := implied_asset_market(self.model, linear_system(self.model, self.own, found))):
                break
        return found, market

    @property
    def reduced(self) -> Reduced:
        return self._reduction[0]

    @cached_property
    def left_out(self) -> Floats:
        """The Jacobians less those of the reduced households."""
        return jacobians(self.fake_news - self.reduced.fake_news(self.horizon))

    def system(self, steady: SteadyState) -> LinearSystem:
        system = linear_system(self.model, steady, self.reduced)
        if not (own := self._reduction[1]):
            return system
        market = implied_asset_market(self.model, system) or own
        return (own if market.agrees_with(own) else market).in_place(system)

    def has_same_markets(self, steady: SteadyState) -> bool:
        if not (own := self._reduction[1]):
            return True
        return own.agrees_with(implied_asset_market(self.model, linear_system(self.model, steady, self.reduced)) or own)

    def roots(self, steady: SteadyState, stability_limit: float) -> Roots:
        system = self.system(steady)
        return find_roots(system.matrices, system.states, system.forward, stability_limit)

    def first_order(self, steady: SteadyState, stability_limit: float) -> FirstOrder:
        system = self.system(steady)
        return system.in_model(
            self.model, solve_linear(system.matrices, steady, system.states, system.forward, stability_limit)
        )


def response_of(steady: SteadyState) -> Response:
    assert isinstance(steady.households, Response)
    return steady.households
