"""A model file's expressions that need MATLAB: its variables, arrays and functions."""

from collections.abc import Callable
from typing import TypeVar

from dsgecli.arrays import Floats
from dsgecli.language import expressions as model
from dsgecli.matlab import syntax
from dsgecli.matlab.evaluation import evaluate
from dsgecli.matlab.failures import (
    PYTHON_FAILURES,
    InternalError,
    MatlabError,
    StatementError,
    Unknown,
    UnsupportedError,
)
from dsgecli.matlab.interpreter import Interpreter
from dsgecli.matlab.values import Value, describe
from dsgecli.matlab_host.model_structure import real_vector

Converted = TypeVar("Converted")


def as_matlab(
    expression: model.Expression, interpreter: Interpreter, declared: Callable[[model.Name], float | None]
) -> syntax.Expression:
    """`declared` gives the value of a name that is not to be looked up in a workspace."""
    operands = tuple(as_matlab(child, interpreter, declared) for child in model.children(expression))
    match expression:
        case model.Number(value):
            return syntax.Constant(value)
        case model.Name(name, shift):
            if (number := declared(expression)) is not None:
                return syntax.Constant(number)
            return _call(name, (syntax.Constant(float(shift)),)) if shift else syntax.Name(name)
        case model.Operation("neg"):
            return syntax.Unary("-", operands[0])
        case model.Operation(operator) if not operator.isidentifier():
            return syntax.Chain(operands[0], [("~=" if operator == "!=" else operator, operands[1])])
        case model.Operation(name) | model.Call(name):
            return _call(name, operands)
        case model.MatlabExpression(text):
            body = interpreter.parse(text).body
            if len(body) != 1 or not isinstance(body[0], syntax.Evaluate):
                raise UnsupportedError("dsge cannot read this as a MATLAB expression")
            return body[0].value
    return operands[0]


def _call(name: str, arguments: tuple[syntax.Expression, ...]) -> syntax.Expression:
    return syntax.Indexed(syntax.Name(name), [syntax.Step("(", arguments)])


def matlab_value(
    interpreter: Interpreter,
    expression: model.Expression,
    declared: Callable[[model.Name], float | None],
    convert: Callable[[Value], Converted],
) -> Converted | Unknown:
    interpreter.place = expression.place
    with interpreter.entered():
        try:
            return convert(evaluate(as_matlab(expression, interpreter, declared), interpreter.base))
        except StatementError as error:
            return interpreter.absorb(error)
        except PYTHON_FAILURES as error:
            return interpreter.absorb(InternalError(error))


def one_number(value: Value) -> Floats:
    if len(numbers := real_vector(value)) != 1:
        raise MatlabError(f"a {describe(value)} stands where one number is needed")
    return numbers
