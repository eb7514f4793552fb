"""Structs and arrays of them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dsgecli.matlab.assignment import with_replaced
from dsgecli.matlab.evaluation import evaluate
from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.indexing import select
from dsgecli.matlab.library.arguments import is_empty
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.library.shapes import along
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.operators import aligned
from dsgecli.matlab.syntax import Constant, Indexed, Step
from dsgecli.matlab.values import (
    Array,
    Value,
    as_array,
    as_text,
    as_texts,
    cell_of,
    class_of,
    elements,
    field_names,
    holds_strings,
    is_cell,
    shape_of,
    structs_of,
)


@function("struct", takes_unknown=True)
def _struct(*pairs: Value) -> Value:
    """Cell arrays among the values make an array of structs."""
    if len(pairs) == 1 and (class_of(pairs[0]) == "struct" or is_empty(pairs[0])):
        return pairs[0] if class_of(pairs[0]) == "struct" else structs_of([], (0, 0), ())
    if len(pairs) % 2:
        raise UnsupportedFormError("a field that has no value")
    fields = dict(zip(map(as_text, pairs[::2]), pairs[1::2], strict=True))
    columns = [
        as_array(each) if is_cell(each) and not holds_strings(each) else cell_of([each]) for each in fields.values()
    ]
    if not columns:
        return {}
    spread = np.broadcast_arrays(*aligned(*columns))
    check_shape(spread[0].shape, MAX_CELLS)
    structs = (dict(zip(fields, row, strict=True)) for row in zip(*map(elements, spread), strict=True))
    return structs_of(structs, spread[0].shape, list(fields))


@function("isfield")
def _isfield(value: Value, names: Value) -> Any:
    present = field_names(value) if class_of(value) == "struct" else []
    asked = as_array(names) if is_cell(names) else cell_of([names])
    return np.array([isinstance(name, str) and name in present for name in asked.flat], bool).reshape(asked.shape)


def _with_fields(value: Value, names: Sequence[str]) -> Array:
    return structs_of(elements(as_array(value)), shape_of(value), names)


@function("rmfield")
def _rmfield(value: Value, names: Value) -> Array:
    """A field that is not there is no error, since `M_` and `oo_` lack some of Dynare's."""
    removed = as_texts(names)
    return _with_fields(value, [name for name in field_names(value) if name not in removed])


@function("orderfields")
def _orderfields(value: Value, model: Value | None = None) -> Array:
    names = field_names(value)
    if model is None or class_of(model) == "struct":
        order = sorted(names) if model is None else field_names(model)
    else:
        order = as_texts(select(cell_of(names), [model]) if class_of(model) == "double" else model)
    if sorted(order) != sorted(names):
        raise MatlabError("the order must name each field once")
    return _with_fields(value, order)


@function("cell2struct")
def _cell2struct(cells: Value, fields: Value, dimension: Value = 1.0) -> Value:
    (array, axis), names = along(as_array(cells), dimension), as_texts(fields)
    if not is_cell(array) or array.shape[axis] != len(names):
        raise MatlabError("`cell2struct` needs a cell array with one name for each field")
    moved = np.moveaxis(array, axis, 0)
    rows = moved.reshape(len(names), math.prod(moved.shape[1:]), order="F").T
    return structs_of((dict(zip(names, row, strict=True)) for row in rows), (*moved.shape[1:], 1), names)


@function("struct2cell")
def struct2cell(value: Value) -> Array:
    names, structs = field_names(value), as_array(value)
    check_shape([len(names), structs.size], MAX_CELLS)
    return cell_of((each[name] for each in elements(structs) for name in names), (len(names), *structs.shape))


def _steps(path: Sequence[Value]) -> tuple[Step, ...]:
    """Names of fields, and subscripts in cells."""
    return tuple(
        Step("(", tuple(map(Constant, elements(as_array(step))))) if is_cell(step) else Step(".", (Constant(step),))
        for step in path
    )


@function("getfield", takes_call=True)
def _getfield(call: Call, value: Value, *path: Value) -> Value:
    return evaluate(Indexed(Constant(value), list(_steps(path))), call.frame)


@function("setfield", takes_call=True)
def _setfield(call: Call, value: Value, name: Value, first: Value, *rest: Value) -> Value:
    given = [name, first, *rest]
    return with_replaced(value, _steps(given[:-1]), given[-1], call.frame, False)


@function("fieldnames fields")
def _fieldnames(value: Value) -> Array:
    return cell_of(field_names(value), (-1, 1))
