"""The immutable model, E f(y(-1), y, y(+1), e) = 0, and its tapes, each built when first asked for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.errors import COMMAND_LINE, Place
from dsgecli.language.expressions import Name
from dsgecli.language.statements import Definition, DefinitionsBlock, Equation, ModelFile, Symbol
from dsgecli.model.constraints import Constraint, Variant
from dsgecli.model.declarations import position_of
from dsgecli.model.derivatives import Differentiator, Entry
from dsgecli.model.graph import Graph, Kind, Leaf, Node
from dsgecli.model.households.block import Households
from dsgecli.model.planner import Planner
from dsgecli.model.tape import SparseDerivatives, Tape


@dataclass(frozen=True, eq=False)
class Model:
    """`variables` are the declared ones, then the auxiliary ones, whose `meanings` are in declared names.

    `equations` has the source of each residual, and an auxiliary variable's is the equation that called for
    it. `static_equations` differ from them only where the file has [static] and [dynamic] tags.

    Tapes read a steady-state `point`: [parameters, variables, shocks]. The two dynamic ones read that,
    then [y(-1), y, y(+1), e], which are also the columns of all derivatives but the static Jacobian.
    """

    source: ModelFile
    declared: tuple[str, ...]
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    deterministic_shocks: frozenset[str]
    parameters: tuple[str, ...]
    predetermined: frozenset[str]
    symbols: Mapping[str, Symbol]
    leaves: Mapping[str, Leaf]
    linear: bool
    equations: tuple[Equation, ...]
    static_equations: tuple[Equation, ...]
    locals: tuple[Definition, ...]
    steady_state_block: DefinitionsBlock | None
    graph: Graph
    residual_nodes: tuple[Node, ...]
    static_nodes: tuple[Node, ...]
    meanings: tuple[Node, ...]
    # The parameters and declared variables after steady_state_model, unless it calls MATLAB.
    closed_form_nodes: tuple[Node, ...] | None
    # Each declared variable's slope a period under `observation_trends`.
    trend_nodes: tuple[Node, ...]
    observed_symbols: Mapping[str, Symbol]
    # The equations above are those of the regime in which no constraint binds.
    constraints: tuple[Constraint, ...] = ()
    variants: tuple[Variant, ...] = ()
    planner: Planner | None = None
    # Whether some equations were traced from the author's .m files, which the model's text does not hold.
    has_traced_functions: bool = False
    households: Households | None = None
    # One period's, in current variables, if the model was built for a question about welfare.
    utility: Node | None = None
    _derivatives: dict[int, SparseDerivatives] = field(default_factory=dict, init=False)
    _entries: dict[int, list[Entry]] = field(default_factory=dict, init=False)

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def observed(self) -> tuple[str, ...]:
        """The names in `varobs`."""
        return tuple(self.observed_symbols)

    @property
    def own(self) -> tuple[str, ...]:
        """The declared variables less those that a planner's problem adds."""
        return self.declared[: self.planner.own_count if self.planner else None]

    @property
    def commitment(self) -> Planner | None:
        return self.planner if self.planner and self.planner.commits else None

    @property
    def discretion(self) -> Planner | None:
        return self.planner if self.planner and not self.planner.commits else None

    @property
    def observed_positions(self) -> Ints:
        return np.array([self.leaves[name].position for name in self.observed], dtype=np.int64)

    @property
    def price_nodes(self) -> list[Node]:
        """The aggregates that households read."""
        return [price.node for price in self.households.prices] if self.households else []

    @property
    def condition_nodes(self) -> list[Node]:
        """Each constraint's margin for binding, then each one's for relaxing."""
        return [*(each.binds for each in self.constraints), *(each.relaxes for each in self.constraints)]

    def refuse_households(self, what: str, place: Place | None = None) -> None:
        """For `what` needs an equation for every variable, and the sums over households have none."""
        if self.households:
            raise self.households.refusal(what, place)

    def in_regime(self, regime: Sequence[bool]) -> "Model":
        """The model while the marked constraints bind. Its steady state stays that of the reference regime."""
        equations, residuals = list(self.equations), list(self.residual_nodes)
        for variant in self.variants:
            if variant.holds(regime):
                equations[variant.row], residuals[variant.row] = variant.equation, variant.residual
        return replace(self, equations=tuple(equations), residual_nodes=tuple(residuals))

    @cached_property
    def states(self) -> Ints:
        return self._variables_at(-1)

    @cached_property
    def forward(self) -> Ints:
        return self._variables_at(+1)

    @cached_property
    def needed_parameters(self) -> Ints:
        """The parameters that must have a value before the steady state is sought."""
        roots = [*self.residual_nodes, *self.static_nodes, *self.trend_nodes, *self.condition_nodes]
        roots += [variant.residual for variant in self.variants]
        if self.planner:
            roots += [self.planner.objective, self.graph.leaf(Kind.PARAMETER, self.planner.discount)]
        if self.households:
            roots += [self.graph.leaf(Kind.PARAMETER, position) for position in self.households.parameters]
        used = self._parameters_in(roots)
        if self.closed_form_nodes:
            count = len(self.parameters)
            used = self._parameters_in([*(self.closed_form_nodes[p] for p in used), *self.closed_form_nodes[count:]])
        return np.array(used, dtype=np.int64)

    @cached_property
    def static_residuals(self) -> Tape:
        return self.point_tape(self.static_nodes)

    @cached_property
    def static_jacobian(self) -> SparseDerivatives:
        entries = self._differentiator.next_order(
            _rows(self.static_nodes), lambda leaf: leaf.position if leaf.kind == Kind.VARIABLE else None
        )
        return sparse_derivatives(entries, 1, self.point_tape)

    @cached_property
    def closed_form(self) -> Tape | None:
        """Outputs [parameters, variables]. What steady_state_model does not set keeps its input."""
        if self.closed_form_nodes is None:
            return None
        nodes, count = self.closed_form_nodes, len(self.parameters)

        def solved(leaf: Leaf) -> Node:
            if leaf.kind == Kind.SHOCK or (leaf.kind == Kind.VARIABLE and leaf.position >= len(self.declared)):
                return self.graph.leaf(*leaf)
            return nodes[leaf.position + count * (leaf.kind == Kind.VARIABLE)]

        return self.point_tape([*nodes, *self.graph.map_leaves(self.graph.undated(self.meanings), solved)])

    @cached_property
    def trends(self) -> Tape:
        return self.point_tape(self.trend_nodes)

    @cached_property
    def objective_derivatives(self) -> tuple[SparseDerivatives, ...]:
        assert self.planner is not None
        return self.expansion_of(self.planner.objective)

    def expansion_of(self, node: Node) -> tuple[SparseDerivatives, ...]:
        """A function of current variables at a steady-state point, and its first and second derivatives by them."""
        entries = [_rows([node])]
        for _ in range(2):
            entries.append(self._differentiator.next_order(entries[-1], lambda leaf: leaf.position))
        return tuple(sparse_derivatives(each, order, self.point_tape) for order, each in enumerate(entries))

    @cached_property
    def dynamic_residuals(self) -> Tape:
        return self.dynamic_tape(self.residual_nodes)

    @cached_property
    def dynamic_jacobian(self) -> SparseDerivatives:
        return sparse_derivatives(self.derivative_entries(1), 1, self.dynamic_tape)

    def derivatives(self, order: int) -> SparseDerivatives:
        """The dynamic equations' derivatives at a steady-state point."""
        if order not in self._derivatives:
            self._derivatives[order] = sparse_derivatives(self.derivative_entries(order), order, self.point_tape)
        return self._derivatives[order]

    def derivative_entries(self, order: int) -> list[Entry]:
        if order == 0:
            return _rows(self.residual_nodes)
        if order not in self._entries:
            self._entries[order] = self._differentiator.next_order(self.derivative_entries(order - 1), self.column)
        return self._entries[order]

    def with_auxiliaries(self, parameters: Floats, values: Floats, shock_values: Floats) -> Floats:
        """Steady values of all variables, from those of the declared ones and of any sums over households."""
        known = values if self.households else values[: len(self.declared)]
        padded = np.concatenate([known, np.zeros(len(self.variables) - len(known))])
        padded[len(self.declared) :] = self.auxiliary_values(np.concatenate([parameters, padded, shock_values]))
        return padded

    def select(self, names: Iterable[Name] = ()) -> Ints:
        """The positions of the variables listed after a command: all declared ones if none is."""
        chosen = dict.fromkeys(position_of(name.name, name.place, self.declared, "a variable") for name in names)
        return np.array(list(chosen) or range(len(self.declared)), dtype=np.int64)

    def select_by_flag(self, names: Iterable[str]) -> Ints:
        return self.select(Name(name, 0, COMMAND_LINE) for name in names)

    def names_at(self, positions: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.variables[position] for position in positions)

    def closed_form_sets(self, parameter: str) -> bool:
        leaf = self.leaves[parameter]
        return self.closed_form_nodes is not None and self.closed_form_nodes[leaf.position] != self.graph.leaf(*leaf)

    def column(self, leaf: Leaf) -> int:
        return leaf.position + len(self.variables) * (3 if leaf.kind == Kind.SHOCK else leaf.shift + 1)

    def column_name(self, column: int) -> str:
        period, position = divmod(column, len(self.variables))
        if period > 2:
            return self.shocks[column - 3 * len(self.variables)]
        return self.dated_name(position, period - 1)

    def dated_name(self, position: int, shift: int) -> str:
        """A variable at a lead or lag, as the file would write it."""
        name = self.variables[position]
        if position >= len(self.declared):
            leaf = self.graph.leaves.get(self.meanings[position - len(self.declared)])
            if leaf and leaf.is_dated:
                name = (self.shocks if leaf.kind == Kind.SHOCK else self.variables)[leaf.position]
                shift += leaf.shift
        return f"{name}({shift:+})" if shift else name

    def point_tape(self, nodes: Sequence[Node]) -> Tape:
        return self.graph.tape(self.graph.undated(nodes), self.point_size, self.point_input)

    def dynamic_tape(self, nodes: Sequence[Node]) -> Tape:
        if self.planner:
            self.planner.require_equations("a nonlinear or perfect foresight method")
        self.refuse_households("this nonlinear method")

        def input_of(leaf: Leaf) -> int:
            return self.point_size + self.column(leaf) if leaf.is_dated else self.point_input(leaf)

        return self.graph.tape(nodes, self.point_size + 3 * len(self.variables) + len(self.shocks), input_of)

    @cached_property
    def _differentiator(self) -> Differentiator:
        return Differentiator(self.graph)

    @cached_property
    def auxiliary_values(self) -> Tape:
        return self.point_tape(self.meanings)

    @property
    def point_size(self) -> int:
        return len(self.parameters) + len(self.variables) + len(self.shocks)

    def point_input(self, leaf: Leaf) -> int:
        if leaf.kind == Kind.PARAMETER:
            return leaf.position
        is_shock = leaf.kind in (Kind.SHOCK, Kind.STEADY_SHOCK)
        return len(self.parameters) + is_shock * len(self.variables) + leaf.position

    def _variables_at(self, shift: int) -> Ints:
        leaves = self.graph.leaves_in(
            [*self.residual_nodes, *(variant.residual for variant in self.variants), *self.price_nodes]
        )
        return np.array(sorted(leaf.position for leaf in leaves if leaf.shift == shift), dtype=np.int64)

    def _parameters_in(self, roots: Sequence[Node]) -> list[int]:
        return sorted(leaf.position for leaf in self.graph.leaves_in(roots) if leaf.kind == Kind.PARAMETER)


def _rows(nodes: Sequence[Node]) -> list[Entry]:
    return [(row, (), node) for row, node in enumerate(nodes)]


def sparse_derivatives(
    entries: Sequence[Entry], order: int, tape: Callable[[Sequence[Node]], Tape]
) -> SparseDerivatives:
    rows = np.array([row for row, _, _ in entries], dtype=np.int64)
    columns = np.array([columns for _, columns, _ in entries], dtype=np.int64).reshape(len(entries), order)
    return SparseDerivatives(tape([node for _, _, node in entries]), rows, columns)
