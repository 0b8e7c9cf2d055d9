"""What the keys of a net file mean, and how mistakes in them are refused."""

import json
import math

import pytest

import eoopn
from eoopn import EoopnWarning, ModelError, NetError
from eoopn.engine import TokenGame
from eoopn.petri import By, Copy, Except, Match, Net, Token
from tests.support import WORKED


def after(net, steps=1):
    """The tokens of each marked place, after some firings."""
    game = TokenGame(net, seed=1)
    for _ in range(steps):
        game.step()
    return {p.name: sorted(map(str, found)) for p in game.net.places if (found := game.tokens(p.name))}


def one(net_of, keys, places="job: [{id: j, size: 2}], crew: [ann], done: 0, log: 0"):
    return net_of(f"parameters: {{k: 1, none: 0}}\nplaces: {{{places}}}\ntransitions:\n  t: {{{keys}}}")


@pytest.mark.parametrize("name", ["repairmen", "workshop", "batches"])
def test_worked_files_give_their_answers(name):
    expected = json.loads((WORKED / "expected.json").read_text())[f"{name}.net.yaml"]["values"]
    result = eoopn.solve_net(eoopn.load_net(WORKED / f"{name}.net.yaml"))
    assert {key: result[key.removeprefix("measures.")].value for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "done", "crew"),
    [
        ("take: [job, crew], put: [done, crew]", "j size=2", "ann"),
        ("take: [crew, job], put: [crew, done]", "j size=2", "ann"),
        ("take: {crew: k, job: k}, put: {done: 1, crew: k}", "j size=2", "ann"),
        ("take: {crew: 1, log: none}, put: [crew, done]", "•", "ann"),
        ("take: {log: log, job: 1}, put: done", "j size=2", "ann"),
        ("take: [crew, job], branches: [{put: [done, crew]}]", "j size=2", "ann"),
        ("take: crew, put: [crew, done]", "ann", "ann"),
        ("take: [job, crew], put: {done: {copy: crew}, crew: {copy: first taken}}", "ann", "j size=2"),
        ("take: [job, crew], put: {done: {token: {}}, crew: {with: {state: tired}}}", "•", "ann tired"),
        ("take: {job: {name: x}}, put: {done: {set: {size: x.size + k}}}", "j size=3", "ann"),
        ("take: job, put: {done: {token: {id: 7, ok: true, n: {text: k}}}}", "7 n=k ok=True", "ann"),
        ("any_of: {take: [log, job]}, take: crew, put: [crew, done]", "j size=2", "ann"),
        ("at_least: 2, of: {read: [log, job], inhibit: done}, put: done", "•", "ann"),
    ],
)
@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
def test_the_colour_that_is_put(net_of, keys, done, crew):
    found = after(one(net_of, keys))
    assert (found["done"], found["crew"]) == ([done], [crew])


def test_two_tokens_from_one_place_each_go_back(net_of):
    keys = "take: [crew, {crew: {name: second}}], put: [crew, {crew: 1}], delay: 1"
    assert after(one(net_of, keys, "crew: [ann, bob]")) == {"crew": ["ann", "bob"]}
    with pytest.raises(ModelError, match=r"yaml:4: .*may differ in colour"):
        one(net_of, "take: {crew: 2}, put: {crew: 2}, delay: 1", "crew: [ann, bob]")
    assert one(net_of, "take: {crew: 2}, put: {crew: 2}, delay: 1", "crew: [ann, ann]")


@pytest.mark.parametrize(
    ("written", "match"),
    [
        ("a", Match(id="a")),
        ("[a, 1]", Match(id=["a", "1"])),
        ("{state: {not: [up, 'true']}, ok: false}", Match(state=Except("up", "true"), ok=False)),
        ("[a, {size: [1, 2.5], at: {tuple: [1, x]}}]", Match(id="a") | Match(size=[1, 2.5], at=(1, "x"))),
    ],
)
def test_patterns(net_of, written, match):
    assert one(net_of, f"take: {{job: {{match: {written}}}}}").transitions["t"].arcs[0].match == match


def test_rivals_are_drawn_unless_they_go_by_order(net_of):
    text = """
    places: {a: 1, b: 0}
    transitions: {x: {take: a, put: b%s}, y: {take: a%s}}
    measures: {b: {reached: b}}
    """
    extras = [("", ""), ("", ", weight: 3"), (", weight: by order",) * 2, (", weight: 0", "")]
    assert [eoopn.solve_net(net_of(text % each), until=1)["b"].value for each in extras] == [0.5, 0.25, 1, 0]


def test_a_number_is_not_taken_for_the_place_of_that_name(net_of):
    net = one(net_of, "take: {0: 1, 1: 0}, put: 2, guard: 2, delay: 1", "0: 1, 1: 1, 2: 0")
    assert after(net) == {"1": ["•"], "2": ["•"]}
    with pytest.raises(ModelError, match=r'write tokens\("1"\)'):
        net_of("places: {1: 1}\nmeasures: {m: {mean: 1}}")


def test_places_that_keep_the_latest(net_of):
    net = net_of("""
    places:
      feed: {keep_latest: 3, tokens: [c, b, a]}
      two: {keep_latest: 2}
      last: {kind: information}
      board: {kind: broadcast, tokens: [{id: a, state: old}, z]}
    transitions:
      t: {take: {feed: {oldest: true}}, put: [two, last, board], delay: 1}
    """)
    assert after(net, 3) == {"two": ["a", "b"], "last": ["a"], "board": ["a", "b", "c", "z"]}


def test_values_per_colour_are_found_by_numbers_and_flags_too(net_of):
    net = net_of("""
    places: {a: [{size: 2, rush: true}]}
    transitions:
      t:
        take: a
        delay: {by: size, values: {1: 5, 2: {mean: 12}}}
        speed: {by: rush, values: {true: 3, false: 1}}
    measures: {end: {time_to: a == 0}}
    """)
    assert eoopn.solve_net(net)["end"].value == pytest.approx(4)


def test_a_contest_gives_the_resource_to_the_higher_priority(net_of):
    net = net_of("""
    places:
      board:
        kind: broadcast
        tokens: [{id: A, state: asking, task: lift}, {id: B, state: asking, task: lift}]
    transitions:
      allot:
        contest:
          place: board
          rule: on_demand
          resources: [crane, van]
          claimants:
            A: {tasks: {lift: {need: crane}}}
            B: {priority: 1, tasks: {lift: {need: {all_of: [crane, van]}}}}
    """)
    assert after(net)["board"] == [
        "A blocked task=lift",
        "B holding task=lift",
        "crane held occupant=B task=lift",
        "van held occupant=B task=lift",
    ]


def test_python_takes_the_same_keys_and_its_own_objects():
    net = Net().place("job", tokens=Token("j")).place("crew", tokens=Token("ann")).place("done")
    net.transition(
        "t",
        take={"job": Match(id="j"), "crew": 1},
        put={"done": Copy("job", state="made"), "crew": 1},
        guard=lambda bound: bound["crew"].id == "ann",
        delay=By("id", {"j": eoopn.Weibull(2, 1)}),
        servers=math.inf,
    )
    assert after(net) == {"crew": ["ann"], "done": ["j made"]}
    net.transition("u", take="done").transition("v", take="done", weight=None)
    assert [net.transitions[name].weight for name in "uv"] == [1, None]
    with pytest.raises(NetError, match=r"transition 'w': rate: .*delay: \{rate"):
        net.transition("w", take="job", rate=2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("take: job, delay: 1, weight: 2", "timed ones race"),
        ("take: job, speed: 2", "give this one a delay"),
        ("take: job, memory: carry", "only a timed transition has memory"),
        ("put: job, delay: 1, servers: inf", "it takes none"),
        ("take: job, rate: 2", r"inside the delay, as in delay: \{rate"),
        ("take: job, gaurd: log", "did you mean 'guard'"),
        ("take: jobs", "did you mean 'job'"),
        ("take: job, guard: dome > 1", "did you mean 'done'"),
        ("take: job, guard: #log > 1", "#place as a comment"),
        ("take: job, delay: {rate: k * #log}", "#place as a comment"),
        (
            "take: job, delay: {rate: min(k, log)}",
            r"cuts 'min\(k' off at its comma; put the whole expression in quotes",
        ),
        ("take: job, delay: rate: 2", r"write delay: \{rate: 2\}"),
        ("take: job, delay: {rate:2}", "space after the colon"),
        ("take: job, crew, put: done", r"put several places in \[ \]"),
        ("take: {job, crew}", "its count is missing"),
        ("take: [job, job]", r"write \{job: 2\}"),
        ("take: true", "in quotes"),
        ("take: null", "it has no value"),
        ("take: {job: 1.5}", "whole number"),
        ("take: job, delay: {rate: -1}", "must not be negative"),
        ("take: job, delay: 9**9**9", r"9\*\*9\*\*9"),
        ("take: job, delay: 2 h", "time_unit must be set"),
        ("take: {job: {oldest: true}}", "with keep_latest"),
        ("take: {job: {match: {size: '> 1'}}}", "test a field in a guard"),
        ("take: {job: {state: up}}", r"match: \{state"),
        ("take: job, put: {done: {with: {size: job.size + 1}}}", "give it as set"),
        ("take: job, put: {done: {copy: jb}}", "did you mean 'job'"),
        ("take: job, branches: [{chance: 0.5, put: done}]", "a branch with no chance"),
        ("take: job, branches: [{put: log}, {put: done}]", "only one branch"),
        ("any_of: {take: [job, crew]}, delay: 1", "is immediate"),
        ("at_least: 3, of: {take: [job, crew]}", "cannot need 3 of 2"),
    ],
)
def test_a_mistake_in_a_transition_has_its_line_and_mend(net_of, keys, message):
    with pytest.raises(ModelError, match=rf"x\.net\.yaml:4: .*{message}"):
        one(net_of, keys)


@pytest.mark.parametrize(
    ("places", "message"),
    [
        ("a: {capacity: 3}", r"inhibit: \{PLACE: N\}; keep_latest: N lets a new token replace"),
        ("a: {keep_latest: 1, tokens: 2}", "raise keep_latest"),
        ("a: 1, a: 2", "duplicate key 'a'"),
        ("true: 1", "does not read true as a name"),
        ("null: 1", "does not read null as a name"),
        ("a: [3]", "a count or a colour"),
        ("a: [{id: b, count: 3}]", "a field or a number of tokens"),
        ("a: [{size: k}]", "not worked out"),
        ("a: -1", "negative"),
        ("a: k / 2", "whole number"),
        ("a/b: 1", "marks a path"),
    ],
)
def test_a_mistake_in_a_place_has_its_line_and_mend(net_of, places, message):
    with pytest.raises(ModelError, match=rf"x\.net\.yaml:2: .*{message}"):
        one(net_of, "delay: 1", places)


def test_a_fault_in_a_run_names_the_line_the_transition_and_the_marking(net_of):
    net = one(net_of, "take: a, delay: {rate: a - 1.5}", "a: 2")
    with pytest.raises(NetError, match=r"yaml:4: transition 't'.*a = 1"):
        eoopn.solve_net(net, until=1)


def test_a_parameter_that_is_set_in_vain_or_without_its_unit_gives_a_warning(net_of):
    text = "time_unit: h\nparameters: {t: 2 days, k: 1}\ntransitions: {tick: {delay: t}}"
    with pytest.warns(EoopnWarning, match="yaml:2: setting 'k' has no effect"):
        net_of(text, parameters={"k": 2})
    with pytest.warns(EoopnWarning, match="t=3 has no unit"):
        net_of(text, parameters={"t": 3})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_file_reads_the_same_however_it_is_saved(tmp_path, encoding):
    text = "Time Unit: h\r\nPLACES:\r\n  cafe\u0301:\xa01\r\n"
    text += "transitions:\r\n  t: {Take:\tcafé, Delay: 1 day}\r\n"
    (path := tmp_path / "x.yaml").write_bytes(text.encode(encoding))
    net = eoopn.load_net(path)
    assert (list(net.places), net.lines["transitions", "t", "take"]) == (["café"], 5)
    assert net.build().nodes[0].transition.law == eoopn.Fixed(24)


def test_colours_that_would_be_lost_are_refused_in_python_too():
    net = eoopn.petri.Net().place("crew", tokens=[eoopn.petri.Token("ann"), eoopn.petri.Token("bob")])
    with pytest.raises(eoopn.NetError, match="may differ in colour"):
        eoopn.measure(net.transition("lift", take={"crew": 2}, put={"crew": 2}, delay=1), until=5)
