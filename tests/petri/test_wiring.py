import pickle

import pytest

from eoopn import NetError
from eoopn.engine import TokenGame
from eoopn.petri import And, Copy, Delay, Except, Match, Net, NofR, Put, Read, Take, Token


def stage():
    return Net().port("in").port("out").add(Delay("move", Take("in"), Put("out"), law=1))


def test_subnets_nest_and_are_instantiated_many_times():
    double = Net().port("in").port("out").place("between")
    double.include("first", stage(), {"out": "between"}).include("second", stage(), {"in": "between"})
    net = Net().place("a", tokens=1).place("b").place("c")
    net.include("x", double, {"in": "a", "out": "b"}).include("y", double, {"in": "b", "out": "c"})
    trace = TokenGame(net).run()
    assert [(firing.time, firing.transition) for firing in trace] == [
        (1, "x/first/move"), (2, "x/second/move"), (3, "y/first/move"), (4, "y/second/move"),
    ]  # fmt: skip


def test_an_included_subnet_is_a_copy():
    original = stage()
    net = Net().place("in").place("out").include("x", original).remove("x/move")
    assert "move" in original.transitions
    assert not net.build().nodes


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (
            lambda net: net.add(And("t", Take("qeue"))),
            "transition 't'.*no place 'qeue'.*did you mean 'queue'",
        ),
        (lambda net: net.include("s", stage(), {"in": "queue"}), "port 's/out' is not wired"),
        (lambda net: net.include("s", stage(), {"inn": "queue"}), "subnet 's' has no port 'inn'"),
        (lambda net: net.place("queue"), "already has a node named 'queue'"),
        (lambda net: net.add(And("t", Put("queue"))), "transition 't'.*for ever"),
        (lambda net: net.broadcast("b").add(And("t", Take("b"))), "transition 't'.*use Read"),
        (lambda net: net.add(And("t", Take("queue"), Put("queue", Copy("x")))), "'t': no arc binds 'x'"),
        (lambda net: net.add(And("t", Take("queue"), Take("queue"))), "'t': two arcs bind"),
        (
            lambda net: net.add(And("t", Take("queue"), guard="__import__('os')")),
            "there is no function '__import__'",
        ),
        (lambda net: net.add(NofR("t", 2, Read("queue"))), "'t': it cannot need 2 of 1"),
        (lambda net: net.add(And("t", Take("queue"), restarts=["u"])), "'t': it restarts 'u'"),
        (lambda net: net.place("p", tokens=3, capacity=2), "place 'p'"),
    ],
)
def test_a_badly_wired_net_is_refused_naming_the_node(make, words):
    with pytest.raises(NetError, match=words):
        make(Net().place("queue")).build()


def test_tokens_are_values():
    token = Token("pump", "busy", 2, occupant="A")
    assert pickle.loads(pickle.dumps(token)) is token is token.replace(state="free").replace(state="busy")
    assert Match(state=["busy", "free"], occupant=Except("B"))(token)
    assert not Match(id="pump", priority=1)(token)


def test_the_count_of_a_stop_test_may_name_parameters_but_not_places():
    net = Net(parameters={"n": 2}).place("p")
    assert net.stop_when(Read("p", count="n + 1")).build().stop.arc.count == 3
    with pytest.raises(NetError, match=r"count of the test of 'p'.*changes in a run"):
        net.stop_when(Read("p", count="p")).build()
