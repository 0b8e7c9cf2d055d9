"""Traces of nets whose counts, rates and branches follow the marking, on both engines."""

import pytest

import eoopn
from eoopn import ModelError
from eoopn.petri import Delay, Net, Put, Take
from tests.every_feature import every_feature
from tests.random_expressions import expression_net

ENGINES = pytest.mark.parametrize("engine", ["reference", "compiled"])


@ENGINES
def test_a_firing_has_the_counts_that_it_moved(engine):
    net = Net(time_unit="h").place("belt").place("box")
    net.add(Delay("load", Put("belt"), delay=1))
    net.add(Delay("pack", Take("belt", count="belt"), Put("box", count="2 * belt"), delay=3.25))
    run = eoopn.trace(net, until=7.5, engine=engine)
    packs = [each for each in run.to_dict()["firings"] if each["transition"] == "pack"]
    assert [(f["time"], f["taken"][0]["count"], f["put"][0]["count"]) for f in packs] == [
        (3.25, 3, 6),
        (6.5, 3, 6),
    ]
    assert {place: len(tokens) for place, tokens in run.marking().items()} == {"belt": 1, "box": 12}
    assert run.verdict == "The run is still going at time 7.5 h."


@ENGINES
def test_a_net_whose_rates_have_fallen_to_0_is_dead(engine):
    net = Net().place("p").add(Delay("t", Put("p"), delay={"rate": "2 - p"}))
    run = eoopn.trace(net, until=1e6, seed=1, engine=engine)
    assert (run.ending, len(run.firings)) == ("dead", 2)


@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
def test_the_kernels_runs_replay_with_branches_and_several_servers():
    nets = [every_feature(), *(expression_net(seed, laws="general") for seed in range(8))]
    runs = [eoopn.trace(net, until=10, seed=1, engine="compiled", max_firings=60) for net in nets]
    delays = [each for run in runs for each in run.firings if isinstance(each.mode.node.transition, Delay)]
    assert {each.branch for each in delays} == {None, 0, 1}
    assert sum(each.mode.node.transition.servers != 1 for each in delays) > 20


def test_the_compiled_engine_gives_a_models_run_too():
    run = eoopn.trace(eoopn.example("pump"), seed=1, engine="compiled")
    assert (run.ending, len(run.story.outcomes)) == ("stopped", 1)


def test_an_engine_that_cannot_serve_is_refused():
    with pytest.raises(ModelError, match="give the net a time"):
        eoopn.trace(every_feature(), engine="compiled")
    with pytest.raises(ModelError, match="only the compiled engine searches"):
        eoopn.trace(eoopn.example("pump"), failing=True, engine="reference")


def test_a_nets_story_gives_the_new_counts_of_the_places_that_changed():
    net = Net().place("up", tokens=3).place("down").place("crew", tokens=1).place("log", tokens=4)
    net.transition("fail", take=["up", "crew"], put=["down", "crew"], clear="log", delay=1)
    first, second = str(eoopn.trace(net, until=2.5)).splitlines()
    assert first.endswith("  (now up = 2, down = 1, log = 0)")
    assert second.endswith("  (now up = 1, down = 2)")
