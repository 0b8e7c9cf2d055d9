"""Trees inside models, and models written as trees."""

import json
import re
import shutil
import subprocess
from math import exp

import pytest

import eoopn
from eoopn import EoopnWarning, ModelError, Unsupported
from eoopn.exact import solve
from tests.support import CASES

PUMPS = "toplevel T; T and a b; a lambda=0.1; b lambda=0.2;"
VALVES = """<opsa-mef><define-fault-tree name="F">
<define-gate name="T"><or><event name="a"/><event name="v"/></or></define-gate>
<define-basic-event name="a"><exponential><float value="0.1"/><system-mission-time/></exponential>
</define-basic-event></define-fault-tree></opsa-mef>"""
MODEL = """\
components:
  v: {failure: {rate: 0.3}}
blocks:
  valves: {fails: valves.xml}
phases:
  - {name: one, duration: 1, fails: {file: pumps.dft, top: T}}
  - {name: two, duration: 2, works: valves}
"""
COMPONENTS = {
    "a": {"failure": {"rate": 0.5}},
    "b": {"failure": {"rate": 0.8}, "idle_failure": {"rate": 0.2}},
    "c": {"failure": {"probability": 0.3}},
    "2 é.<x>": {"failure": {"type": "weibull", "shape": 2, "scale": 3}},
}
SHOCK = {"common_cause": {"surge": {"failure": {"rate": 0.1}, "hits": ["a", "b"]}}}
STATIC = [
    ("a", {}, {}),
    ('atleast(2, a, b, c) & "2 é.<x>" | a & b', {}, {"time_unit": "day"}),
    ('a | b | "2 é.<x>"', {"duty": 0.5, "failure": {"a": {"rate": 2}}}, {}),
    ("a | b", {}, SHOCK),
    ("a | any()", {}, {"blocks": {"alias": "a"}}),
    ("all()", {}, {}),
]
DYNAMIC = [
    ("s & c", {}, {"standby": {"s": {"units": ["a", "b"]}}}),
    ("p", {}, {"blocks": {"p": {"priority_and": ["a | c", "b"]}}}),
    ("a | c", {}, {"dependencies": {"d": {"trigger": "b", "hits": ["a"]}}}),
    ("a | b", {}, {"components": {**COMPONENTS, "b": {"failure": {"rate": 1}, "fails_after": "a"}}}),
]


def unreliability(model):
    return solve(model, over_time=False).unreliability.value


def one_phase(works, phase, keys):
    phases = [{"name": "go", "duration": 2, "works": works, **phase}]
    return eoopn.Model(**{"components": COMPONENTS, "phases": phases, **keys})


@pytest.fixture
def with_trees(write):
    write("pumps.dft", PUMPS)
    write("valves.xml", VALVES)
    return lambda text: eoopn.load(write("m.yaml", text))


def test_phases_share_the_events_of_their_trees_but_not_the_gates(with_trees):
    assert unreliability(with_trees(MODEL)) == pytest.approx(1 - exp(-0.1 * 3 - 0.3 * 2))


def test_the_model_overrides_a_trees_law_and_adds_to_it(with_trees):
    own = "components:\n  a: {failure: {rate: 1}}\n  b: {repair: {mean: 2}}"
    components = with_trees(MODEL.replace("components:", own)).system.components
    assert (components["a"].failure.rate, components["b"].failure.rate, components["b"].repair.rate) == (
        1,
        0.2,
        0.5,
    )


def test_hourly_rates_are_converted(with_trees):
    with pytest.warns(EoopnWarning, match="per hour"):
        model = with_trees("time_unit: day\n" + MODEL.replace("fails: {file: pumps.dft, top: T}", "fails: v"))
    assert model.system.components["a"].failure.rate == pytest.approx(2.4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  v: {failure: {rate: 0.3}}\n", "", "valves.xml:2: the basic event 'v' has no probability"),
        ("pumps.dft, top: T", "other.dft", "valves.xml:3: 'a' has another meaning"),
        ("top: T", "top: U", "pumps.dft:1: unknown top event 'U'"),
        ("top: T", "tpo: T", "m.yaml:6: phases[0].fails.tpo: unknown key"),
        ("pumps.dft", "../pumps.dft", "m.yaml:6: phases[0].fails.file: '../pumps.dft' lies outside"),
        ("fails: {file", "works: {file", "m.yaml:6: phases[0]: a fault tree goes under 'fails'"),
    ],
)
def test_a_tree_that_does_not_fit_the_model_is_refused(with_trees, write, old, new, message):
    write("other.dft", PUMPS.replace("0.1", "0.5"))
    with pytest.raises(ModelError, match=re.escape(message)):
        with_trees(MODEL.replace(old, new))


@pytest.mark.filterwarnings("ignore:.*no effect on")
@pytest.mark.parametrize(
    ("suffix", "parts"),
    [
        *((".xml", each) for each in [*STATIC, ("not c", {}, {})]),
        *((".dft", each) for each in STATIC + DYNAMIC),
    ],
)
def test_an_export_reads_back_with_the_same_unreliability(tmp_path, suffix, parts):
    eoopn.save(model := one_phase(*parts), path := tmp_path / f"out{suffix}")
    assert unreliability(eoopn.load(path)) == pytest.approx(unreliability(model), rel=1e-9)


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
def test_scram_reads_an_export(tmp_path):
    eoopn.save(model := one_phase(*STATIC[1]), path := tmp_path / "out.xml")
    command = ["scram", "--probability", "1", "--mission-time", "48", path]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.search(r'<sum-of-products [^>]*probability="([^"]+)"', report)[1]
    assert float(found) == pytest.approx(unreliability(model), rel=1e-5)


@pytest.mark.parametrize(
    ("suffix", "parts", "lost"),
    [
        (".xml", DYNAMIC[0], "standby block 's'"),
        (".xml", DYNAMIC[1], "priority AND 'p'"),
        (".xml", DYNAMIC[2], "dependency 'd'"),
        (".xml", DYNAMIC[3], "fails_after"),
        (".xml", ("a | not b", {}, {}), "'not' over events that fail in time"),
        (".xml", ("a", {"repair": {"a": {"mean": 1}}}, {}), r"repair \('a'\)"),
        (".xml", ("a", {"repeat": 2}, {}), "a repeated phase"),
        (
            ".xml",
            ("a", {"failure": {"a": {"type": "fixed", "value": 1}}}, {"components": {"a": {}}}),
            "the law fixed",
        ),
        (".dft", ("not c", {}, {}), "'not'"),
        (".dft", ("a", {"duration": {"mean": 1}}, {}), "a random duration"),
        (".dft", ("a", {}, {"parameters": {"x": {"mean": 1}}}), "the distributions of 'x'"),
        (".dft", ("s", {}, {"standby": {"s": {"units": ["a", "b"], "switch": 0.9}}}), "a switch-over"),
        (".dft", ("s", {}, {"standby": {"s": {"units": ["a", "b", "c"], "need": 2}}}), "several units"),
        (".dft", ("s & b", {}, DYNAMIC[0][2]), "a spare that other gates use"),
    ],
)
def test_an_export_that_would_lose_meaning_is_refused(tmp_path, suffix, parts, lost):
    with pytest.raises(Unsupported, match=lost):
        eoopn.save(one_phase(*parts), tmp_path / f"out{suffix}")
    assert not list(tmp_path.iterdir())


def test_convert_goes_through_every_format(write, cli, tmp_path):
    path, options = write("pumps.dft", PUMPS), ["--time", 2]
    for name in ("a.yaml", "b.xml", "c.json", "d.dft"):
        assert cli("convert", path, *options, "-o", tmp_path / name).exit_code == 0
        path, options = tmp_path / name, []
    found = json.loads(cli("solve", path, "--json").stdout)["unreliability"]["value"]
    assert found == pytest.approx((1 - exp(-0.2)) * (1 - exp(-0.4)))


def test_convert_writes_a_models_net_and_converts_nets(write, cli, refused, tmp_path):
    from eoopn.formats.nets import load_net

    model = write("pumps.dft", PUMPS)
    assert cli("convert", model, "--time", 1, "-o", net := tmp_path / "a.net.json").exit_code == 0
    assert cli("convert", net, "-o", copy := tmp_path / "b.net.json").exit_code == 0
    assert len(load_net(copy).build().places) == len(eoopn.assemble(eoopn.load(model, time=1)).build().places)
    assert "--top applies to a model" in refused("convert", net, "--top", "T", "-o", copy)
    assert "--method applies to a model" in refused("solve", net, "--method", "bdd")
    assert "this is a net" in refused("cutsets", net)


def test_convert_refuses_what_would_lose_data(write, refused, tmp_path):
    assert "more than one phase" in refused("convert", CASES / "two-missions.yaml", "-o", tmp_path / "a.xml")
    assert "got '.txt'" in refused("convert", CASES / "bridge.yaml", "-o", tmp_path / "a.txt")
    assert "choose another" in refused("convert", path := write("a.dft", PUMPS), "--time", 1, "-o", path)
    assert path.read_text() == PUMPS
