"""Users' templates and changed nets are checked against the model that they are run with."""

import math
import pickle

import pytest
from scipy import stats

import eoopn
from eoopn import EoopnWarning, Exponential, Model, ModelError, NetError
from eoopn.petri import And, Copy, Delay, Match, Net, Put, Read, Take, Token
from eoopn.templates import BOARD, Request, health, phase_execution
from tests.support import assert_agrees

MODEL = Model(
    parameters={"t": 100},
    components={"a": {"failure": {"rate": 0.01}}, "b": {}},
    phases=[{"name": "p", "duration": "t", "works": "a & b"}],
)
OTHERS = {
    "parameters": MODEL.set(t=200),
    "components": MODEL.replace(components={"a": {"failure": stats.expon(scale=100)}, "b": {}}),
    "missions": MODEL.replace(phases=[{"name": "p", "duration": "t", "works": "a | b"}]),
    "allocation": MODEL.replace(allocation="planned"),
}


@pytest.mark.parametrize("part", OTHERS)
def test_the_net_of_another_model_is_refused(part, tmp_path):
    eoopn.save_net(net := eoopn.assemble(MODEL), tmp_path / "a.net.json")
    eoopn.save_net(eoopn.load_net(tmp_path / "a.net.json"), tmp_path / "a.net.json")
    for each in (
        net,
        net.copy(),
        net.build(),
        pickle.loads(pickle.dumps(net)),
        eoopn.load_net(tmp_path / "a.net.json"),
    ):
        with pytest.raises(ModelError, match=f"another model, which differs in its .*{part}"):
            eoopn.simulate(OTHERS[part], net=each, runs=10)
        same = Model.from_dict({**MODEL.to_dict(), "name": "Renamed", "parameters": {"t": "100.0"}})
        assert_agrees(eoopn.simulate(same, net=each, runs=5000, seed=1).reliability, math.exp(-1))


def test_a_net_of_unknown_origin_must_have_the_models_missions():
    net = eoopn.assemble(MODEL)
    net.origin = None
    assert_agrees(eoopn.simulate(MODEL, net=net, runs=5000, seed=1).reliability, math.exp(-1))
    with pytest.raises(ModelError, match="mission mission/phase p/finish"):
        eoopn.simulate(MODEL.set(t=200), net=net, runs=10)
    with pytest.raises(ModelError, match=r"eoopn\.measure"):
        eoopn.simulate(MODEL, net=Net().place("p"))


def template(*arcs, first="up", board=BOARD):
    def build(layout, name):
        net = Net(name).broadcast(board, tokens=health(name, first)).place("good", tokens=1)
        return net.add(Delay("fail", Take("good"), *arcs, law=Exponential(0.01)))

    return build


OWN = Read(BOARD, Match(id="health:b"), name="own")


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (template(Put(BOARD, health("pump", "failed"))), "'fail' tells the health of 'pump'"),
        (template(Put(BOARD, health("a", "failed"))), "'fail' tells the health of 'a'"),
        (template(Put(BOARD, lambda b: health("B", "failed"))), "tells the health of 'B'"),
        (template(OWN, Put(BOARD, Copy("own", id="health:a"))), "tells the health of 'a'"),
        (template(Put(BOARD, health("failed", "b"))), "tells the health of 'failed'"),
        (template(Put(BOARD, health("b", "Up"))), "a health is 'up'"),
        (template(first="working"), "counts as down"),
        (template(board="board"), "must start with its health"),
        (lambda layout, name: None, "return net"),
        (lambda name: Net(name), r"def template\(layout, name\)"),
        (Net("b"), "needs a function"),
    ],
)
def test_a_template_that_breaks_the_protocol_is_refused(given, cause):
    with pytest.raises(NetError, match=cause):
        eoopn.simulate(MODEL, net=eoopn.assemble(MODEL, components={"b": given}), runs=10)


@pytest.mark.filterwarnings("error")
def test_a_template_may_work_out_its_health():
    net = eoopn.assemble(MODEL, components={"b": template(OWN, Put(BOARD, Copy("own", state="failed")))})
    assert_agrees(eoopn.simulate(MODEL, net=net, runs=20_000, seed=1).reliability, math.exp(-2))


def test_a_template_that_never_fails_or_has_another_state_is_pointed_out():
    with pytest.warns(EoopnWarning, match="'b' never fails"):
        eoopn.assemble(MODEL, components={"b": template()})
    net = eoopn.assemble(MODEL, components={"b": template(Put(BOARD, health("b", "degraded")))})
    assert "'degraded' counts as down" in eoopn.simulate(MODEL, net=net, runs=100, seed=1).notes[0]


@pytest.mark.parametrize("role", ["logic", "phase", "mission", "multi_mission"])
def test_every_kind_of_template_must_return_its_net(role):
    with pytest.raises(NetError, match="return net"):
        eoopn.assemble(MODEL, **{role: lambda *arguments: None})


@pytest.mark.parametrize(
    ("arc", "cause"),
    [
        (Put(BOARD, health("aa", "failed")), "did you mean 'a'"),
        (Request("hit", "b").send(), "no subnet answers"),
    ],
)
def test_a_message_that_nobody_hears_is_refused(arc, cause):
    net = eoopn.assemble(MODEL).place("storm", tokens=1).add(And("strike", Take("storm"), arc))
    with pytest.raises(NetError, match=f"'strike'.*{cause}"):
        eoopn.simulate(MODEL, net=net, runs=10)


def test_a_repair_that_is_not_told_is_pointed_out():
    def mute(layout, name):
        net = template(Put("bad"), Put(BOARD, health(name, "failed")))(layout, name).place("bad")
        return net.add(Delay("repair", Take("bad"), Put("good"), law=1))

    with pytest.warns(EoopnWarning, match="stays down after 'repair'"):
        eoopn.assemble(MODEL, components={"b": mute})


@pytest.mark.parametrize("token", [Token("x", "weather", task="p"), Token("x", "component"), Token()])
def test_a_loss_that_would_not_be_counted_is_refused(token, engine):
    def phase(layout, lane, each, logic):
        storm = Delay("storm", Take("running"), Put("outcome", token), law=Exponential(0.1))
        return phase_execution(layout, lane, each, logic).add(storm)

    with pytest.raises(NetError, match=r"can end with .*'component'"):
        eoopn.simulate(MODEL, net=eoopn.assemble(MODEL, phase=phase), runs=10, engine=engine)


@pytest.mark.parametrize("engine", ["compiled", "reference"])
@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
def test_a_mission_that_is_left_undecided_is_no_success(engine):
    model = eoopn.example("pump")
    early = eoopn.assemble(model).stop_when(Read("component p1/failed"))
    stuck = eoopn.assemble(model).place("never")
    stuck.connect("mission mission/conclude", Read("never"))
    for net in (early, stuck):
        with pytest.raises(eoopn.NetError, match="neither succeeded nor failed"):
            eoopn.simulate(model, net=net, runs=200, seed=1, engine=engine)
