"""The timing of TAPAAL's nets."""

import math

import pytest

import eoopn
from eoopn import EoopnWarning, Exponential, Fixed, Gamma, Lognormal, ModelError, Normal, Uniform, load_net
from eoopn.engine import Firings
from tests.pnml_text import arc, place
from tests.support import FAULTS, assert_agrees

CONSTANT = 'distribution="constant" value="1"'


def rivals(**transitions):
    return place("p", 1) + "".join(
        f'<transition id="{id}" {attributes}/>{arc("p", id)}' for id, attributes in transitions.items()
    )


@pytest.mark.parametrize(
    ("attributes", "law"),
    [
        ('"constant" value="2"', Fixed(2)),
        ('"exponential" rate="3"', Exponential(3)),
        ('"uniform" a="1" b="4"', Uniform(1, 4)),
        ('"uniform" a="4" b="4"', Fixed(4)),
        ('"normal" mean="20" stddev="2"', Normal(20, 2)),
        ('"gamma" shape="1.5" scale="3"', Gamma(1.5, 3)),
        ('"erlang" shape="2" scale="3"', Gamma(2, 3)),
        ('"log normal" logMean="-1" logStddev="2"', Lognormal(-1, 2)),
    ],
)
def test_laws(load, attributes, law):
    transition = load(rivals(t=f"distribution={attributes}")).transitions["t"]
    assert (transition.law, transition.servers) == (law, 1)


def test_a_constant_delay_races_an_exponential_one(engine):
    net = load_net(FAULTS / "tapaal-mixed.xml")
    found = eoopn.measure(net, {"u": Firings("u")}, until=1, runs=4000, seed=1, engine=engine, workers=1)
    assert_agrees(found["u"], 1 - math.exp(-0.75))


def test_an_urgent_transition_fires_at_once():
    assert (
        eoopn.solve_net(load_net(FAULTS / "tapaal-urgent.xml"), {"t": Firings("t")}, until=1)["t"].value == 1
    )


@pytest.mark.parametrize(
    ("weights", "share"), [((1, 3), 0.25), (("Infinity", 3), 1), ((0, 3), 0), ((0, 0), 0.5)]
)
def test_weights_choose_among_delays_of_zero(load, weights, share):
    a, b = 'urgent="true"', 'distribution="constant" value="0"'
    net = load(rivals(a=f'{a} weight="{weights[0]}"', b=f'{b} weight="{weights[1]}"'))
    assert eoopn.solve_net(net, {"a": Firings("a")})["a"].value == pytest.approx(share)


def test_the_default_delay_is_one(load):
    with pytest.warns(EoopnWarning, match="constant delay 1"):
        assert load(rivals(a='distribution="exponential" rate="1"', b="")).transitions["b"].law == Fixed(1)


def test_a_net_that_is_not_stochastic_has_no_timing(load):
    text = f'<pnml><net>{rivals(a=CONSTANT, b=CONSTANT)}</net><feature isStochastic="false"/></pnml>'
    assert load(text, whole=True).kind == "place/transition"


@pytest.mark.parametrize(
    ("transitions", "cause"),
    [
        ({"a": CONSTANT, "b": CONSTANT}, "settles such ties by weight"),
        ({"a": 'distribution="geometric" p="0.5"'}, "'geometric' is not supported"),
        ({"a": 'distribution="normal" mean="1" stddev="1"'}, "negative times"),
        ({"a": 'distribution="uniform" a="1"'}, "needs the attribute 'b'"),
        ({"a": f'{CONSTANT} rate="2"'}, "'rate' is not a parameter of the distribution 'constant'"),
        ({"a": f'{CONSTANT} firingMode="Cheapest"'}, "'Cheapest' is unknown"),
        ({"a": f'{CONSTANT} infiniteServer="true"'}, "'infiniteServer'"),
        ({"a": 'urgent="true"', "b": 'urgent="true" priority="2"'}, "'priority'"),
        ({"a": 'weight="2"'}, "'weight' needs"),
        ({"a": CONSTANT, "b": 'timed="true" rate="2"'}, "cannot be mixed"),
    ],
)
def test_refusals(load, transitions, cause):
    with pytest.raises(ModelError, match=rf"net\.pnml:\d+: .*{cause}"):
        load(rivals(**transitions))
