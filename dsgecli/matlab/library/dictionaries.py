"""`dictionary`. Unlike a map, it is a value, keeps its keys in the order of entry, and takes arrays of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from dsgecli.matlab.display import brief
from dsgecli.matlab.failures import MatlabError, UnsupportedError, UnsupportedFormError
from dsgecli.matlab.library.arguments import named_options, one_of
from dsgecli.matlab.library.methods import WithMethods
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.limits import MAX_CELLS, check_shape
from dsgecli.matlab.operators import concatenate
from dsgecli.matlab.table import Table
from dsgecli.matlab.values import (
    EMPTY,
    Array,
    Function,
    Object,
    String,
    Value,
    as_array,
    as_text,
    cell_of,
    elements,
    holds_strings,
    is_cell,
    known,
    shape_of,
    tidy,
)


def _entries(value: Value) -> Array:
    """One cell for each key or value. Those of a true cell array stay cells, as they do in MATLAB."""
    if isinstance(value, str | Function | Object):
        return cell_of([String(value) if isinstance(value, str) else value])
    array = as_array(value)
    check_shape(array.shape, MAX_CELLS)
    is_wrapped = is_cell(array) and not holds_strings(array)
    items = map(String, elements(array)) if holds_strings(array) else elements(array)
    return cell_of((cell_of([item]) if is_wrapped else item for item in items), array.shape)


def _keys(value: Value) -> Array:
    keys = _entries(value)
    if not all(isinstance(key, str | float | bool) for key in keys.flat):
        raise UnsupportedError("the keys of a dictionary can only be strings or numbers")
    return keys


def _packed(items: Sequence[Value], shape: tuple[int, ...]) -> Value:
    return items[0] if len(items) == 1 else tidy(as_array(concatenate(items, 0)).reshape(shape, order="F"))


@dataclass(frozen=True, eq=False)
class Dictionary(WithMethods):
    items: Mapping[Any, Value]
    class_name = "dictionary"

    @property
    def shape(self) -> tuple[int, ...]:
        return 1, 1

    def lines(self) -> list[str]:
        return [f"{brief(key)} --> {brief(value)}" for key, value in self.items.items()]

    def arrays(self) -> list[Array]:
        return [np.empty(len(self.items), object)]

    def part(self, kind: str, arguments: Sequence[Value]) -> Value:
        if len(arguments) != 1:
            raise MatlabError("a dictionary takes one subscript")
        if kind == "." and as_text(arguments[0]) in ("keys", "values"):
            return _packed(list(self.items if arguments[0] == "keys" else self.items.values()), (-1, 1))
        if kind == ".":
            return self.named_part(as_text(arguments[0]))
        found = self.lookup(arguments[0])
        if kind == "{" and not (is_cell(found) and shape_of(found) == (1, 1)):
            raise self.refusal("braces round anything but one cell")
        return as_array(found).item() if kind == "{" else found

    def with_part(self, kind: str, arguments: Sequence[Value], new: Value | None) -> Value:
        if kind == "." or len(arguments) != 1:
            raise self.refusal("this assignment")
        if kind == "{":
            return self.insert(arguments[0], cell_of([EMPTY if new is None else new]))
        return self.remove(arguments[0]) if new is None else self.insert(arguments[0], known(new))

    def lookup(self, wanted: Value, *options: Value) -> Value:
        keys, fallback = _keys(wanted), named_options(options, fallbackvalue=EMPTY)["fallbackvalue"]
        if not options and (lacking := [key for key in keys.flat if key not in self.items]):
            raise MatlabError(f"the dictionary has no key `{brief(lacking[0])}`")
        return _packed([self.items.get(key, fallback) for key in elements(keys)], keys.shape)

    def insert(self, given: Value, new: Value) -> "Dictionary":
        keys, values = elements(_keys(given)), elements(_entries(new))
        if len(values) not in (1, len(keys)):
            raise MatlabError("a dictionary needs one value, or one for each key")
        check_shape([len(self.items) + len(keys)], MAX_CELLS)
        return Dictionary({**self.items, **{key: values[at % len(values)] for at, key in enumerate(keys)}})

    def remove(self, given: Value) -> "Dictionary":
        removed = set(_keys(given).flat)
        return Dictionary({key: value for key, value in self.items.items() if key not in removed})

    def method(self, name: str) -> Callable[..., Any] | None:
        def listed(items: Sequence[Value], form: Value = "uniform") -> Value:
            return (
                cell_of(items, (-1, 1)) if one_of(form, {"uniform": False, "cell": True}) else _packed(items, (-1, 1))
            )

        keys, values = list(self.items), list(self.items.values())
        methods: dict[str, Callable[..., Any]] = {
            "keys": partial(listed, keys),
            "values": partial(listed, values),
            "entries": lambda: Table({"Key": listed(keys), "Value": listed(values)}),
            "numEntries": lambda: len(keys),
            "isKey": lambda wanted: np.vectorize(self.items.__contains__, otypes=[bool])(_keys(wanted)),
            "lookup": self.lookup,
            "insert": self.insert,
            "remove": self.remove,
        }
        return methods.get(name)


@function("dictionary")
def _dictionary(*pairs: Value) -> Dictionary:
    if len(pairs) % 2:
        raise MatlabError("a dictionary needs values for its keys")
    made = Dictionary({})
    for keys, values in zip(pairs[::2], pairs[1::2], strict=True):
        made = made.insert(keys, values)
    return made


@function("configureDictionary")
def _configured(key_type: Value, value_type: Value) -> Dictionary:
    return Dictionary({})


@function("entries numEntries lookup insert")
def _only_a_method(*arguments: Value) -> None:
    raise UnsupportedFormError("anything but a dictionary")
