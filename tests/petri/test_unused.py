"""Which of a net's parameters can have an effect."""

import pytest

from eoopn.petri import And, Branch, By, Delay, Net, NofR, Put, Read, Take
from eoopn.petri.unused import unused_parameters


def plain(**parameters):
    return Net(parameters=parameters).place("p", tokens=1)


def timed(rate, **parameters):
    return plain(**parameters).add(Delay("t", Take("p"), delay={"rate": rate}))


def lending(net):
    net.lends_parameters = True
    return net


USED = {
    "rate": timed("2 * x", x=1),
    "through another": timed("y", y="z / 2", z="x + 1", x=1),
    "tokens": plain(x=1).place("q", tokens="x"),
    "capacity": plain(x=1).place("q", capacity="x"),
    "count": plain(x=1).add(And("t", Take("p", count="x"))),
    "vote": plain(x=1).add(NofR("t", 1, Read("p", count="x"))),
    "field": plain(x=1).add(And("t", Put("p", set={"size": "x"}))),
    "guard": plain(x=1).add(And("t", guard="p < x")),
    "servers": plain(x=1).add(Delay("t", Take("p"), delay=1, servers="x")),
    "colour": plain(x=1).add(Delay("t", Take("p", name="a"), delay=1, speed=By("id", {"a": "x"}))),
    "chance": plain(x=1).add(And("t", Take("p"), branches=[Branch("x"), Branch(None)])),
    "measure": plain(x=1).measure("m", mean="x * p"),
    "stop": plain(x=1).stop_when("p > x"),
    "copies": plain(x=1).include("s", plain(), count="x"),
    "seen by a subnet": plain(x=1).include("s", timed("x")),
    "passed on": plain(x=1).include("s", timed("y", y=1), set={"y": "x"}),
    "a subnet's default": plain(x=1).include("s", timed("y", y="x")),
    "a default of the same name": plain(x=1).include("s", timed("x", x="2 * x")),
    "past a template": plain(x=1).include("s", plain(x=2).include("inner", timed("x"))),
}
UNUSED = {
    "nowhere": timed("xx", x=1, xx=1),
    "by an unused one": timed("1", x=1, y="2 * x"),
    "hidden by a subnet's own": plain(x=1).include("s", timed("x", x=2)),
    "passed on in vain": plain(x=1).include("s", timed("1", y=1), set={"y": "x"}),
    "a default that is overridden": plain(x=1).include("s", timed("y", y="x"), set={"y": 2}),
    "hidden by a file's own": plain(x=1).include("s", lending(plain(x=2).include("inner", timed("x")))),
}


@pytest.mark.parametrize("case", [*USED, *UNUSED])
def test_a_parameter_is_used_wherever_an_expression_can_see_it(case):
    assert unused_parameters((USED | UNUSED)[case], ["x"]) == ["x"] * (case in UNUSED)
