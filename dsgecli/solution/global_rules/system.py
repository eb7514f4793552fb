"""One period's equations, once each expectation is a known function of the state.

Each forward-looking equation is linear in one expectation, Psi. What is approximated is

    Phi(state) = t(Psi) - S u(y),

where t and u are logs for what is safely positive and the identity otherwise, and S is the first-order slope of
t(Psi) in today's choices u(y). Without S the equations need not determine those choices (several Euler equations
may all give consumption, and none capital). With it they have the Jacobian of time iteration, and Phi lacks the
kink that Psi would inherit from a constrained choice, to first order.
"""

from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.model.derivatives import Differentiator
from dsgecli.model.graph import Kind, Leaf, Node
from dsgecli.model.model import Model
from dsgecli.model.operations import Op
from dsgecli.model.tape import SparseDerivatives, Tape
from dsgecli.solution.bounds import Bound
from dsgecli.solution.first_order import FirstOrder
from dsgecli.solution.global_rules.batch_newton import Block
from dsgecli.solution.global_rules.structure import expected_term, find_structure
from dsgecli.solution.sylvester import solve_lyapunov

# A variable that stays this many standard deviations from zero is taken in logs.
_FAR = 20
# So is an expectation that keeps its sign in this many draws of the state, with shocks this many times their size.
_TRIALS, _MAGNIFIED = 200, 4


class PeriodSystem:
    """A `frame` is (rows, points), and its rows are y(-1), y, y(+1), e and Phi."""

    def __init__(self, model: Model, first: FirstOrder, factor: Floats, bounds: Sequence[Bound] = ()) -> None:
        self.model, self.first, self.factor, self.steady = model, first, factor, first.steady.values
        self._graph = graph = deepcopy(model.graph)
        self._differentiator = Differentiator(graph)
        n, m = first.impact.shape
        equations = graph.map_leaves(model.residual_nodes, self._with_numbers)
        terms = {row: term for row, node in enumerate(equations) if (term := expected_term(graph, node)) is not None}
        self.forward_equations = list(terms)
        self.lagged, self.today, self.leading = (slice(k * n, (k + 1) * n) for k in range(3))
        self.shocks, self.phi = slice(3 * n, 3 * n + m), slice(3 * n + m, None)
        self._rest = np.concatenate([np.tile(self.steady, 3), np.zeros(m + len(terms))])

        impact = first.impact @ factor
        self._state_covariance = solve_lyapunov(
            first.transition[first.states], impact[first.states] @ impact[first.states].T
        )
        self.deviations = self._deviations(np.eye(n))
        self.sizes = np.where(self.steady != 0, np.abs(self.steady) + self.deviations, 1.0)
        self.integrands = self._tape(list(terms.values()))
        self.logged = self._positive_variables(self._tape(equations))
        self._linearise(list(terms.values()))

        for index, (row, term) in enumerate(terms.items()):
            (equations[row],) = graph.replace([equations[row]], {term: self._expectation(index)})
        for bound in bounds:
            room = graph.apply(Op.SUB, graph.leaf(Kind.VARIABLE, bound.variable), graph.constant(bound.level))
            equations[bound.equation] = graph.apply(
                Op.MIN if bound.sign > 0 else Op.MAX, room, equations[bound.equation]
            )
        structure = find_structure(model, [bound.equation for bound in bounds])
        self.state_rows = np.array([self._row(leaf) for leaf in structure.state], dtype=np.int64)
        self.state_names = tuple(model.column_name(row) for row in self.state_rows)
        self.state_logged = np.concatenate([np.tile(self.logged, 3), np.zeros(m, dtype=bool)])[self.state_rows]
        self.driven = self._block([equations[row] for row in structure.driven.values()], list(structure.driven))
        self.chosen = self._block(
            [node for row, node in enumerate(equations) if row not in structure.driven.values()],
            [position for position in range(n) if position not in structure.driven],
        )

    def frame(self, points: int) -> Floats:
        """At the steady state."""
        return np.repeat(self._rest[:, None], points, axis=1)

    def following(self, states: Floats, shocks: Floats) -> Floats:
        """The frame after these levels of the state variables, with the first-order rule as a guess of y."""
        frame, positions = self.frame(states.shape[1]), self.first.states
        frame[positions], frame[self.shocks] = states, shocks
        change = self.first.transition @ self.gaps(frame[self.lagged])[positions] + self.first.impact @ shocks
        frame[self.today] = self.levels(change)
        return frame

    def gaps(self, levels: Floats) -> Floats:
        """Deviations from the steady state, of which those of `logged` variables are log changes times their level."""
        gaps, steady = levels - self.steady[:, None], self.steady[self.logged, None]
        gaps[self.logged] = steady * np.log(levels[self.logged] / steady)
        return gaps

    def levels(self, gaps: Floats) -> Floats:
        levels, steady = gaps + self.steady[:, None], self.steady[self.logged, None]
        levels[self.logged] = steady * np.exp(gaps[self.logged] / steady)
        return levels

    def coordinates(self, frame: Floats) -> Floats:
        """The state, in logs where it is positive."""
        state = frame[self.state_rows]
        state[self.state_logged] = np.log(state[self.state_logged])
        return state

    def state_at(self, coordinates: Floats) -> Floats:
        state = coordinates.copy()
        state[self.state_logged] = np.exp(state[self.state_logged])
        return state

    def phi_of(self, expectations: Floats, today: Floats) -> Floats:
        gaps, steady = expectations - self._expected[:, None], self._expected[self._relative, None]
        gaps[self._relative] = np.log(expectations[self._relative] / steady)
        return np.asarray((gaps - self._slopes @ self.gaps(today)) / self._units[:, None])

    def _linearise(self, terms: list[Node]) -> None:
        n, first = len(self.steady), self.first
        jacobian = self._derivatives(terms, range(3 * n + len(self.factor))).matrix(
            self._rest, (len(terms), len(self._rest))
        )
        slopes = jacobian[:, self.today].copy()
        slopes[:, first.states] += jacobian[:, self.leading] @ first.transition
        self._expected = self.integrands(self._rest)
        spread = self._deviations(slopes, jacobian[:, first.states], jacobian[:, self.shocks])
        self._relative = (np.abs(self._expected) > 1e-10) & self._keep_their_signs()
        self._slopes = slopes / np.where(self._relative, self._expected, 1.0)[:, None]
        self._units = np.where(self._relative, 1.0, np.maximum(np.abs(self._expected) + 10 * spread, 1e-3))

    def _keep_their_signs(self) -> Bools:
        positions, generator = self.first.states, np.random.default_rng(0)
        gaps = np.zeros((len(self.steady), _TRIALS))
        values, vectors = np.linalg.eigh(self._state_covariance)
        gaps[positions] = vectors * np.sqrt(values.clip(0)) @ generator.standard_normal((len(positions), _TRIALS))
        shocks = self.factor @ generator.standard_normal((len(self.factor), _TRIALS))
        frame = self.following(self.levels(_MAGNIFIED * gaps)[positions], _MAGNIFIED * shocks)
        frame[self.leading] = self.following(frame[self.today][positions], 0 * shocks)[self.today]
        return np.asarray(~(self.integrands(frame) * self._expected[:, None] <= 0).any(axis=1))

    def _deviations(self, today: Floats, lagged: Floats | float = 0.0, shocks: Floats | float = 0.0) -> Floats:
        """First-order standard deviations of linear combinations."""
        past, news = today @ self.first.transition + lagged, (today @ self.first.impact + shocks) @ self.factor
        return np.asarray(
            np.sqrt(np.maximum(np.sum(past @ self._state_covariance * past, axis=1), 0) + np.sum(news**2, axis=1))
        )

    def _positive_variables(self, equations: Tape) -> Bools:
        """Those far from zero, and those at or below whose zero the equations are undefined."""
        n = len(self.steady)
        frame = self.frame(2 * n)
        frame[: self.leading.stop] *= np.tile(np.hstack([1 - np.eye(n), 1 - 2 * np.eye(n)]), (3, 1))
        needs_sign = ~np.isfinite(equations(frame)).reshape(-1, n).all(axis=0)
        return np.asarray(
            (self.steady > 1e-10) & (needs_sign | ((self.steady > _FAR * self.deviations) & (self.deviations > 0)))
        )

    def _expectation(self, index: int) -> Node:
        """Psi, as an expression in Phi and today's variables."""
        graph, constant = self._graph, self._graph.constant
        total = graph.apply(Op.MUL, constant(self._units[index]), graph.leaf(Kind.PARAMETER, index))
        for position in np.flatnonzero(self._slopes[index]).tolist():
            variable, steady = graph.leaf(Kind.VARIABLE, position), constant(self.steady[position])
            gap = graph.apply(Op.SUB, variable, steady)
            if self.logged[position]:
                gap = graph.apply(Op.MUL, steady, graph.apply(Op.LOG, graph.apply(Op.DIV, variable, steady)))
            total = graph.apply(Op.ADD, total, graph.apply(Op.MUL, constant(self._slopes[index, position]), gap))
        if self._relative[index]:
            return graph.apply(Op.MUL, constant(self._expected[index]), graph.apply(Op.EXP, total))
        return graph.apply(Op.ADD, constant(self._expected[index]), total)

    def _with_numbers(self, leaf: Leaf) -> Node:
        """Parameters become constants, which leaves their kind of leaf free to stand for Phi."""
        graph, steady = self._graph, self.first.steady
        if leaf.kind == Kind.VARIABLE:
            return graph.leaf(*leaf)
        values = {Kind.PARAMETER: steady.parameters, Kind.STEADY_VARIABLE: steady.values}.get(
            leaf.kind, steady.shock_values
        )
        number = graph.constant(values[leaf.position])
        return graph.apply(Op.ADD, graph.leaf(*leaf), number) if leaf.kind == Kind.SHOCK else number

    def _row(self, leaf: Leaf) -> int:
        return self.model.column(leaf) if leaf.is_dated else int(self.phi.start) + leaf.position

    def _tape(self, nodes: Sequence[Node]) -> Tape:
        return self._graph.tape(nodes, len(self._rest), self._row)

    def _derivatives(self, nodes: Sequence[Node], rows: Sequence[int]) -> SparseDerivatives:
        columns = {row: column for column, row in enumerate(rows)}
        entries = self._differentiator.next_order(
            [(row, (), node) for row, node in enumerate(nodes)], lambda leaf: columns.get(self._row(leaf))
        )
        return SparseDerivatives(
            self._tape([node for _, _, node in entries]),
            np.array([row for row, _, _ in entries], dtype=np.int64),
            np.array([column for _, column, _ in entries], dtype=np.int64).reshape(-1, 1),
        )

    def _block(self, equations: Sequence[Node], positions: list[int]) -> Block:
        unknowns, sizes = [len(self.steady) + position for position in positions], self.sizes[positions]
        jacobian = self._derivatives(equations, unknowns)
        lengths = np.linalg.norm(jacobian.matrix(self._rest, (len(unknowns),) * 2) * sizes, axis=1)
        weights = 1 / np.where(lengths > 0, lengths, 1.0)
        return Block(self._tape(equations), jacobian, np.array(unknowns, dtype=np.int64), sizes, weights)
