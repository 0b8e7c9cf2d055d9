"""A wrong call is answered with the right one."""

import inspect
import pickle

import numpy as np
import pytest

import eoopn
from eoopn import EoopnError, ModelError
from eoopn.engine import Firings, Limits, TokenGame, Tokens
from eoopn.petri import And, Branch, Claim, Copy, Delay, Match, Need, Net, NofR, Put, Read, Take, Token

MODEL = eoopn.example("pump")
NET = Net().place("up", tokens=1).add(Delay("fail", Take("up"), law=eoopn.Exponential(1)))
FUNCTIONS = [
    each
    for package in (eoopn, eoopn.formats, eoopn.templates)
    for name in package.__all__
    if inspect.isfunction(each := getattr(package, name)) and inspect.signature(each).parameters
    if name != "health"
]


@pytest.mark.parametrize("function", dict.fromkeys(FUNCTIONS), ids=lambda each: each.__name__)
def test_every_public_function_checks_its_arguments(function):
    needed = [each for each in inspect.signature(function).parameters.values() if each.default is each.empty]
    with pytest.raises(EoopnError):
        function(*[object()] * len(needed))
    with pytest.raises(ModelError, match=rf"The call is {function.__name__}\("):
        function(nonsense=1)
    assert pickle.loads(pickle.dumps(function)) is function


WRONG = {
    r"eoopn\.measure": lambda: eoopn.simulate(NET),
    "save_net": lambda: eoopn.save(NET, "a.yaml"),
    r"eoopn\.assemble\(model\) gives": lambda: eoopn.measure(MODEL, {"n": Firings("fail")}),
    r"TokenGame: net must be a Net.*assemble": lambda: TokenGame(MODEL),
    r"state_space: .*assemble": lambda: eoopn.state_space(MODEL),
    r"eoopn\.load\(path\)": lambda: eoopn.solve("pump.yaml"),
    "from_dict": lambda: eoopn.importance(MODEL.to_dict()),
    r"eoopn\.simulate\(model\)": lambda: eoopn.plot(MODEL),
    r"eoopn\.trace\(model\)": lambda: eoopn.save_player(MODEL, "a.html"),
    "are model and path swapped": lambda: eoopn.report("a.html", MODEL),
    "are net and path swapped": lambda: eoopn.save_net("a.pnml", NET),
    "are parameter and target swapped": lambda: eoopn.find_target(MODEL, 0.9, "lam"),
    r"too many positional.*\n.*runs=…": lambda: eoopn.simulate(MODEL, 1000),
    "did you mean 'runs'": lambda: eoopn.simulate(MODEL, n_runs=1000),
    "only eoopn.simulate": lambda: eoopn.report(MODEL, "a.html", net=NET),
    "whole path: 'inner/fail'": lambda: eoopn.measure(Net().include("inner", NET), {"n": Firings("fail")}),
    "rare must be True or False": lambda: eoopn.simulate(MODEL, rare="no"),
    "measures must be a mapping": lambda: eoopn.measure(NET, [Tokens("up")]),
    r"Tokens\('down'\)": lambda: eoopn.measure(NET, {"x": Read("up")}),
    r"Take\('a', count=2\)": lambda: Take("a", 2),
    r"Put\('a', count=2\)": lambda: Put("a", 2),
    r"Take\('a', Match\(id='x'\)\)": lambda: Take("a", Token("x")),
    "guard=": lambda: Read("a", lambda token: True),
    "Put takes the name of one place first": lambda: Put(Token(), "a"),
    "needs a Token": lambda: Put("a", Match(id="x")),
    "give Put a function": lambda: Copy("a", n=lambda n: n + 1),
    r"Match\(state='up'\)": lambda: Match("up"),
    "Delay takes its name first": lambda: Delay(Take("a"), law=1),
    r"law=eoopn\.Exponential": lambda: Delay("t", Take("a"), rate=1),
    "needs law=": lambda: Delay("t", Take("a")),
    "unpack": lambda: And("t", [Take("a")]),
    "goes on an arc": lambda: And("t", Take("a"), guard=Match(id="x")),
    "after the name": lambda: NofR("t", Read("a"), Read("b")),
    "chance first": lambda: Branch(Put("a")),
    r"include\(name, subnet, wires\)": lambda: Net().include(NET, "inner"),
    r"include\(name, net\)": lambda: Net().add(NET),
    r"Need\(count": lambda: Need(["a"], 1),
    r"Claim\(Need": lambda: Claim(["pump"], Need(1, ["pump"])),
    "the limit tokens": lambda: Limits(tokens=None),
}


@pytest.mark.parametrize("advice", WRONG)
def test_the_message_shows_the_right_call(advice):
    with pytest.raises(EoopnError, match=advice):
        WRONG[advice]()


def test_what_python_refused_is_still_a_type_error():
    for call in (lambda: eoopn.simulate(), lambda: Delay("t", Take("a")), lambda: And("t", law=1)):
        with pytest.raises(TypeError):
            call()


def test_numbers_of_numpy_and_any_collection_will_do():
    assert (
        eoopn.simulate(MODEL, runs=np.int64(10), seed=np.int32(1), max_time=np.float32(60), rare=0).runs == 10
    )
    assert eoopn.simulate(MODEL, runs=1e3).runs == 1000
    assert list(eoopn.importance(MODEL, components={"valve"}).components) == ["valve"]
