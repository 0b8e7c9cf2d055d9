"""The architecture page's way to add a behaviour works as written."""

import json
import math
import re
import shutil
import subprocess
import sys
from collections import Counter

from eoopn import Estimate
from tests.support import ROOT, assert_agrees

PAGE = (ROOT / "docs" / "architecture.md").read_text("utf-8")
SCRIPT = """
import dataclasses, json, eoopn
parts = {"pump": {"mtbf": 100, "dead_on_arrival": 0.3}, "valve": {"mtbf": 100}}
eoopn.save(eoopn.Model(components=parts, phases=[eoopn.Phase("run", 10, works="pump & valve")]), "a.yaml")
model, refusals = eoopn.load("a.yaml"), []
uses = [lambda method=method: eoopn.solve(model, method=method) for method in eoopn.exact.choice.METHODS]
uses += [lambda name=name: eoopn.save(model, name) for name in ("a.xml", "a.dft")]
for use in (*uses, lambda: eoopn.importance(model), lambda: eoopn.cut_sets(model)):
    try:
        refusals.append(repr(use()))
    except eoopn.Unsupported as refusal:
        refusals.append(str(refusal))
assert "dead_on_arrival" in json.dumps(eoopn.formats.schema())
estimate = eoopn.simulate(model, runs=1000, seed=1, engine="reference").reliability
print(json.dumps([dataclasses.astuple(estimate), refusals]))
"""


def test_a_new_behaviour_takes_the_model_and_one_template_and_every_solver_refuses_it(tmp_path):
    shutil.copytree(ROOT / "eoopn", tmp_path / "eoopn", ignore=shutil.ignore_patterns("__pycache__"))
    changes = re.findall(r"^--- (.*)\n (.*\n)((?:\+.*\n)+)", PAGE, re.MULTILINE)
    assert [name.split("/")[1] for name, _, _ in changes] == ["model", "model", "model", "templates"]
    for name, context, added in changes:
        text = (tmp_path / name).read_text("utf-8")
        assert text.count(context) == 1
        (tmp_path / name).write_text(text.replace(context, context + re.sub("(?m)^[+]", "", added)), "utf-8")
    command = [sys.executable, "-c", "import eoopn.exact.choice" + SCRIPT]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    estimate, refusals = json.loads(done.stdout)
    assert_agrees(Estimate(*estimate), 0.7 * math.exp(-0.2))
    assert all("component 'pump' has dead_on_arrival" in each for each in refusals), refusals
    assert any(f"\n{each.splitlines()[0]}\n" in PAGE for each in refusals)


def test_each_class_name_has_one_meaning():
    sources = (path.read_text("utf-8") for path in (ROOT / "eoopn").rglob("*.py"))
    counts = Counter(name for text in sources for name in re.findall(r"^class (\w+)", text, re.MULTILINE))
    assert [name for name, count in counts.items() if count > 1] == []


def test_the_files_that_the_pages_name_exist():
    files = [path.as_posix() for folder in ("eoopn", "tests") for path in (ROOT / folder).rglob("*.py")]
    for page in ("architecture", "glossary", "kernel"):
        for name in re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / "docs" / f"{page}.md").read_text("utf-8")):
            assert (ROOT / name).exists() or any(f"/{name}" in file for file in files), name
