"""`containers.Map`. Unlike other values, a map is shared by all the names that it is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from dsgecli.matlab.failures import MatlabError, UnsupportedFormError
from dsgecli.matlab.library.arguments import named_options
from dsgecli.matlab.library.registry import applied, function, functions
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.values import (
    Array,
    Function,
    Object,
    Value,
    as_array,
    as_float,
    as_text,
    cell_of,
    elements,
    is_cell,
    known,
    shape_of,
    tidy,
)


@dataclass(eq=False)
class Map(Object):
    key_type: str
    items: dict[Any, Value] = field(default_factory=dict)
    class_name = "containers.Map"

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.items), 1

    def lines(self) -> list[str]:
        return [f"Map with {len(self.items)} keys of type {self.key_type}"]

    def key(self, value: Value) -> str | float:
        return as_text(value)[:] if self.key_type == "char" else as_float(value)

    def part(self, kind: str, arguments: Sequence[Value]) -> Value:
        if len(arguments) != 1:
            raise MatlabError("a map takes one subscript")
        given = arguments[0]
        if kind == "(":
            if self.key(given) not in self.items:
                raise MatlabError(f"the map has no key `{self.key(given)}`")
            return self.items[self.key(given)]
        name = as_text(given)
        if name in ("isKey", "remove"):
            return Function(name, partial(self._method, name))
        if name in ("keys", "values"):
            return _keys(self) if name == "keys" else _values(self)
        if name not in ("KeyType", "Count", "length"):
            raise self.refusal(f"`{name}`")
        return self.key_type if name == "KeyType" else float(len(self.items))

    def _method(self, name: str, arguments: Sequence[Value], outputs: int) -> list[Value]:
        return [tidy((_is_key if name == "isKey" else _remove)(self, *map(known, arguments)))]

    def with_part(self, kind: str, arguments: Sequence[Value], new: Value | None) -> Value:
        if kind != "(" or len(arguments) != 1:
            raise self.refusal("this assignment")
        check_shape([len(self.items) + 1], MAX_CELLS)
        self.items[self.key(arguments[0])] = np.zeros((0, 0)) if new is None else new
        return self


def _listed(value: Value) -> list[Value]:
    return elements(value) if isinstance(value, np.ndarray) else [value]


@function("containers.Map")
def _map(*arguments: Value) -> Map:
    is_filled = bool(arguments) and not (
        isinstance(arguments[0], str) and arguments[0].lower() in ("keytype", "valuetype", "uniformvalues")
    )
    options = named_options(arguments[2 * is_filled :], keytype="char", valuetype="any", uniformvalues=True)
    if not is_filled:
        return Map(as_text(options["keytype"]))
    if len(arguments) < 2:
        raise MatlabError("a map needs values for its keys")
    keys = _listed(arguments[0])
    values = (
        _listed(arguments[1])
        if len(keys) != 1 or (is_cell(arguments[1]) and shape_of(arguments[1]) == (1, 1))
        else [arguments[1]]
    )
    if len(keys) != len(values):
        raise MatlabError("a map needs one value for each key")
    made = Map("char" if not keys or isinstance(keys[0], str) else "double")
    made.items.update(zip(map(made.key, keys), values, strict=True))
    return made


def _keys(table: Map) -> Array:
    return cell_of(sorted(table.items))


def _values(table: Map, keys: Value | None = None) -> Array:
    wanted = _keys(table) if keys is None else as_array(keys)
    return cell_of((table.part("(", [key]) for key in elements(wanted)), wanted.shape)


def _is_key(table: Map, keys: Value) -> Any:
    found = [
        isinstance(key, str | float) and key in table.items for key in (_listed(keys) if is_cell(keys) else [keys])
    ]
    return np.array(found, dtype=bool).reshape(shape_of(keys) if is_cell(keys) else 1, order="F")


def _remove(table: Map, keys: Value) -> Map:
    for key in _listed(keys):
        table.part("(", [key])
        del table.items[table.key(key)]
    return table


def _on_map(method: Any) -> Any:
    def apply(table: Value, *arguments: Value) -> Any:
        if not isinstance(table, Map):
            raise UnsupportedFormError
        return applied(method, table, *arguments)

    return apply


functions({"keys": _on_map(_keys), "values": _on_map(_values), "isKey": _on_map(_is_key), "remove": _on_map(_remove)})
