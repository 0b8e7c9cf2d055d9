"""A model's net, changed with expressions, is checked and saved as any other changed net is."""

import math

import pytest

import eoopn
from eoopn import EoopnWarning, Model, ModelError, NetError
from eoopn.petri import And, Delay, Net, Put, Take
from eoopn.templates import BOARD, Request, health
from tests.support import assert_agrees

MODEL = Model(time_unit="h", components={"a": {}}, phases=[{"name": "p", "duration": 48, "works": "a"}])


def pair(*more, time_unit=""):
    """A component that fails when both its units have."""

    def template(layout, name):
        net = Net(name, parameters={"lam": 0.02}, time_unit=time_unit).broadcast(
            BOARD, tokens=health(name, "up")
        )
        net.place("good", tokens=2).place("bad").place("out")
        net.add(Delay("wear", Take("good"), Put("bad"), delay={"rate": "lam * good"}))
        down = Put(BOARD, health(name, "failed"))
        return net.add(And("fail", Take("bad", count="bad"), Put("out"), down, guard="bad == 2"), *more)

    return {"a": template}


def test_a_template_with_expressions_has_its_closed_form():
    net = eoopn.assemble(MODEL, components=pair()).measure("m", mean='tokens("component a/good")')
    result = eoopn.simulate(MODEL, net=net, runs=20_000, seed=1, workers=1)
    assert_agrees(result.reliability, 1 - (1 - math.exp(-0.96)) ** 2)
    assert "own measures, 'm', are given by eoopn.measure" in result.notes[0]


def test_a_repair_by_an_arc_whose_count_varies_must_tell_the_health():
    mend = Delay("mend", Take("out", count="out"), Put("bad"), guard="out", delay=1)
    with pytest.warns(EoopnWarning, match="stays down after 'mend'"):
        eoopn.assemble(MODEL, components=pair(mend))


def test_a_message_is_checked_with_the_fields_that_are_set():
    lie = Delay("lie", Put(BOARD, health("a", "up"), set={"id": "'health:b'"}), delay=1)
    with pytest.raises(NetError, match="tells the health of 'b'"):
        eoopn.assemble(MODEL, components=pair(lie))


def test_an_expression_can_hear_a_request():
    guard = 'tokens("broadcast", id == "hit:a" and state == "sent")'
    answer = And("hit", Request("hit", "a").done(), Put(BOARD, health("a", "failed")), guard=guard)
    net = eoopn.assemble(MODEL, components=pair(answer)).add(
        Delay("blow", Request("hit", "a").send(), law=40)
    )
    assert eoopn.simulate(MODEL, net=net, runs=100, seed=1, workers=1).reliability.value == 0


def test_a_template_in_another_unit_of_time_is_refused():
    with pytest.raises(ModelError, match="time_unit of the net or of a subnet is days, and the model's is h"):
        eoopn.simulate(MODEL, net=eoopn.assemble(MODEL, components=pair(time_unit="days")))


def test_a_stop_condition_that_could_leave_missions_undecided_is_refused():
    net = eoopn.assemble(MODEL, components=pair()).stop_when('tokens("component a/bad") > 0')
    with pytest.raises(NetError, match="stops when its missions are decided"):
        eoopn.simulate(MODEL, net=net)


def test_a_saved_net_knows_that_its_counted_subnets_are_the_users(tmp_path):
    liar = Net().add(Delay("lie", Put(BOARD, health("b", "up")), delay=1))
    eoopn.save_net(eoopn.assemble(MODEL).include("liar", liar, count=2), tmp_path / "a.net.json")
    with pytest.raises(NetError, match="'liar1/lie': it tells the health of 'b'"):
        eoopn.simulate(MODEL, net=eoopn.load_net(tmp_path / "a.net.json"))
