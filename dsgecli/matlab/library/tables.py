"""Functions that make tables, and take them apart."""

from collections.abc import Sequence

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.frames import Call
from dsgecli.matlab.indexing import select
from dsgecli.matlab.library.arguments import argument_names, named_options
from dsgecli.matlab.library.registry import function, functions
from dsgecli.matlab.library.text import valid_name
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.operators import concatenate
from dsgecli.matlab.table import Table
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Value,
    as_array,
    as_int,
    as_texts,
    cell_of,
    elements,
    field_names,
    is_true,
    shape_of,
    structs_of,
    tidy,
)


def _named(columns: Sequence[Value], names: Sequence[str], pairs: Sequence[Value]) -> Table:
    options = named_options(pairs, variablenames=cell_of(names), rownames=EMPTY)
    return Table.of(as_texts(options["variablenames"]), columns, as_texts(options["rownames"]))


def packed(cells: Sequence[Value]) -> Value:
    """A column of numbers if each cell holds one, and else of cells."""
    return concatenate(cells, 0) if all(isinstance(cell, float | bool) for cell in cells) else cell_of(cells, (-1, 1))


@function("table", takes_call=True)
def _table(call: Call, *arguments: Value) -> Table:
    count = next((at for at, each in enumerate(arguments) if type(each) is str), len(arguments))
    names = [name or f"Var{at}" for at, name in enumerate(argument_names(call)[:count], 1)]
    return _named(arguments[:count], names, arguments[count:])


@function("array2table cell2table", takes_call=True)
def _array2table(call: Call, value: Value, *options: Value) -> Table:
    array, stem = as_array(value), argument_names(call)[0]
    check_shape(array.shape[1:], MAX_CELLS)
    columns = [
        select(array, [":", at + 1.0]) if call.name == "array2table" else packed(list(array[:, at]))
        for at in range(array.shape[1])
    ]
    names = [stem] if stem and len(columns) == 1 else [f"{stem or 'Var'}{at + 1}" for at in range(len(columns))]
    return _named(columns, names, options)


@function("struct2table")
def _struct2table(value: Value, *options: Value) -> Table:
    names = field_names(value)
    if isinstance(value, dict):
        return _named([cell_of([each]) if isinstance(each, str) else each for each in value.values()], names, options)
    return _named(
        [packed([each.get(name, EMPTY) for each in elements(as_array(value))]) for name in names], names, options
    )


def as_table(value: Value) -> Table:
    if not isinstance(value, Table):
        raise UnsupportedFormError
    return value


@function("table2cell")
def _table2cell(value: Value) -> Array:
    check_shape(shape_of(value), MAX_CELLS)
    return cell_of((cell for cells in as_table(value).cells() for cell in cells), shape_of(value))


@function("head tail", takes_call=True)
def _head(call: Call, value: Value, count: Value = 8.0) -> Value:
    rows = np.arange(1, shape_of(value)[0] + 1)
    return select(value, [tidy(rows[: as_int(count)] if call.name == "head" else rows[-as_int(count) :]), ":"])


functions({"table2array": lambda value: as_table(value).matrix(), "istable": lambda value: isinstance(value, Table)})


@function("rows2vars")
def _rows2vars(value: Value) -> Table:
    table = as_table(value)
    names = [valid_name(name) for name in table.row_names] or [f"Var{at + 1}" for at in range(table.shape[0])]
    columns = [packed(list(row)) for row in _table2cell(table)]
    return Table.of(["OriginalVariableNames", *names], [cell_of(table.columns, (-1, 1)), *columns])


@function("table2struct")
def _table2struct(value: Value, *options: Value) -> Value:
    table = as_table(value)
    if is_true(named_options(options, toscalar=False)["toscalar"]):
        return dict(table.columns)
    rows = (dict(zip(table.columns, row, strict=True)) for row in _table2cell(table))
    return structs_of(rows, (-1, 1), list(table.columns))


@function("removevars")
def _removevars(value: Value, names: Value) -> Value:
    return as_table(value).with_part("(", [":", names], None)


@function("renamevars")
def _renamevars(value: Value, old: Value, new: Value) -> Table:
    table = as_table(value)
    chosen = list(as_table(select(table, [":", old])).columns)
    if len(chosen) != len(as_texts(new)):
        raise MatlabError("`renamevars` needs a new name for each old one")
    renamed = dict(zip(chosen, as_texts(new), strict=True))
    return Table.of(
        [renamed.get(name, name)[:] for name in table.columns], list(table.columns.values()), table.row_names
    )
