"""The model block's equations as graph nodes."""

from collections.abc import Callable, Mapping, Sequence

from dsgecli.errors import Problem, did_you_mean
from dsgecli.language.expressions import Call, Expectation, Expression, Name, SteadyStateOf
from dsgecli.language.keywords import FUNCTIONS
from dsgecli.language.statements import Definition, Equation, ModelFile
from dsgecli.model.auxiliary import Auxiliaries
from dsgecli.model.declarations import Declarations, undeclared
from dsgecli.model.graph import Graph, Kind, Leaf, Node
from dsgecli.model.lowering import lognormal, lower
from dsgecli.model.operations import Op

LONGEST_SHIFT = 1000


class EquationReader:
    """Collects its `problems`, so that one pass reports them all."""

    def __init__(
        self, graph: Graph, declared: Declarations, auxiliaries: Auxiliaries, source: ModelFile | None = None
    ) -> None:
        self._source = source
        declaring = [
            each.options for each in (source.statements if source else ()) if each.keyword == "external_function"
        ]
        self._external = {option.value for options in declaring for option in options if option.name == "name"}
        self.problems: list[Problem] = []
        self._graph, self._declared, self._auxiliaries = graph, declared, auxiliaries
        self._locals: dict[str, Node] = {}
        self._logs = {name: auxiliaries.logarithm(declared.leaves[name].position) for name in declared.logged}
        self.has_traced = False
        self._reported: set[str] = set()
        # Calls that are read whole, with their arguments as they are written; and why a name cannot be used here.
        self.special_calls: Mapping[str, Callable[[Call], Node]] = {}
        self.misplaced: Mapping[str, Callable[[Name], Problem]] = {}

    def define(self, local: Definition) -> None:
        (target,) = local.targets
        if target.name in self._declared.leaves or target.name in self._locals:
            message = f"`{target.name}` is defined with # but the name is already taken"
            help_text = "rename it, or take it out of its declaration"
            self.problems.append(Problem("declared-twice", message, target.place, help=help_text))
        self._locals[target.name] = self.formula(local.value)

    def name_formula(self, name: str, node: Node) -> None:
        self._locals[name] = node

    def formula(self, expression: Expression) -> Node:
        return lower(self._graph, expression, self._resolve, whole_calls=self.special_calls)

    def residual(self, equation: Equation) -> Node:
        left = self.formula(equation.left)
        if equation.right is None:
            return left
        return self._graph.apply(Op.SUB, left, self.formula(equation.right))

    def _resolve(self, node: Expression, operands: Sequence[Node]) -> Node:
        graph = self._graph
        match node:
            case Name(shift=shift) | Expectation(information=shift) if abs(shift) > LONGEST_SHIFT:
                message = f"a lead or lag of {abs(shift)} periods is beyond the limit of {LONGEST_SHIFT}"
                self.problems.append(Problem("limit", message, node.place))
            case Name():
                return self._name(node)
            case SteadyStateOf():
                return graph.map_leaves(operands, self._steady)[0]
            case Expectation():
                return self._auxiliaries.expectation(operands[0], node.information)
            case Call(function=name) if name in self.special_calls:
                return self.special_calls[name](node)
            case Call(function="diff") if len(operands) == 1:
                return graph.apply(Op.SUB, operands[0], graph.shifted(operands[0], -1))
            case Call(function="logncdf" | "lognpdf" as name) if len(operands) == 3:
                return lognormal(graph, name, *operands)
            case Call(function=name) if self._source and name in self._external:
                from dsgecli.model.external_functions import external_call

                self.has_traced = True
                return external_call(self._source, graph, name, operands, node.place)
            case Call(function=name) if name in self._declared.leaves or name in self._locals:
                message = f"the lead or lag of `{name}` must be a whole number"
                self.problems.append(
                    Problem("syntax", message, node.place, help=f"for a product, write `{name}*(...)`")
                )
            case Call(function=name):
                message = f"`{name}` is neither declared nor a built-in function"
                hint = did_you_mean(name, [*self._declared.leaves, *FUNCTIONS])
                hint = hint or "declare a function of your own with `external_function`"
                self.problems.append(Problem("unknown-name", message, node.place, help=hint))
            case _:
                self.problems.append(Problem("syntax", "MATLAB cannot be used in the model block", node.place))
        return graph.one

    def _name(self, name: Name) -> Node:
        graph = self._graph
        if name.name in self._locals:
            local = self._locals[name.name]
            return graph.shifted(local, name.shift) if name.shift else local
        leaf = self._declared.leaves.get(name.name)
        if name.name in self.misplaced:
            self.problems.append(self.misplaced[name.name](name))
            return graph.one
        if leaf is None:
            if name.name not in self._reported:
                self._reported.add(name.name)
                self.problems.append(undeclared(name.name, name.place, [*self._declared.leaves, *self._locals]))
            return graph.one
        shift = name.shift - (name.name in self._declared.predetermined) if leaf.is_dated else 0
        if name.name in self._logs:
            return graph.apply(Op.EXP, graph.leaf(Kind.VARIABLE, self._logs[name.name], shift))
        return graph.leaf(leaf.kind, leaf.position, shift)

    def _steady(self, leaf: Leaf) -> Node:
        steady = {Kind.VARIABLE: Kind.STEADY_VARIABLE, Kind.SHOCK: Kind.STEADY_SHOCK}
        return self._graph.leaf(steady.get(leaf.kind, leaf.kind), leaf.position)
