"""The steady state of an economy with households: the free parameters, or the aggregates, that clear its markets.

The search runs on thinned grids first, where a trial is cheap, and then goes on from there on the grids themselves.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, ModelError
from dsgecli.model.households.block import Households
from dsgecli.model.households.setup import Setup
from dsgecli.model.model import Model
from dsgecli.model.tape import Tape
from dsgecli.solution.households.closure import Closure, closure_at, solve_block
from dsgecli.solution.households.grids import Grids, grids_at, require_room
from dsgecli.solution.households.market_search import MarketSearch, Slopes
from dsgecli.solution.households.policies import TOLERANCE, Iteration
from dsgecli.solution.households.problem import HouseholdProblem
from dsgecli.solution.households.program import program_of
from dsgecli.solution.households.stationary import Stationary, stationary_households
from dsgecli.solution.steady_state import SteadyState

# The residuals that are aimed at, as shares of their equations' terms: on the grids, and on the thinned ones.
_GOAL, _ROUGH_GOAL = 1e-9, 1e-3


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """`unknowns` are the free parameters and then the sought aggregates; `residuals` and `sizes` are the markets'."""

    steady: SteadyState
    households: Stationary
    closure: Closure
    unknowns: Floats
    residuals: Floats
    sizes: Floats
    accuracy: float
    slopes: Slopes | None = None

    @property
    def behaviour(self) -> Floats:
        return np.concatenate([self.households.policies.table.ravel(), np.ones(1)])


class UnclearedError(ModelError):
    """`attempt` is the nearest that the search came, and `seen` the unknowns and residuals of all its trials."""

    attempt: Equilibrium
    seen: list[tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Markets:
    """`regrid` changes the setup's grids."""

    model: Model
    setup: Setup
    parameters: Floats
    shock_values: Floats
    threads: int = 1
    regrid: Callable[[Grids], Grids] = lambda grids: grids

    @property
    def households(self) -> Households:
        assert self.model.households is not None
        return self.model.households

    def equilibrium(self, near: Equilibrium | None = None) -> Equilibrium:
        """One that is `near` must have the same free parameters."""
        grids = self._grids
        if near:
            return self._cleared(self._trial(near.unknowns, near, TOLERANCE), near.slopes)
        closure, starts = self._closure, self._starts
        if _thinned(grids).size < grids.size / 2:
            rough = replace(self, regrid=lambda grids: _thinned(self.regrid(grids)))
            try:
                search = rough._search(closure)
                found = search.root(rough._first(closure, starts), lambda trial: _ROUGH_GOAL * trial.sizes)
                first = self._trial(found.unknowns, found, 1e-10 if len(found.unknowns) else TOLERANCE)
            except ModelError:
                starts = starts[:1]
            else:
                return self._cleared(first, search.slopes)
        return self._cleared(self._first(closure, starts), None)

    def first_problem(self) -> tuple[HouseholdProblem, Floats]:
        """The households' problem where the search starts, and its prices."""
        steady = self._aggregates(self._closure, self._starts[0], None)
        return self._problem(steady.parameters, self._grids), self._prices(steady.point)

    @cached_property
    def _guess(self) -> SteadyState:
        return self._given(np.array([each.start for each in self.setup.free]))

    @cached_property
    def _grids(self) -> Grids:
        grids = self.regrid(grids_at(self.households, self.setup, self._guess.parameters))
        require_room(self.households, grids.size, self.setup.horizon, math.prod(grids.shape) // grids.state_points)
        return grids

    @cached_property
    def _closure(self) -> Closure:
        return closure_at(self.model, self.setup, self._guess)

    @cached_property
    def _starts(self) -> list[Floats]:
        """An aggregate with no guess is tried as a rate and as a level. Then each unknown moves, downwards first."""
        given = np.append([each.start for each in self.setup.free], self._guess.values[self._closure.sought])
        starts = [np.where(np.isnan(given), level, given) for level in (0.0, 1.0)[: 1 + np.isnan(given).any()]]
        for step in np.diag(0.04 * np.maximum(np.abs(starts[-1]), 0.5)) if not self.setup.is_loaded else ():
            starts += [starts[0] - step, starts[0] + step]
        return starts

    def _search(self, closure: Closure, slopes: Slopes | None = None) -> MarketSearch[Equilibrium]:
        unbounded = np.full(len(closure.sought), np.inf)
        lower = np.append([each.lower for each in self.setup.free], -unbounded)
        upper = np.append([each.upper for each in self.setup.free], unbounded)
        iterations = 0 if self.setup.is_loaded else self.setup.search_iterations
        return MarketSearch(self._trial, lower, upper, iterations, slopes)

    def _cleared(self, first: Equilibrium, slopes: Slopes | None) -> Equilibrium:
        search, tolerance = self._search(first.closure, slopes), self.setup.tolerance

        def goals(trial: Equilibrium) -> Floats:
            return np.maximum(np.minimum(_GOAL * trial.sizes, tolerance), 1e-14 * trial.sizes)

        found = search.root(first, goals)
        if found.accuracy > 10 * TOLERANCE:
            found = self._trial(found.unknowns, found, TOLERANCE)
            found = search.root(found, goals) if (np.abs(found.residuals) < 1e-4 * found.sizes).all() else found
        # The search goes on as far as it can, so the file's tolerance only admits more.
        allowed = np.maximum(np.minimum(tolerance, 1e-4 * found.sizes), 10 * _GOAL * found.sizes)
        if not (self.setup.is_loaded or (np.abs(found.residuals) <= allowed).all()):
            error = UnclearedError("no-steady-state", "no steady state was found")
            error.attempt, error.seen = found, search.seen
            raise error
        return replace(found, steady=solve_block(self.model, found.closure.reports, found.steady), slopes=search.slopes)

    def _first(self, closure: Closure, starts: Sequence[Floats]) -> Equilibrium:
        """If the households have no solution at the start, as when they are too patient, some other start may do."""
        failures = []
        search = self._search(closure)
        for start in starts:
            try:
                return self._solved(closure, np.clip(start, search.lower, search.upper), None, 1e-9)
            except ModelError as error:
                failures.append(error)
        raise failures[0]

    def _trial(self, unknowns: Floats, near: Equilibrium, accuracy: float) -> Equilibrium:
        try:
            return self._solved(near.closure, unknowns, near, accuracy)
        except InputError as error:
            # A free parameter has left the range of a grid's argument.
            raise ModelError.from_problems(error.problems) from None

    def _solved(self, closure: Closure, unknowns: Floats, near: Equilibrium | None, accuracy: float) -> Equilibrium:
        model, households, setup = self.model, self.households, self.setup
        steady = self._aggregates(closure, unknowns, near)
        whole = grids_at(households, setup, steady.parameters)
        problem = self._problem(steady.parameters, grids := self.regrid(whole))
        prices = self._prices(steady.point)
        if near and near.accuracy <= accuracy and _is_same(near.households, problem, prices):
            stationary, accuracy = near.households, near.accuracy
        else:
            guess = None if near or setup.policies is None else grids.carried_over(setup.policies, whole.states)
            iteration = Iteration(setup.time_iterations, setup.damping, accuracy)
            stationary = stationary_households(problem, prices, iteration, near.households if near else None, guess)
        sums = [total.position for total in households.totals]
        steady.values[sums], size = stationary.totals, len(steady.values)
        magnitudes = np.abs(np.nan_to_num(steady.values))
        magnitudes[sums] = np.abs(stationary.integrands) @ stationary.mass
        slopes = model.static_jacobian.matrix(steady.point, (size, size))[closure.markets]
        residuals = model.static_residuals(steady.point)[closure.markets]
        sizes = np.maximum(np.nan_to_num(np.abs(slopes)) @ magnitudes, np.abs(residuals)) + 1e-9
        return Equilibrium(steady, stationary, closure, unknowns, residuals, sizes, accuracy)

    def _aggregates(self, closure: Closure, unknowns: Floats, near: Equilibrium | None) -> SteadyState:
        given = self._given(unknowns[: len(self.setup.free)])
        values = (near.steady if near else given).values.copy()
        values[closure.held] = np.nan_to_num(given.values[closure.held])
        values[closure.sought] = unknowns[len(self.setup.free) :]
        return solve_block(self.model, closure.inner, replace(given, values=values))

    def _problem(self, parameters: Floats, grids: Grids) -> HouseholdProblem:
        program = program_of(self.households, len(parameters))
        return HouseholdProblem(program, grids, parameters, program.powers_at(parameters), self.threads)

    def _given(self, free: Floats) -> SteadyState:
        """The guess, after any `steady_state_model`. It is NaN where there is none."""
        model, parameters = self.model, self.parameters.copy()
        parameters[[each.position for each in self.setup.free]] = free
        values = np.full(len(model.variables), np.nan)
        values[: len(model.declared)] = self.setup.aggregates
        if model.closed_form:
            outputs = model.closed_form(np.concatenate([parameters, values, self.shock_values]))
            parameters, values = np.split(outputs, [len(parameters)])
        values[len(model.declared) :] = model.auxiliary_values(np.concatenate([parameters, values, self.shock_values]))
        return SteadyState(parameters, values, self.shock_values)

    @cached_property
    def _prices(self) -> Tape:
        return self.model.point_tape(self.model.price_nodes)


def _thinned(grids: Grids) -> Grids:
    return grids.thinned(max(8, len(grids.states[0]) / 128), 48) if len(grids.states) == 1 else grids.thinned(3, 16)


def _is_same(found: Stationary, problem: HouseholdProblem, prices: Floats) -> bool:
    """But for rounding."""
    old, used = found.problem, problem.households.parameters
    before, now = np.append(old.parameters[used], found.policies.prices), np.append(problem.parameters[used], prices)
    return old.grids.shape == problem.grids.shape and bool((np.abs(before - now) <= 1e-13 * (1 + np.abs(now))).all())
