"""Cell arrays, and what works on each element of any container."""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from dsgecli.matlab.evaluation import only
from dsgecli.matlab.failures import MatlabError, UnsupportedError, WrongKindError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.indexing import select
from dsgecli.matlab.library.arguments import as_ints, is_word, named_options
from dsgecli.matlab.library.registry import TABLE, function
from dsgecli.matlab.library.shapes import along, axis_of
from dsgecli.matlab.library.structs import struct2cell
from dsgecli.matlab.library.workspace import as_function
from dsgecli.matlab.limits import MAX_CELLS, Budget, check_shape
from dsgecli.matlab.operators import aligned, concatenate
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Function,
    Object,
    Value,
    as_array,
    as_numbers,
    as_strings,
    as_struct,
    as_text,
    as_vector,
    cell_of,
    describe,
    elements,
    field_names,
    is_cell,
    is_string,
    is_true,
    known,
    shape_of,
    tidy,
)


@function("cell2mat")
def _cell2mat(cells: Value) -> Value:
    def joined(part: Any) -> Value:
        """The last dimension is joined last."""
        slices = np.moveaxis(part, -1, 0)
        return concatenate(list(map(known if part.ndim == 1 else joined, slices)), part.ndim - 1)

    if not is_cell(cells):
        raise MatlabError(f"a {describe(cells)} stands where a cell array is needed")
    array = as_array(cells)
    # Rows are made first, since their cells may differ in width from row to row.
    if array.ndim == 2:
        return concatenate([concatenate(list(map(known, row)), 1) for row in array], 0)
    return joined(array)


def _blocks(array: Array, lengths: Sequence[Sequence[int]]) -> Array:
    """Cells of these lengths along each dimension."""
    check_shape(shape := tuple(map(len, lengths)), MAX_CELLS)
    spans = [[slice(*ends) for ends in pairwise(np.cumsum([0, *each]))] for each in lengths]
    return cell_of((tidy(array[backwards[::-1]].copy()) for backwards in product(*spans[::-1])), shape)


@function("num2cell")
def _num2cell(value: Value, kept: Value = EMPTY) -> Array:
    array = as_strings(value) if is_string(value) else as_array(value)
    whole = [axis_of(each) for each in as_vector(kept).tolist()]
    if whole or is_cell(array):
        return _blocks(array, [[side] if axis in whole else [1] * side for axis, side in enumerate(array.shape)])
    check_shape(array.shape, MAX_CELLS)
    return cell_of(map(tidy, elements(array)), array.shape)


@function("mat2cell")
def _mat2cell(value: Value, first: Value, *rest: Value) -> Array:
    lengths = [as_ints(each) for each in (first, *rest)]
    array = along(as_array(value), float(len(lengths)))[0]
    lengths += [[side] for side in array.shape[len(lengths) :]]
    if tuple(map(sum, lengths)) != array.shape or any(length < 0 for each in lengths for length in each):
        raise MatlabError(f"these lengths do not add up to a {describe(value)}")
    return _blocks(array, lengths)


@function("deal", takes_call=True, takes_unknown=True)
def _deal(call: Call, *values: Value) -> tuple[Value, ...]:
    return values * call.outputs if len(values) == 1 else values


def _first_option(arguments: Sequence[Value]) -> int:
    for at, each in enumerate(arguments[1:], 1):
        word = each.lower() if isinstance(each, str) and len(each) > 1 else "none"
        if "uniformoutput".startswith(word) or "errorhandler".startswith(word):
            return at
    return len(arguments)


@function("cellfun arrayfun structfun", takes_call=True)
def _apply_to_each(call: Call, target: Value, first: Value, *rest: Value) -> tuple[Value, ...]:
    if is_word(target, "isclass") and len(rest) == 1:
        target, rest = "isa", (np.full(shape_of(first), as_text(rest[0]), dtype=object),)
    arguments = (first, *rest)
    count = _first_option(arguments)
    options = named_options(arguments[count:], uniformoutput=True, errorhandler=EMPTY)
    uniform, names = is_true(options["uniformoutput"]), []
    if call.name == "structfun":
        names, arrays = field_names(first), [struct2cell(as_struct(first))[..., 0]]
    elif call.name == "arrayfun":
        arrays = [_num2cell(each) for each in arguments[:count]]
    else:
        arrays = [as_array(each) for each in arguments[:count]]
    apply, shape = as_function(target, call), arrays[0].shape
    if not all(is_cell(array) and array.shape == shape for array in arrays):
        raise WrongKindError("the arrays are not all of one kind and size")
    results = []
    for index, items in enumerate(zip(*map(elements, arrays), strict=True), 1):
        call.frame.interpreter.budget.spend()
        results.append(_handled(call, apply, items, options["errorhandler"], index))
    outputs: list[Value] = []
    for position in range(call.outputs or min(map(len, results), default=1)):
        values = [only(result[position:]) for result in results]
        if uniform and any(shape_of(value) != (1, 1) for value in values):
            raise MatlabError(f"`{call.name}` needs single values, or 'UniformOutput', false")
        joined = as_array(concatenate(values, 1)) if uniform else cell_of(values)
        is_struct = call.name == "structfun" and not uniform
        outputs.append(dict(zip(names, values, strict=True)) if is_struct else joined.reshape(shape, order="F"))
    return tuple(outputs)


def _handled(call: Call, apply: Function, items: Sequence[Value], handler: Value, index: int) -> Sequence[Value]:
    if not isinstance(handler, Function):
        return apply.call(items, call.outputs)
    call.frame.interpreter.open_tries += 1
    try:
        return apply.call(items, call.outputs)
    except MatlabError as error:
        failure: Value = {"message": error.cause, "identifier": error.identifier, "index": float(index)}
    finally:
        call.frame.interpreter.open_tries -= 1
    return handler.call([failure, *items], call.outputs)


@function("bsxfun", takes_call=True)
def _bsxfun(call: Call, target: Value, left: Value, right: Value) -> Value:
    spread = np.broadcast_arrays(*aligned(as_array(left), as_array(right)))
    apply = as_function(target, call)
    if apply.name in TABLE or spread[0].ndim > 2 or not spread[0].size:
        return only(apply.call([left, right], 1))
    # The user's own function is promised no more than columns and single numbers.
    sides = [
        [select(each, [":", min(at + 1.0, shape_of(each)[1])]) for each in (left, right)]
        for at in range(spread[0].shape[1])
    ]
    return concatenate([only(apply.call(pair, 1)) for pair in sides], 1)


def are_equal(left: Value, right: Value, budget: Budget, equal_nan: bool = False) -> bool:
    budget.spend()
    if isinstance(left, str) and isinstance(right, str):
        return left == right
    if shape_of(left) != shape_of(right):
        return False
    if isinstance(left, dict) and isinstance(right, dict):
        return left.keys() == right.keys() and all(
            are_equal(left[name], right[name], budget, equal_nan) for name in left
        )
    if isinstance(left, Object) or isinstance(right, Object):
        if left is not right:
            raise UnsupportedError("tables, maps and dates cannot be compared as wholes")
        return True
    if isinstance(left, Function | dict) or isinstance(right, Function | dict):
        return left is right
    a, b = as_array(left), as_array(right)
    if object in (a.dtype, b.dtype):
        pairs = zip(elements(a), elements(b), strict=True)
        return a.dtype == b.dtype and all(are_equal(one, other, budget, equal_nan) for one, other in pairs)
    budget.charge(a)
    return bool(np.array_equal(as_numbers(a), as_numbers(b), equal_nan))


@function("isequal isequaln", takes_call=True)
def _isequal(call: Call, first: Value, *others: Value) -> bool:
    return all(are_equal(first, other, call.frame.interpreter.budget, call.name == "isequaln") for other in others)
