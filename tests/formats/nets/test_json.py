"""Nets saved and loaded whole."""

import json
import math
import random
from contextlib import suppress

import numpy as np
import pytest
from scipy import stats

import eoopn
import eoopn.templates
from eoopn import EoopnError, Exponential, ModelError, NetError, Unsupported, Weibull
from eoopn.engine import TokenGame
from eoopn.formats.nets import load_net, save_net
from eoopn.formats.nets.json_reader import read_json
from eoopn.petri import And, Branch, By, Copy, Delay, Except, Inhibit, Match, Net, Put, Read, Take, Token
from tests.every_feature import every_feature
from tests.random_expressions import expression_net
from tests.random_nets import random_net
from tests.support import CASES


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.net.json"


def reloaded(net, path):
    save_net(net, path)
    first = path.read_bytes()
    save_net(back := load_net(path), path)
    assert path.read_bytes() == first
    return back


def trace(net, seed, steps=150):
    game = TokenGame(net, seed=seed)
    return [str(game.step()) for _ in range(steps)]


@pytest.mark.parametrize(
    "case",
    ["mixed-adaptive-1", "mixed-shock-1", "one-crew", "ageing-restart", "cold-standby-weibull", "recurring"],
)
def test_an_assembled_net_plays_the_same(case, path):
    net = eoopn.assemble(eoopn.load(CASES / f"{case}.yaml"))
    back = reloaded(net, path)
    assert back.build().subnets == net.build().subnets
    assert trace(back, 1) == trace(net, 1)


def test_random_nets_with_functions_play_the_same(path):
    for seed in range(30):
        net = random_net(seed)
        assert trace(reloaded(net, path), seed, 25) == trace(net, seed, 25)


def test_random_nets_with_expressions_play_and_measure_the_same(path):
    for seed in range(12):
        net = expression_net(seed, laws="general")
        back = reloaded(net, path)
        assert trace(back, seed, 25) == trace(net, seed, 25)
        assert (back.parameters, back.measures, back.stop) == (net.parameters, net.measures, net.stop)


def test_expressions_functions_and_counted_subnets_are_kept_as_written(path):
    net = every_feature()
    back = reloaded(net, path)
    assert (back.description, back.time_unit, back.parameters) == (net.description, "h", net.parameters)
    assert (back.build().uncertain, back.build().measures) == (net.build().uncertain, net.build().measures)
    for values in ({}, {"n": 2, "lam": 0.5}, {"n": 0}):
        assert trace(back.set(values), 1, 60) == trace(net.set(values), 1, 60)


def _plain(*arcs, **options):
    return Net().place("p", tokens=Token("a")).add(Delay("t", Take("p"), *arcs, **{"law": 1, **options}))


@pytest.mark.parametrize(
    ("net", "format"),
    [
        (_plain(law={"a": Exponential(1)}, servers=2), 1),
        (_plain(Put("p", Token("text", keys="text")), guard=lambda bound: True), 1),
        (_plain(servers=2), 2),
        (_plain(law=lambda bound: Weibull(2, 1), servers=2), 2),
        (_plain(law=None, delay={"rate": 1}), 2),
        (_plain(law=By("id", {"a": {"rate": 1}})), 2),
        (_plain(speed={"a": "2"}), 2),
        (_plain(guard="p > 0"), 2),
        (_plain(priority="1"), 2),
        (_plain(branches=[Branch(None)]), 2),
        (_plain(Put("p", set={"n": 1})), 2),
        (_plain().connect("t", Read("p", count="1")), 2),
        (_plain().stop_when("p > 1"), 2),
        (_plain().measure("m", mean="p"), 2),
        (Net().place("p", tokens="2"), 2),
        (Net().place("p", capacity="2"), 2),
        (Net().include("in", _plain(), count=0), 2),
        (Net().include("in", Net(time_unit="h")), 2),
    ],
)
def test_a_net_has_the_oldest_format_that_holds_it(net, format, path):
    assert trace(reloaded(net, path), 1, 2) == trace(net, 1, 2)
    assert json.loads(path.read_text())["format"] == format


def test_a_wrong_expression_has_its_line(path):
    save_net(Net().include("in", _plain(guard="p < 2")), path)
    path.write_text(text := path.read_text().replace("p < 2", "q < 2"))
    with pytest.raises(NetError, match="transition 'in/t', in its guard") as caught:
        read_json(path).build()
    assert "q < 2" in text.splitlines()[caught.value.line - 1]


def test_each_copy_of_a_subnet_has_its_own_table(path):
    part = Net().port("in").place("out")
    part.add(
        Delay(
            "work",
            Take("in"),
            Put("out", lambda b: b["in"].replace(inverse=1 / b["in"]["n"])),
            guard=lambda b: b["in"]["n"],
            law=lambda b: Weibull(2, 1 / b["in"]["n"]),
        )
    )
    net = Net().place("a", tokens=[Token(n=0), Token(n=2)]).place("b", tokens=Token(n=4)).place("log")
    net.include("x", part, {"in": "a"}).include("y", part, {"in": "b"})
    net.connect("y/work", Put("log", lambda b: Token(str(b["in"]["n"]))))
    back = reloaded(net, path)
    assert trace(back, 1, 3) == trace(net, 1, 3)
    back.add(Delay("more", Put("b", Token(n=5)), law=1))
    with pytest.raises(NetError, match="saved as a table, which has no row"):
        TokenGame(back).run(until=3)


def test_odd_values_and_hostile_names_survive(path):
    name = '"}\n\ud800 泵 __import__("os")'
    values = {
        "t": (1, ("a", None)),
        "s": frozenset({1, "x"}),
        "i": -math.inf,
        "n": np.int64(3),
        "law": Exponential(2),
    }
    tokens = [Token(name, "", 0.5, inner=Token("a"), no=False, **values), Token("b"), Token("c"), Token("b")]
    net = Net(name).place(name, tokens=tokens, capacity=5)
    net.add(
        Delay("t", Take(name, Match(t=Except((1, 2)), s=[values["s"]])), law=Exponential(1), servers=math.inf)
    )
    back = reloaded(net, path)
    assert (back.name, back.places, back.transitions["t"].arcs) == (
        name,
        net.places,
        net.transitions["t"].arcs,
    )


@pytest.mark.parametrize(
    ("transition", "cause"),
    [
        (Delay("t", Take("p"), law=stats.pareto(3)), r"law of transition 't'.*scipy.stats.pareto"),
        (Delay("t", Take("p"), Put("p", Token(x=object)), law=1), "output of transition 't'"),
        (
            And("t", Take("p"), Put("p", lambda b: Token(b["p"].id + "x"))),
            "output of transition 't'.*new colours",
        ),
        (And("t", Take("p"), guard=lambda b: b["p"]["missing"]), "guard of transition 't'.*KeyError"),
    ],
)
def test_what_cannot_be_saved_is_named(transition, cause, path, monkeypatch):
    monkeypatch.setattr("eoopn.engine.unfolding.MAX_COLOURS", 50)
    with pytest.raises(Unsupported, match=cause):
        save_net(Net().place("p", tokens=1).add(transition), path)
    assert not path.exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 3', r":2: format: .*format 1 to 2"),
        ('"law"', '"lwa"', r":9: net.transitions\[0\].lwa: unknown key; did you mean 'law'"),
        ('"law":1', '"law":1,"guard":true', r":9: .*guard: expected an object"),
        ('"law":1', '"law":[1]', r":9: .*law: expected a law or a time"),
        ('"law":1', '"law":{"exponential":{"rate":-1}}', r":9: .*rate: must not be negative"),
        ('"law":1', '"law":NaN', r":9: .*finite"),
        ('"law":1', '"law":1,"law":2', r":9: .*'law' is given twice"),
        ('"law":1', '"law":', r":9: not valid JSON"),
        ('"law":1', '"law":' + "[" * 100_000, "nested too deeply"),
        ('"law":1', '"law":1,"servers":{"infinity":0}', r":9: .*the sign 1 or -1"),
        ('"law":1', '"law":{"by":{"field":"id","values":[["a",1],["a",2]]}}', r":9: .*'a' is given twice"),
        ('"take":"p"', '"take":"q"', "transition 't': there is no place 'q'"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_gives_file_line_and_cause(old, new, message, path):
    save_net(Net().place("p").add(Delay("t", Take("p"), law=1)), path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ModelError, match=f"saved.net.json.*{message}"):
        load_net(path)


def slots(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        yield from slots(value) if isinstance(value, dict | list) else ()


def test_an_unknown_key_is_refused_at_every_level(path, monkeypatch):
    monkeypatch.setattr("eoopn.formats.nets.json_reader.MAX_LOCATED", 0)
    phases = [{"name": "use", "duration": 2, "works": "a"}]
    components = {"a": {"failure": {"rate": 1}}, "b": {"failure": {"probability": 0.1}}}
    missions = {"m": {"phases": phases}, "n": {"phases": [{**phases[0], "works": "a | b"}]}}
    net = eoopn.assemble(eoopn.Model(components=components, missions=missions))
    net.place("p", tokens=Token("x", n=frozenset([1])))
    net.add(Delay("t", Take("p"), Put("p", Copy("p", n=2)), law={"x": Weibull(2, 1)}, guard=lambda b: True))
    net.add(Delay("u", Take("p"), law=Exponential(1), servers=math.inf)).connect("u", Inhibit("p", count=2))
    save_net(net, path)
    data, tried = json.loads(path.read_text()), set()
    for holder, key in [({"file": data}, "file"), *slots(data)]:
        level = holder[key]
        is_token = key == "changes" or (key == "token" and len(holder) == 1)  # its keys are the user's own
        if (
            isinstance(level, dict)
            and not is_token
            and (keys := (str(key).isdigit() or key, *level)) not in tried
        ):
            tried.add(keys)
            level["slowdown"] = 2.5
            path.write_text(json.dumps(data))
            with pytest.raises(ModelError, match="slowdown"):
                load_net(path)
            del level["slowdown"]
    assert {"contest", "tasks", "wires", "stop", "copy", "by", "weibull"} <= {keys[0] for keys in tried}


def test_mangled_files_give_only_clean_errors(path, monkeypatch):
    monkeypatch.setattr("eoopn.formats.nets.json_reader.MAX_LOCATED", 0)
    phases = [{"name": "use", "duration": 2, "works": "a"}]
    missions = {"low": {"phases": phases}, "high": {"importance": 2, "phases": phases}}
    model = eoopn.Model(components={"a": {"failure": {"rate": 1}}}, missions=missions, allocation="adaptive")
    nets = [eoopn.templates.multi_mission(eoopn.templates.Layout(model)), random_net(3)]
    nets += [every_feature()]
    nets.append(
        Net().include("in", random_net(5)).connect("in/t0", Read("board")).stop_when(Read("in/p", count=9))
    )
    sources = []
    for net in nets:
        save_net(net, path)
        sources.append(path.read_text())
    junk = [
        None,
        True,
        -1,
        0,
        10**400,
        1.5,
        "",
        "p",
        "a/b",
        [],
        [[]],
        {},
        {"token": {"cls": 1}},
        {"infinity": 1},
    ]
    draw, loaded = random.Random(1), 0
    for _ in range(500):
        data = json.loads(draw.choice(sources))
        (holder, key), (other, other_key) = draw.sample(list(slots(data)), 2)
        holder[key] = draw.choice([*junk, *[json.loads(json.dumps(other[other_key]))] * 5])
        if draw.random() < 0.15:
            del holder[key]
        path.write_text(json.dumps(data))
        with suppress(EoopnError):
            trace(load_net(path), 1, 3)
            loaded += 1
    assert 25 < loaded < 300
