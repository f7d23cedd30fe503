"""Hands a named tuple of arrays to compiled code as one pointer.

Numba would pass it by value, as hundreds of arguments to every call, which is slow to compile and slow to run.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox

WORD = ir.IntType(64)


class PackType(types.Type):  # type: ignore[misc]
    """A row of 64-bit words. A number takes one, an array its address and its shape, and a nested tuple lies inline."""

    def __init__(self, instance_class: type, members: dict[str, Any]) -> None:
        self.instance_class, self.members = instance_class, members
        super().__init__(f"{instance_class.__name__}({', '.join(f'{name}={kind}' for name, kind in members.items())})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.instance_class.__name__, ()

    def offset_of(self, name: str) -> int:
        kinds = list(self.members.values())[: list(self.members).index(name)]
        return sum(map(_width, kinds))


class Pack:
    """A named tuple, laid out for compiled code. It keeps the arrays alive, and shares their memory."""

    def __init__(self, values: Any) -> None:
        self._values, self._words = values, np.array(list(_words(values)), np.int64)
        self._numba_type_, self.address = _type_of(values), self._words.ctypes.data


def is_named_tuple(value: object) -> bool:
    """Whether a value is a named tuple, and so can be packed."""
    return isinstance(value, tuple) and hasattr(value, "_fields")


def _type_of(value: Any) -> Any:
    if is_named_tuple(value):
        return _pack_type(value.__class__, tuple(map(_type_of, value)))
    if isinstance(value, np.ndarray):
        return _array_type(value.dtype, value.ndim)
    if value is None or isinstance(value, bool | np.bool_):
        return types.none if value is None else types.boolean
    return types.float64 if isinstance(value, float | np.floating) else types.int64


@cache
def _pack_type(instance_class: Any, kinds: tuple[Any, ...]) -> PackType:
    return PackType(instance_class, dict(zip(instance_class._fields, kinds, strict=True)))


@cache
def _array_type(dtype: np.dtype, dimensions: int) -> Any:
    return types.Array(numba.from_dtype(dtype), dimensions, "C")


def _words(value: Any) -> Iterator[int]:
    if is_named_tuple(value):
        for member in value:
            yield from _words(member)
    elif isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("compiled code takes contiguous arrays only")
        yield from (value.ctypes.data, *value.shape)
    elif isinstance(value, float | np.floating):
        yield int(np.float64(value).view(np.int64))
    else:
        yield int(value or 0)


def _width(kind: Any) -> int:
    if isinstance(kind, PackType):
        return sum(map(_width, kind.members.values()))
    return 1 + kind.ndim if isinstance(kind, types.Array) else 1


@register_model(PackType)
class _PackModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: PackType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@infer_getattr
class _PackMembers(AttributeTemplate):  # type: ignore[misc]
    key = PackType

    def generic_resolve(self, kind: PackType, name: str) -> Any:
        return kind.members.get(name)


@unbox(PackType)  # type: ignore[untyped-decorator]
def _unbox(kind: PackType, pack: Any, context: Any) -> Any:
    number = context.pyapi.object_getattr_string(pack, "address")
    address = context.pyapi.long_as_voidptr(number)
    context.pyapi.decref(number)
    return NativeValue(context.builder.bitcast(address, WORD.as_pointer()))


@lower_getattr_generic(PackType)  # type: ignore[untyped-decorator]
def _member(context: Any, builder: Any, kind: PackType, pack: Any, name: str) -> Any:
    member, start = kind.members[name], builder.gep(pack, [WORD(kind.offset_of(name))], inbounds=True)

    def read(index: int, as_type: Any) -> Any:
        word = builder.load(builder.bitcast(builder.gep(start, [WORD(index)], inbounds=True), as_type.as_pointer()))
        word.set_metadata("invariant.load", builder.module.add_metadata([]))  # Packs never change.
        return word

    if isinstance(member, PackType):
        return start
    if member == types.none:
        return context.get_dummy_value()
    if member == types.boolean:
        return builder.icmp_unsigned("!=", read(0, WORD), WORD(0))
    if not isinstance(member, types.Array):
        return read(0, context.get_value_type(member))
    element, shape = context.get_data_type(member.dtype), [read(1 + axis, WORD) for axis in range(member.ndim)]
    steps = [WORD(context.get_abi_sizeof(element))]
    for length in reversed(shape):
        steps.insert(0, builder.mul(steps[0], length))
    count = builder.udiv(steps[0], steps[-1])
    parts = (None, None, count, steps[-1], read(0, element.as_pointer()))
    array = ir.Constant(context.get_value_type(member), None)
    for index, part in enumerate((*parts, cgutils.pack_array(builder, shape), cgutils.pack_array(builder, steps[1:]))):
        array = array if part is None else builder.insert_value(array, part, index)
    return array
