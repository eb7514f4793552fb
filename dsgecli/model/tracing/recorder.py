"""What a trace has met: its branches, each side of which is run in turn, and its root searches."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import DsgeError
from dsgecli.matlab.failures import RaisedError, StatementError, UnsupportedError
from dsgecli.model.graph import Graph, Kind, Node
from dsgecli.model.operations import Op

_MOST_PATHS = 32
_MOST_BRANCHES = 200
_MOST_NODES = 300_000

Decision = tuple[Node, bool]


class Search(NamedTuple):
    """`root` is where the residuals vanish in the traced run, and `start` where the author's code began."""

    unknowns: Sequence[Node]
    residuals: Sequence[Node]
    root: Floats
    start: Floats


class Merged(NamedTuple):
    """`outputs` hold where `holds` is 1. Where `fails` is, the code gives up; where neither is, it was not followed."""

    outputs: list[Node]
    holds: Node
    fails: Node


@dataclass
class _Path:
    """The decisions of the enclosing code, those that this run is made to take, and those that it has taken."""

    outer: tuple[Decision, ...] = ()
    forced: tuple[bool, ...] = ()
    taken: dict[Node, bool] = field(default_factory=dict)
    # The search whose residuals are being traced, if any, and how many this run has met.
    place: Hashable = None
    searches: int = 0


class Recorder:
    def __init__(self) -> None:
        self.graph = Graph()
        self.searches: list[Search] = []
        # While a solver tries its own points, only their values matter.
        self.is_muted = False
        self.is_complete = True
        self.roots: dict[Node, float] = {}
        self._solved: dict[Hashable, Search] = {}
        self._path = _Path()

    def apply(self, operation: Op, a: Node, b: Node | None = None) -> Node:
        if len(self.graph.varies) > _MOST_NODES:
            raise UnsupportedError(f"it makes more than {_MOST_NODES:,} operations")
        return self.graph.apply(operation, a, b)

    def fold(self, operation: Op, nodes: Sequence[Node], empty: float = 0.0) -> Node:
        return reduce(lambda a, b: self.apply(operation, a, b), nodes) if len(nodes) else self.graph.constant(empty)

    @contextmanager
    def muted(self) -> Iterator[None]:
        before, self.is_muted = self.is_muted, True
        try:
            yield
        finally:
            self.is_muted = before

    @property
    def decisions(self) -> tuple[Decision, ...]:
        return (*self._path.outer, *self._path.taken.items())

    def condition(self, decisions: Sequence[Decision]) -> Node:
        sides = [node if truth else self.apply(Op.EQ, node, self.graph.zero) for node, truth in decisions]
        return self.fold(Op.MUL, sides, 1.0)

    def undefined_unless(self, condition: Node) -> Node:
        """Zero where the condition holds, and infinite elsewhere."""
        return self.apply(Op.LOG, condition)

    def decide(self, node: Node, actual: bool) -> bool:
        """The side to take of a branch whose condition, 0 or 1, is this node."""
        path = self._path
        if (known := dict(self.decisions).get(node)) is not None:
            return known
        if len(path.taken) >= _MOST_BRANCHES:
            raise UnsupportedError(f"more than {_MOST_BRANCHES} branches or turns of a loop depend on the parameters")
        path.taken[node] = path.forced[len(path.taken)] if len(path.taken) < len(path.forced) else actual
        return path.taken[node]

    def explore(self, run: Callable[[], Sequence[Node] | None]) -> Merged:
        """Run the code along each of its paths, its own first. It gives None where it gives up."""
        enclosing, outer = self._path, self.decisions
        pending: deque[tuple[bool, ...]] = deque([()])
        ends: list[tuple[Node, Sequence[Node] | None]] = []
        try:
            for _ in range(_MOST_PATHS):
                self._path = path = _Path(outer, pending.popleft(), place=enclosing.place)
                try:
                    outputs = run()
                    ends.append((self.condition(list(path.taken.items())), outputs))
                except (StatementError, DsgeError) as error:
                    if not path.forced:
                        raise
                    self.is_complete &= isinstance(error, RaisedError)
                    ends += [(self.condition(list(path.taken.items())), None)] if isinstance(error, RaisedError) else []
                sides = tuple(path.taken.values())
                pending += ((*sides[:at], not sides[at]) for at in range(len(path.forced), len(sides)))
                if not pending:
                    break
        finally:
            self._path = enclosing
        self.is_complete &= not pending
        return self._merged(ends)

    def search(
        self, solve: Callable[[], tuple[Floats, Floats]], residuals: Callable[[Sequence[Node]], Sequence[Node]]
    ) -> Search:
        """`solve` gives the root and the start, once for all the paths that come here by the same decisions.

        A search inside the `residuals` is made one with this.
        """
        self._path.searches += 1
        key = (self._path.place, self.decisions, self._path.searches)
        is_new, first = key not in self._solved, len(self.searches)
        if is_new:
            with self.muted():
                root, start = solve()
            unknowns = [self.graph.leaf(Kind.VARIABLE, len(self.roots) + at) for at in range(len(root))]
            self.roots |= dict(zip(unknowns, root.tolist(), strict=True))
            self._solved[key] = Search(unknowns, (), root, start)
        own = self._solved[key]
        enclosing, self._path = self._path, _Path(self.decisions, place=key)
        try:
            own = own._replace(residuals=residuals(own.unknowns))
        finally:
            self._path = enclosing
        if len(own.residuals) != len(own.unknowns):
            raise UnsupportedError("the solver is not given as many equations as unknowns")
        if is_new:
            # On the paths that do not come here, there is nothing to solve.
            active = self.condition(self.decisions)
            parts = [own._replace(residuals=[self.apply(Op.SCALED_BY, active, node) for node in own.residuals])]
            parts += self.searches[first:]
            self.searches[first:] = [
                Search(
                    [node for part in parts for node in part.unknowns],
                    [node for part in parts for node in part.residuals],
                    np.concatenate([part.root for part in parts]),
                    np.concatenate([part.start for part in parts]),
                )
            ]
        return own

    def _merged(self, ends: Sequence[tuple[Node, Sequence[Node] | None]]) -> Merged:
        valid = [(condition, outputs) for condition, outputs in ends if outputs is not None]
        if not valid or len({len(outputs) for _, outputs in valid}) > 1:
            raise UnsupportedError("its branches give values of different sizes, or none")

        def selected(choices: Sequence[Node]) -> Node:
            if len(set(choices)) == 1:
                return choices[0]
            pairs = zip(valid, choices, strict=True)
            return self.fold(Op.ADD, [self.apply(Op.SCALED_BY, condition, node) for (condition, _), node in pairs])

        return Merged(
            [selected(choices) for choices in zip(*(outputs for _, outputs in valid), strict=True)],
            self.fold(Op.ADD, [condition for condition, _ in valid]),
            self.fold(Op.ADD, [condition for condition, outputs in ends if outputs is None]),
        )
