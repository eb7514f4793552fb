"""The equations by which a planner closes a model.

Under commitment the planner makes stationary the sum over t of discount^t (objective + MULT' residuals), where a
residual is an equation's left side less its right. A variable that period t holds at a lead or lag s is held so by
period t - s too, so its condition sums discount^-s times the derivative by that lead, moved back s periods.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import partial, reduce

import numpy as np

from dsgecli.errors import InputError
from dsgecli.language.expressions import Expression, Name, Operation, SteadyStateOf, names_in
from dsgecli.language.policy_commands import DISCOUNT
from dsgecli.language.statements import Equation, ModelBlock, RowsBlock
from dsgecli.model.auxiliary import Auxiliaries
from dsgecli.model.declarations import Declarations
from dsgecli.model.derivatives import Differentiator
from dsgecli.model.equations import EquationReader
from dsgecli.model.graph import Graph, Kind, Leaf, Node
from dsgecli.model.operations import Op
from dsgecli.model.planner import Planner
from dsgecli.model.planner_bounds import with_bounds
from dsgecli.model.planner_problem import PlannerProblem
from dsgecli.model.raising import raised
from dsgecli.model.reported import only_reported
from dsgecli.model.terms import term_rules


class PlannerConditions:
    def __init__(
        self, problem: PlannerProblem, graph: Graph, declared: Declarations, reader: EquationReader, aids: Auxiliaries
    ) -> None:
        self._problem, self._graph, self._declared, self._reader, self._aids = problem, graph, declared, reader, aids
        self._variables = declared.names[Kind.VARIABLE]
        self._differentiator = Differentiator(graph)
        self._objective = self._read(problem.objective)
        self._discount = declared.leaves[DISCOUNT]
        self._promises: list[int] = []

    def close(self, equations: list[Equation], residuals: list[Node], linear: bool) -> Planner:
        """Add the planner's equations to the private economy's."""
        problem, count = self._problem, len(equations)
        if not self._graph.varies[self._objective]:
            raise InputError("planner-problem", "the planner's objective holds no variable", problem.objective.place)
        if not problem.commits and not self.is_quadratic():
            message = "under discretion the planner's objective must be quadratic"
            remedy = "write its second-order approximation; `ramsey_model` takes any objective"
            raise InputError("planner-problem", message, problem.objective.place, help=remedy)
        if not problem.commits and linear:
            self._objective, *residuals[:] = self._graph.map_leaves([self._objective, *residuals], self._centred)
        added = self._committed(equations) if problem.commits else self._held_instruments()
        for equation, node in added:
            self._aids.equation = len(equations)
            equations.append(equation)
            residuals.append(self._aids.reduce(node))
        block = ModelBlock(keyword="model", place=problem.place, locals=(), equations=tuple(equations[count:]))
        lead = max(0, *(leaf.shift for leaf in self._graph.leaves_in([self._objective])))
        realised = self._aids.in_current_variables(self._graph.shifted(self._objective, -lead))
        return Planner(
            commits=problem.commits,
            objective=realised if problem.commits else self._aids.in_current_variables(self._objective),
            realised=realised,
            lead=lead,
            discount=self._discount.position,
            instruments=tuple(self._variables.index(name) for name in problem.instruments),
            multipliers=range(len(self._variables) - count * problem.commits, len(self._variables)),
            rows=range(count, len(equations)),
            own_count=problem.own_count,
            statements=(*problem.source.statements, *([block] if problem.commits else [])),
            place=problem.place,
            objective_place=problem.objective.place,
            promises=tuple(self._promises),
        )

    def is_quadratic(self) -> bool:
        nodes = [self._objective]
        for _ in range(2):
            nodes = [slope for node in nodes for slope in self._differentiator.gradient(node).values()]
        return not any(self._graph.varies[node] for node in nodes)

    def _read(self, expression: Expression) -> Node:
        return self._reader.residual(Equation(expression, None, {}, expression.place))

    def _total(self, terms: Iterable[Node]) -> Node:
        return reduce(partial(self._graph.apply, Op.ADD), terms, self._graph.zero)

    def _reported(self, constraints: Sequence[Node], bounded: Collection[str]) -> dict[int, int]:
        """The variables that are sums over the future and are only reported, each with its equation."""
        graph, count = self._graph, len(self._variables) + len(self._declared.logged)
        holds, leads = np.zeros((2, len(constraints) + 1, count), dtype=bool)
        for row, node in enumerate([*constraints, self._objective]):
            for leaf in (leaf for leaf in graph.leaves_in([node]) if leaf.kind == Kind.VARIABLE):
                holds[row, leaf.position] = True
                leads[row, leaf.position] |= leaf.shift > 0
        if not (leads & ~holds[-1]).any():
            return {}
        is_read = holds[-1].copy()
        is_read[[at for at, name in enumerate(self._variables) if name in {*bounded, *self._problem.instruments}]] = (
            True
        )
        return {variable: row for variable, row in only_reported(holds[:-1], is_read).items() if leads[row, variable]}

    def _centred(self, leaf: Leaf) -> Node:
        """As in Dynare, the shocks' `initval` does not move a linear model's steady state under discretion."""
        node = self._graph.leaf(*leaf)
        if leaf.kind != Kind.SHOCK:
            return node
        return self._graph.apply(Op.SUB, node, self._graph.leaf(Kind.STEADY_SHOCK, leaf.position))

    def _held_instruments(self) -> list[tuple[Equation, Node]]:
        place = self._problem.place
        names = (Name(name, 0, place) for name in self._problem.instruments)
        held = [
            Equation(name, SteadyStateOf(name, place), {"name": f"policy for {name.name}"}, place) for name in names
        ]
        return [(equation, self._reader.residual(equation)) for equation in held]

    def _committed(self, constraints: Sequence[Equation]) -> list[tuple[Equation, Node]]:
        graph, place = self._graph, self._problem.objective.place
        names = self._variables[: -len(constraints)]
        multipliers = (graph.leaf(Kind.VARIABLE, len(names) + row) for row in range(len(constraints)))
        residuals = list(map(self._reader.residual, constraints))
        blocks = [each for each in self._problem.source.statements if each.keyword == "ramsey_constraints"]
        rows = [row for block in blocks if isinstance(block, RowsBlock) for row in block.rows]
        reported = self._reported(residuals, {name.name for row in rows for part in row for name in names_in(part)})
        weighted = [(graph.one, self._objective), *zip(multipliers, residuals, strict=True)]
        terms: dict[int, list[Node]] = {}
        for row, (weight, node) in enumerate(weighted, -1):
            for leaf, slope in self._differentiator.gradient(node).items():
                kind, position, shift = graph.leaves[leaf]
                if kind == Kind.VARIABLE:
                    factor = graph.apply(Op.POW, graph.leaf(*self._discount), graph.constant(abs(shift)))
                    term = graph.shifted(graph.apply(Op.MUL, weight, slope), -shift)
                    if shift > 0 and reported.get(position) == row:
                        # Its multiplier is zero, and an impatient planner's discount would make that path explosive.
                        factor = graph.one
                    if shift > 0 and row < 0 and self._aids.certain:
                        term = self._promise(term, shift)
                    terms.setdefault(position, []).append(graph.apply(Op.DIV if shift > 0 else Op.MUL, term, factor))
        term_rules().save()
        # What `var(log)` declares is chosen in logs.
        chosen = [graph.leaves_in([self._read(Name(name, 0, place))])[0].position for name in names]
        for name in (name for name, position in zip(names, chosen, strict=True) if position not in terms):
            message = f"`{name}` is in no equation, nor in the planner's objective"
            raise InputError("equation-count", message, self._declared.symbols[name].place, help="take it out of `var`")
        nodes = [self._total(terms[position]) for position in chosen]
        equations = [
            Equation(side, None, {"name": f"planner's condition for {name}"}, place)
            for name, side in zip(names, self._expressions(self._written_out(nodes)), strict=True)
        ]
        for row, equation in with_bounds(equations, names, rows).items():
            equations[row], nodes[row] = equation, graph.apply(Op.MUL, self._sense(nodes, chosen), nodes[row])
        return list(zip(equations, nodes, strict=True))

    def _promise(self, term: Node, periods: int) -> Node:
        """A term of an earlier period's objective is a state, as a multiplier is, since a plan may begin without it."""
        held = self._graph.shifted(term, periods)
        for _ in range(periods):
            variable = self._aids.own_variable(held)
            self._promises.append(variable)
            held = self._graph.leaf(Kind.VARIABLE, variable, -1)
        return held

    def _written_out(self, nodes: Sequence[Node]) -> list[Node]:
        return self._graph.map_leaves(nodes, self._aids.meaning) if self._promises else list(nodes)

    def _sense(self, conditions: Sequence[Node], chosen: Sequence[int]) -> Node:
        """1 for a loss and -1 for welfare, by the curvature at the steady state. Only a bound needs to know."""
        graph, gradient = self._graph, self._differentiator.gradient
        leaves = [graph.leaf(Kind.VARIABLE, position) for position in chosen]
        for slopes in ([gradient(self._objective).get(leaf, graph.zero) for leaf in leaves], conditions):
            pairs = zip(slopes, leaves, strict=True)
            curvature = self._total(gradient(slope).get(leaf, graph.zero) for slope, leaf in pairs)
            if curvature != graph.zero:
                break
        steady = {Kind.VARIABLE: Kind.STEADY_VARIABLE, Kind.SHOCK: Kind.STEADY_SHOCK}
        (curvature,) = graph.map_leaves([curvature], lambda at: graph.leaf(steady.get(at.kind, at.kind), at.position))
        return graph.apply(Op.SUB, graph.apply(Op.LT, graph.zero, curvature), graph.apply(Op.LE, curvature, graph.zero))

    def _expressions(self, nodes: Sequence[Node]) -> list[Expression]:
        declared, place = self._declared, self._problem.objective.place
        blocks = (each for each in self._problem.source.statements if isinstance(each, ModelBlock))
        named = {self._read(local.targets[0]): local.targets[0].name for block in blocks for local in block.locals}

        def leaf_of(leaf: Leaf) -> Expression:
            if leaf.kind in (Kind.STEADY_VARIABLE, Kind.STEADY_SHOCK):
                kind = Kind.VARIABLE if leaf.kind == Kind.STEADY_VARIABLE else Kind.SHOCK
                return SteadyStateOf(leaf_of(Leaf(kind, leaf.position)), place)
            if leaf.kind == Kind.VARIABLE and leaf.position >= len(self._variables):
                level = declared.leaves[declared.logged[leaf.position - len(self._variables)]]
                return Operation("log", (leaf_of(level._replace(shift=leaf.shift)),), place)
            name = declared.names[leaf.kind][leaf.position]
            return Name(name, leaf.shift + (name in declared.predetermined), place)

        return raised(self._graph, nodes, leaf_of, named, place)
