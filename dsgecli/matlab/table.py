"""MATLAB's table: named columns of one height, and perhaps names for the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsgecli.matlab.display import brief
from dsgecli.matlab.failures import MatlabError
from dsgecli.matlab.indexing import delete, select, store
from dsgecli.matlab.operators import concatenate
from dsgecli.matlab.values import (
    Array,
    Object,
    Struct,
    Value,
    as_array,
    as_struct,
    as_text,
    as_texts,
    as_vector,
    cell_of,
    elements,
    is_cell,
    is_text,
    known,
    shape_of,
    tidy,
)

_MOST_ROWS_SHOWN = 200


@dataclass(frozen=True, eq=False)
class Table(Object):
    columns: Struct
    row_names: Sequence[str] = ()
    class_name = "table"

    def __post_init__(self) -> None:
        if len({shape_of(each)[0] for each in self.columns.values()} | ({len(self.row_names)} - {0})) > 1:
            raise MatlabError("the columns and row names of a table differ in length")

    @staticmethod
    def of(names: Sequence[str], columns: Sequence[Value], row_names: Sequence[str] = ()) -> "Table":
        if not len(set(names)) == len(names) == len(columns):
            raise MatlabError("a table needs a name of its own for each column")
        return Table(
            {name[:]: each for name, each in zip(names, columns, strict=True)}, [name[:] for name in row_names]
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return next((shape_of(each)[0] for each in self.columns.values()), len(self.row_names)), len(self.columns)

    def arrays(self) -> list[Array]:
        return [each.arrays()[0] if isinstance(each, Object) else as_array(each) for each in self.columns.values()]

    def cells(self) -> list[list[Value]]:
        """Column by column."""
        return [
            [_content(select(each, [row + 1.0, ":"])) for row in range(self.shape[0])] for each in self.columns.values()
        ]

    def lines(self) -> list[str]:
        count = min(self.shape[0], _MOST_ROWS_SHOWN)
        shown = self._chosen([np.arange(1.0, count + 1).reshape(1, -1), ":"])
        texts = [[name, *map(_shown, cells)] for name, cells in zip(self.columns, shown.cells(), strict=True)]
        padded = [[text.rjust(max(map(len, each))) for text in each] for each in texts]
        if self.row_names:
            padded.insert(0, [name.ljust(max(map(len, shown.row_names))) for name in ["", *shown.row_names]])
        more = [f"and {self.shape[0] - count} more rows"] if count < self.shape[0] else []
        return ["  ".join(row) for row in zip(*padded, strict=True)] + more

    def _subscripts(self, arguments: Sequence[Value]) -> tuple[Value, list[str]]:
        if len(arguments) != 2:
            raise MatlabError("a table needs two subscripts")
        names = list(self.columns)
        chosen = select(cell_of(names), [_numbered(arguments[1], names)])
        return _numbered(arguments[0], self.row_names), as_texts(chosen)

    def _chosen(self, arguments: Sequence[Value]) -> "Table":
        rows, names = self._subscripts(arguments)
        row_names = as_texts(select(cell_of(self.row_names), [rows])) if self.row_names else ()
        return Table({name: select(self.columns[name], [rows, ":"]) for name in names}, row_names)

    def matrix(self) -> Value:
        return concatenate(list(self.columns.values()), 1)

    def part(self, kind: str, arguments: Sequence[Value]) -> Value:
        if kind != ".":
            return self._chosen(arguments) if kind == "(" else self._chosen(arguments).matrix()
        name = as_text(arguments[0])
        if name in self.columns:
            return self.columns[name]
        if name == "Properties":
            return {"VariableNames": cell_of(self.columns), "RowNames": cell_of(self.row_names, (-1, 1))}
        if name in ("Variables", "Row"):
            return self.matrix() if name == "Variables" else cell_of(self.row_names, (-1, 1))
        raise MatlabError(f"the table has no column `{name}`")

    def with_part(self, kind: str, arguments: Sequence[Value], new: Value | None) -> Value:
        if kind == "." and (name := as_text(arguments[0])) == "Properties" and new is not None:
            names, row_names = (as_texts(as_struct(new)[key]) for key in ("VariableNames", "RowNames"))
            return Table.of(names, list(self.columns.values()), row_names)
        if kind == "." and new is not None:
            return replace(self, columns={**self.columns, name: known(new)})
        if kind == "{" and isinstance(label := arguments[-1], str) and label not in (":", *self.columns):
            widened = replace(self, columns={**self.columns, label: tidy(np.zeros((self.shape[0], 1)))})
            return widened.with_part(kind, arguments, new)
        rows, names = (":", [name]) if kind == "." else self._subscripts(arguments)
        if new is None and isinstance(rows, str):
            return replace(self, columns={key: each for key, each in self.columns.items() if key not in names})
        if new is None:
            kept = delete(np.arange(1.0, self.shape[0] + 1).reshape(1, -1), [rows])
            return self._chosen([kept, ":"])
        if isinstance(new, Table):
            parts = list(new.columns.values())
        else:
            parts = (
                [new] * len(names)
                if shape_of(new) == (1, 1)
                else [select(new, [":", at + 1.0]) for at in range(shape_of(new)[1])]
            )
            if kind == "(":
                parts = [
                    part if is_cell(self.columns[key]) else concatenate(elements(as_array(part)), 0)
                    for key, part in zip(names, parts, strict=True)
                ]
        changed = {key: store(self.columns[key], [rows, ":"], part) for key, part in zip(names, parts, strict=True)}
        return replace(self, columns=self.columns | changed)

    def joined(self, parts: Sequence[Value], axis: int) -> Value:
        tables = [part for part in parts if isinstance(part, Table)]
        if len(tables) < len(parts):
            return super().joined(parts, axis)
        tables = [table for table in tables if table.columns] or [self]
        if axis:
            names = [name for table in tables for name in table.columns]
            columns = [each for table in tables for each in table.columns.values()]
            return Table.of(names, columns, max((table.row_names for table in tables), key=len))
        if any(table.columns.keys() != tables[0].columns.keys() for table in tables):
            raise MatlabError("these tables have different columns")
        stacked = {name: concatenate([table.columns[name] for table in tables], 0) for name in tables[0].columns}
        return Table(stacked, [name for table in tables for name in table.row_names])


def _numbered(subscript: Value, names: Sequence[str]) -> Value:
    if not (is_cell(subscript) or is_text(subscript)) or (isinstance(subscript, str) and subscript == ":"):
        return subscript
    if lacking := set(as_texts(subscript)) - set(names):
        raise MatlabError(f"the table has no `{min(lacking)}`")
    return tidy(np.array([names.index(name) + 1 for name in as_texts(subscript)]))


def _content(value: Value) -> Value:
    return as_array(value).item() if is_cell(value) and shape_of(value) == (1, 1) else value


def _shown(value: Value) -> str:
    if isinstance(value, Object):
        return " ".join(value.lines())
    is_row = isinstance(value, np.ndarray) and value.dtype.kind == "f" and value.size <= 20
    return "  ".join(map(brief, as_vector(value).tolist())) if is_row else brief(value)
