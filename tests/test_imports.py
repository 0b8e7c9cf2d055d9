"""Imports point one way, and the package starts light."""

import ast
import subprocess
import sys

import numpy as np
from scipy.sparse.csgraph import connected_components

from tests.support import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted((ROOT / "eoopn").rglob("*.py"))
}


def imported(source):
    """The package's modules that some source imports: anywhere, in functions and for type checkers too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names = (f"{node.module}.{each.name}" for each in node.names)
            yield from (name if name in MODULES else node.module for name in names)


def circles(sources):
    """The groups of modules that each lead to all the others."""
    imports = [set(imported(source)) for source in sources.values()]
    matrix = np.array([[name in each for name in sources] for each in imports])
    count, labels = connected_components(matrix, connection="strong")
    groups = ([name for name, label in zip(sources, labels, strict=True) if label == n] for n in range(count))
    return [group for group in groups if len(group) > 1]


def test_a_circle_is_found_wherever_its_imports_stand():
    sources = {
        "a": "def f():\n import b",
        "b": "if TYPE_CHECKING:\n from c import X",
        "c": "import a, d",
        "d": "",
    }
    assert circles(sources) == [["a", "b", "c"]]


def test_no_modules_import_one_another():
    assert circles({name: path.read_text("utf-8") for name, path in MODULES.items()}) == []


def fresh(program):
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_result_prints_and_the_command_starts_without_numpy_or_any_renderer():
    loaded = fresh(
        "import sys, eoopn.cli; from eoopn.results import Estimate, Result\n"
        "half = Estimate.bounded(0.5); assert 'Reliability    0.5' in str(Result('bdd', half, half, {}))\n"
        "print(*sys.modules)"
    )
    assert not {"numpy", "graphviz", "eoopn.render"} & set(loaded.split())


def test_a_class_imported_from_its_own_module_shows_itself_in_a_notebook():
    shown = fresh("from eoopn.petri.net import Net; print(*Net().place('p')._repr_mimebundle_())")
    assert shown.split() == ["image/svg+xml", "text/plain"]
