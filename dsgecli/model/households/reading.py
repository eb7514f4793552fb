"""The households' declarations and equations, and the sums over them in the aggregate equations."""

from collections.abc import Sequence
from dataclasses import replace

from dsgecli.errors import InputError, Place, Problem
from dsgecli.language.expressions import Call, Expectation, Expression, Name, SteadyStateOf, names_in, walk
from dsgecli.language.heterogeneity import HOUSEHOLD_SHOCKS, HOUSEHOLD_VARIABLES
from dsgecli.language.inequalities import inequality_chain
from dsgecli.language.statements import Declaration, Equation, HouseholdBlock, ModelFile, Symbol
from dsgecli.model.auxiliary import Auxiliaries
from dsgecli.model.counts import count_error
from dsgecli.model.declarations import Declarations
from dsgecli.model.equations import EquationReader
from dsgecli.model.graph import Graph, Kind, Leaf, Node
from dsgecli.model.households.block import Complementarity, ExpectedTerm, Households, Price, Total
from dsgecli.model.households.budget import find_budget
from dsgecli.model.households.expectations import InseparableError, Separator, curvatures, total
from dsgecli.model.households.grids import read_grids
from dsgecli.model.operations import Op

# The states that may sum up the distribution: so many, and so many more for each sum.
_SPARE_STATES, _SPARE_STATES_A_SUM, _MOST_SPARE_STATES = 24, 12, 84
# Until all is read, an expectation is a variable with a position from here on.
_EXPECTED = 10**6


class HouseholdReader:
    """While the file is read, the aggregates follow the households' own variables and shocks in one graph."""

    def __init__(
        self, source: ModelFile, declared: Declarations, auxiliaries: Auxiliaries, outer: EquationReader, graph: Graph
    ) -> None:
        self._source, self._declared, self._auxiliaries = source, declared, auxiliaries
        self._outer, self._outer_graph, self._graph = outer, graph, Graph()
        (self._dimension,) = _symbols(source, "heterogeneity_dimension")
        self._own = {
            Kind.VARIABLE: _symbols(source, HOUSEHOLD_VARIABLES),
            Kind.SHOCK: _symbols(source, HOUSEHOLD_SHOCKS),
        }
        self._all = Declarations(predetermined=declared.predetermined)
        for kind, symbols in self._own.items():
            for symbol in symbols:
                if symbol.name in declared.symbols:
                    message = f"`{symbol.name}` is declared both for each household and for the whole economy"
                    raise InputError("declared-twice", message, symbol.place, help="rename one of the two")
                self._all.add(symbol, kind)
        self._names = tuple(self._all.symbols)
        for kind, names in declared.names.items():
            for name in names:
                self._all.add(declared.symbols[name], kind)
        self._reader = EquationReader(self._graph, self._all, Auxiliaries(self._graph, (), (), True), source)
        self._reader.special_calls = dict.fromkeys(("SUM", "sum"), self._nested_sum)
        self._blocks = [each for each in source.statements if isinstance(each, HouseholdBlock)]
        for local in (local for block in self._blocks for local in block.locals):
            self._check_operators(local.value)
            self._reader.define(local)
        self._totals: dict[Node, Total] = {}
        self._expected: dict[Node, Node] = {}
        outer.special_calls = dict.fromkeys(("SUM", "sum"), self._sum)
        outer.misplaced = dict.fromkeys(self._names, _outside_sum)

    def finish(self) -> Households:
        equations = [equation for block in self._blocks for equation in block.equations]
        written = [self._residual(equation) for equation in equations]
        bounds = [self._bound(row, each) for row, each in enumerate(equations) if "mcp" in each.tags]
        if self._reader.problems:
            raise InputError.from_problems(self._reader.problems)
        levels = [level for bound in bounds for level in (bound.lower, bound.upper) if level is not None]
        self._check_counts(equations, written, bounds)
        states = self._states([*written, *levels, *self._totals])
        residuals = [self._separated(*pair, states) for pair in zip(written, equations, strict=True)]
        graph, variables = self._graph, tuple(symbol.name for symbol in self._own[Kind.VARIABLE])
        bounded = {bound.equation for bound in bounds}
        backward = {row: node for row, node in enumerate(residuals) if node == written[row]}
        budget = find_budget(
            graph, variables, states, equations, {r: n for r, n in backward.items() if r not in bounded}
        )
        controls = {graph.leaf(Kind.VARIABLE, at) for at in range(len(variables)) if at not in states}

        final, prices = self._numbering([*residuals, *levels, *self._expected, *self._totals])
        if budget:
            consumption = graph.leaf(Kind.VARIABLE, budget.consumption)
            windfall = graph.leaf(Kind.VARIABLE, 2 * _EXPECTED)
            final[windfall] = graph.leaf(Kind.VARIABLE, len(variables) + len(self._expected) + len(prices))
            spent = {consumption: graph.apply(Op.SUB, consumption, windfall)}
            (residuals[budget.equation],) = graph.replace([residuals[budget.equation]], spent)

        def numbered(node: Node | None) -> Node | None:
            return None if node is None else graph.replace([node], final)[0]

        exponents = [curvatures(graph, term, list(backward.values()), controls) for term in self._expected]
        shocks = tuple(symbol.name for symbol in self._own[Kind.SHOCK])
        return Households(
            name=self._dimension.name,
            place=self._blocks[0].place,
            variables=variables,
            shocks=shocks,
            symbols={name: self._all.symbols[name] for name in self._names},
            states=states,
            equations=tuple(equations),
            locals=tuple(local for block in self._blocks for local in block.locals),
            graph=graph,
            residuals=tuple(graph.replace(residuals, final)),
            bounds=tuple(replace(each, lower=numbered(each.lower), upper=numbered(each.upper)) for each in bounds),
            expectations=tuple(
                ExpectedTerm(term, tuple(graph.replace(powers, final)))
                for term, powers in zip(graph.replace(list(self._expected), final), exponents, strict=True)
            ),
            prices=prices,
            totals=tuple(
                replace(each, integrand=graph.replace([node], final)[0]) for node, each in self._totals.items()
            ),
            grids=read_grids(self._source, shocks, [variables[state] for state in states], self._in_parameters),
            budget=budget,
            spare_states=self._spare_states(),
        )

    def _is_own(self, leaf: Leaf) -> bool:
        return leaf.is_dated and leaf.position < len(self._own[leaf.kind])

    def _sum(self, call: Call) -> Node:
        if len(call.arguments) != 1:
            raise InputError("syntax", "`SUM` takes one argument", call.place)
        self._check_operators(call.arguments[0])
        integrand = self._reader.formula(call.arguments[0])
        self._check_dates(integrand, call.place, leads=0)
        if integrand not in self._totals:
            name = "".join(self._source.text[slice(*call.place.span)].split())
            self._totals[integrand] = Total(name, integrand, self._auxiliaries.total(name))
        return self._outer_graph.leaf(Kind.VARIABLE, self._totals[integrand].position)

    def _nested_sum(self, call: Call) -> Node:
        remedy = "give the sum a variable in the aggregate `model` block, and use that here"
        raise InputError("wrong-kind", "`SUM` cannot stand in a household's equation", call.place, help=remedy)

    def _residual(self, equation: Equation) -> Node:
        for side in equation.sides:
            self._check_operators(side)
        residual = self._reader.residual(equation)
        self._check_dates(residual, equation.place, leads=1)
        return residual

    def _check_operators(self, expression: Expression) -> None:
        for node in walk(expression):
            if isinstance(node, Expectation):
                message = "`EXPECTATION` cannot be used in a household's equation"
                raise InputError("unsupported-option", message, node.place, help="a lead is an expectation already")
            if isinstance(node, SteadyStateOf) and any(name.name in self._names for name in names_in(node)):
                raise InputError("wrong-kind", "a household's own variable has no one steady state", node.place)

    def _check_dates(self, node: Node, place: Place, leads: int) -> None:
        for leaf in filter(self._is_own, self._graph.leaves_in([node])):
            earliest = -1 if leaf.kind == Kind.VARIABLE else 0
            if not earliest <= leaf.shift <= leads:
                name = self._own[leaf.kind][leaf.position].name
                remedy = (
                    f"give it a variable of its own, with an equation such as `other = {name}` or `other = {name}(+1)`"
                )
                raise InputError("lead-or-lag", f"`{name}({leaf.shift:+})` cannot be used here", place, help=remedy)

    def _bound(self, row: int, equation: Equation) -> Complementarity:
        text, variables = equation.tags["mcp"], [symbol.name for symbol in self._own[Kind.VARIABLE]]
        terms, signs = inequality_chain(text)
        own = [
            at for at, term in enumerate(terms) if isinstance(term, Name) and term.name in variables and not term.shift
        ]
        middle = 1 if len(terms) == 3 else own[0] if own else None
        if len(terms) not in (2, 3) or len(set(signs)) > 1 or middle is None or middle not in own:
            remedy = "bound one of the household's variables: `a >= 0`, or `0 <= n <= top`"
            message = f"the complementarity condition `{text}` cannot be read"
            raise InputError("syntax", message, equation.place, help=remedy)
        known, levels = len(self._reader.problems), {}
        for at, term in enumerate(terms):
            levels[signs[0] * (at - middle)] = self._reader.formula(term)
            self._check_dates(levels[signs[0] * (at - middle)], equation.place, leads=0)
        self._reader.problems[known:] = [replace(each, place=equation.place) for each in self._reader.problems[known:]]
        lower, upper = (
            None if abs(self._graph.constants.get(levels.get(side, -1), 0.0)) == float("inf") else levels.get(side)
            for side in (1, -1)
        )
        return Complementarity(row, self._graph.leaves[levels[0]].position, lower, upper)

    def _check_counts(self, equations: list[Equation], residuals: list[Node], bounds: list[Complementarity]) -> None:
        symbols = self._own[Kind.VARIABLE]
        if not equations:
            message = f"`{self._dimension.name}` has no equations"
            remedy = f"add `model(heterogeneity={self._dimension.name}); ... end;`"
            raise InputError("no-model", message, self._dimension.place, help=remedy)
        held = [
            {
                leaf.position
                for leaf in self._graph.leaves_in([node])
                if self._is_own(leaf) and leaf.kind == Kind.VARIABLE
            }
            for node in residuals
        ]
        for bound in bounds:
            held[bound.equation].add(bound.variable)
        if len(equations) != len(symbols) or len(set().union(*held)) < len(symbols):
            error = count_error(symbols, equations, held, self._blocks[0].place)
            message = error.problem.message.replace("the model", "the households' model", 1)
            raise InputError.from_problems([replace(error.problem, message=message)])

    def _states(self, nodes: Sequence[Node]) -> tuple[int, ...]:
        states = tuple(
            sorted(leaf.position for leaf in self._graph.leaves_in(nodes) if self._is_own(leaf) and leaf.shift < 0)
        )
        if not states:
            message = "no variable of the households has a lag, so they carry nothing from one period to the next"
            remedy = "write the assets that a period starts with as `a(-1)`"
            raise InputError("lead-or-lag", message, self._blocks[0].place, help=remedy)
        return states

    def _separated(self, residual: Node, equation: Equation, states: Sequence[int]) -> Node:
        """With a variable in the place of each expectation."""
        graph = self._graph
        if not any(self._is_own(leaf) and leaf.shift > 0 for leaf in graph.leaves_in([residual])):
            return residual
        carried = {Leaf(Kind.VARIABLE, state) for state in states}
        try:
            terms = Separator(graph, self._is_own, carried.__contains__).terms(residual)
        except InseparableError as error:
            leaf = error.leaf
            name = self._own[leaf.kind][leaf.position].name + ("(-1)" if leaf.shift else "")
            message = f"`{name}` is inside a nonlinear function of next period's values, under the expectation"
            remedy = f"write the term as a product of today's and next period's parts; or make `{name}` a state"
            raise InputError("inseparable-expectation", message, equation.place, help=remedy) from None
        products = []
        for today, later in terms:
            if later != graph.one:
                stand_in = graph.leaf(Kind.VARIABLE, _EXPECTED + len(self._expected))
                later = self._expected.setdefault(graph.shifted(later, -1), stand_in)
            products.append(graph.apply(Op.MUL, today, later))
        return total(graph, products)

    def _numbering(self, nodes: Sequence[Node]) -> tuple[dict[Node, Node], tuple[Price, ...]]:
        """The final leaf of each expectation and aggregate, and the aggregates as prices."""
        graph, first = self._graph, len(self._own[Kind.VARIABLE])
        final = {node: graph.leaf(Kind.VARIABLE, first + at) for at, node in enumerate(self._expected.values())}
        prices: list[Price] = []
        for leaf in sorted(graph.leaves_in(nodes)):
            if leaf.kind == Kind.PARAMETER or self._is_own(leaf) or leaf.position >= _EXPECTED:
                continue
            kind = Kind.VARIABLE if leaf.kind in (Kind.VARIABLE, Kind.STEADY_VARIABLE) else Kind.SHOCK
            position = leaf.position - len(self._own[kind])
            final[graph.leaf(*leaf)] = graph.leaf(Kind.VARIABLE, first + len(self._expected) + len(prices))
            node = self._auxiliaries.reduce(self._outer_graph.leaf(leaf.kind, position, leaf.shift))
            prices.append(Price(self._declared.names[kind][position], node))
        return final, tuple(prices)

    def _in_parameters(self, expression: Expression) -> Node:
        node = self._reader.formula(expression)
        if self._reader.problems:
            raise InputError.from_problems(self._reader.problems)
        if any(leaf.kind != Kind.PARAMETER for leaf in self._graph.leaves_in([node])):
            raise InputError("wrong-kind", "a grid may depend on parameters only", expression.place)
        return node

    def _spare_states(self) -> range:
        count = min(_SPARE_STATES + _SPARE_STATES_A_SUM * len(self._totals), _MOST_SPARE_STATES)
        positions = [self._auxiliaries.spare_state(f"{self._dimension.name}#{k + 1}") for k in range(count)]
        return range(positions[0], positions[-1] + 1)


def _symbols(source: ModelFile, keyword: str) -> list[Symbol]:
    declarations = (each for each in source.statements if isinstance(each, Declaration) and each.keyword == keyword)
    return list({symbol.name: symbol for each in declarations for symbol in each.symbols}.values())


def _outside_sum(name: Name) -> Problem:
    message = f"`{name.name}` differs between households, so an aggregate equation cannot hold it alone"
    return Problem("wrong-kind", message, name.place, help=f"write `SUM({name.name})` for its mean over households")
