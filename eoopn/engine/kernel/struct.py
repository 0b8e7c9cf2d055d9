"""A record of arrays and numbers that compiled code receives as a single pointer.

Passing a hundred arrays to each function of the kernel would cost reference counts at run time and minutes at
compile time. Here they are fields of one table of addresses, and an array field is a bare pointer: nothing
checks its bounds, and negative indices do not wrap.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, get_type_hints

import numpy as np
from llvmlite import ir
from numba.core import imputils, types
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.typing import templates
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox
from numpy.typing import NDArray

from eoopn.engine.kernel.linking import ApartCompiler, PartCompiler

if TYPE_CHECKING:  # compiled code widens what it reads, which a type checker would not allow
    Ints = Any
    Longs = Any
    Floats = Any
else:
    Ints, Longs, Floats = NDArray[np.int32], NDArray[np.int64], NDArray[np.float64]
_DTYPES: dict[Any, str] = {Ints: "int32", Longs: "int64", Floats: "float64", int: "int", float: "float"}
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
F = TypeVar("F", bound=Callable[..., Any])


class _Part(CPUDispatcher):
    """Compiles for the annotated types alone, not anew for each mix of widths and literals."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        hints = list(get_type_hints(self.py_func).values())[: len(arguments)]
        declared = [_SCALARS.get(hint, given) for hint, given in zip(hints, arguments, strict=True)]
        return super().get_call_template(declared, keywords)


def compiled(function: F, compiler: type[Compiler] = PartCompiler) -> F:
    """A part of the kernel. It allocates nothing and raises nothing, so it needs no run-time support."""
    options = {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return _Part(function, targetoptions={**options, "error_model": "numpy"}, pipeline_class=compiler)  # type: ignore[return-value]


def compiled_apart(function: F) -> F:
    """A part that is never inlined, so that it and its caller each have the processor's registers."""
    return compiled(function, ApartCompiler)


class StructType(types.Type):
    """How Numba sees a `Struct`."""

    def __init__(self, fields: tuple[tuple[str, str], ...]) -> None:
        self.fields = fields
        self.slots = {name: (slot, kind) for slot, (name, kind) in enumerate(fields)}
        super().__init__(f"Struct{len(fields)}")

    @property
    def key(self) -> Any:
        return self.fields


class Struct:
    """Subclasses annotate fields as `Ints`, `Longs`, `Floats`, `int` or `float`. Numbers start at 0."""

    numba_type: StructType

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls)
        cls.numba_type = StructType(
            tuple((name, _DTYPES[hints[name]]) for name in hints if name != "numba_type")
        )

    def __init__(self, **values: Any) -> None:
        table = np.zeros(len(self.numba_type.fields), np.int64)
        self.__dict__.update(_table=table, address=table.ctypes.data)
        for name, value in values.items():
            setattr(self, name, value)
        missing = [
            n for n, kind in self.numba_type.fields if kind not in ("int", "float") and n not in values
        ]
        assert not missing, f"no array for {missing}"

    def __setattr__(self, name: str, value: Any) -> None:
        slot, kind = self.numba_type.slots[name]
        if kind in ("int", "float"):
            self._table.view(kind + "64")[slot] = value
        else:
            array = self.__dict__[name] = np.ascontiguousarray(value, dtype=kind)
            self._table[slot] = array.ctypes.data

    def __getattr__(self, name: str) -> Any:
        if name not in self.numba_type.slots:
            raise AttributeError(name)
        slot, kind = self.numba_type.slots[name]
        return self._table.view(kind + "64")[slot].item()


def _field_type(kind: str) -> types.Type:
    return getattr(types, kind + "64") if kind in ("int", "float") else types.CPointer(getattr(types, kind))


def _slot(context: Any, builder: Any, struct: StructType, table: Any, name: str) -> tuple[Any, types.Type]:
    slot, kind = struct.slots[name]
    field = _field_type(kind)
    address = builder.gep(table, [ir.IntType(64)(slot)], inbounds=True)
    return builder.bitcast(address, context.get_value_type(field).as_pointer()), field


@typeof_impl.register(Struct)
def _typeof(value: Struct, _: Any) -> StructType:
    return value.numba_type


@register_model(StructType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: StructType) -> None:
        super().__init__(manager, numba_type, ir.IntType(64).as_pointer())


@unbox(StructType)
def _unbox(_: StructType, value: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(value, "address")
    table = c.builder.bitcast(c.pyapi.long_as_voidptr(address), ir.IntType(64).as_pointer())
    c.pyapi.decref(address)
    return NativeValue(table)


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> types.Type | None:  # type: ignore[override]
        return _field_type(struct.slots[name][1]) if name in struct.slots else None


@imputils.lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, struct: StructType, table: Any, name: str) -> Any:
    address, field = _slot(context, builder, struct, table, name)
    value = builder.load(address)
    # Compiled code never rebinds an array, so LLVM may keep its address.
    if isinstance(field, types.CPointer):
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@imputils.lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    address, field = _slot(context, builder, signature.args[0], arguments[0], name)
    builder.store(context.cast(builder, arguments[1], signature.args[1], field), address)
