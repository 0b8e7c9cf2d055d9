"""The options of `run` and `solve` on a net, and what they print."""

import csv
import json
import re
from contextlib import contextmanager
from math import exp

import pytest

import eoopn
from eoopn import NetResult
from eoopn.cli import run
from tests.support import ROOT, WORKED, assert_agrees

LAMPS = """\
time_unit: h
parameters: {n: 3, lam: 0.01, shift: 8}
places: {lit: n, dark: 0}
transitions:
  fail: {take: lit, put: dark, delay: {rate: lam * lit}}
measures:
  left: {at_end: lit}
  blackout: {reached: lit == 0}
  life: {time_to: lit == 0}
"""
QUICK = ("--seed", 1, "--workers", 1)
SPANS = pytest.mark.parametrize("span", [("--time", 5), ()], ids=["time", "long run"])
SHOP = WORKED / "repairmen.net.yaml"


@pytest.fixture
def lamps(tmp_path):
    (path := tmp_path / "lamps.net.yaml").write_text(LAMPS)
    return path


@pytest.fixture
def result(cli):
    return lambda *words: NetResult.from_dict(json.loads(cli(*words, "--json").stdout))


@pytest.mark.parametrize("time", ["48", "2 days", "6 * shift"])
def test_a_time_may_have_a_unit_or_be_an_expression(result, lamps, time):
    options = (lamps, "--time", time, "--set", "n=5")
    exact, found = result("solve", *options), result("run", *options, *QUICK)
    assert (exact.time, found.time, found.parameters["n"]) == (48, 48, 5)
    assert exact["left"].value == pytest.approx(5 * exp(-0.48))
    assert exact.curves["left"].values[50] == pytest.approx(5 * exp(-0.24))
    assert_agrees(found["blackout"], (1 - exp(-0.48)) ** 5)
    assert (exact["life"], found["life"]) == (None, None)


def test_forever_is_the_long_run(result, lamps):
    found = result("solve", lamps, "--time", "forever")
    assert (found.time, found.steady_state, found["left"]) == (None, True, None)
    assert found["life"].value == pytest.approx(100 + 50 + 100 / 3)


def test_the_table_leads_with_the_measures_and_prints_as_in_python(cli, lamps):
    printed = cli("run", lamps, "--time", 48, "--runs", 1000, "--verify", *QUICK).stdout
    same = eoopn.measure(eoopn.load_net(lamps), until=48, runs=1000, seed=1, verify=True)
    assert printed == f"{same}\n"
    heading, measures, *_ = (part.splitlines() for part in printed.split("\n\n"))
    assert heading[1] == "1,000 runs, seed 1, compiled engine, from time 0 to 48 h"
    assert [" ".join(measures[at].split()) for at in (0, 1, 3)] == [
        "Measure Value [95 % interval] Exact Definition",
        f"left {same['left']} {3 * exp(-0.48):.9g} at_end: lit",
        "life none time_to: lit == 0",
    ]
    assert "Note: Measure 'life' has no value" in printed


def test_of_hundreds_of_places_the_fullest_are_printed_and_all_are_in_the_table(cli, tmp_path):
    places = ", ".join(f"p{at}: {at}" for at in range(300))
    (net := tmp_path / "a.net.yaml").write_text(
        f"places: {{{places}}}\ntransitions: {{t: {{delay: {{rate: 1}}}}}}"
    )
    lines = cli("solve", net, "--csv", tmp_path / "a.csv").stdout.splitlines()
    assert [line.split()[0] for line in lines if line.startswith("p")] == [f"p{n}" for n in range(260, 300)]
    assert "These are the 40 of 300 places with the most tokens; --csv and --json give all." in lines
    assert len((tmp_path / "a.csv").read_text("utf-8").splitlines()) == 1 + 300 + 1


@pytest.mark.parametrize("command", [("run", "--verify", *QUICK), ("solve",)], ids=["run", "solve"])
def test_a_table_and_a_plot_are_written(result, lamps, tmp_path, command):
    found = result(*command, lamps, "--time", 48, "--csv", tmp_path / "a.csv", "--plot", tmp_path / "a.svg")
    first = next(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert (first["name"], float(first["value"])) == ("left", found["left"].value)
    assert "Chance that lit == 0 has held" in (tmp_path / "a.svg").read_text("utf-8")


def test_precision_and_a_time_limit_end_the_runs(result, lamps):
    found = result("run", lamps, "--time", 48, "--precision", 0.02, *QUICK)
    assert 0.01 < found["left"].high - found["left"].low <= 0.02
    cut = result("run", lamps, "--time", 48, "--precision", 1e-9, "--max-time", 0.01, *QUICK)
    assert (found.partial, cut.partial) == (False, True)


@SPANS
def test_ctrl_c_prints_the_estimate_so_far_and_a_checkpoint_goes_on(cli, tmp_path, monkeypatch, span):
    def interrupt(done, planned):
        assert planned == 500
        if done > 100:
            raise KeyboardInterrupt

    words, saved = ("run", SHOP, *span, "--runs", 500, *QUICK), ("--checkpoint", tmp_path / "saved.json")
    with monkeypatch.context() as patch:
        patch.setattr(run, "_progress_bar", contextmanager(lambda: (yield interrupt)))
        assert re.search(r"PARTIAL: 1\d\d runs", cli(*words, *saved).stdout)
    assert cli(*words, *saved, "--json").stdout == cli(*words, "--json").stdout


@pytest.mark.parametrize(
    ("change", "text"),
    [
        (("--set", "n=4"), LAMPS),
        (("--time", 49), LAMPS),
        (("--seed", 2), LAMPS),
        ((), LAMPS.replace("lam * lit", "lam")),
        ((), LAMPS.replace("at_end: lit", "at_end: dark")),
    ],
    ids=["set", "time", "seed", "rate", "measure"],
)
def test_a_checkpoint_of_something_else_is_refused_and_kept(cli, lamps, tmp_path, change, text):
    words = ("run", lamps, "--time", 48, "--runs", 20, *QUICK, "--checkpoint", path := tmp_path / "c.json")
    cli(*words)
    saved = path.read_bytes()
    lamps.write_text(text)
    printed = cli(*words, *change)
    assert (printed.exit_code, printed.stdout, path.read_bytes()) == (2, "", saved)
    assert "the checkpoint" in printed.stderr


def test_threads_and_a_cluster_give_the_same_figures(cli):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, protocol="tcp", processes=False, **options) as cluster:
        for span in (("--time", 5), ()):
            words = ("run", SHOP, *span, "--runs", 100, "--seed", 1, "--json")
            places = (("--workers", 1), ("--workers", 2), ("--scheduler", cluster.scheduler_address))
            (printed,) = {cli(*words, *where).stdout for where in places}
            assert json.loads(printed)["runs"] == 100


@pytest.mark.parametrize("command", ["run", "solve"])
def test_a_result_of_the_first_format_opens_and_its_fields_keep_their_meaning(cli, command):
    folder = ROOT / "tests" / "saved" / "format-1"
    old = json.loads((path := folder / f"net-{command}.json").read_text())
    assert NetResult.load(path).to_dict().items() >= old.items()
    assert "Mean tokens" in str(NetResult.load(path))
    options = ("--runs", old["runs"], "--seed", old["seed"]) if command == "run" else ()
    new = json.loads(cli(command, folder / "unit.pnml", "--time", 2, *options, "--json").stdout)
    for group in ("tokens", "firings"):
        for name, estimate in old.pop(group).items():
            assert new[group][name]["value"] == pytest.approx(estimate["value"])
    assert new.items() >= (old | {"measures": {}}).items()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("solve", "--method", "bdd"), "--method applies to a model"),
        (("solve", "--tolerance", 0.1), "--tolerance applies to a model"),
        (("run", "--top", "x"), "--top applies to a model"),
        (("run", "--allocation", "planned"), "--allocation applies to a model"),
        (("run", "--set", "lamb=1"), "did you mean 'lam'"),
        (("run", "--time", "2 * shfit"), "did you mean 'shift'"),
        (("solve", "--time", -1), "above 0"),
    ],
)
def test_bad_options_are_refused_by_name(cli, lamps, words, cause):
    printed = cli(*words, lamps)
    assert (printed.exit_code, printed.stdout) == (2, "")
    assert cause in printed.stderr


@pytest.mark.parametrize("command", ["run", "run --engine reference", "solve"])
@pytest.mark.parametrize("span", [("--time", 1000), ()], ids=["time", "long run"])
@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("put: b, delay: {rate: a - 2.5}", "-0.5"),
        ("put: {b: 3 / a}, delay: {rate: 1}", "whole"),
        ("put: b, delay: {rate: 1 / (a - 2)}", "division by"),
    ],
    ids=["rate", "count", "division"],
)
def test_a_fault_in_a_marking_names_the_file_line_transition_and_marking(
    cli, tmp_path, command, span, keys, cause
):
    (net := tmp_path / "bad.net.yaml").write_text(
        f"places: {{a: 3, b: 0}}\ntransitions:\n  move: {{take: a, {keys}}}"
    )
    printed = cli(*command.split(), net, *span)
    assert (printed.exit_code, printed.stdout) == (2, "")
    (message,) = printed.stderr.splitlines()
    marking = "a = 2, b = 1"
    assert [x for x in (f"{net}:3", "transition 'move'", cause, marking) if x not in message] == []


def test_rare_finds_a_chance_that_plain_runs_would_not_see(result, lamps):
    found = result("run", lamps, "--time", 0.1, "--rare", "--runs", 5000, *QUICK)["blackout"]
    assert_agrees(found, (1 - exp(-0.001)) ** 3)
    assert found.high < 2e-9
