"""The households' equations as one tape, with the interpolation of the expectations written into it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from dsgecli.arrays import Floats, Ints
from dsgecli.kernels.households.choices import BLOCK, Program, Workspace
from dsgecli.kernels.households.grid import Grid
from dsgecli.kernels.households.wide_tape import COMMON_POWER, NEXT_POWER
from dsgecli.kernels.lanes import new_matrix
from dsgecli.model.derivatives import Differentiator
from dsgecli.model.graph import Graph, Kind, Leaf, Node
from dsgecli.model.households.block import Households
from dsgecli.model.operations import Op
from dsgecli.model.tape import Tape
from dsgecli.model.terms import term_rules

# The gap to a bound that is not there.
_FAR = 1e290
# A table is raised to one over its exponent, which a small one would overflow.
_LEAST_CURVATURE = 0.25


@dataclass(frozen=True, eq=False)
class HouseholdProgram:
    """`compiled` names slots of the `tape`. Its common inputs are a zero for each table, the prices, the windfall,
    the parameters, and the power to which each table is raised.

    Its outputs are the expectations' integrands, the states, the sums' integrands and the variables.
    """

    households: Households
    tape: Tape
    compiled: Program
    # The bases of negative powers, which are zero where the power is not negative.
    bases: Ints
    exponents: tuple[Tape, ...]
    zero: int
    one: int

    @property
    def totals(self) -> slice:
        first = len(self.households.expectations) + len(self.households.states)
        return slice(first, first + len(self.households.totals))

    @property
    def variables(self) -> slice:
        return slice(self.totals.stop, len(self.compiled.outputs))

    @cached_property
    def every_slot(self) -> Tape:
        return replace(self.tape, outputs=np.arange(self.compiled.slot_count))

    def powers_at(self, parameters: Floats) -> Floats:
        """1 for an expectation that is interpolated as it is."""
        found = ([power for power in tape(parameters) if power <= -_LEAST_CURVATURE] for tape in self.exponents)
        return np.array([powers[0] if powers else 1.0 for powers in found])

    def pinning(self, pins: dict[int, int]) -> "HouseholdProgram":
        """In the place of each of these equations, its variable stays where it starts."""
        count, old = len(self.households.variables), self.compiled
        equations = old.equations.copy()
        for row, variable in pins.items():
            equations[row], equations[row, variable] = self.zero, self.one
        for bound, (row, variable, _) in enumerate(old.bounds):
            if row in pins or variable in pins.values():
                equations[count + 2 * bound : count + 2 * bound + 2] = self.zero
        return replace(self, compiled=replace(old, equations=equations))

    def workspace(self, grid: Grid) -> Workspace:
        program, count = self.compiled, len(self.households.variables)
        slots = new_matrix(program.slot_count, BLOCK)
        slots[self.tape.input_count : self.tape.first_result] = self.tape.constants[:, None]
        return Workspace(
            program=program,
            grid=grid,
            slots=slots,
            system=new_matrix(count * program.equations.shape[1], BLOCK),
            sides=new_matrix(len(program.bounds), BLOCK),
            before=new_matrix(count, BLOCK),
            steps=new_matrix(count, BLOCK),
            guards=new_matrix(len(program.guards), BLOCK),
            unsettled=new_matrix(1, BLOCK),
            spare=new_matrix(3, BLOCK),
            cells=np.zeros((3, BLOCK), dtype=np.int64),
        )


@lru_cache(maxsize=8)
def program_of(households: Households, parameter_count: int) -> HouseholdProgram:
    graph, count, terms = households.graph, len(households.variables), len(households.expectations)
    axes, first_parameter = len(households.states), count + terms + len(households.prices) + 1
    first_power = first_parameter + parameter_count
    first_coordinate = first_power + terms
    first_cell = first_coordinate + len(households.shocks) + axes
    own = [graph.leaf(Kind.VARIABLE, position) for position in range(first_parameter)]
    chosen = [own[state] for state in households.states]

    def given(slot: int) -> Node:
        """An input by which nothing is differentiated."""
        return graph.leaf(Kind.STEADY_VARIABLE, slot)

    def as_input(leaf: Leaf) -> Node:
        if leaf.kind == Kind.PARAMETER:
            return given(first_parameter + leaf.position)
        if leaf.kind == Kind.SHOCK:
            return given(first_coordinate + leaf.position)
        if leaf.shift:
            return given(first_cell - axes + households.states.index(leaf.position))
        if not count <= leaf.position < count + terms:
            return own[leaf.position]
        term = leaf.position - count
        cell = [given(first_cell + at) for at in range(2 * axes)]
        corners = [given(first_cell + 2 * axes + term * 2**axes + corner) for corner in range(2**axes)]
        value = graph.apply(Op.ADD, _interpolated(graph, chosen, cell, corners), own[leaf.position])
        return graph.apply(Op.POW, value, given(first_power + term))

    gaps = [
        graph.constant(side * _FAR) if level is None else graph.apply(Op.SUB, own[bound.variable], level)
        for bound in households.bounds
        for side, level in ((1, bound.lower), (-1, bound.upper))
    ]
    integrands = [each.integrand for each in households.expectations]
    rows = graph.map_leaves([*households.residuals, *gaps], as_input)
    wanted = graph.map_leaves(
        [*integrands, *chosen, *(each.integrand for each in households.totals), *own[:count]], as_input
    )
    differentiator = Differentiator(graph)

    def with_slopes(node: Node) -> list[Node]:
        slopes = [differentiator.gradient(node).get(leaf, graph.zero) for leaf in own]
        return [*slopes[:count], node, *slopes[count:]]

    equations, outputs = (np.array([with_slopes(node) for node in nodes]) for nodes in (rows, wanted))
    term_rules().save()
    unknowns = set(own[:count])
    bases, denominators = _poles(graph, [*rows, *wanted], unknowns)
    roots = [*equations.ravel().tolist(), *outputs.ravel().tolist(), *bases, *denominators, graph.zero, graph.one]
    tape = graph.tape(roots, first_cell + 2 * axes + terms * 2**axes, lambda leaf: leaf.position)
    slot_of = dict(zip(roots, tape.outputs.tolist(), strict=True))

    def slots(nodes: Sequence[Node] | Ints) -> Ints:
        return np.array([slot_of[node] for node in np.ravel(nodes).tolist()], dtype=np.int64).reshape(np.shape(nodes))

    guards = slots([*bases, *denominators])
    needs = (np.append(slots(equations[:, : count + 1]), guards), slots(outputs[:, count]))
    bounds = [
        (bound.equation, bound.variable, unknowns.isdisjoint(graph.reachable(filter(None, (bound.lower, bound.upper)))))
        for bound in households.bounds
    ]
    compiled = Program(
        tape.first_result + len(tape.code),
        np.arange(count, first_coordinate),
        first_coordinate,
        first_cell,
        np.array(households.states, dtype=np.int64),
        *_stages(tape, count, first_coordinate, first_cell, needs),
        slots(equations),
        slots(outputs),
        np.array(bounds, dtype=np.int64).reshape(-1, 3),
        guards,
    )
    exponents = tuple(_in_parameters(graph, each.exponents, parameter_count) for each in households.expectations)
    return HouseholdProgram(
        households, tape, compiled, slots(bases), exponents, slot_of[graph.zero], slot_of[graph.one]
    )


def _interpolated(graph: Graph, chosen: Sequence[Node], cell: Sequence[Node], corners: Sequence[Node]) -> Node:
    """`cell` has the left end along each state, and then the reciprocal of each width."""
    apply = graph.apply
    for axis in reversed(range(len(chosen))):
        distance, reciprocal = apply(Op.SUB, chosen[axis], cell[axis]), cell[len(chosen) + axis]
        corners = [
            apply(Op.ADD, near, apply(Op.MUL, distance, apply(Op.MUL, reciprocal, apply(Op.SUB, far, near))))
            for near, far in zip(corners[::2], corners[1::2], strict=True)
        ]
    return corners[0]


def _poles(graph: Graph, roots: Sequence[Node], unknowns: set[Node]) -> tuple[list[Node], list[Node]]:
    """What must not pass through zero: c^-2 has as good a root at a negative c."""
    bases, denominators = [], []
    for op, a, b in (graph.operations[node] for node in graph.reachable(roots) if node in graph.operations):
        if op == Op.POW and unknowns.intersection(graph.reachable([a])):
            bases.append(graph.apply(Op.MUL, a, graph.apply(Op.LT, b, graph.zero)))
        elif op == Op.DIV and unknowns.intersection(graph.reachable([b])):
            denominators.append(b)
    return [node for node in dict.fromkeys(bases) if node != graph.zero], list(dict.fromkeys(denominators))


def _stages(
    tape: Tape, count: int, first_coordinate: int, first_cell: int, needs: tuple[Ints, Ints]
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """The code that is run once; once a block; at each step; for the outputs; and for all other slopes."""
    level = np.zeros(tape.first_result + len(tape.code), dtype=np.int64)
    level[first_coordinate:first_cell] = 1
    level[:count] = level[first_cell : tape.input_count] = 2
    results = np.arange(tape.first_result, len(level))
    code = np.column_stack([tape.code[:, 0], results, tape.code[:, 1:]])
    for _, result, a, b in code.tolist():
        level[result] = max(level[a], level[b])
    code[(code[:, 0] == Op.POW) & (level[code[:, 3]] == 0), 0] = COMMON_POWER
    for_steps, for_outputs = (np.isin(np.arange(len(level)), slots) for slots in needs)
    for _, result, a, b in code[::-1].tolist():
        for needed in (for_steps, for_outputs):
            needed[[a, b]] |= needed[result]
    level, for_steps, for_outputs = level[results], for_steps[results], for_outputs[results]
    used = for_steps | for_outputs
    return (
        code[level == 0],
        code[(level == 1) & used],
        _with_powers_paired(code[(level == 2) & for_steps], tape),
        code[(level == 2) & for_outputs],
        code[(level > 0) & ~used],
    )


def _with_powers_paired(code: Ints, tape: Tape) -> Ints:
    """The slope of x^p needs x^(p - 1), which is one division away."""
    constants = dict(enumerate(tape.constants.tolist(), tape.input_count))
    # The slot of each p - 1, by that of p.
    less_one = {
        whole: result
        for result, (op, a, b) in enumerate(tape.code.tolist(), tape.first_result)
        for whole, other in ((a, b), (b, a))
        if (op, constants.get(other)) == (Op.ADD, -1) or (op, constants.get(other), other) == (Op.SUB, 1, b)
    }
    rows = code.tolist()
    for row in [row for row in rows if row[0] == COMMON_POWER]:
        later = rows[rows.index(row) :] if row in rows else []
        lower = [each for each in later if each[0] == COMMON_POWER and each[2:] == [row[2], less_one.get(row[3])]]
        for each in lower[:1]:
            rows.remove(each)
            rows.insert(rows.index(row) + 1, [NEXT_POWER, *each[1:]])
    return np.array(rows, dtype=np.int64).reshape(-1, 4)


def _in_parameters(graph: Graph, nodes: Sequence[Node], count: int) -> Tape:
    kept = [node for node in nodes if all(leaf.kind == Kind.PARAMETER for leaf in graph.leaves_in([node]))]
    return graph.tape(kept, count, lambda leaf: leaf.position)
