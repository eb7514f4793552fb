"""The innermost term of an expression that has no finite value."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from dsgecli.diagnosis.wording import source_text
from dsgecli.language.expressions import Expression, Name, Operation, children, names_in, walk
from dsgecli.language.statements import Equation
from dsgecli.model.lowering import value_of
from dsgecli.model.model import Model
from dsgecli.solution.steady_state import SteadyState


class UndefinedTerm(NamedTuple):
    """`values` are those of the names in the term."""

    term: Operation
    cause: str
    values: Mapping[str, float]

    def describe(self) -> str:
        where = ", ".join(f"{name} = {value:.6g}" for name, value in self.values.items())
        return f"`{source_text(self.term.place)}` {self.cause}" + (f", with {where}" if where else "")


def named_values(model: Model, steady: SteadyState) -> dict[str, float]:
    return dict(zip((*model.parameters, *model.variables, *model.shocks), steady.point.tolist(), strict=True))


def steady_value(expression: Expression, values: Mapping[str, float]) -> float:
    def of_part(part: Expression) -> float:
        if isinstance(part, Name):
            return values.get(part.name, math.nan)
        inner = children(part)
        return steady_value(inner[0], values) if len(inner) == 1 else math.nan

    return value_of(expression, of_part)


def undefined_in_equation(model: Model, equation: Equation, steady: SteadyState) -> UndefinedTerm | None:
    """It may lie in a `#` definition that the equation uses."""
    values = named_values(model, steady)
    definitions = {local.targets[0].name: local.value for local in model.locals}
    for name, definition in definitions.items():
        values[name] = steady_value(definition, values)
    used = [side for side in (equation.left, equation.right) if side]
    for expression in used:
        used += [definitions.pop(use.name) for use in names_in(expression) if use.name in definitions]
    return undefined_term(used, values)


def undefined_term(expressions: Iterable[Expression], values: Mapping[str, float]) -> UndefinedTerm | None:
    for part in (part for expression in expressions for part in walk(expression)):
        if isinstance(part, Operation) and part.operator not in ("+", "-", "neg"):
            if math.isfinite(steady_value(part, values)):
                continue
            operands = [steady_value(operand, values) for operand in part.operands]
            if all(map(math.isfinite, operands)):
                own = {use.name: values[use.name] for use in names_in(part) if use.name in values}
                return UndefinedTerm(part, _cause(part.operator, operands), own)
    return None


def _cause(operator: str, operands: list[float]) -> str:
    first = operands[0]
    if operator == "/" and operands[1] == 0:
        return "divides by zero"
    if operator == "^" and first <= 0:
        return f"raises {first:.4g} to the power {operands[1]:.4g}"
    if operator in ("^", "exp", "*", "/"):
        return "overflows"
    return f"takes the {operator} of {first:.4g}"
