"""Compiling the kernel's parts, and optimising them once, as a whole.

That overrides a private step of Numba, where it is there. docs/kernel.md says what happens where it is not.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, get_type_hints

from llvmlite import ir
from numba.core import types
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from eoopn.jit import INTERPRETED

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
F = TypeVar("F", bound=Callable[..., Any])


def _relink(module: Any, linkage: str, spared: str = "") -> Any:
    for function in module.functions:
        if not function.is_declaration and function.linkage.name != spared:
            function.linkage = linkage
    return module


def _part_library(codegen: Any) -> Any:
    """Stops short of machine code, which Numba would make anew for each part and all that it calls."""
    library = codegen.create_library("part")

    def set_aside() -> None:
        library._shared_module = _relink(library._final_module.clone(), "linkonce_odr", "internal")
        _relink(library._final_module, "available_externally")

    library._optimize_final_module = set_aside
    return library


def _whole_library(codegen: Any) -> Any:
    """Its parts become private to it, so that LLVM can optimise across their calls."""
    library = codegen.create_library("whole")
    library.enable_object_caching()
    optimise = library._optimize_final_module

    def as_a_whole() -> None:
        _relink(library._final_module, "internal", "external")
        optimise()

    library._optimize_final_module = as_a_whole
    return library


@cache
def _can_override(codegen: Any) -> bool:
    """Whether Numba's private steps are still as the two libraries above take them to be.

    Both are tried on a function that does nothing. If not, the kernel is compiled in Numba's plain way, which
    takes longer and gives the same results.
    """

    def finalise(library: Any, name: str) -> None:
        module = library.create_ir_module(name)
        function = ir.Function(module, ir.FunctionType(ir.VoidType(), []), name)
        ir.IRBuilder(function.append_basic_block()).ret_void()
        library.add_ir_module(module)
        library.finalize()

    try:
        part, whole = _part_library(codegen), _whole_library(codegen)
        finalise(part, "eoopn_trial_part")
        shared = part._get_module_for_linking().get_function("eoopn_trial_part")
        if shared.linkage.name != "linkonce_odr":
            return False
        whole.add_linking_library(part)
        finalise(whole, "eoopn_trial_whole")
        return bool(part.get_function("eoopn_trial_part").linkage.name == "available_externally")
    except Exception:
        return False


class PartCompiler(Compiler):
    """For a function that only compiled code calls."""

    make_library = staticmethod(_part_library)

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        if _can_override(codegen := target.codegen()):
            library = self.make_library(codegen)
        super().__init__(typing, target, library, *others)


class ApartCompiler(PartCompiler):
    """For a part that is never inlined."""

    @staticmethod
    def make_library(codegen: Any) -> Any:
        library = _part_library(codegen)
        add = library.add_ir_module

        def add_apart(module: ir.Module) -> None:
            for function in module.functions:
                if not function.is_declaration and not function.linkage:
                    function.attributes.add("noinline")
            add(module)

        library.add_ir_module = add_apart
        return library


class WholeCompiler(PartCompiler):
    """For an entry point, which is optimised as a whole with its parts."""

    make_library = staticmethod(_whole_library)


class _Part(CPUDispatcher):
    """Compiles for the annotated types alone, not anew for each mix of widths and literals."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        hints = list(get_type_hints(self.py_func).values())[: len(arguments)]
        declared = [_SCALARS.get(hint, given) for hint, given in zip(hints, arguments, strict=True)]
        return super().get_call_template(declared, keywords)


def compiled(function: F, compiler: type[Compiler] = PartCompiler, *, inline: bool = False) -> F:
    """A part of the kernel. It allocates nothing, so it needs no run-time support."""
    if INTERPRETED:
        return function
    options = {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return _Part(
        function,
        targetoptions={**options, "error_model": "numpy", "forceinline": inline},
        pipeline_class=compiler,
    )  # type: ignore[return-value]


def compiled_inline(function: F) -> F:
    """A part of every step that has several callers, and that LLVM would think too large to inline."""
    return compiled(function, inline=True)


def compiled_apart(function: F) -> F:
    """A part that is never inlined, so that it and its caller each have the processor's registers."""
    return compiled(function, ApartCompiler)
