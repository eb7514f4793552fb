"""The inequalities after `⟂`, or in an `mcp` tag."""

from functools import cache

from dsgecli.errors import InputError
from dsgecli.language.expressions import Expression, Operation
from dsgecli.language.parser import parse_text
from dsgecli.language.statements import Equation, ModelBlock


@cache
def inequality_chain(text: str) -> tuple[list[Expression], list[int]]:
    """The terms of a > b > c, and 1 for each > or -1 for each <. Nothing, if the text is no expression."""
    try:
        match parse_text(f"model; {text}; end;").statements:
            case [ModelBlock(equations=[Equation(left=rest, right=None)])]:
                terms, signs = list[Expression](), []
                while isinstance(rest, Operation) and rest.operator[0] in "<>":
                    terms.append(rest.operands[1])
                    signs.append(1 if rest.operator[0] == ">" else -1)
                    rest = rest.operands[0]
                return [rest, *reversed(terms)], signs
    except InputError:
        pass
    return [], []
