"""Optimising the kernel's parts once, as a whole, by overriding a private step of Numba where it is there."""

from __future__ import annotations

from functools import cache
from typing import Any

from llvmlite import ir
from numba.core.compiler import Compiler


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
