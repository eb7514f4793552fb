"""The values of expressions."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from dsgecli.matlab.failures import MatlabError, StatementError, UnsupportedError
from dsgecli.matlab.frames import Call, Frame
from dsgecli.matlab.indexing import folded, select
from dsgecli.matlab.operators import binary, concatenate, number_range, unary
from dsgecli.matlab.syntax import (
    Anonymous,
    Chain,
    Constant,
    Expression,
    Handle,
    Indexed,
    Matrix,
    Name,
    Range,
    Step,
    Unary,
    walk,
)
from dsgecli.matlab.table import Table
from dsgecli.matlab.values import (
    EMPTY,
    Function,
    Object,
    Structs,
    Value,
    as_array,
    as_float,
    as_text,
    as_texts,
    cell_of,
    describe,
    elements,
    is_cell,
    is_string,
    is_true,
    known,
    shape_of,
)

# What `end` refers to: the value being indexed, which subscript this is, and how many there are.
Ending: TypeAlias = tuple[Value, int, int] | None
_PACKAGES = ("containers", "matlab", "matlab.lang")


def evaluate(node: Expression, frame: Frame, ending: Ending = None) -> Value:
    """One value, which is known."""
    if type(node) is Constant:
        return node.value
    if type(node) is Name and type(number := frame.variables.get(node.name)) is float:
        return number
    if type(node) is Chain:
        value = evaluate(node.first, frame, ending)
        for symbol, operand in node.rest:
            if symbol in ("&&", "||"):
                value = is_true(value)
                if value != (symbol == "||"):
                    value = is_true(evaluate(operand, frame, ending))
            else:
                value = _charged(binary(symbol, value, evaluate(operand, frame, ending)), frame)
        return value
    match node:
        case Unary(symbol, operand):
            return _charged(unary(symbol, evaluate(operand, frame, ending)), frame)
        case Range(bounds):
            values = [evaluate(bound, frame, ending) for bound in bounds]
            if isinstance(values[0], Object):
                return _charged(values[0].operated(":", values), frame)
            return _charged(number_range(*range_bounds(values)), frame)
        case Matrix():
            return _charged(_matrix(node, frame, ending), frame)
        case Handle(name):
            return handle(name, frame)
        case Anonymous():
            return _closure(node, frame)
    return only(evaluate_all(node, frame, ending))


def only(values: Sequence[Value]) -> Value:
    if not values:
        raise MatlabError("this gives no value")
    return known(values[0])


def range_bounds(values: Sequence[Value]) -> tuple[float, float, float]:
    if any(0 in shape_of(value) for value in values):
        return 1.0, 1.0, 0.0
    # `1:size(x)` is common, and means the first of its numbers.
    first, *step, last = (as_float(v if type(v) is float else select(v, [1.0])) for v in values)
    return first, step[0] if step else 1.0, last


def evaluate_all(node: Expression, frame: Frame, ending: Ending = None, outputs: int = 1) -> Sequence[Value]:
    """A function's outputs, the list that `c{:}` stands for, or one value. Any of them may be Unknown."""
    base, steps = (node.base, node.steps) if type(node) is Indexed else (node, [])
    values: Sequence[Value]
    if type(base) is not Name:
        values = [evaluate(base, frame, ending)]
    elif base.name == "end" and ending:
        values = [float(folded(shape_of(ending[0]), ending[2])[ending[1]])]
    elif frame.has(base.name):
        value = frame.peek(base.name) if steps else frame.get(base.name)
        values = [] if value is None else [value]
    else:
        name = base.name
        while steps and steps[0].kind == "." and (name in _PACKAGES or _is_package(name, steps[0], frame)):
            name, steps = f"{name}.{as_text(evaluate(steps[0].arguments[0], frame))}", steps[1:]
        callee = frame.interpreter.functions.require(name, frame)
        written: Sequence[Expression] = ()
        if steps and steps[0].kind == "(":
            written, steps = steps[0].arguments, steps[1:]
        values = callee(Call(name, frame, _lenient(written, frame, ending), 1 if steps else outputs, written))
        values = [_charged(value, frame) for value in values[: max(outputs, 1)]]
    for position, step in enumerate(steps, 1):
        values = _follow(only(values), step, frame, ending, outputs if position == len(steps) else 1)
    return values


def _is_package(name: str, step: Step, frame: Frame) -> bool:
    """As the folder is in which Dynare puts a model's own functions."""
    field = step.arguments[0]
    return isinstance(field, Constant) and bool(
        frame.interpreter.host.function(f"{name}.{field.value}") or frame.interpreter.folders.packages(name)
    )


def _follow(value: Value, step: Step, frame: Frame, ending: Ending, outputs: int) -> Sequence[Value]:
    if step.kind == ".":
        field = evaluate(step.arguments[0], frame, ending)
        if isinstance(value, Table) and type(field) is float:
            return [value.part("{", [":", field])]
        name = as_text(field)
        if isinstance(value, Structs):
            return [struct.get(name, EMPTY) for struct in elements(value)]
        if isinstance(value, Object):
            return [value.part(".", [name])]
        if not isinstance(value, dict):
            raise MatlabError(f"a {describe(value)} has no field `{name}`")
        if name not in value:
            raise UnsupportedError(f"there is no field `{name}`")
        return [value[name]]
    if isinstance(value, Function) and step.kind == "(":
        return value.call(_lenient(step.arguments, frame, ending), outputs)[: max(outputs, 1)]
    if isinstance(value, Object):
        return [_charged(value.part(step.kind, subscripts(step, value, frame)), frame)]
    if step.kind == "{" and is_string(value):
        value = cell_of((text[:] for text in as_texts(value)), shape_of(value))
    if step.kind == "{" and not is_cell(value):
        raise MatlabError(f"a {describe(value)} cannot be indexed with braces")
    chosen = _charged(select(value, subscripts(step, value, frame)), frame)
    return elements(as_array(chosen)) if step.kind == "{" else [chosen]


def subscripts(step: Step, indexed: Value, frame: Frame) -> list[Value]:
    count = len(step.arguments)
    return [
        known(value)
        for position, argument in enumerate(step.arguments)
        for value in evaluate_all(argument, frame, (indexed, position, count))
    ]


def _lenient(nodes: Sequence[Expression], frame: Frame, ending: Ending) -> list[Value]:
    """An argument or a cell that fails is passed on as Unknown: it may never be needed."""
    values: list[Value] = []
    for node in nodes:
        try:
            values += evaluate_all(node, frame, ending)
        except StatementError as error:
            values.append(frame.interpreter.absorb(error))
    return values


def _charged(value: Value, frame: Frame) -> Value:
    if type(value) is not float:
        if isinstance(value, np.ndarray):
            frame.interpreter.budget.charge(value)
        elif isinstance(value, str):
            frame.interpreter.budget.spend(len(value) // 200)
        elif isinstance(value, Object):
            for array in value.arrays():
                frame.interpreter.budget.charge(array)
    return value


def _matrix(node: Matrix, frame: Frame, ending: Ending) -> Value:
    rows = []
    for row in node.rows:
        if node.cells:
            rows.append(cell_of(_lenient(row, frame, ending)))
        else:
            parts = [known(part) for item in row for part in evaluate_all(item, frame, ending)]
            rows.append(concatenate(parts, 1))  # type: ignore[arg-type]
    return cell_of([], (0, 0)) if node.cells and not rows else concatenate(rows, 0)


def handle(name: str, frame: Frame) -> Function:
    def call(arguments: Sequence[Value], outputs: int) -> Sequence[Value]:
        return frame.interpreter.functions.require(name, frame)(Call(name, frame, arguments, outputs))

    return Function(name, call)


def _closure(node: Anonymous, frame: Frame) -> Function:
    names = {part.name for part in walk(node.body) if isinstance(part, Name)}
    captured = {name: value for name in names if (value := frame.get(name)) is not None}

    def call(arguments: Sequence[Value], outputs: int) -> Sequence[Value]:
        record = Call("an anonymous function", frame, arguments, outputs)
        inner = Frame(frame.interpreter, frame.functions, captured | bind(node.parameters, record), call=record)
        with frame.interpreter.calling():
            return evaluate_all(node.body, inner, None, outputs)

    return Function("", call)


def bind(parameters: Sequence[str], call: Call) -> dict[str, Value]:
    variables = dict(zip(parameters, call.arguments, strict=False))
    if parameters and parameters[-1] == "varargin":
        variables["varargin"] = cell_of(call.arguments[len(parameters) - 1 :])
    elif len(call.arguments) > len(parameters):
        raise MatlabError(f"{call.name} is given more arguments than it takes")
    return variables
