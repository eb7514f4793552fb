"""The value of an expression outside the model block, at the current values."""

import math
from collections.abc import Callable, Collection

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Problem, did_you_mean
from dsgecli.language.expressions import Call, Expression, MatlabExpression, Name, walk
from dsgecli.matlab.failures import Unknown
from dsgecli.model.lowering import value_of
from dsgecli.state.values import CurrentValues


class NoValueError(InputError):
    """A value cannot be computed. Whatever it is assigned to becomes unknown, which matters only if needed."""


def assigned(values: CurrentValues, name: str, expression: Expression) -> CurrentValues:
    if name in values.pinned:
        return values
    try:
        return values.with_value(name, evaluate(values, expression, purpose=name))
    except NoValueError as error:
        return values.without_value(name, error)


def assigned_outside_blocks(values: CurrentValues, name: str, expression: Expression) -> CurrentValues:
    """Here a MATLAB array or series may share its name with a variable of the model, which it leaves as it is.

    In a parameter's value, Dynare takes such a name for the model's variable; so does this, unless the array was
    itself assigned here, which Dynare does not allow.
    """
    workspace, is_parameter = values.workspace, name in values.model.parameters
    named = {part.name for part in walk(expression) if isinstance(part, Name) and part.name in values.model.leaves}
    arrays = {
        each
        for each in named.difference(values.model.parameters)
        if workspace.holds_array(each, of_any_origin=not is_parameter)
    }
    replaces_array = workspace.holds_array(name, of_any_origin=False)
    may_be_array = not is_parameter and (replaces_array or _needs_matlab(values, expression))
    if name in values.pinned or not (arrays or may_be_array):
        return assigned(values, name, expression)
    declared = _declared(values, name, arrays)
    try:
        if is_parameter:
            found: Floats | Unknown | None = workspace.numbers(expression, declared, single=True)
        else:
            found = workspace.number_or_array(name, expression, declared)
        if found is None:
            return values
        return values.with_value(name, _real(float(_known(found, expression, name)[0]), expression, name))
    except NoValueError as error:
        return values.without_value(name, error)


def evaluate(values: CurrentValues, expression: Expression, purpose: str = "") -> float:
    """`purpose` names what the value is for, in the error if there is none."""
    if _needs_matlab(values, expression):
        value = float(_by_matlab(values, expression, purpose, single=True)[0])
    else:
        value = value_of(expression, lambda part: _value_of_name(values, part, purpose))
    return _real(value, expression, purpose)


def _real(value: float, expression: Expression, purpose: str) -> float:
    if math.isnan(value):
        raise NoValueError(
            "undefined-value",
            f"the value of `{purpose}` is not a real number" if purpose else "this is not a real number",
            expression.place,
            help="look for 0/0, or a root, power or log of a negative number",
        )
    return value


def evaluate_series(values: CurrentValues, expression: Expression) -> Floats:
    """For an expression that may be a vector."""
    if _needs_matlab(values, expression):
        return _by_matlab(values, expression, "", single=False)
    return np.array([evaluate(values, expression)])


def _needs_matlab(values: CurrentValues, expression: Expression) -> bool:
    return any(
        part.name not in values.model.leaves and values.workspace.knows(part.name)
        if isinstance(part, Name)
        else isinstance(part, Call | MatlabExpression)
        for part in walk(expression)
    )


def _declared(values: CurrentValues, purpose: str, arrays: Collection[str] = ()) -> Callable[[Name], float | None]:
    def declared(name: Name) -> float | None:
        is_own = name.name in values.model.leaves and name.name not in arrays
        return _value_of_name(values, name, purpose) if is_own else None

    return declared


def _by_matlab(values: CurrentValues, expression: Expression, purpose: str, *, single: bool) -> Floats:
    return _known(values.workspace.numbers(expression, _declared(values, purpose), single=single), expression, purpose)


def _known(found: Floats | Unknown, expression: Expression, purpose: str) -> Floats:
    if isinstance(found, Unknown):
        consequence = f"`{purpose}` has no value" if purpose else "a value is missing"
        raise NoValueError.from_problems(found.error(consequence, expression.place).problems)
    return found


def _value_of_name(values: CurrentValues, part: Expression, purpose: str) -> float:
    if not isinstance(part, Name):
        raise NoValueError("syntax", "this can be used only in the model block", part.place)
    name, value, declared = part.name, values.value(part.name), values.model.leaves
    if name in values.unknown:
        raise NoValueError.from_problems(values.unknown[name].problems)
    if not math.isnan(value):
        return value
    if name not in declared and name.lower() in ("pi", "inf"):
        return math.pi if name.lower() == "pi" else math.inf
    if values.doubt and name not in declared:  # The file that is missing may well have set it.
        raise NoValueError.from_problems(values.doubt.problems)
    use = f"`{purpose}` is computed from `{name}`" if purpose else f"`{name}` is used"
    hint = "" if name in declared else did_you_mean(name, [*declared, *values.workspace.names()])
    help = hint or f"statements run in order: set `{name}` before this one"
    message = f"{use} before `{name}` has a value"
    raise NoValueError.from_problems([Problem("used-before-set", message, part.place, help=help, root=name)])
