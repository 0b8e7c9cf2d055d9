"""The commands on net files."""

import json
from math import exp

import pytest

from eoopn import Estimate, Exponential, save_net
from eoopn.petri import Delay, Net, Put, Take
from tests.support import CASES, FAULTS, assert_agrees


@pytest.fixture(params=["unit.pnml", "unit.net.json"])
def unit(request, tmp_path):
    net = Net("[bold]unit").place("up", tokens=1).place("down").place("spares", tokens=2)
    net.add(Delay("fail", Take("up"), Put("down"), law=Exponential(1)))
    net.add(Delay("swap", Take("down"), Take("spares"), Put("up"), law=Exponential(3)))
    save_net(net, tmp_path / request.param)
    return tmp_path / request.param


def test_states_as_json(cli, unit):
    found = json.loads(cli("states", unit, "--json").stdout)
    assert [found[key] for key in ("format", "places", "transitions", "markings", "dead_markings")] == [
        1,
        3,
        2,
        6,
        1,
    ]
    assert found["invariants"] == [{"weights": {"up": 1, "down": 1}, "tokens": 1}]
    assert [step["transition"] for step in found["deadlock"]["path"]] == ["fail", "swap"] * 2 + ["fail"]


def test_states_as_a_table(cli, unit):
    lines = [" ".join(line.split()) for line in cli("states", unit).stdout.splitlines()]
    assert {"[bold]unit", "Markings 6", "2: spares", "up + down = 1", "5. fail", "down: 1"} <= set(lines)


def test_states_of_a_model_respect_priorities(cli):
    found = json.loads(cli("states", CASES / "rare-triple.yaml", "--json").stdout)
    assert found["timed"]
    # Runs end with any of the 7 sets of components that work, or with all three down.
    assert (found["stopped_markings"], found["dead_markings"]) == (8, 0)


def test_solve_and_run_agree(cli, unit):
    exact = json.loads(cli("solve", unit, "--time", 2, "--json").stdout)
    found = json.loads(cli("run", unit, "--time", 2, "--seed", 1, "--workers", 1, "--json").stdout)
    assert (exact["time"], found["runs"], list(found["firings"])) == (2, 10_000, ["fail", "swap"])
    assert exact["firings"]["fail"]["value"] == pytest.approx(2 * exact["tokens"]["up"]["value"])
    assert exact["firings"]["fail"]["value"] > 1 - exp(-2)
    for group in ("tokens", "firings"):
        for name, estimate in found[group].items():
            assert_agrees(Estimate(**estimate), exact[group][name]["value"])


def test_solve_without_a_time_gives_the_steady_state(cli, unit):
    lines = [" ".join(line.split()) for line in cli("solve", unit).stdout.splitlines()]
    assert {"Method markov, steady state", "down 1", "Transition Firings per unit of time", "fail 0"} <= set(
        lines
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["states", "--limit", 5], "more than 5 markings"),
        (["states", "--set", "a=1"], "the net has no parameters"),
        (["solve", "--time", "nan"], "a number above 0"),
    ],
)
def test_refusals(cli, unit, arguments, cause):
    result = cli(*arguments, unit)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_the_dialect_is_told_with_the_figures(cli):
    path = FAULTS / "prom-exponential.pnml"
    found = json.loads(cli("solve", path, "--json").stdout)
    assert found["tokens"]["up"]["value"] == pytest.approx(200 / 208)
    assert "ProM's dialect" in found["notes"][0]
    assert "Times are in hours." in found["notes"]
    result = cli("run", path, "--time", 10, "--runs", 10, "--workers", 1)
    assert ("EXPONENTIAL is read as a mean" in result.stdout, result.stderr) == (True, "")


def test_the_dialect_can_be_chosen(cli):
    found = json.loads(cli("solve", FAULTS / "prom-exponential.pnml", "--dialect", "pm4py", "--json").stdout)
    assert found["tokens"]["up"]["value"] == pytest.approx(8 / 208)
    assert "PM4Py's dialect, as it was asked for" in found["notes"][0]


def test_the_dialect_of_a_stochastic_net_can_be_chosen(cli, tmp_path):
    def up(*arguments):
        return json.loads(cli("solve", *arguments, "--json").stdout)["tokens"]["up"]["value"]

    file = FAULTS / "prom-exponential.pnml"
    assert (up(file), up(file, "--dialect", "PM4Py")) == pytest.approx((200 / 208, 8 / 208))
    assert cli("convert", file, "--dialect", "pm4py", "-o", tmp_path / "a.net.json").exit_code == 0
    assert up(tmp_path / "a.net.json") == pytest.approx(8 / 208)
    assert "no net" in cli("solve", FAULTS / "law-mo.yaml", "--dialect", "prom").stderr
