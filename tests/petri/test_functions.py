"""Guards, outputs, laws, speeds and chances must depend on the binding alone."""

import functools
import itertools
import random
import re
import secrets

import numpy as np
import pytest
from scipy import stats

import eoopn
from eoopn import EoopnWarning, Exponential, NetError
from eoopn.engine import Firings, TokenGame
from eoopn.petri import And, Branch, Delay, Match, Net, Probability, Put, Take, Token

OWN, NUMPY, COUNTER = random.Random(1), np.random.default_rng(1), itertools.count()


class Plant:
    def __init__(self):
        self.parts = {"pump": {"dice": np.random.RandomState(1)}}

    def draw(self):
        return self.parts["pump"]["dice"].rand()


DRAWS = {
    "random": random.random,
    "a generator of one's own": lambda: OWN.random(),
    "numpy": lambda: np.random.rand(),
    "a numpy generator": lambda: NUMPY.random(),
    "a fresh numpy generator": lambda: np.random.default_rng().random(),
    "a fresh generator": lambda: random.Random().random(),
    "secrets": lambda: secrets.randbelow(10**9) / 10**9,
    "scipy": lambda: stats.uniform.rvs(),
    "deep in an object": Plant().draw,
}


def net_with(role, decide):
    net, take = Net().place("p", tokens=Token("a", n=1)).place("q"), Take("p")
    return net.add(
        {
            "guard": lambda: And("t", take, guard=lambda b: decide()),
            "output": lambda: And("t", take, Put("q", lambda b: Token("x" if decide() else "y"))),
            "law": lambda: Delay("t", take, law=lambda b: Exponential(1 + decide())),
            "speed": lambda: Delay("t", take, law=1, speed=lambda b: 1 + decide()),
            "chance": lambda: Probability("t", take, branches=[Branch(lambda b: decide() / 2), Branch(None)]),
        }[role]()
    )


def fired(net, engine="compiled"):
    return eoopn.measure(net, {"n": Firings("t")}, runs=5, seed=1, engine=engine)["n"].value


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
@pytest.mark.parametrize("role", ["guard", "output", "law", "speed", "chance"])
def test_a_random_draw_is_refused_however_rarely_it_shows(role, draw, engine):
    with pytest.raises(
        NetError, match=f"transition 't': its {role} function draws random numbers.*(Prob|Uniform)"
    ):
        fired(net_with(role, lambda: float(draw() < 1 - 1e-9)), engine)


def test_everything_that_plays_or_unfolds_a_net_refuses_it(tmp_path):
    for use in (
        eoopn.state_space,
        eoopn.trace,
        lambda net: eoopn.solve_net(net, {"n": Firings("t")}),
        lambda net: eoopn.save_net(net, tmp_path / "a.net.json"),
        lambda net: eoopn.save_net(net, tmp_path / "a.pnml"),
    ):
        with pytest.raises(eoopn.EoopnError, match="draws random numbers"):
            use(net_with("output", lambda: random.random() < 0.8))


def test_a_count_of_calls_is_refused(engine):
    calls = []
    for decide in (lambda: next(COUNTER) % 2, lambda: calls.append(1) or len(calls) < 3000):
        with pytest.raises(NetError, match=r"for the same tokens.*state in tokens"):
            fired(net_with("guard", decide), engine)


def test_what_only_looks_random_is_accepted(engine):
    calls = []
    for decide in (
        lambda: random.Random("a").random() < 2,
        lambda: np.random.default_rng(3).random() < 2,
        functools.cache(lambda: random.random() < 2),
        lambda: calls.append(1) or True,
        lambda: re.match("a", "a"),
    ):
        assert fired(net_with("guard", decide), engine) == 1
    anew = Net().place("p", tokens=1).add(Delay("t", Take("p"), law=lambda b: stats.expon(scale=2)))
    assert fired(anew, engine) == 1


def test_a_guard_without_a_return_is_refused(engine):
    with pytest.raises(NetError, match=r"'t'.*None.*return"):
        fired(net_with("guard", lambda: None), engine)
    with pytest.raises(NetError, match=r"'t'.*None.*return"):
        TokenGame(net_with("guard", lambda: None))


def test_a_guard_may_say_no_by_none():
    net = Net().place("p", tokens=[Token("a", worn=True), Token("b")])
    assert fired(net.add(And("t", Take("p"), guard=lambda b: b["p"].get("worn")))) == 1


@pytest.mark.parametrize("result", [Match(id="b"), (False for _ in "a"), print, (False,)])
def test_a_guard_whose_result_is_always_true_is_refused(result):
    with pytest.raises(NetError, match=r"not True or False|counts as true"):
        fired(net_with("guard", lambda: result))


def test_other_functions_without_a_return():
    net = Net().place("p", tokens=1)
    with pytest.warns(EoopnWarning, match="output function gives None"):
        fired(net.copy().add(And("t", Take("p"), Put("p", lambda b: None))))
    with pytest.raises(NetError, match="chance function gave None"):
        fired(net.add(Probability("t", Take("p"), branches=[Branch(lambda b: None), Branch(0.5)])))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("transition", "cause"),
    [
        (Probability("t", Take("p"), branches=[Branch(0.3), Branch(0.4)]), r"add up to 1.*Branch\(None.*0.3"),
        (Delay("t", Take("p"), law=-1), "a law or a time"),
        (Delay("t", Take("p"), law=Exponential), r"law=eoopn.Exponential\(0.01\)"),
        (Delay("t", Take("p"), law=eoopn.Chance(0.1)), "Probability"),
        (Delay("t", Take("p"), law=1, speed="fast"), "speed"),
    ],
)
def test_a_wrong_constant_is_refused_at_once(transition, cause):
    with pytest.raises(NetError, match=cause):
        fired(Net().place("p", tokens=1).add(transition))
