"""Patterns that can match nothing, and transitions that can never fire."""

import re
import warnings

import numpy as np
import pytest

import eoopn
from eoopn import EoopnWarning, NetError
from eoopn.engine import Firings, Reached, TokenGame, Tokens
from eoopn.petri import And, Copy, Delay, Except, Inhibit, Match, Net, Or, Put, Read, Take, Token
from tests.random_nets import random_net
from tests.support import CASES

pytestmark = pytest.mark.filterwarnings("error::eoopn.EoopnWarning")


def ten():
    return Net().place("p", tokens=[Token(f"n{i}", "up", i, i=i, at=(i, 0)) for i in range(10)])


def taken(net, engine="compiled"):
    return eoopn.measure(net, {"n": Firings("t")}, runs=2, seed=1, engine=engine)["n"].value


@pytest.mark.parametrize(
    ("match", "count"),
    [
        (Match(i=range(6, 9)), 3),
        (Match(i=Except(range(6, 9))), 7),
        (Match(i=Except([6, 7], 8)), 7),
        (Match(i=(n for n in (6, 7))), 2),
        (Match(i={6: "a", 7: "b"}.keys()), 2),
        (Match(i=np.arange(4)), 4),
        (Match(i=np.int64(4)), 1),
        (Match(id=("n1", "n2")), 2),
        (Match(id=Except(("n1", "n2"))), 8),
        (Match(priority=(1, 2, 3)), 3),
        (Match(at=(3, 0)), 1),
        (Match(at=[(3, 0), (4, 0)]), 2),
    ],
)
def test_a_pattern_takes_several_values_in_any_form(match, count, engine):
    assert taken(ten().add(And("t", Take("p", match))), engine) == count


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"i": (6, 7)}, r"write the list \[6, 7\]"),
        ({"i": Except((6, 7))}, r"write the list \[6, 7\]"),
        ({"i": lambda i: i > 5}, "guard="),
        ({"i": "6"}, "did you mean 6"),
        ({"i": slice(6, 9)}, "range"),
        ({"i": float("nan")}, "nothing"),
        ({"i": range(10**12)}, "guard"),
        ({"i": {6: 7}}, "hashable"),
        ({"i": [Except(6)]}, "Except"),
        ({"stat": "up"}, "did you mean 'state'"),
        ({"stat": Except("up")}, "did you mean 'state'"),
        ({"ID": "n1"}, "did you mean 'id'"),
        ({"id": 1}, "text, such as '1'"),
        ({"id": Token("n1")}, "text, such as 'n1'"),
        ({"state": True}, "text"),
        ({"priority": "1"}, "a number"),
    ],
)
def test_a_slip_in_a_pattern_is_refused(fields, cause, engine):
    with pytest.raises(NetError, match=cause):
        taken(ten().add(And("t", Take("p", Match(**fields)))), engine)


def test_a_subclass_cannot_change_what_matches():
    with pytest.raises(NetError, match="guard="):
        type("Above", (Match,), {"__call__": lambda self, token: token["i"] > 5})
    with pytest.raises(NetError, match="attribute"):
        type("Part", (Token,), {"get": lambda self, field: 1})


@pytest.mark.parametrize(
    ("transition", "cause"),
    [
        (And("t", Take("p", Match(state="down"))), "'t' can never fire: no token in 'p' can match 'down'"),
        (And("t", Take("p", Match(colour="red"))), "'t' can never fire"),
        (And("t", Take("p"), Read("q")), "no token ever reaches 'q'"),
        (And("t", Take("p"), Read("q"), Put("q")), "no token ever reaches 'q'"),
        (And("t", Take("p"), Read("p", count=11)), "'p' never holds 11"),
        (And("t", Take("p"), guard=lambda b: b["p"]["i"] > 9), "its guard"),
        (Or("t", Read("q"), Read("p", Match(i=10)), when=[Take("p")]), "'t' can never fire"),
        (And("t", Take("p"), Inhibit("p", Match(state="down"))), "'t': no token in 'p' can match 'down'"),
        (
            And("t", Take("p"), Put("q", Copy("p", stat="done"))),
            "adds the field 'stat'; did you mean 'state'",
        ),
        (And("t", Take("p", Match(state=Except("upp")))), "did you mean 'up'"),
    ],
)
def test_what_can_never_happen_is_warned_of(transition, cause):
    net = ten().place("q").add(transition)
    for use in (
        taken,
        lambda net: taken(net, "reference"),
        lambda net: eoopn.solve_net(net, {"n": Firings("t")}),
        TokenGame,
    ):
        with pytest.raises(EoopnWarning, match=cause):
            use(net)


def test_measures_and_the_stop_are_checked_too(engine):
    net = ten().add(Delay("t", Take("p"), law=1))
    for measure in (Tokens("p", Match(state="down")), Reached(Inhibit("p", Match(state="down")))):
        with pytest.warns(EoopnWarning, match="measure 'x': no token in 'p' can match") as caught:
            eoopn.measure(net, {"x": measure}, runs=2, engine=engine)
        assert [each.filename for each in caught] == [__file__]
    with pytest.raises(NetError, match=r"measure 'x'.*'state'"):
        eoopn.measure(net, {"x": Tokens("p", Match(stat="up"))}, runs=2, engine=engine)
    with pytest.warns(EoopnWarning, match="stop_when"):
        taken(net.stop_when(Read("p", Match(i=10))), engine)


@pytest.mark.parametrize("arcs", [(Take("crew"), Put("crew")), (Put("crew"),), (Inhibit("crew"),)])
def test_a_place_where_a_port_was_meant(arcs):
    inner = Net().place("down", tokens=1).place("crew").add(Delay("mend", Take("down"), *arcs, law=1))
    with pytest.warns(EoopnWarning) as caught:
        TokenGame(Net().place("crew", tokens=1).include("pump", inner))
    assert "write .port('crew')" in str(caught[0].message)


def test_colours_without_end_give_only_what_is_likely():
    def counting(match, step):
        more = Delay("more", Take("p"), Put("p", lambda b: Token(i=step(b["p"]["i"]))), law=1)
        return Net().place("p", tokens=Token(i=2)).add(more).stop_when(Read("p", match))

    assert len(TokenGame(counting(Match(i=3000), lambda i: i + 1)).run()) == 2998
    assert len(TokenGame(counting(Match(i=256), lambda i: i * i)).run()) == 3
    with pytest.warns(EoopnWarning, match="first colours.*list"):
        TokenGame(counting(Match(i=(6, 7)), lambda i: i + 1))


def test_a_transition_that_is_called_dead_is_dead_in_the_state_space():
    called = 0
    for seed in range(60):
        net = random_net(seed)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            TokenGame(net)
        dead = set(re.findall(r"'(\w+)' can never fire", " ".join(str(each.message) for each in caught)))
        if dead:
            called += len(dead)
            assert dead <= set(eoopn.state_space(net, timed=False).never_enabled), seed
    assert called > 10


@pytest.mark.parametrize("path", sorted(CASES.glob("*.yaml"))[::3], ids=lambda path: path.stem)
def test_built_in_templates_give_no_warning_even_when_saved(path, tmp_path):
    eoopn.save_net(net := eoopn.assemble(eoopn.load(path)), tmp_path / "a.net.json")
    for each in (net, eoopn.load_net(tmp_path / "a.net.json")):
        assert TokenGame(each.place("mine", tokens=1).add(And("t", Take("mine")))).step()
