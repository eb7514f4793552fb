"""Named groups of arrays and numbers that Python lays out once and kernels reach through one address."""

import struct
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Annotated, Any, dataclass_transform, get_args, get_origin

import numpy as np
from numba.core import types
from numba.core.typing.templates import AttributeTemplate, infer_getattr, infer_global, make_concrete_template
from numba.extending import lower_builtin, lower_getattr_generic, models, register_model

from dsgecli.arrays import Ints
from dsgecli.kernels.views import WORD, WORD_BYTES, ViewType, pack

_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}


class RecordType(types.Type):
    def __init__(self, record: type) -> None:
        self.members: dict[str, tuple[Any, int]] = {}
        offset = 0
        for member in fields(record):
            kind = numba_type(member.type)
            self.members[member.name] = (kind, offset)
            offset += getattr(kind, "word_count", 1)
        super().__init__(f"{record.__module__}.{record.__name__}")


@dataclass_transform(frozen_default=True, eq_default=False)
class Record:
    """A subclass is a frozen dataclass of numbers, the arrays of `views`, records and lists of records.

    Kernels read its fields by name, and may write into its arrays.
    """

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)
        cls._kind = RecordType(cls)  # type: ignore[attr-defined]

    @cached_property
    def address(self) -> int:
        table = []
        kept: list[Ints] = []
        for name, (kind, _) in self._kind.members.items():  # type: ignore[attr-defined]
            value = getattr(self, name)
            if isinstance(value, list):
                value = np.array([record.address for record in value], dtype=np.int64)
                kept.append(value)
            table += words(kind, value)
        kept.append(np.array(table, dtype=np.int64))
        # Should two threads get here at once, both use the first one's tables.
        return int(vars(self).setdefault("_tables", kept)[-1].ctypes.data)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("address", "_tables")}


def numba_type(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        return get_args(annotation)[1]
    if get_origin(annotation) is list:
        return ViewType(numba_type(get_args(annotation)[0]), 1)
    return _NUMBERS.get(annotation) or annotation._kind


def words(kind: Any, value: Any) -> list[int]:
    """A value as a kernel receives it."""
    if isinstance(kind, RecordType):
        return [value.address]
    if kind is types.float64:
        return list(struct.unpack("q", struct.pack("d", value)))
    if not isinstance(kind, ViewType):
        return [int(value)]
    contiguous = kind.strided or value.size == 0 or value.shape[-1] == 1 or value.strides[-1] == WORD_BYTES
    element = np.float64 if kind.element is types.float64 else np.int64
    if value.ndim != kind.axes or value.dtype != element or not contiguous:
        raise TypeError(f"a {value.dtype} array of shape {value.shape} and strides {value.strides} is no {kind}")
    return [value.ctypes.data, *value.shape, *value.strides][: kind.word_count]


def declare(function: object, signature: Any, emit: Callable[..., Any]) -> None:
    """Let kernels call `function`; `emit` writes the LLVM instructions for a call."""
    template = make_concrete_template(repr(function), function, [signature])
    infer_global(function, types.Function(template))
    lower_builtin(function, *signature.args)(emit)


@register_model(RecordType)
class _RecordModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: RecordType) -> None:
        super().__init__(manager, kind, WORD)


class _Members(AttributeTemplate):  # type: ignore[misc]
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:
        return record.members[name][0] if name in record.members else None


def _get_member(context: Any, builder: Any, record: RecordType, address: Any, name: str) -> Any:
    kind, offset = record.members[name]
    table = builder.inttoptr(address, WORD.as_pointer())
    parts = [builder.load(builder.gep(table, [WORD(offset + k)])) for k in range(getattr(kind, "word_count", 1))]
    for part in parts:
        part.set_metadata("invariant.load", builder.module.add_metadata([]))
    if isinstance(kind, ViewType):
        return pack(builder, kind, parts)
    return (builder.trunc if kind is types.boolean else builder.bitcast)(parts[0], context.get_value_type(kind))


infer_getattr(_Members)
lower_getattr_generic(RecordType)(_get_member)
