"""A record of arrays and numbers that compiled code receives as a single pointer.

Passing a hundred arrays to each function of the kernel would cost reference counts at run time and minutes at
compile time. Here they are fields of one table: a word for each number or address, then each array's length.
An array field is a bare pointer: negative indices do not wrap, and only the checked modes check its bounds.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, get_type_hints

import numpy as np
from llvmlite import ir
from numba.core import imputils, types
from numba.core.typing import templates
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox
from numpy.typing import NDArray

from eoopn.jit import BOUNDS_CHECKED, INTERPRETED, CheckedArray

if TYPE_CHECKING:  # compiled code widens what it reads, which a type checker would not allow
    Ints = Any
    Longs = Any
    Floats = Any
else:
    Ints, Longs, Floats = NDArray[np.int32], NDArray[np.int64], NDArray[np.float64]
_KINDS: dict[Any, str] = {Ints: "int32", Longs: "int64", Floats: "float64", int: "int", float: "float"}
_NUMBERS = ("int", "float")
_WORD = ir.IntType(64)


class _Default(NamedTuple):
    make: Callable[[Any, str], Any]
    saved: bool


def derived(value: Callable[[Any], Any], *, saved: bool = False) -> Any:
    """Declares a field's first value, as a function of the struct.

    That may use the fields that were given, and those declared before it. `saved` fields are made before all
    others, and `marking.py` says what they are for.
    """
    return _Default(lambda k, _: value(k), saved)


def sized(length: int | Callable[[Any], int], *, first: Sequence[int] = (), saved: bool = False) -> Any:
    """Declares an array of zeros, but for its `first` entries. The length is the most that can be used."""

    def make(k: Struct, kind: str) -> Any:
        array = np.zeros(length(k) if callable(length) else length, kind)  # unwritten pages take no memory
        array[: len(first)] = first
        return array

    return _Default(make, saved)


class StructType(types.Type):
    """How Numba sees a `Struct`."""

    def __init__(self, kinds: dict[str, str]) -> None:
        self.kinds, self.slots = kinds, {name: slot for slot, name in enumerate(kinds)}
        super().__init__(f"Struct{len(kinds)}")

    @property
    def key(self) -> Any:
        return tuple(self.kinds.items())

    def field_type(self, name: str) -> types.Type:
        """How compiled code sees a field."""
        if (kind := self.kinds[name]) in _NUMBERS:
            return getattr(types, kind + "64")
        item = getattr(types, kind)
        return _CheckedPointer(item, name, len(self.slots)) if BOUNDS_CHECKED else types.CPointer(item)


class Struct:
    """A subclass is a group of fields, annotated as `Ints`, `Longs`, `Floats`, `int` or `float`.

    A field is declared `sized` or `derived`, or with a number, or else is given to the constructor; a number
    that is not given is 0. A group inherits those that its code uses, so mypy holds the code to them.
    """

    numba_type: ClassVar[StructType]
    defaults: ClassVar[dict[str, _Default]] = {}

    def __init_subclass__(cls) -> None:
        kinds = {name: _KINDS[hint] for name, hint in get_type_hints(cls).items() if hint in _KINDS}
        owners = [name for each in cls.__mro__ for name in vars(each).get("__annotations__", ())]
        assert len(owners) == len(set(owners)), "two groups declare a field of one name"
        known = {name: each for base in cls.__bases__ for name, each in getattr(base, "defaults", {}).items()}
        for name in kinds.keys() & vars(cls):
            value = getattr(cls, name)
            known[name] = value if isinstance(value, _Default) else derived(lambda _, value=value: value)  # type: ignore[misc]
            delattr(cls, name)
        cls.numba_type = StructType(kinds)
        cls.defaults = {name: known[name] for name in kinds if name in known}

    def __init__(self, **values: Any) -> None:
        kinds = self.numba_type.kinds
        table = np.zeros(2 * len(kinds), np.int64)
        vars(self).update(_table={"int": table, "float": table.view(float)}, address=table.ctypes.data)
        for name, value in values.items():
            setattr(self, name, value)
        for name, default in sorted(self.defaults.items(), key=lambda item: not item[1].saved):
            if name not in values:
                setattr(self, name, default.make(self, kinds[name]))
        assert all(hasattr(self, name) for name in kinds), "an array was neither given nor declared"

    if not TYPE_CHECKING:  # or mypy would allow any name

        def __setattr__(self, name: str, value: Any) -> None:
            slot, kind = self.numba_type.slots[name], self.numba_type.kinds[name]
            if kind in _NUMBERS:
                self._table[kind][slot] = value
            else:
                array = np.ascontiguousarray(value, dtype=kind)
                self._table["int"][slot :: len(self.numba_type.slots)] = array.ctypes.data, len(array)
                vars(self)[name] = CheckedArray.of(array, name) if INTERPRETED else array

        def __getattr__(self, name: str) -> Any:
            if (kind := self.numba_type.kinds.get(name)) not in _NUMBERS:
                raise AttributeError(name)
            return self._table[kind][self.numba_type.slots[name]]


class _CheckedPointer(types.CPointer):
    """An array field under NUMBA_BOUNDSCHECK. It points at its word of the table, not at the array."""

    def __init__(self, item: types.Type, field: str, to_length: int) -> None:
        self.field, self.to_length = field, to_length
        super().__init__(item)
        self.name += f" {field}"

    @property
    def key(self) -> Any:
        return self.name, self.to_length


@typeof_impl.register(Struct)
def _typeof(value: Struct, _: Any) -> StructType:
    return value.numba_type


@register_model(StructType)
@register_model(_CheckedPointer)
class _TableModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: types.Type) -> None:
        super().__init__(manager, numba_type, _WORD.as_pointer())


@unbox(StructType)
def _unbox(_: StructType, value: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(value, "address")
    table = c.builder.bitcast(c.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(table)


@templates.infer_getattr
class _FieldTyping(templates.AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> types.Type | None:  # type: ignore[override]
        return struct.field_type(name) if name in struct.slots else None


def _address(context: Any, builder: Any, table: Any, slot: int, of: types.Type) -> Any:
    word = builder.gep(table, [_WORD(slot)], inbounds=True)
    return builder.bitcast(word, context.get_value_type(of).as_pointer())


@imputils.lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, struct: StructType, table: Any, name: str) -> Any:
    field = struct.field_type(name)
    if isinstance(field, _CheckedPointer):
        return _address(context, builder, table, struct.slots[name], types.int64)
    value = builder.load(_address(context, builder, table, struct.slots[name], field))
    # Compiled code never rebinds an array, so LLVM may keep its address.
    if isinstance(field, types.CPointer):
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@imputils.lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (struct, given), (table, value) = signature.args, arguments
    field = struct.field_type(name)
    address = _address(context, builder, table, struct.slots[name], field)
    builder.store(context.cast(builder, value, given, field), address)


@imputils.lower_builtin(operator.getitem, _CheckedPointer, types.Integer)
@imputils.lower_builtin(operator.setitem, _CheckedPointer, types.Integer, types.Any)
def _checked_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, (word, index, *value) = signature.args[0], arguments
    index = context.cast(builder, index, signature.args[1], types.int64)
    length = builder.load(builder.gep(word, [_WORD(array.to_length)]))
    with builder.if_then(builder.icmp_unsigned(">=", index, length), likely=False):  # or negative
        context.call_conv.return_user_exc(builder, IndexError, (f"an index is outside {array.field!r}",))
    start = builder.load(_address(context, builder, word, 0, types.CPointer(array.dtype)))
    item = builder.gep(start, [index])
    return builder.store(value[0], item) if value else builder.load(item)
