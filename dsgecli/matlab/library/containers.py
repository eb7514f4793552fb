"""Structs and cell arrays."""

from typing import Any

import numpy as np

from dsgecli.matlab.evaluation import only
from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.library.workspace import as_function
from dsgecli.matlab.limits import MAX_CELLS, Budget, check_shape
from dsgecli.matlab.operators import concatenate
from dsgecli.matlab.values import (
    Array,
    Function,
    Structs,
    Value,
    as_array,
    as_numbers,
    as_struct,
    as_text,
    as_texts,
    cell_of,
    class_of,
    elements,
    field_names,
    is_cell,
    is_true,
    known,
    shape_of,
    tidy,
)


@function("struct", takes_unknown=True)
def _struct(*pairs: Value) -> Value:
    """Cell arrays among the values make an array of structs."""
    fields = dict(zip(map(as_text, pairs[::2]), pairs[1::2], strict=True))
    columns = {name: as_array(value) if is_cell(value) else cell_of([value]) for name, value in fields.items()}
    if not columns:
        return {}
    check_shape(np.broadcast_shapes(*(column.shape for column in columns.values())), MAX_CELLS)
    spread = np.broadcast_arrays(*columns.values())
    structs = (dict(zip(fields, row, strict=True)) for row in zip(*map(elements, spread), strict=True))
    return tidy(cell_of(structs, spread[0].shape).view(Structs))


@function("isfield")
def _isfield(value: Value, names: Value) -> Any:
    present = field_names(value) if class_of(value) == "struct" else []
    return np.reshape(
        [name in present for name in as_texts(names)], shape_of(names) if is_cell(names) else 1, order="F"
    )


@function("cell2mat")
def _cell2mat(cells: Value) -> Value:
    return concatenate([concatenate(list(map(known, row)), 1) for row in as_array(cells)], 0)


@function("num2cell")
def _num2cell(value: Value) -> Array:
    check_shape(shape_of(value), MAX_CELLS)
    return cell_of(map(tidy, elements(as_array(value))), shape_of(value))


@function("cell2struct")
def _cell2struct(cells: Value, names: Value, dimension: Value = 1.0) -> Value:
    return dict(zip(as_texts(names), elements(as_array(cells)), strict=True))


@function("deal", takes_call=True, takes_unknown=True)
def _deal(call: Call, *values: Value) -> tuple[Value, ...]:
    return values * call.outputs if len(values) == 1 else values


@function("cellfun arrayfun", takes_call=True)
def _apply_to_each(call: Call, target: Value, *arguments: Value) -> tuple[Value, ...]:
    uniform = True
    if len(arguments) > 2 and isinstance(arguments[-2], str) and arguments[-2].lower().startswith("un"):
        uniform, arguments = is_true(arguments[-1]), arguments[:-2]
    apply, shape = as_function(target, call), shape_of(arguments[0])
    lists = [elements(as_array(each) if call.name == "cellfun" else _num2cell(each)) for each in arguments]
    results = [apply.call(items, call.outputs) for items in zip(*lists, strict=True)]
    outputs = []
    for position in range(call.outputs or min(map(len, results), default=0)):
        values = [only(result[position:]) for result in results]
        if uniform and any(shape_of(value) != (1, 1) for value in values):
            raise MatlabError(f"`{call.name}` needs single values, or 'UniformOutput', false")
        joined = as_array(concatenate(values, 1)) if uniform else cell_of(values)
        outputs.append(joined.reshape(shape, order="F"))
    return tuple(outputs)


@function("bsxfun", takes_call=True)
def _bsxfun(call: Call, target: Value, left: Value, right: Value) -> Value:
    return only(as_function(target, call).call([left, right], 1))


def are_equal(left: Value, right: Value, budget: Budget) -> bool:
    budget.spend()
    if shape_of(left) != shape_of(right):
        return False
    if isinstance(left, dict) and isinstance(right, dict):
        return left.keys() == right.keys() and all(are_equal(left[name], right[name], budget) for name in left)
    if isinstance(left, Function | dict) or isinstance(right, Function | dict):
        return left is right
    a, b = as_array(left), as_array(right)
    if object in (a.dtype, b.dtype):
        pairs = zip(elements(a), elements(b), strict=True)
        return a.dtype == b.dtype and all(are_equal(one, other, budget) for one, other in pairs)
    budget.charge(a)
    return bool(np.array_equal(as_numbers(a), as_numbers(b)))


@function("isequal", takes_call=True)
def _isequal(call: Call, first: Value, *others: Value) -> bool:
    return all(are_equal(first, other, call.frame.interpreter.budget) for other in others)


functions(
    {
        "fieldnames fields": lambda value: cell_of(field_names(value), (-1, 1)),
        "getfield": lambda value, name: as_struct(value)[as_text(name)],
        "setfield": lambda value, name, item: {**as_struct(value), as_text(name): item},
        "rmfield": lambda value, names: {k: v for k, v in as_struct(value).items() if k not in as_texts(names)},
        "struct2cell": lambda value: cell_of(as_struct(value).values(), (-1, 1)),
    }
)
