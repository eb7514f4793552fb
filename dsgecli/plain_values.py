"""Records as nests of plain values and back.

A stored record lists the names that files know its fields by, so old files still open when a field is renamed.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from dsgecli.errors import Place

Record = TypeVar("Record", bound=type)
_NOWHERE = Place("")


def stored_as(names: str, *, left_out: str = "", **renamed: str) -> Callable[[Record], Record]:
    """`names` are the stored fields. `renamed` leads from a stored name to the field that has its value now."""

    def declare(kind: Record) -> Record:
        stored = {name: renamed.get(name, name) for name in names.split()}
        if unlisted := {item.name for item in fields(kind)} ^ {*stored.values(), *left_out.split()}:
            raise TypeError(f"{kind.__name__} and its stored names differ in {sorted(unlisted)}")
        kind.STORED_FIELDS = stored  # type: ignore[attr-defined]
        return kind

    return declare


def to_plain(value: Any) -> Any:
    """Places are dropped: they point into files that a results file does not need."""
    if isinstance(value, Place):
        return None
    if is_dataclass(value):
        return {name: to_plain(getattr(value, field)) for name, field in _stored_fields(value).items()}
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    if isinstance(value, range):
        return [value.start, value.stop, value.step]
    if isinstance(value, Enum):
        return value.value
    return value.as_posix() if isinstance(value, Path) else value


def _stored_fields(record: Any) -> Mapping[str, str]:
    names: Mapping[str, str] = record.STORED_FIELDS
    return names


def from_plain(kind: Any, plain: Any, place: Place = _NOWHERE, **given: Any) -> Any:
    """Every place becomes `place`. A field that is neither stored nor `given` takes its default."""
    if kind is Place:
        return place
    if plain is None:
        return None
    if kind is range:
        return range(*plain)
    arguments = [argument for argument in get_args(kind) if argument is not NoneType]
    if get_origin(kind) in (Union, UnionType):
        return from_plain(arguments[0] if len(arguments) == 1 else Any, plain, place)
    if isinstance(kind, type) and is_dataclass(kind):
        types = get_type_hints(kind)
        stored = {field: plain[name] for name, field in _stored_fields(kind).items() if name in plain}
        return kind(**{field: from_plain(types[field], item, place) for field, item in stored.items()} | given)
    if isinstance(kind, type) and issubclass(kind, tuple):  # a named tuple, stored by position
        return kind(*plain)
    if isinstance(plain, list | tuple):
        if len(arguments) != len(plain) or Ellipsis in arguments:
            arguments = [arguments[0] if arguments else Any] * len(plain)
        return tuple(from_plain(each, item, place) for each, item in zip(arguments, plain, strict=True))
    if isinstance(plain, dict):
        return {key: from_plain(arguments[-1] if arguments else Any, item, place) for key, item in plain.items()}
    return kind(plain) if isinstance(kind, type) and issubclass(kind, Enum | Path) else plain


def agree(stored: Any, current: Any, tolerance: float = 0.0) -> bool:
    """Whether two nests are the same, but for fields that were added since one was stored, or that it left empty."""
    if isinstance(stored, Mapping):
        return isinstance(current, Mapping) and all(
            agree(item, current.get(key), tolerance) for key, item in stored.items()
        )
    if isinstance(stored, list | tuple):
        return (
            isinstance(current, list | tuple)
            and len(stored) == len(current)
            and all(agree(*pair, tolerance) for pair in zip(stored, current, strict=True))
        )
    if isinstance(stored, float | np.ndarray) and isinstance(current, int | float | np.ndarray):
        return np.shape(stored) == np.shape(current) and np.allclose(stored, current, tolerance, 0, True)
    return bool(np.array_equal(stored, current))
