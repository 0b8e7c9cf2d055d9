"""`eoopn trace` and `eoopn report`."""

import json

import pytest
from click.testing import CliRunner

import eoopn
from eoopn.cli import main
from eoopn.formats.nets import save_net
from eoopn.petri import Delay, Net, Put, Take
from tests.render.pages import awkward
from tests.support import CASES, WORKED

MODEL = CASES / "warm-standby-switch.yaml"


@pytest.fixture(autouse=True)
def in_a_folder_with_a_net(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    net = Net("lamp").place("lit", tokens=1).place("dark").add(Delay("fail", Take("lit"), Put("dark"), law=5))
    save_net(net, "lamp.pnml")


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def test_the_story_says_why_the_mission_was_lost():
    story = run("trace", MODEL, "--seed", 1, "--failing").stdout
    assert "The mission is lost in run, by component: supply is down" in story
    assert "->" not in story


def test_every_firing_on_request_and_as_json(tmp_path):
    printed = json.loads(run("trace", MODEL, "--seed", 1, "--json", "-o", "run.json").stdout)
    assert printed == json.loads((tmp_path / "run.json").read_text())
    assert printed == eoopn.trace(eoopn.load(MODEL), seed=1).to_dict()
    assert run("trace", MODEL, "--seed", 1, "--firings").stdout.count(" -> ") == len(printed["firings"])


def test_a_net_file(tmp_path):
    assert "5  fail: lit [•] -> dark [•]" in run("trace", "lamp.pnml").stdout
    assert run("trace", "lamp.pnml", "-o", "run.html").stdout.endswith("Wrote run.html\n")
    assert "Nothing can fire after time 5." in (tmp_path / "run.html").read_text("utf-8")


def test_names_stay_text():
    eoopn.save(awkward.MODEL, "awkward.yaml")
    story = run("trace", "awkward.yaml", "--seed", 1, "--firings").stdout
    assert [name for name in (awkward.TITLE, *awkward.COMPONENTS, *awkward.PHASES) if name not in story] == []


def test_a_report_with_its_table_and_json(tmp_path):
    options = ["--runs", 500, "--seed", 3, "--json"]
    done = run("report", MODEL, "-o", "r.html", "--csv", "r.csv", "--time-limit", 0, *options)
    assert json.loads(done.stdout) == json.loads(run("run", MODEL, *options).stdout)
    assert "500 runs, seed 3" in (tmp_path / "r.html").read_text("utf-8")
    assert str(json.loads(done.stdout)["reliability"]["value"]) in (tmp_path / "r.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["trace", "absent.yaml"], "absent.yaml"),
        (["trace", MODEL, "-o", "run.svg"], ".html or .json"),
        (["trace", MODEL, "-o", "absent/run.json"], "cannot write"),
        (["trace", MODEL, "--until", "nan"], "finite time"),
        (["trace", MODEL, "--draw-all"], "is for a player"),
        (["trace", "lamp.pnml", "--failing"], "only a model"),
        (["trace", "lamp.pnml", "--set", "a=1"], "the net has no parameters"),
        (["report", MODEL], "--output"),
        (["report", MODEL, "-o", "r.pdf"], "as .html"),
        (["report", "lamp.pnml", "-o", "r.html", "--top", "x"], "--top applies to a model"),
    ],
)
def test_bad_input(words, cause):
    done = run(*words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr


def test_a_net_is_traced_for_a_time_with_other_parameters():
    net = WORKED / "repairmen.net.yaml"
    found = json.loads(run("trace", net, "--time", "2 * n", "--set", "n=20", "--seed", 1, "--json").stdout)
    assert (found["end"], found["ending"], found["initial"][0]["count"]) == (40, "until", 20)
    assert "--max-firings or --time sets another end" in run("trace", net, "--seed", 1).stdout
    assert run("trace", net, "--time", 1, "--until", 2).exit_code == 2
