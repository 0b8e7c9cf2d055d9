"""Parameters and counted subnets, which are worked out when a net is built."""

import pytest

import eoopn
from eoopn.errors import NetError
from eoopn.petri import And, Delay, Net, Put, Read, Take


def machine(**parameters):
    net = Net("machine", parameters={"life": 100, **parameters}).place("up", tokens=1).port("down")
    return net.add(Delay("fail", Take("up"), Put("down"), law="life * scale"))


def lives(net):
    return {node.path: node.transition.law.value for node in net.build().nodes}


def test_a_template_sees_its_own_parameters_and_then_the_outermost_net_s():
    cell = Net(parameters={"scale": 7, "size": 2}).port("down")
    cell.include("m", machine(), count="size", set={"life": "scale + index"})
    shop = Net(parameters={"scale": 10, "life": 1}).place("down").include("a", machine())
    shop.include("b", machine(scale="2 * scale")).include("cell", cell)
    assert lives(shop) == {"a/fail": 1000, "b/fail": 2000, "cell/m1/fail": 80, "cell/m2/fail": 90}


def test_set_gives_a_copy_whose_structure_follows():
    shop = Net(parameters={"n": 1, "scale": 1}).place("down", tokens="2 * n")
    shop.include("m", machine(), count="n").measure("up", mean='tokens("m/up")').measure(
        "f", firings="m/fail"
    )
    for n in (0, 3):
        found = eoopn.measure(shop.set(n=n), until=200, runs=1)
        assert (found["up"].value, found["f"].value, found.parameters["n"]) == (n / 2, n, n)
    assert list(lives(shop)) == ["m1/fail"]
    with pytest.raises(NetError, match="did you mean 'scale'"):
        shop.set(scael=2)


def test_an_arc_can_be_added_to_one_copy_or_to_all():
    shop = Net(parameters={"scale": 1}).place("down").place("a").place("b").include("m", machine(), count=2)
    built = shop.connect("m/fail", Put("a")).connect("m2/fail", Put("b")).build()
    assert [len(node.puts) for node in built.nodes] == [2, 3]
    with pytest.raises(NetError, match="change only together"):
        shop.remove("m2/fail")


def test_what_depends_on_parameters_alone_leaves_a_plain_net():
    net = Net(parameters={"k": 2, "mtbf": "2 days"}, time_unit="h").place("p", tokens="k").place("q")
    net.add(
        Delay("t", Take("p", count="k"), Read("q", count="k - 2"), delay={"mean": "mtbf / k"}, guard="k > 1")
    )
    (node,) = net.build().nodes
    assert (node.varies, node.transition.law, [arc.count for arc, _ in node.inputs]) == (
        False, eoopn.Exponential(1 / 24), [2],
    )  # fmt: skip


def _nested(count):
    return Net().include("b", Net().include("c", Net().place("p"), count=count), count=count)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda net: net.place("n"), "'n'.*a place has this name too"),
        (
            lambda net: net.include("s", Net().place("n").add(And("t", Take("n"), guard="n"))),
            "both a parameter",
        ),
        (lambda net: net.place("q", tokens="n / 2"), "place 'q'.*whole number"),
        (lambda net: net.add(And("t", Take("up"), guard="upp > n")), "'t', in its guard.*did you mean 'up'"),
        (lambda net: net.add(And("t", Take("up"), priority="up")), "must be fixed before"),
        (lambda net: net.add(And("t", Take("up"), guard="x.size > 1")), "no arc binds 'x'"),
        (lambda net: net.add(And("t", Take("up"), Put("up", set={"n": "up"}))), "a colour can depend only"),
        (lambda net: net.add(Delay("t", delay={"rate": "up * 9**9**9"})), "too large"),
        (lambda net: net.add(Delay("t", delay={"rate": "1 - n"})), "must not be negative"),
        (lambda net: net.measure("x", mean='tokens("s/up")'), "measure 'x'.*no place 's/up'"),
        (lambda net: net.measure("x", mean="up", total="up"), "one of the keys"),
        (lambda net: net.include("s", Net().add(And("t", guard="up > 0"))), "among the template's ports"),
        (lambda net: net.include("s", machine(), {"down": "up"}, set={"lief": 1}), "did you mean 'life'"),
        (lambda net: net.include("s", Net(), count="1e9"), "count of subnet 's'.*10,000"),
        (lambda net: net.include("a", _nested(10_000), count=10_000), "limit of 200,000 nodes"),
        (lambda net: net.place("s2").include("s", Net(), count="n"), "copy 's2'"),
        (lambda net: net.include("s", Net(time_unit="day")), "time_unit"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(NetError, match=message):
        change(Net(parameters={"n": 3}, time_unit="h").place("up", tokens=1)).build()
