"""The StochasticPetriNet extension of PNML, as ProM and PM4Py write it."""

import math
import warnings

import pytest

import eoopn
from eoopn import (
    EoopnWarning,
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    ModelError,
    Normal,
    Uniform,
    Weibull,
    load_net,
    save_net,
)
from eoopn.engine import Firings, Tokens
from eoopn.petri import Delay, Net, Take
from tests.pnml_text import MOVE, arc, place
from tests.support import FAULTS, assert_agrees

pytestmark = pytest.mark.filterwarnings("ignore:.*The timing is in")


def extension(version="0.2", **properties):
    inner = "".join(f'<property key="{key}">{value}</property>' for key, value in properties.items())
    return f'<toolspecific tool="StochasticPetriNet" version="{version}">{inner}</toolspecific>'


def timed(id, kind, parameters, source=None, target=None, **more):
    inner = extension(distributionType=kind, distributionParameters=parameters, **more)
    arcs = (arc(source, id) if source else "") + (arc(id, target) if target else "")
    return f'<transition id="{id}">{inner}</transition>\n{arcs}'


@pytest.mark.parametrize(
    ("dialect", "kind", "parameters", "law"),
    [
        ("prom", "EXPONENTIAL", "4", Exponential(0.25)),
        ("prom", "UNIFORM", "10;14", Uniform(10, 14)),
        ("prom", "UNIFORM", "3;3", Fixed(3)),
        ("prom", "GAMMA", "2;3", Gamma(2, 3)),
        ("prom", "LOGNORMAL", "-1;2", Lognormal(-1, 2)),
        ("pm4py", "EXPONENTIAL", "4", Exponential(4)),
        ("pm4py", "UNIFORM", "10;14", Uniform(10, 24)),
        ("pm4py", "UNIFORM", "3;0", Fixed(3)),
        ("pm4py", "GAMMA", "2;0;3", Gamma(2, 3)),
        ("pm4py", "LOGNORMAL", "2;0;3", Lognormal(math.log(3), 2)),
        *[
            (dialect, *each)
            for dialect in ("prom", "pm4py")
            for each in [
                ("NORMAL", "5;2", Normal(5, 2)),
                ("DETERMINISTIC", "5", Fixed(5)),
                ("WEIBULL", "2;5", Weibull(2, 5)),
            ]
        ],
    ],
)
def test_each_law_in_each_dialect(load, dialect, kind, parameters, law):
    marked = extension(timeUnit="hours") if dialect == "prom" else ""
    assert load(marked, timed("t", kind, parameters)).transitions["t"].law == law
    assert load(timed("t", kind, parameters), dialect=dialect).transitions["t"].law == law


@pytest.mark.parametrize(
    "sign",
    [
        extension(executionPolicy="race (enabling memory)"),
        timed("u", "DETERMINISTIC", 1, trainingData="1;1;1"),
        timed("u", "DETERMINISTIC", 1, version="0.1"),
        timed("u", "GAMMA", "2;3"),
    ],
)
def test_prom_is_known_by_what_only_it_writes(load, sign):
    with pytest.warns(EoopnWarning, match="ProM's dialect, .*EXPONENTIAL is read as a mean"):
        assert load(sign, timed("t", "EXPONENTIAL", 4)).transitions["t"].law == Exponential(0.25)


def test_a_chosen_dialect_goes_before_the_signs_and_needs_no_warning():
    with warnings.catch_warnings(action="error"):
        net = load_net(FAULTS / "prom-exponential.pnml", dialect="PM4Py")
    assert net.transitions["fail"].law == Exponential(200)


@pytest.mark.parametrize(
    ("parts", "dialect", "cause"),
    [
        ([extension(timeUnit="days"), timed("t", "GAMMA", "2;0;3")], None, "may be ProM's, .* or PM4Py's"),
        ([timed("t", "GAMMA", "2;3")], "pm4py", "GAMMA takes shape;shift;scale in PM4Py's"),
        ([timed("t", "EXPONENTIAL", "0")], "prom", "mean must be above 0"),
        ([timed("t", "UNIFORM", "5;2")], "prom", r"UNIFORM \(low;high\)"),
        ([timed("t", "IMMEDIATE", "5")], None, "IMMEDIATE takes no"),
        ([place("p"), timed("t", "DETERMINISTIC", 1, "p")], "prom", "ProM would guess a marking"),
        ([timed("t", "EXPONENTIAL", "1")], "pipe", "unknown dialect 'pipe'"),
        ([MOVE], "prom", "a dialect applies only to"),
    ],
)
def test_refusals(load, parts, dialect, cause):
    with pytest.raises(ModelError, match=cause):
        load(*parts, dialect=dialect)


def test_other_formats_take_no_dialect(tmp_path):
    save_net(Net(), tmp_path / "a.net.json")
    for path in (tmp_path / "a.net.json", FAULTS / "gspn-uniform.PNPRO"):
        with pytest.raises(ModelError, match="a dialect applies only to"):
            load_net(path, dialect="prom")


@pytest.mark.parametrize(
    ("policy", "ends"),
    [("race (enabling memory)", 10), ("race (age memory)", 8), ("race (resampling)", 10.5)],
)
def test_execution_policies(load, engine, policy, ends):
    """A job of 5 is interrupted from time 2 to 5. Another transition fires at 5.5."""
    parts = [place(name, 1) for name in ("job", "on", "once")] + [place("off"), place("done")]
    parts += timed("work", "DETERMINISTIC", 5, "job", "done"), arc("on", "work")
    parts += timed("halt", "DETERMINISTIC", 2, "on", "off"), arc("once", "halt")
    parts += timed("resume", "DETERMINISTIC", 3, "off", "on"), arc("resume", "late"), place("late")
    parts += [timed("other", "DETERMINISTIC", 0.5, "late")]
    net = load(extension(executionPolicy=policy), *parts)
    found = eoopn.measure(net, {"job": Tokens("job")}, until=20, runs=2, seed=1, engine=engine, workers=1)
    assert 20 * found["job"].value == pytest.approx(ends)


CYCLE = place("up", 1), place("down"), timed("fail", "EXPONENTIAL", 9, "up", "down", weight=3)
MEND = timed("mend", "EXPONENTIAL", 1, "down", "up")
RIVAL = timed("trip", "EXPONENTIAL", 3, "up", "down")


def test_preselection_is_read_only_where_it_is_a_race(load):
    policy = extension(executionPolicy="global preselection")
    found = eoopn.solve_net(load(policy, *CYCLE, MEND), {"up": Tokens("up")}, at=math.inf)
    assert found["up"].value == pytest.approx(0.9)
    for more in (RIVAL, place("p", 1) + timed("t", "EXPONENTIAL", 1, "p")):
        with pytest.raises(ModelError, match="'global preselection' is not supported"):
            load(policy, *CYCLE, MEND, more)


def test_in_proms_race_only_immediate_transitions_go_by_weight(load):
    choice = timed("a", "IMMEDIATE", "", "down", weight=1), timed("b", "IMMEDIATE", "", "down", weight=4)
    net = load(extension(executionPolicy="race (enabling memory)"), *CYCLE, RIVAL, *choice)
    found = eoopn.solve_net(net, {name: Firings(name) for name in ("fail", "a")})
    assert [each.value for each in found.values()] == pytest.approx([0.25, 0.2])


def test_pm4pys_choice_by_weight_gives_markings_but_no_figures(load, cli, tmp_path):
    eoopn.save_net(net := load(*CYCLE, RIVAL), tmp_path / "copy.net.json")
    assert eoopn.state_space(net).markings == 2
    for each in (net, eoopn.load_net(tmp_path / "copy.net.json"), eoopn.petri.Net().include("inner", net)):
        for use in (eoopn.measure, eoopn.solve_net):
            with pytest.raises(eoopn.Unsupported, match="by weight"):
                use(each, {}, until=1)
        with pytest.warns(EoopnWarning, match="by weight"):
            eoopn.save_net(each, tmp_path / "copy.pnml")
        assert cli("solve", tmp_path / "copy.pnml").exit_code == 2
    for command in ("run", "solve"):
        result = cli(command, tmp_path / "net.pnml", "--time", 1)
        assert (result.exit_code, result.stdout) == (2, "")
        assert "between 'fail' and 'trip' by weight" in result.stderr


def test_a_uniform_cycle_from_prom():
    found = eoopn.measure(
        load_net(FAULTS / "prom-uniform.pnml"), {"up": Tokens("up")}, until=1e6, runs=20, seed=1, workers=1
    )
    assert_agrees(found["up"], 0.8, other_stderr=20 / 1e6)  # a run starts in the up state


def test_our_own_files_need_no_guess(tmp_path):
    laws = {"a": Exponential(4), "b": Uniform(1, 3), "c": Gamma(2, 3)}
    net = Net().place("p", tokens=1).add(*(Delay(name, Take("p"), law=law) for name, law in laws.items()))
    with warnings.catch_warnings(action="error"):
        save_net(net, tmp_path / "own.pnml")
        assert {name: each.law for name, each in load_net(tmp_path / "own.pnml").transitions.items()} == laws
    net.add(Delay("d", Take("p"), law=Exponential(1), servers=math.inf))
    with pytest.warns(EoopnWarning, match="PM4Py will not see the infinite servers of 'd'"):
        save_net(net, tmp_path / "own.pnml")
