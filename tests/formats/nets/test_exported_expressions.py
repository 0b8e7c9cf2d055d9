"""Nets with expressions as PNML: exported exactly, or refused by name."""

import math

import pytest

import eoopn
from eoopn import EoopnWarning, Unsupported
from eoopn.engine import TokenTime
from eoopn.petri import And, Branch, Delay, Inhibit, Net, Put, Read, Take, Token


def shop(*arcs, take=1, **options):
    net = Net(parameters={"n": 4, "lam": 0.5}).place("up", tokens="n").place("down").place("scrap")
    net.add(
        Delay("fail", Take("up", count=take), Put("down"), *arcs, **{"delay": {"rate": "lam"}, **options})
    )
    net.add(And("sort", Take("scrap"), guard="scrap > 1", weight="2 * lam"))
    return net.add(Delay("mend", Take("down"), Put("up"), delay={"mean": "1 / n"}))


def exported(net, tmp_path):
    eoopn.save_net(net, tmp_path / "out.pnml")
    return eoopn.load_net(tmp_path / "out.pnml")


@pytest.mark.filterwarnings("ignore:PNML does not keep")
@pytest.mark.parametrize(
    "net",
    [
        shop(take="n / 2"),
        shop(guard="down < n / 3 and not up == 0"),
        shop(guard="not (2 > up or down)"),
        shop(guard="down == 0", delay={"rate": "lam * up"}),
        shop(guard="up >= 3", delay={"mean": "3 / up"}, speed=2),
        shop(delay={"rate": "min(2, up) / 3"}),
        shop(Read("up", count=3), servers=math.inf),
        shop(servers="n - 1", branches=[Branch("lam / 2", Put("scrap")), Branch(None)]),
        shop(servers="n - 4"),
        shop().stop_when("down > 1"),
    ],
)
def test_an_export_has_the_same_exact_figures(net, tmp_path):
    wanted = {place: TokenTime(place) for place in ("up", "down", "scrap")}
    before, after = (eoopn.solve_net(each, wanted, until=3) for each in (net, exported(net, tmp_path)))
    assert [after[name].value for name in wanted] == pytest.approx([before[name].value for name in wanted])


@pytest.mark.parametrize(
    ("net", "cause"),
    [
        (shop(take="up"), "count of transition 'fail' at place 'up'"),
        (shop(Put("scrap", count="down")), "count of transition 'fail' at place 'scrap'"),
        (shop(Inhibit("down", count="up")), "an arc's count, of transition 'fail'"),
        (shop(guard="up > down"), "guard of transition 'fail'"),
        (shop(guard="up == 1 or down == 0"), "guard of transition 'fail'"),
        (shop(delay={"rate": "up * up"}), "rate of transition 'fail'"),
        (shop(delay={"rate": "up"}, take=2), "rate of transition 'fail'"),
        (shop(delay={"rate": "up"}, servers=2), "rate of transition 'fail'"),
        (shop(delay={"rate": "-2 * up"}), "rate of transition 'fail'"),
        (shop(delay="up"), "delay of transition 'fail'"),
        (shop(delay=1, speed="up"), "speed of transition 'fail'"),
        (shop(delay=1, servers=math.inf), "'fail' has several servers"),
        (shop(servers="1 + down"), "servers of transition 'fail'"),
        (shop(delay=1, branches=[Branch(0.5), Branch(None)]), "'fail' has branches"),
        (shop(branches=[Branch("1 / up"), Branch(None)]), "branches of transition 'fail'"),
        (shop().add(And("pick", Take("down"), weight="up")), "weight of transition 'pick'"),
        (shop().stop_when("up == 0"), "stop condition"),
    ],
)
def test_what_follows_the_marking_is_refused_by_name(net, cause, tmp_path):
    with pytest.raises(Unsupported, match=cause):
        exported(net, tmp_path)
    assert not list(tmp_path.iterdir())


def test_expressions_over_a_tokens_fields_are_unfolded(tmp_path):
    net = Net().place("job", tokens=Token(size=3))
    shrink = Put("job", set={"size": "job.size - 1"})
    net.add(Delay("cut", Take("job"), shrink, guard="job.size > 1", delay={"rate": "job.size"}))
    assert sorted(each.law.rate for each in exported(net, tmp_path).transitions.values()) == [2, 3]


def test_measures_and_parameters_are_left_out_with_a_warning(tmp_path):
    with pytest.warns(
        EoopnWarning, match="PNML does not keep the measures 'idle'; the parameters 'n', 'lam'"
    ):
        exported(shop().measure("idle", mean="down"), tmp_path)
