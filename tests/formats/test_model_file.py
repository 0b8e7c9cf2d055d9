import json

import jsonschema
import pytest
from scipy import stats

import eoopn
from eoopn import Exponential, Fixed
from eoopn.formats import schema
from eoopn.formats.text import MAX_BYTES
from eoopn.formats.yaml_data import Document
from tests.support import CASES, ROOT

GOOD = """\
time_unit: h
parameters: {lam: 1e-4}
components:
  pümp: {failure: {rate: lam}}
  valve: {failure: {mean: 2 days}}
blocks: {flow: pümp & valve}
phases:
  - name: fill
    duration: 30 min
    works: flow
"""
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 40}]\n" for n in range(1, 6))
MODELS = [*CASES.glob("*.yaml"), *(ROOT / "nets").glob("*.yaml")]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("duration", "durration", 9, "unknown key 'durration'; did you mean 'duration'?"),
        ("works: flow", "works: flw", 10, "unknown name 'flw' in the logic; did you mean 'flow'?"),
        ("rate: lam", "rate: lamb", 4, "did you mean 'lam'?"),
        ("  valve:", "  pümp:", 5, "duplicate key 'pümp'; it is also on line 4"),
        ("works: flow", "works: flow\n    Works: flow", 11, "duplicate key 'works'"),
        ("rate: lam", "rate: -1", 4, "must not be negative"),
        ("rate: lam", "rate: .nan", 4, "expected a finite number"),
        ("30 min", ".inf", 9, "expected a finite number"),
        ("30 min", "1e999", 9, "expected a finite number"),
        ("30 min", "0,5", 9, "write decimals with a point"),
        ("30 min", "30 mins.", 9, "neither a number nor a parameter"),
        ("time_unit: h", "name: x", 9, "time_unit must be set"),
        ("flow: pümp & valve", "flow: back, back: flow", 6, "these blocks form a cycle"),
        ("blocks:", "groups: {g: [h], h: [g]}\nblocks:", 6, "these groups form a cycle"),
        ("works: flow", "works: (flow", 10, "expected ')'"),
        ("works: flow", "works: " + "(" * 500, 10, "nests deeper than 100"),
        ("works: flow", "works: !!python/name:os.getcwd", 10, "tags such as"),
        ("    works", "\tworks", 10, "indent with spaces"),
        ("time_unit: h", "format: 2\nnew_key: 1", 1, "format 2 is newer than format 1"),
        ("time_unit: h", "time_unit: h\n---", 2, "a second begins here"),
        ("time_unit: h", "name: " + "[" * 60 + "]" * 60, 1, "nests deeper than the limit of 50"),
        ("time_unit: h", "name: &a [*a]", 1, "has no anchor that ends before it"),
        ("time_unit: h\n", LAUGHS, 5, "more than 2,000,000 values"),
        (GOOD, "", 1, "the file is empty"),
        (GOOD, "# only a comment\n", 1, "the file is empty"),
        (GOOD, "- a list\n", 1, "expected a mapping"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_bad_model_gives_file_line_and_cause(write, refused, old, new, line, cause):
    message = refused("check", path := write("bad.yaml", GOOD.replace(old, new)))
    assert message.startswith(f"error: {path}:{line}: ")
    assert cause in message


def test_files_that_cannot_be_read_are_named(write, refused, tmp_path):
    assert "none.yaml: cannot read the file" in refused("check", tmp_path / "none.yaml")
    assert "cannot read the file" in refused("check", tmp_path)
    assert "larger than the limit of 20 MB" in refused("check", write("big.yaml", b" " * (MAX_BYTES + 1)))
    assert "known encoding" in refused("check", write("binary.yaml", b"a: \x81\x8d"))


@pytest.mark.parametrize(
    "saved",
    [
        *(GOOD.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        GOOD.replace("\n", "\r\n"),
        GOOD.replace("\n", "  \n\n"),
        GOOD.replace("ü", "u\u0308"),
        GOOD.replace(": ", ":\xa0"),
        GOOD.replace("time_unit", "Time Unit").replace("failure", "FAILURE ").replace("phases", "Phases"),
    ],
    ids=lambda saved: repr(saved[:12]),
)
def test_a_model_reads_the_same_however_it_was_saved(write, saved):
    system = eoopn.load(write("saved.yaml", saved)).system
    assert system == eoopn.load(write("clean.yaml", GOOD)).system
    assert system.components["valve"].failure == Exponential(1 / 48)
    assert system.phases[0].duration == Fixed(0.5)


def test_set_applies_before_the_file_is_checked(write, refused):
    path = write("m.yaml", GOOD.replace("1e-4", "null"))
    assert eoopn.load(path, parameters={"lam": "0.5"}).system.components["pümp"].failure == Exponential(0.5)
    message = refused("check", path, "--set", "lam=-1")
    assert f"{path}:4: components.pümp.failure.rate: must not be negative, got -1 (with lam=-1)" in message
    assert "unknown parameter 'lamb'; did you mean 'lam'?" in refused("check", path, "--set", "lamb=1")


def test_time_sets_the_only_phase_and_is_otherwise_refused(write, refused):
    path = write("m.yaml", GOOD)
    assert eoopn.load(path, time="1 day").system.phases[0].duration == Fixed(24)
    assert "--time: phases[0].duration: must not be negative" in refused("check", path, "--time", "-1")
    assert "this model has 7 phases" in refused("check", CASES / "two-missions.yaml", "--time", 5)
    assert "--top chooses the top event of a fault tree" in refused("check", path, "--top", "flow")


def test_allocation_overrides_the_file(cli, refused):
    printed = cli("check", CASES / "two-missions.yaml", "--allocation", "adaptive")
    assert "allocation is adaptive" in printed.stdout
    deadline = CASES / "four-components-deadline-6.yaml"
    assert "with --allocation planned" in refused("check", deadline, "--allocation", "planned")


@pytest.mark.parametrize("suffix", [".yaml", ".json"])
def test_every_case_is_saved_and_read_back_whole(tmp_path, suffix):
    for case in CASES.glob("*.yaml"):
        eoopn.save(model := eoopn.load(case), tmp_path / f"copy{suffix}")
        assert eoopn.load(tmp_path / f"copy{suffix}").system == model.system


def test_a_scipy_law_cannot_be_saved(tmp_path):
    phases = [{"name": "go", "duration": 1, "works": "a"}]
    model = eoopn.Model(components={"a": {"failure": stats.pareto(3)}}, phases=phases)
    with pytest.raises(eoopn.Unsupported, match=r"pareto.* cannot be written"):
        eoopn.save(model, tmp_path / "m.yaml")


def test_the_schema_accepts_every_case_and_example(cli):
    printed = json.loads(cli("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(printed)
    validator = jsonschema.Draft202012Validator(printed)
    outside = GOOD.replace("works: flow", "fails: {file: a.xml, top: b}") + "tables: {failure: a.csv}\n"
    for text in [GOOD, outside, *(path.read_text("utf-8") for path in MODELS)]:
        validator.validate(Document(text).data)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("duration", "durration"),
        ("rate: lam", "rate: -1"),
        ("rate: lam", "probability: 2"),
        ("rate: lam", "type: weibull, shape: 2"),
        ("time_unit: h", "allocation: greedy"),
        ("time_unit: h", "format: 2"),
        ("phases:", "missions:"),
    ],
)
def test_the_schema_rejects_mistakes(old, new):
    assert not jsonschema.Draft202012Validator(schema()).is_valid(Document(GOOD.replace(old, new)).data)
