"""A piecewise linear path, on which each period's shocks come as a surprise."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.model.model import Model
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.piecewise.rules import PiecewiseRules, spell_length
from dsgecli.solution.piecewise.search import RegimeSearch, find_regimes
from dsgecli.solution.protocol import responses_by_difference
from dsgecli.solution.steady_state import SteadyState


class PiecewisePath(NamedTuple):
    """`deviations` are (periods, variables); `regimes`, as expected in each period, (periods, ahead, constraints)."""

    deviations: Floats
    regimes: Bools
    inexact: Bools


def a_period_later(regimes: Bools) -> Bools:
    return np.concatenate([regimes[1:], np.zeros_like(regimes[:1])])


def stacked_regimes(expected: list[Bools]) -> Bools:
    """Cut one period after the longest spell."""
    stacked = np.zeros((len(expected), max(map(spell_length, expected)) + 1, expected[0].shape[1]), dtype=bool)
    for row, regimes in zip(stacked, expected, strict=True):
        row[: len(regimes)] = regimes[: len(row)]
    return stacked


def simulate_piecewise(rules: PiecewiseRules, search: RegimeSearch, states: Floats, shocks: Floats) -> PiecewisePath:
    """Each search starts from what was expected a period before, so that with no news the same path goes on."""
    guess = np.zeros((search.horizon, len(rules.model.constraints)), dtype=bool)
    deviations, expected, inexact = [], [], []
    for period, surprise in enumerate(shocks, 1):
        found = find_regimes(rules, search, states, surprise, guess, period)
        deviations.append(found.path[0].copy())
        expected.append(found.regimes)
        inexact.append(not found.exact)
        states, guess = found.path[0, rules.first.states], a_period_later(found.regimes)
    return PiecewisePath(np.array(deviations), stacked_regimes(expected), np.array(inexact))


@dataclass(frozen=True, eq=False)
class PiecewiseSolution:
    model: Model
    first: FirstOrder
    search: RegimeSearch

    @cached_property
    def rules(self) -> PiecewiseRules:
        return PiecewiseRules(self.model, self.first)

    @property
    def steady(self) -> SteadyState:
        return self.first.steady

    def simulated(self, shocks: Floats, start: Floats | None = None) -> PiecewisePath:
        deviations = np.zeros_like(self.steady.values) if start is None else start - self.steady.values
        return simulate_piecewise(self.rules, self.search, deviations[self.first.states], shocks)

    def path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        return self.steady.values + self.simulated(shocks, start).deviations

    def responses(self, impulses: Floats, periods: int) -> Floats:
        return responses_by_difference(self, impulses, periods)
