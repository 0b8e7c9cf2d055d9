"""What a net means, on both engines."""

from math import exp, inf

import pytest

import eoopn
from eoopn import Exponential, Weibull
from eoopn.engine import Arrivals, Firings, Limits, Reached, TokenGame, Tokens, TokenTime
from eoopn.petri import (
    And,
    Branch,
    Claim,
    Claimant,
    Clear,
    Compare,
    Contest,
    Copy,
    Delay,
    Inhibit,
    Match,
    Need,
    Net,
    NofR,
    Or,
    Probability,
    Put,
    Read,
    Take,
    Token,
)  # fmt: skip
from tests.support import assert_agrees

RED, BLUE = Token("red"), Token("blue", priority=1)


@pytest.fixture
def measured(engine):
    def run(net, measure, until=inf, runs=None, **options):
        runs = runs or {"compiled": 100_000, "reference": 1000}[engine]
        return eoopn.measure(net, {"it": measure}, until=until, runs=runs, seed=1, engine=engine, **options)[
            "it"
        ]

    return run


@pytest.fixture
def certain(measured):
    """The value of a measure on a net that leaves nothing to chance."""
    return lambda net, measure, until=inf: measured(net, measure, until, runs=2).value


def places(names, **marked):
    net = Net()
    for name in names.split():
        net.place(name)
    for name, tokens in marked.items():
        net.place(name, tokens=tokens)
    return net


def test_a_race_and_a_law_per_colour(measured):
    laws = {"red": Exponential(1), "blue": Exponential(3)}
    net = places("won", ready=[RED, BLUE], cup=1).add(
        Delay("run", Take("ready"), Take("cup"), Put("won"), law=laws)
    )
    assert_agrees(measured(net, Reached(Read("won", Match(id="red")))), 0.25)


def test_probability_branches(measured):
    branches = [Branch({"red": 0.2}, Put("a")), Branch(0.5, Put("b")), Branch(None)]
    net = places("a b", ready=RED).add(Probability("draw", Take("ready"), branches=branches))
    assert_agrees(measured(net, Reached(Read("a"))), 0.2)
    assert_agrees(measured(net, Reached(Inhibit("ready"), Inhibit("a"), Inhibit("b"))), 0.3)


def test_weights_choose_among_equal_priorities(measured):
    net = places("", ready=1).add(And("a", Take("ready"), weight=1), And("b", Take("ready"), weight=3))
    assert_agrees(measured(net, Firings("b")), 0.75)


def test_a_queue_with_endless_servers(measured):
    net = places("busy").add(
        Delay("arrive", Put("busy"), law=Exponential(2)),
        Delay("leave", Take("busy"), law=Exponential(1), servers=inf),
    )
    assert_agrees(measured(net, Tokens("busy"), until=3), 2 * (1 - (1 - exp(-3)) / 3))
    assert_agrees(measured(net, Firings("arrive"), until=3), 6)


@pytest.mark.parametrize(("memory", "hazard"), [("restart", 0.5), ("carry", 1.0)])
def test_an_interrupted_clock(measured, memory, hazard):
    net = places("off later failed", on=1).add(
        Delay("fail", Inhibit("off"), Inhibit("failed"), Put("failed"), law=Weibull(2, 2), memory=memory),
        Delay("switch off", Take("on"), Put("off"), law=1),
        Delay("switch on", Take("off"), Put("later"), law=5),
    )
    assert_agrees(measured(net, Reached(Read("failed")), until=7), 1 - exp(-hazard))


def test_ties_go_by_priority_then_by_order(certain):
    def net(priority):
        return places("", ready=1).add(
            Delay("first", Take("ready"), law=0.3),
            Delay("second", Take("ready"), law=0.1 + 0.2, priority=priority),
        )

    assert (certain(net(0), Firings("first")), certain(net(1), Firings("first"))) == (1, 0)


def test_the_token_of_highest_priority_goes_first(certain):
    net = places("out", ready=[RED, BLUE], ticket=1).add(And("t", Take("ready"), Take("ticket"), Put("out")))
    assert certain(net, Arrivals("out", Match(id="blue"))) == 1


def test_a_guard(certain):
    tokens = [Token("job", size=size) for size in (1, 5, 9)]
    net = places("", jobs=tokens).add(And("t", Take("jobs"), guard=lambda bound: bound["jobs"]["size"] > 3))
    assert certain(net, Firings("t")) == 2


def test_a_transition_notices_that_a_place_it_takes_from_has_drained(certain):
    net = places("", p=3, q=1).add(
        Delay("drain", Take("p"), law=1),
        And("when low", Take("p"), Inhibit("p", count=3), Take("q")),
        And("never", Take("p"), Take("q", count=2)),
    )
    assert certain(net, Firings("when low")) == 1


def test_or_and_n_of_r(certain):
    net = places("c", a=2, b=1).add(
        NofR("two", 2, Take("a"), Take("b"), Take("c")), Or("one", Take("a"), Take("c"))
    )
    assert (certain(net, Firings("two")), certain(net, Firings("one"))) == (1, 1)


def test_a_full_place_drops_its_oldest_token(certain):
    net = places("", ready=1).place("shelf", tokens=[RED, BLUE], capacity=2)
    net.add(Delay("add", Take("ready"), Put("shelf", Token("green")), law=2))
    times = [certain(net, TokenTime("shelf", Match(id=id)), until=5) for id in ("red", "blue", "green")]
    assert times == [2, 5, 3]


def test_a_reset_arc(certain):
    net = places("", ready=1, heap=4).add(Delay("sweep", Take("ready"), Clear("heap"), Put("heap"), law=1))
    assert certain(net, TokenTime("heap"), until=3) == 4 + 2


def test_a_broadcast_reaches_every_subnet_without_a_port(certain):
    listener = (
        Net().place("asleep", tokens=1).add(And("wake", Take("asleep"), Read("news", Match(state="on"))))
    )
    net = places("", ready=1).broadcast("news", tokens=Token("alarm", "off"))
    net.include("x", listener).include("y", listener)
    net.add(Delay("ring", Take("ready"), Put("news", Token("alarm", "on")), law=2))
    assert [certain(net, TokenTime(f"{name}/asleep"), until=9) for name in "xy"] == [2, 2]
    assert certain(net, Tokens("news"), until=9) == 1


def test_a_comparison_takes_the_path_that_harms_least(certain):
    def claimant(id, priority, *paths):
        return Claimant(id, priority, {"t": Claim(Need.any_path(paths), [])})

    contest = Contest(
        "board", "on_demand", "xy", [claimant("a", 2, "x"), claimant("b", 1, "y"), claimant("c", 3, "x", "y")]
    )
    net = places("", ready=1).broadcast("board", tokens=[Token(id, "asking", task="t") for id in "ab"])
    net.add(
        Compare("compare", contest=contest),
        Delay("ask", Take("ready"), Put("board", Token("c", "asking", task="t")), law=1),
    )
    holding = [certain(net, TokenTime("board", Match(id=id, state="holding")), until=5) for id in "abc"]
    assert holding == [5, 1, 4]


def test_an_endless_loop_names_its_transitions(measured):
    net = places("b", a=1).add(And("there", Take("a"), Put("b")), And("back", Take("b"), Put("a")))
    with pytest.raises(eoopn.RunawayError, match=r"endless loop.*'back', 'there'"):
        measured(net, Firings("there"), limits=Limits(instant_firings=500))


def test_unbounded_growth_names_the_place_and_its_transitions(measured):
    net = places("heap").add(Delay("pile up", Put("heap"), law=1))
    with pytest.raises(eoopn.RunawayError, match=r"'heap' passed 500 tokens.*'pile up'"):
        measured(net, Tokens("heap"), limits=Limits(tokens=500))


def test_a_run_without_an_end_says_how_to_give_it_one(measured):
    net = places("", a=1).add(Delay("tick", Take("a"), Put("a"), law=1))
    with pytest.raises(eoopn.RunawayError, match=r"'tick'.*until="):
        measured(net, Firings("tick"), limits=Limits(timed_firings=500))


def test_a_net_that_cannot_be_compiled_says_why_and_still_runs():
    count = Put("counter", lambda bound: bound["counter"].replace(n=bound["counter"]["n"] + 1))
    net = places("", counter=Token(n=0)).add(Delay("count", Take("counter"), count, law=1))
    with pytest.warns(eoopn.EoopnWarning, match="'count' keeps making new colours"):
        found = eoopn.measure(net, {"it": Reached(Read("counter", Match(n=7)))}, until=7, runs=3)
    assert found["it"].value == 1


def test_playing_by_hand():
    net = places("out", ready=RED).add(
        Delay("slow", Take("ready"), Put("out", Copy("ready", state="done")), law=9),
        Delay("quick", Take("ready"), law=1),
        And("never", Take("out"), Read("ready")),
    )
    game = TokenGame(net)
    assert [mode.node.path for mode in game.enabled()] == ["slow", "quick"]
    with pytest.raises(eoopn.NetError, match="'never': it is not enabled; what may fire is slow, quick"):
        game.fire("never")
    assert str(game.fire("slow", at=4)) == "4  slow: ready [red] -> out [red done]"
    assert game.step() is None
