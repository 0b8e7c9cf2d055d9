"""The kernel gives the same results when the private step of Numba that it overrides is gone or changed."""

import inspect
import json
import os
import subprocess
import sys
import textwrap

import numba
import pytest
from numba.core import codegen
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

import eoopn
from eoopn.engine.kernel import linking
from eoopn.engine.kernel.linking import compiled, compiled_apart
from tests.support import CASES, ROOT

STEP = "_optimize_final_module"
CHANGES = {
    "renamed": {STEP: "_optimize"},
    "given an argument": {f"{STEP}(self)": f"{STEP}(self, level)", f"self.{STEP}()": f"self.{STEP}(3)"},
    "no longer called": {f"self.{STEP}()": f"CPUCodeLibrary.{STEP}(self)"},
    "its module renamed": {"self._final_module": "self._module"},
    "its shared module renamed": {"self._shared_module": "self._linkable"},
}


def change_numba(change, patch):
    """Rewrite the methods of Numba's library of code, as a later release might."""
    former = {"_module": "_final_module", "_linkable": "_shared_module"}

    def of_older_library(self, name):
        return object.__getattribute__(self, former.get(name, name))

    patch.setattr(codegen.CPUCodeLibrary, "__getattr__", of_older_library, raising=False)
    for library in (codegen.CPUCodeLibrary, codegen.JITCodeLibrary):
        for name, method in inspect.getmembers(library, inspect.isfunction):
            source = changed = textwrap.dedent(inspect.getsource(method)) if name in vars(library) else ""
            for old, new in CHANGES[change].items():
                changed = changed.replace(old, new)
            if changed != source:
                exec(
                    changed.replace("super()", f"super({library.__name__}, self)"), vars(codegen), made := {}
                )
                patch.delattr(library, name)
                patch.setattr(library, *made.popitem(), raising=False)


def can_override():
    with global_compiler_lock:
        return linking._can_override(cpu_target.target_context.codegen())


def test_the_step_is_overridden_in_this_numba():
    assert can_override()


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_noticed_and_parts_still_link(change, monkeypatch):
    @compiled
    def square(x: int) -> int:
        return x * x

    @compiled_apart
    def cube(x: int) -> int:
        return x * square(x)

    assert numba.njit(lambda: 1)() == 1  # Numba's own libraries are made before it is changed
    monkeypatch.setattr(linking, "_can_override", linking._can_override.__wrapped__)
    change_numba(change, monkeypatch)
    assert not can_override()
    assert numba.njit(pipeline_class=linking.WholeCompiler)(lambda x: cube(x) + square(x))(3) == 36


@pytest.mark.slow
def test_the_plainly_compiled_kernel_gives_the_same_result(tmp_path):
    script = (
        "import pytest, eoopn.cli, tests.engine.test_linking as here\n"
        "here.change_numba('renamed', pytest.MonkeyPatch())\n"
        "assert not here.can_override()\n"
        "eoopn.cli.main()"
    )
    file = CASES / "two-missions-on-demand-repairable.yaml"
    command = [sys.executable, "-c", script, "run", file, "--runs", "50000", "--seed", "1", "--json"]
    printed = subprocess.check_output(command, cwd=ROOT, env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)})
    assert eoopn.Result.from_dict(json.loads(printed)) == eoopn.simulate(
        eoopn.load(file), runs=50_000, seed=1
    )
