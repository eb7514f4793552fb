"""The points at which the households' problem is solved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import InputError, Place
from dsgecli.memory import require_memory
from dsgecli.model.households.block import GridFormula, Households
from dsgecli.model.households.setup import MarkovChain, Setup
from dsgecli.solution.households.chains import independent_normal, rouwenhorst, stationary_shares

# `grid` is evenly spaced in the log of the distance from a point this share of its length below it.
_PIVOT = 1e-3
_MOST_SHOCK_POINTS = 1000


@dataclass(frozen=True, eq=False)
class Grids:
    """A chain for each shock, and ascending nodes for each state. Values are flat, in the order of `shape`."""

    chains: tuple[MarkovChain, ...]
    states: tuple[Floats, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return (*(len(chain.values) for chain in self.chains), *map(len, self.states))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def state_points(self) -> int:
        return math.prod(map(len, self.states))

    @cached_property
    def transitions(self) -> Floats:
        return _kronecker([np.ones((1, 1)), *(chain.transitions for chain in self.chains)])

    @cached_property
    def shares(self) -> Floats:
        return _kronecker([np.ones(1), *map(stationary_shares, self.chains)])

    @cached_property
    def coordinates(self) -> Floats:
        """(shocks and states, points)."""
        axes = [*(chain.values for chain in self.chains), *self.states]
        return np.array(np.meshgrid(*axes, indexing="ij"), dtype=np.float64).reshape(len(axes), -1)

    def fill_in(self, points: Ints, *tables: Floats) -> None:
        """Give these points, in each of the tables, the values of the nearest other one in the same shock state."""
        if not 0 < len(points) < self.size:
            return
        others = np.setdiff1d(np.arange(self.size), points)
        sides = others[np.clip(np.searchsorted(others, points) + np.array([[-1], [0]]), 0, len(others) - 1)]
        distances = np.abs(sides - points) + self.size * (sides // self.state_points != points // self.state_points)
        for table in tables:
            table[:, points] = table[:, np.where(distances[0] < distances[1], *sides)]

    def thinned(self, factor: float, least: int) -> "Grids":
        """About one node in `factor` along each state, but no fewer than `least`."""
        counts = (min(len(nodes), max(least, math.ceil(len(nodes) / factor))) for nodes in self.states)
        return replace(self, states=tuple(map(_resampled, self.states, counts)))

    def halved_cells(self) -> "Grids":
        return replace(self, states=tuple(_resampled(nodes, 2 * len(nodes) - 1) for nodes in self.states))

    def carried_over(self, values: Floats, states: Sequence[Floats]) -> Floats:
        """Rows of values at other nodes of the `states`, interpolated at ours."""
        table = values.reshape(len(values), self.size // self.state_points, *map(len, states))
        for axis, (old, new) in enumerate(zip(states, self.states, strict=True), start=2):
            cell = np.clip(np.searchsorted(old, new, side="right") - 1, 0, len(old) - 2)
            share = np.clip((new - old[cell]) / np.diff(old)[cell], 0, 1).reshape(-1, *[1] * (table.ndim - axis - 1))
            table = (1 - share) * table.take(cell, axis) + share * table.take(cell + 1, axis)
        return np.ascontiguousarray(table.reshape(len(values), self.size))


def _kronecker(factors: Sequence[Floats]) -> Floats:
    return reduce(lambda a, b: np.asarray(np.kron(a, b), dtype=np.float64), factors)


def _resampled(nodes: Floats, count: int) -> Floats:
    return np.interp(np.linspace(0, len(nodes) - 1, count), np.arange(len(nodes)), nodes)


def grids_at(households: Households, setup: Setup, parameters: Floats) -> Grids:
    """What the guess gives comes before the short form."""
    for name in (*households.shocks, *households.state_names):
        if name not in households.grids and name not in setup.chains and name not in setup.grids:
            example = "rouwenhorst(0.95, 0.6, 7)" if name in households.shocks else "grid(0, 200, 300)"
            remedy = f"add `heterogeneity_grids; {name} = {example}; end;`, or give it in the guess"
            raise InputError("bad-grid", f"`{name}` has no grid", households.symbols[name].place, help=remedy)

    def arguments(name: str) -> tuple[GridFormula, list[Floats]]:
        formula, graph = households.grids[name], households.graph
        tapes = (
            graph.tape([node for row in matrix for node in row], len(parameters), lambda leaf: leaf.position)
            for matrix in formula.arguments
        )
        found = [tape(parameters).reshape(len(rows), -1) for tape, rows in zip(tapes, formula.arguments, strict=True)]
        if not all(np.isfinite(matrix).all() for matrix in found):
            raise InputError("bad-grid", f"an argument of `{formula.function}` has no value", formula.place)
        return formula, found

    chains = [setup.chains[name] if name in setup.chains else _chain(*arguments(name)) for name in households.shocks]
    states = [setup.grids[name] if name in setup.grids else _nodes(*arguments(name)) for name in households.state_names]
    return Grids(tuple(chains), tuple(states))


def require_room(households: Households, points: float, horizon: int, shock_states: int = 1) -> None:
    """The fake-news algorithm keeps a value at each point and date, for each sum and for one price."""
    rows = len(households.variables) + len(households.expectations) + len(households.totals) + len(households.states)
    each = (
        horizon * (len(households.totals) + 1)
        + 3 * rows * (len(households.prices) + len(households.expectations))
        + 100
    )
    what = f"a grid of {points:,.0f} points over {horizon:,} periods"
    dense = 3 * horizon**2 * len(households.totals) * len(households.prices) + shock_states**2
    require_memory(points * each + dense, what, "use fewer points, or a shorter `truncation_horizon`")


def checked_chain(values: Floats, transitions: Floats, shares: Floats | None, place: Place, what: str) -> MarkovChain:
    count = len(values)
    if transitions.shape != (count, count):
        shape = " by ".join(map(str, transitions.shape))
        raise InputError("bad-grid", f"{what} has {count} values, but its transition matrix is {shape}", place)
    sums = transitions.sum(axis=1)
    if not ((transitions >= 0).all() and np.abs(sums - 1).max() < 1e-6):
        is_turned = np.abs(transitions.sum(axis=0) - 1).max() < 1e-6
        remedy = (
            "its columns sum to 1, so transpose it" if is_turned else "row i holds the chances of each state after i"
        )
        message = f"each row of the transition matrix of {what} must be probabilities that sum to 1"
        details = [f"the rows sum to {', '.join(f'{total:.6g}' for total in sums[:12])}"]
        raise InputError("bad-grid", message, place, details=details, help=remedy)
    if shares is not None and not (len(shares) == count and (shares >= 0).all() and abs(shares.sum() - 1) < 1e-6):
        raise InputError("bad-grid", f"the shares of {what} must be {count} probabilities that sum to 1", place)
    return MarkovChain(values, transitions / sums[:, None], shares)


def _chain(formula: GridFormula, arguments: list[Floats]) -> MarkovChain:
    place, first, last = formula.place, arguments[0].ravel(), arguments[-1]
    if formula.function == "markov":
        return checked_chain(first, last, None, place, "this shock")
    if formula.function == "permanent":
        return checked_chain(first, np.eye(len(first)), last.ravel(), place, "this shock")
    points, deviation = _count(last.item(), 1, place), arguments[-2].item()
    if points > _MOST_SHOCK_POINTS or deviation < 0:
        message = f"a shock takes a standard deviation of at least 0, and at most {_MOST_SHOCK_POINTS:,} points"
        raise InputError("bad-grid", message, place)
    if formula.function == "normal":
        return independent_normal(deviation, points)
    if not abs(first[0]) < 1:
        raise InputError("bad-grid", f"the persistence must lie between -1 and 1, and is {first[0]:g}", place)
    return rouwenhorst(first[0], deviation, points)


def _nodes(formula: GridFormula, arguments: list[Floats]) -> Floats:
    lowest, highest, points = (argument.item() for argument in arguments)
    if not lowest < highest:
        raise InputError(
            "bad-grid", f"the grid runs from {lowest:g} to {highest:g}, which is not upwards", formula.place
        )
    require_memory(2 * Setup.horizon * points, f"a grid of {points:,.0f} points", "use fewer points")
    shares = np.linspace(0, 1, _count(points, 2, formula.place))
    if formula.function == "grid":
        shares = _PIVOT * np.expm1(shares * np.log1p(1 / _PIVOT))
    return np.asarray(lowest + (highest - lowest) * shares)


def _count(points: float, least: int, place: Place) -> int:
    if points < least or points != int(points):
        raise InputError(
            "bad-grid", f"the number of points must be a whole number from {least} on, not {points:g}", place
        )
    return int(points)
