import json
import re

import jsonschema
import pytest
from scipy import stats

import eoopn
from eoopn import Exponential, Fixed
from eoopn.formats import schema
from eoopn.formats.text import MAX_BYTES
from eoopn.formats.yaml_data import Document
from tests.support import CASES, FAULTS, ROOT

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
EXAMPLES = sorted(path for path in (ROOT / "nets").glob("*.yaml") if ".net" not in path.suffixes)
MODELS = [*CASES.glob("*.yaml"), *EXAMPLES]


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
        ("rate: lam", "rate: 0,001", 4, "'0,001' is neither a number nor a parameter"),
        ("2 days", "1,500,000 h", 5, "decimal comma"),
        ("rate: lam", "beta: 1,5, eta: 2,5", 4, "decimal comma"),
        ("lam: 1e-4", "lam: 1,5e-4", 2, "decimal comma"),
        ("30 min", "[0,5]", 9, "decimal comma"),
        ("{mean: 2 days}", "never, description: big, red", 5, "text or logic that has commas"),
        ("works: flow", 'works: "flow" & valve', 10, "put single quotes around logic"),
        ("fill", "fi\0ll", 8, "U+0000; remove it, or save the file as UTF-8"),
        ("time_unit: h", "```yaml", 1, "remove the lines of ```"),
        ("time_unit: h", "// pumps", 2, "a comment begins with #"),
        ("works: flow", "!x works: flow", 10, "tags such as"),
        ("time_unit: h", r'name: "\ud83d!"', 1, "half of a surrogate pair"),
        ("works: flow", r'works: "\U99999999"', 10, "is no character"),
        ("{failure: {rate: lam}}", "{<<: {spares: 1}, <<: {spares: 2}}", 4, "duplicate key '<<'"),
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


def _in_case(text, change):
    keys = "components|phases|missions|failure|repair|duration|works|fails|name|rate|mean|type|time_unit"
    return re.sub(rf"\b({keys})(?=: |:\n)", lambda key: change(key[0]), text)


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_examples_read_the_same_however_they_are_saved(write, path):
    text, model = path.read_text("utf-8") + "# café\n", eoopn.load(path)
    for table in path.parent.glob("*.csv"):
        write(table.name, table.read_bytes())
    for saved in [
        *(text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32")),
        text.encode("cp1252", "replace"),
        text.replace("\n", "\r\n").encode("utf-16-le"),
        text.replace("\n", "\r"),
        _in_case(text, str.upper),
        _in_case(text, lambda key: key.title().replace("_", " ")),
        re.sub(r"(?m)^( *\w+:) ", "\\1\t", text).replace("\n", "\t\n"),
        json.dumps(model.to_dict(), indent="\t"),
    ]:
        assert eoopn.load(write("saved.yaml", saved)).system == model.system


def test_tabs_separate_but_stay_in_quoted_text():
    text = "a:\t'x\ty'\t# c\n\t\nb:\t|\t# c\n  p\tq\nc:\n-\t[1,\t\"\t\"]\nd: u\t&\tv\n"
    assert Document(text).data == {"a": "x\ty", "b": "p\tq\n", "c": [[1, "\t"]], "d": "u & v"}


def test_an_escaped_surrogate_pair_is_one_character(tmp_path):
    eoopn.save(eoopn.load(FAULTS / "json-escape.json"), tmp_path / "m.yaml")
    assert eoopn.load(tmp_path / "m.yaml").name == "Pump 🚀"


def test_a_decimal_comma_is_named(refused):
    assert "decimal comma" in refused("check", FAULTS / "law-comma.yaml")


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [("parameters", "parameter", 2), ("rate: lam", "rat: lam", 4), ("{failure: {mean", "{failur: {mean", 5)],
)
@pytest.mark.parametrize(
    "later", ["    wait: -1", "    wiat: 1", "groups: {g: [x]}", "crews: {k: 0}", "tables: {failure: no.csv}"]
)
def test_an_unknown_key_is_reported_before_a_later_error(write, old, new, line, later):
    with pytest.raises(eoopn.ModelError, match="unknown key") as refusal:
        eoopn.load(write("m.yaml", GOOD.replace(old, new) + later))
    assert refusal.value.line == line


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("time_unit: h", "time_unit: h\nhorizon: 5", 2),
        ("{rate: lam}", "{rate: lam}, spares: 2", 4),
        ("works: flow", "works: valve\n    duty: {pümp: 2}", 11),
        ("blocks:", "standby: {s: {units: [valve], switch: 0.5}}\nblocks:", 6),
        ("pümp & valve", "{network: {from: s, to: t, links: {pümp: [s, t], valve: [t, u]}}}", 6),
    ],
)
def test_a_key_without_effect_gives_a_warning(write, old, new, line):
    with pytest.warns(eoopn.EoopnWarning, match=f"m.yaml:{line}: .* has no effect"):
        eoopn.load(write("m.yaml", GOOD.replace(old, new)))


def test_a_setting_that_may_not_do_what_was_meant_gives_a_warning(write):
    with pytest.warns(eoopn.EoopnWarning, match="nothing uses it"):
        eoopn.load(write("m.yaml", GOOD.replace("rate: lam", "rate: 1")), parameters={"lam": 1})
    with pytest.warns(eoopn.EoopnWarning, match="not in FIT"):
        eoopn.load(write("m.yaml", GOOD.replace("1e-4", "50 FIT")), parameters={"lam": "60"})


def test_short_keys_override_a_table_and_a_tree(write):
    write("parts.csv", "name,rate,MTTR\na,1,2\n")
    write("t.dft", "toplevel T; T or b c; b lambda=1; c lambda=1;")
    text = "tables: {components: parts.csv}\ncomponents: {a: {MTBF: 4, mttr: 8}, b: {mtbf: 2}}\n"
    model = eoopn.load(write("m.yaml", text + "phases: [{name: p, duration: 1, fails: {file: t.dft}}]"))
    laws = [(each.failure.rate, each.repair.rate) for each in model.system.components.values()]
    assert laws == [(0.25, 0.125), (0.5, 0), (1, 0)]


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


def test_the_schema_accepts_an_expression_wherever_a_number_belongs(write):
    text = """
    time_unit: h
    horizon: 4 * t
    parameters: {t: 10, n: 4 / 2, lam: 0.01/h, x: {type: uniform, low: t / 2, high: 2 * t}}
    crews: {team: n - 1}
    components:
      a: {failure: 2 * lam, repair: {mean: t / 5}, spares: n + 1, crew: team}
      b: {mtbf: 9 * x, mttr: t - 1}
      c: {failure: {probability: 1 / t}}
    standby: {s: {units: [a, b], need: n - 1, switch: 1 - 1 / t}}
    missions:
      m:
        start: t - 10
        every: 3 * t
        importance: 2 * n
        probability: 1 / n
        phases: [{name: p, duration: t / 2, repeat: n * 1, duty: n / 4, works: s & c}]
    """
    assert eoopn.load(write("m.yaml", text)).system.components["a"].spares == 3
    jsonschema.Draft202012Validator(schema()).validate(Document(text).data)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("duration", "durration"),
        ("rate: lam", "rate: -1"),
        ("rate: lam", "probability: 2"),
        ("rate: lam", "type: weibull, shape: 2"),
        ("rate: lam", "mttr: 2"),
        ("{rate: lam}", "8 h"),
        ("rate: lam", "type: lognormal, mean: 2, sigma: 1"),
        ("time_unit: h", "allocation: greedy"),
        ("time_unit: h", "format: 2"),
        ("phases:", "missions:"),
    ],
)
def test_the_schema_rejects_mistakes(old, new):
    assert not jsonschema.Draft202012Validator(schema()).is_valid(Document(GOOD.replace(old, new)).data)
