"""Arrays as kernels see them: an address, a shape and strides, with no owner and no negative indices.

They are indexed and sliced as in NumPy, at a fraction of the cost of Numba's arrays in time to compile and
to call. A slice may not start past the end, nor have a step.
"""

import operator
from typing import Annotated, Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.core.types.containers import BaseTuple, UniTuple
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import lower_builtin, lower_cast, lower_getattr, models, register_model

from dsgecli.arrays import Floats, Ints

WORD = ir.IntType(64)
WORD_BYTES = 8


class ViewType(types.Type):
    """Elements are one word each. The last axis is contiguous unless the view is `strided`."""

    def __init__(self, element: Any, axes: int, strided: bool = False) -> None:
        self.element, self.axes, self.strided = element, axes, strided
        self.word_count = 2 * axes + strided
        super().__init__(f"view({element}, {axes}, {strided})")

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == ViewType(self.element, self.axes, True) else None


Vector = Annotated[Floats, ViewType(types.float64, 1)]
Matrix = Annotated[Floats, ViewType(types.float64, 2)]
# A matrix or a transpose.
Strided = Annotated[Floats, ViewType(types.float64, 2, strided=True)]
Indices = Annotated[Ints, ViewType(types.int64, 1)]
IndexTable = Annotated[Ints, ViewType(types.int64, 2)]


@register_model(ViewType)
class _ViewModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: ViewType) -> None:
        super().__init__(manager, kind, [(f"word{index}", types.int64) for index in range(kind.word_count)])


def unpack(builder: Any, kind: ViewType, view: Any) -> tuple[Any, list[Any], list[Any]]:
    """The address, the shape, and the strides in bytes."""
    address, *rest = cgutils.unpack_tuple(builder, view, kind.word_count)
    return address, rest[: kind.axes], [*rest[kind.axes :], WORD(WORD_BYTES)][: kind.axes]


def pack(builder: Any, kind: ViewType, parts: list[Any]) -> Any:
    return cgutils.make_anonymous_struct(builder, parts[: kind.word_count])


def _parts(index: Any) -> tuple[Any, ...]:
    return tuple(index) if isinstance(index, BaseTuple) else (index,)


def _indexed(kind: ViewType, index: Any) -> Any:
    kept = kind.axes - sum(isinstance(part, types.Integer) for part in _parts(index))
    if kept and not kind.strided and len(_parts(index)) == 2 and isinstance(index[1], types.Integer):
        return ViewType(kind.element, kept, strided=True)
    return ViewType(kind.element, kept, kind.strided) if kept else kind.element


def locate(context: Any, builder: Any, kind: ViewType, view: Any, kinds: Any, index: Any) -> list[Any]:
    """The address, shape and strides of what an index selects."""
    address, shape, strides = unpack(builder, kind, view)
    kept_shape, kept_strides = [], []
    for part_kind, part, size, stride in zip(kinds, index, shape, strides, strict=False):
        if isinstance(part_kind, types.Integer):
            start = context.cast(builder, part, part_kind, types.int64)
            outside = builder.icmp_unsigned(">=", start, size)
        else:
            span = context.make_helper(builder, part_kind, part)
            start, stop = (span.start, builder.select(builder.icmp_signed("<", span.stop, size), span.stop, size))
            outside = builder.icmp_unsigned(">", start, stop)
            kept_shape.append(builder.sub(stop, start))
            kept_strides.append(stride)
        if numba.config.BOUNDSCHECK:
            with cgutils.if_unlikely(builder, outside):
                context.call_conv.return_user_exc(builder, IndexError)
        address = builder.add(address, builder.mul(start, stride))
    return [address, *kept_shape, *shape[len(kinds) :], *kept_strides, *strides[len(kinds) :]]


def _select(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    kind, index = signature.args[:2]
    parts = cgutils.unpack_tuple(builder, values[1]) if isinstance(index, BaseTuple) else [values[1]]
    return locate(context, builder, kind, values[0], _parts(index), parts)


class _Subscript(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        kind, index, *assigned = arguments
        if not isinstance(kind, ViewType) or types.slice3_type in _parts(index):
            return None
        selected = _indexed(kind, index)
        return types.none(kind, index, kind.element) if assigned else selected(kind, index)


class _Length(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return types.int64(*arguments) if isinstance(arguments[0], ViewType) else None


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = ViewType

    def resolve_shape(self, kind: ViewType) -> Any:
        return UniTuple(types.int64, kind.axes)

    def resolve_T(self, kind: ViewType) -> Any:
        return ViewType(kind.element, kind.axes, strided=True)


def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    selected, kind = _select(context, builder, signature, values), signature.return_type
    if isinstance(kind, ViewType):
        return pack(builder, kind, selected)
    return builder.load(builder.inttoptr(selected[0], context.get_value_type(kind).as_pointer()))


def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (address,) = _select(context, builder, signature, values)
    builder.store(values[2], builder.inttoptr(address, values[2].type.as_pointer()))
    return context.get_dummy_value()


def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return unpack(builder, signature.args[0], values[0])[1][0]


def _shape(context: Any, builder: Any, kind: ViewType, view: Any) -> Any:
    return cgutils.pack_array(builder, unpack(builder, kind, view)[1])


def _transpose(context: Any, builder: Any, kind: ViewType, view: Any) -> Any:
    address, shape, strides = unpack(builder, kind, view)
    return cgutils.make_anonymous_struct(builder, [address, *shape[::-1], *strides[::-1]])


def _with_strides(context: Any, builder: Any, kind: ViewType, target: ViewType, view: Any) -> Any:
    address, shape, strides = unpack(builder, kind, view)
    return pack(builder, target, [address, *shape, *strides])


infer_global(operator.getitem)(_Subscript)
infer_global(operator.setitem)(_Subscript)
infer_global(len)(_Length)
infer_getattr(_Attributes)
lower_builtin(operator.getitem, ViewType, types.Any)(_get_item)
lower_builtin(operator.setitem, ViewType, types.Any, types.Any)(_set_item)
lower_builtin(len, ViewType)(_length)
lower_getattr(ViewType, "shape")(_shape)
lower_getattr(ViewType, "T")(_transpose)
lower_cast(ViewType, ViewType)(_with_strides)
