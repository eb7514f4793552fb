"""The bounds that `mcp` tags and `⟂` put on variables: a tagged equation holds unless its bound binds."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.errors import InputError
from dsgecli.language.expressions import Expression, Name
from dsgecli.language.inequalities import inequality_chain
from dsgecli.language.statements import Equation
from dsgecli.model.declarations import position_of
from dsgecli.model.graph import Kind
from dsgecli.model.lowering import value_of
from dsgecli.model.model import Model
from dsgecli.model.operations import Op

# The values of `solve_algo` under which Dynare imposes the bounds.
COMPLEMENTARITY_SOLVERS = (10, 11)


@dataclass(frozen=True)
class Bound:
    """sign*(variable - level) and sign*residual are both at least zero, and one of them is zero."""

    equation: int
    variable: int
    level: float
    sign: int

    def is_crossed(self, values: Floats) -> Bools:
        """The variables are along the last axis."""
        return np.asarray(self.sign * (values[..., self.variable] - self.level) < -1e-10)

    def clip(self, values: Floats) -> None:
        """Put on the bound what rounding has left just beyond it."""
        series = values[..., self.variable]
        series[self.sign * (series - self.level) < 0] = self.level


def read_bounds(model: Model, parameters: Floats) -> list[Bound]:
    """An equation with both a lower and an upper bound gives two."""
    bounds = []
    for row, equation in enumerate(model.equations[: len(model.declared)]):
        if "mcp" in equation.tags:
            found = [Bound(row, *side) for side in _sides(model, parameters, equation)]
            if len(found) == 2 and found[0].sign * (found[1].level - found[0].level) < 0:
                raise InputError("bad-constraint", "the lower bound is above the upper one", equation.place)
            bounds += [bound for bound in found if bound.sign * bound.level > -math.inf]
    return bounds


def with_bounded_steady_state(model: Model, parameters: Floats) -> Model:
    """Each bounded static equation F = 0 becomes min(x - lower, F) = 0, or max(x - upper, F) = 0."""
    graph, nodes = model.graph, list(model.static_nodes)
    for bound in read_bounds(model, parameters):
        slack = graph.apply(Op.SUB, graph.leaf(Kind.VARIABLE, bound.variable), graph.constant(bound.level))
        nodes[bound.equation] = graph.apply(Op.MIN if bound.sign > 0 else Op.MAX, slack, nodes[bound.equation])
    return replace(model, static_nodes=tuple(nodes))


def _sides(model: Model, parameters: Floats, equation: Equation) -> list[tuple[int, float, int]]:
    """The variable, the level and the sign of each inequality."""
    text = equation.tags["mcp"]
    help = "bound one variable by numbers or parameters: `r > 0`, or `-1 < r < top`"
    unreadable = InputError(
        "syntax", f"the complementarity condition `{text}` cannot be read", equation.place, help=help
    )

    def parameter(part: Expression) -> float:
        if not isinstance(part, Name):
            raise unreadable
        if part.name.lower() == "inf" and part.name not in model.parameters:
            return math.inf
        return float(parameters[position_of(part.name, equation.place, model.parameters, "a parameter")])

    terms, signs = inequality_chain(text)
    named = [at for at, term in enumerate(terms) if isinstance(term, Name) and term.name in model.declared]
    if len(terms) not in (2, 3) or len(set(signs)) > 1:
        raise unreadable
    at = 1 if len(terms) == 3 else named[0] if named else 0
    if not isinstance(name := terms[at], Name) or name.shift:
        raise unreadable
    variable = position_of(name.name, equation.place, model.declared, "a variable")
    sides = [(k, value_of(term, parameter)) for k, term in enumerate(terms) if k != at]
    if any(math.isnan(level) for _, level in sides):
        raise InputError("undefined-value", f"a bound in `{text}` has no value", equation.place)
    return [(variable, level, signs[0] if k > at else -signs[0]) for k, level in sides]
