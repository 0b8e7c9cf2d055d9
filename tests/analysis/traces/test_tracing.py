"""A trace holds what the engine did, and its story says so truly."""

import json
import math
from collections import Counter

import pytest

import eoopn
from eoopn import Model, ModelError, Unsupported
from eoopn.analysis.traces.tracing import NET_FIRINGS, trace
from eoopn.engine.game import TokenGame
from eoopn.petri import And, Clear, Delay, Net, Put, Read, Take, Token
from tests.random_models import random_model
from tests.support import CASES

TIMES = {"a": 1, "b": 2, "c": 3, "d": 4}


def fixed(time):
    return {"type": "fixed", "value": time}


def story(**keys):
    return [(event.time, event.text) for event in trace(Model(**keys), seed=1).story.events]


def timeline(spans):
    return [(span.start, span.end, span.state, span.label) for span in spans]


def two_missions(works_a="x | y", works_b="x & y", **keys):
    return {
        "components": {"x": {}, "y": {}},
        "missions": {
            "A": {"phases": [{"name": "a", "duration": 10, "works": works_a}]},
            "B": {"importance": 2, "start": 4, "phases": [{"name": "b", "duration": 3, "works": works_b}]},
        },
        **keys,
    }


def lossy_net():
    """Tokens are replaced in a full place and in a broadcast place, and cleared."""
    net = Net("lossy").place("jobs", tokens=[Token(name) for name in "abcd"]).place("queue", capacity=2)
    net.place("heap").broadcast("news", tokens=Token("last", "none"))
    told = Put("news", lambda bound: Token("last", bound["jobs"].id, size=math.inf))
    net.add(Delay("arrive", Take("jobs"), Put("queue"), Put("heap"), told, law=TIMES))
    return net.add(And("sweep", Read("heap", count=3), Clear("heap")))


@pytest.mark.parametrize("number", range(60))
def test_the_story_agrees_with_the_simulation_of_the_same_run(number):
    model = Model.from_dict(random_model(number))
    run = trace(model, seed=number)
    result = eoopn.simulate(model, runs=1, seed=number, engine="reference")
    assert run.ending == "stopped"
    for name, mission in result.missions.items():
        ends = Counter(outcome.result for outcome in run.story.outcomes if outcome.mission == name)
        for cause, share in mission.failures.items():
            assert ends[cause] == pytest.approx(share * ends.total())
    for name, means in result.components.items():
        spans = run.story.components[name]
        assert sum(s.end - s.start for s in spans if s.state == "busy") == pytest.approx(means.use_time)
        assert sum(s.end - s.start for s in spans if s.state != "busy") == pytest.approx(means.down_time)
        assert sum(e.subject == name and e.kind == "failure" for e in run.story.events) == means.failures
    assert all(outcome.reason for outcome in run.story.outcomes if outcome.result != "success")


@pytest.mark.parametrize("subject", [lossy_net(), eoopn.load(CASES / "mixed-on-demand-1.yaml")], ids=repr)
def test_the_json_alone_gives_the_engines_marking_at_every_step(subject):
    def held(moves):
        return sum(
            (Counter({(m["place"], m["token"]["id"], m["token"]["state"]): m["count"]}) for m in moves),
            Counter(),
        )

    run = trace(subject, seed=3)
    data = json.loads(json.dumps(run.to_dict(), allow_nan=False))
    game, marking = TokenGame(run.net), held(data["initial"])
    for firing, entry in zip(run.firings, data["firings"], strict=True):
        game.fire(firing.mode, branch=firing.branch, at=firing.time)
        marking.update(held(entry["put"]))
        marking.subtract(held(entry["taken"] + entry["dropped"]))
        engine = {place.name: tokens for place in run.net.places if (tokens := game.tokens(place.name))}
        assert marking == Counter((place, t.id, t.state) for place, tokens in engine.items() for t in tokens)
        assert run.marking(entry["step"]) == engine
    assert any(entry["dropped"] for entry in data["firings"])


def test_a_loss_is_blamed_on_a_least_set_with_the_last_failure_in_it():
    parts = {name: {"failure": fixed(time)} for name, time in TIMES.items()}
    phase = {"name": "p", "duration": 9, "works": "(a | d) & (b | e) & (c | d)"}
    told = story(components={**parts, "e": {}}, phases=[phase])
    assert told[-1] == (4, "The mission is lost in p, by component: d and c are down")


def test_a_conflict_names_the_winner_and_what_it_took():
    run = trace(Model(**two_missions()), seed=1)
    assert [(e.time, e.text) for e in run.story.events if e.kind in ("allocation", "loss")] == [
        (4, "Mission B takes x and y from mission A"),
        (4, "Mission A is lost in a, by conflict: mission B holds x and y"),
    ]
    assert timeline(run.story.components["x"]) == [(0, 4, "busy", "A"), (4, 7, "busy", "B")]
    assert run.verdict == "1 of 2 missions lost by time 7."


def test_a_loss_tells_what_is_down_from_what_another_mission_holds():
    keys = two_missions(works_b="x", components={"x": {}, "y": {"failure": fixed(5)}})
    assert (5, "Mission A is lost in a, by component: y is down, and mission B holds x") in story(**keys)


def test_a_lost_mission_keeps_its_bookings_under_a_plan():
    keys = two_missions("y", "x", allocation="planned", components={"x": {}, "y": {"failure": fixed(2)}})
    run = trace(Model(**keys), seed=1)
    assert timeline(run.story.missions["A"]) == [(0, 2, "running", "a"), (2, 7, "booked", "a")]


def test_pauses_add_up_to_a_missed_deadline():
    part = {"failure": fixed(3), "repair": fixed(2)}
    mission = {"deadline": 9, "phases": [{"name": "p", "duration": 7, "works": "a"}]}
    run = trace(Model(time_unit="h", components={"a": part}, missions={"M": mission}), seed=1)
    assert [each[:3] for each in timeline(run.story.missions["M"])] == [
        (0, 3, "running"), (3, 5, "paused"), (5, 8, "running"), (8, 9, "paused"),
    ]  # fmt: skip
    assert run.story.outcomes[0].reason == "it stood still for 3 of the 9 h allowed"


def test_a_phase_waits_for_a_repair():
    part = {"idle_failure": fixed(1), "repair": fixed(5), "ageing": "restart"}
    mission = {"start": 2, "phases": [{"name": "p", "duration": 1, "works": "a", "wait": 3}]}
    assert story(components={"a": part}, missions={"M": mission}) == [
        (1, "a fails while idle"),
        (2, "Mission M starts"),
        (2, "Phase p waits: a is down"),
        (5, "Mission M is lost in p, by component: a is down, after a wait of 3 time units"),
    ]


def test_each_way_to_fail_is_named():
    told = story(
        components={"a": {}, "b": {}, "c": {}, "d": {"failure": {"probability": 1}}},
        standby={"pair": {"units": ["a", "b"], "switch": 0}},
        common_cause={"surge": {"failure": fixed(2), "hits": ["c"]}},
        dependencies={"feed": {"trigger": "c", "hits": ["a"]}},
        phases=[{"name": "p", "duration": 1.5, "repeat": 2, "works": "pair | c | d"}],
    )
    assert [text for _, text in told] == [
        "The mission starts",
        "Phase p (1 of 2) starts",
        "d fails on demand",
        "Phase p (2 of 2) starts",
        "Common cause surge strikes c",
        "c fails because of surge",
        "Dependency feed strikes a",
        "a fails because of feed",
        "The switch-over to b fails in pair",
        "Block pair is down",
        "The mission is lost in p, by component: pair, c and d are down",
    ]


def test_a_seed_repeats_a_run_and_a_drawn_seed_is_given():
    model = eoopn.load(CASES / "one-crew.yaml")
    first = trace(model)
    assert trace(model, seed=first.seed).to_dict() == first.to_dict()
    assert str(trace(model, seed=1)) != str(trace(model, seed=2))


def test_how_a_run_ends():
    ticking = Net().place("p", tokens=1).add(Delay("tick", Take("p"), Put("p"), law=2))
    ends = [
        trace(ticking),
        trace(ticking, until=5),
        trace(ticking, until=5, max_firings=1),
        trace(lossy_net(), until=50),
        trace(lossy_net(), max_firings=5),
    ]
    assert [(run.ending, run.end, len(run.firings)) for run in ends] == [
        ("max_firings", 2 * NET_FIRINGS, NET_FIRINGS),
        ("until", 5, 2),
        ("max_firings", 2, 1),
        ("dead", 4, 5),
        ("dead", 4, 5),
    ]


def test_until_cuts_a_models_timeline():
    run = trace(Model(**two_missions()), seed=1, until=2.5)
    assert (run.story.outcomes, timeline(run.story.missions["A"])) == ([], [(0, 2.5, "running", "a")])
    assert run.verdict == "The run is still going at time 2.5."


@pytest.mark.parametrize("options", [{"until": -1}, {"until": math.nan}, {"seed": -1}, {"max_firings": 0}])
def test_bad_options_are_refused(options):
    with pytest.raises(ModelError, match=next(iter(options))):
        trace(lossy_net(), **options)


def test_a_net_has_no_failing_run():
    with pytest.raises(Unsupported, match="only a model"):
        trace(lossy_net(), failing=True)
