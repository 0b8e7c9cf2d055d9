"""The kernel against the reference engine, and against itself under each setting of its optimisations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eoopn
from eoopn.analysis.scoring import Scoring
from eoopn.engine import Firings, Limits, Reached, TokenGame
from eoopn.engine.compiled import OPTIMISATIONS, CompiledEngine
from eoopn.engine.plan import Plan
from eoopn.petri import And, Clear, Delay, Inhibit, Match, Net, NofR, Put, Read, Take, Token
from tests.support import CASES, EXPECTED, assert_agrees

SETTINGS = [*OPTIMISATIONS, ",".join(OPTIMISATIONS)]
VARIED = [
    "two-missions-on-demand-repairable", "two-missions-adaptive", "mixed-shock-1", "one-crew", "two-spares",
    "warm-standby-switch", "ageing-carry", "four-components-deadline-6", "recurring", "wait-for-repair",
    "two-missions-sometimes", "bridge",
]  # fmt: skip


def replayed(engine, run):
    """Each logged firing must be the one that the reference engine puts first, or a timed one."""
    game = TokenGame(engine.plan.net)
    for time, mode, branch in engine.log(1, run):
        assert isinstance(mode.node.transition, Delay) or mode == game.enabled()[0]
        game.fire(mode, branch=branch, at=time)
    return game


@pytest.mark.parametrize("name", [*EXPECTED, "airliner", "tractor"])
def test_logged_firings_replay_as_legal(name):
    model = eoopn.load(CASES / f"{name}.yaml") if name in EXPECTED else eoopn.example(name)
    engine = CompiledEngine(Scoring(model).plan)
    for run in range(5):
        assert replayed(engine, run).stopped


@pytest.mark.parametrize("allocation", ["planned", "on_demand", "adaptive"])
def test_the_ground_stations_run_compiled_under_each_rule(allocation):
    model = eoopn.example("ground-stations").replace(allocation=allocation, horizon=19).set(antenna_mtbf=5)
    result = eoopn.simulate(model, runs=300, seed=1)
    assert (result.engine, len(result.missions), len(result.components)) == ("compiled", 12, 40)
    assert 0.5 < result.reliability.value < 0.99
    assert replayed(CompiledEngine(Scoring(model).plan), 0).stopped


@pytest.mark.parametrize("disabled", SETTINGS)
@pytest.mark.parametrize("name", VARIED)
def test_cases_under_each_setting(name, disabled, monkeypatch):
    model, expected = eoopn.load(CASES / f"{name}.yaml"), EXPECTED[name]
    usual = eoopn.simulate(model, runs=3000, seed=1)
    monkeypatch.setenv("EOOPN_DISABLE", disabled)
    result = eoopn.simulate(model, runs=3000, seed=1)
    assert_agrees(result.reliability, expected["reliability"])
    if "race" not in disabled:  # the others leave the random numbers as they are
        assert result == usual


def test_exponential_times_have_their_law():
    law = eoopn.Exponential(1)
    net = Net().place("up", tokens=1).place("down").add(Delay("fail", Take("up"), Put("down"), law=law))
    for time in (0.01, 0.06, 0.5, 2, 7, 9):  # from the ziggurat's top layer to its tail
        found = eoopn.measure(net, {"down": Reached(Read("down"))}, until=time, runs=2_000_000, seed=1)
        assert_agrees(found["down"], law.cdf(time))


def test_no_two_seeds_share_a_run():
    engine = CompiledEngine(Plan(Net().add(Delay("tick", law=eoopn.Exponential(1))).build(), []), until=30)
    assert len({engine.log(seed, run)[0][0] for seed in range(8) for run in range(8)}) == 64


def test_an_unknown_optimisation_is_refused(monkeypatch):
    monkeypatch.setenv("EOOPN_DISABLE", "cash")
    with pytest.raises(eoopn.ModelError, match="did you mean 'cache'"):
        eoopn.simulate(eoopn.example("pump"), runs=10)


COLOURS = st.sampled_from([Token("a"), Token("b"), Token("a", "x", priority=1)])
MATCHES = st.sampled_from([Match(), Match(id="a"), Match(state="x")])
PLACES = st.sampled_from(["p", "q", "queue", "latest"])


@st.composite
def nets(draw):
    """Small nets that leave nothing to chance."""
    net = Net().broadcast("board", tokens=draw(COLOURS)).information("latest").place("queue", capacity=3)
    for name in "pq":
        net.place(name, tokens=draw(st.lists(COLOURS, max_size=3)))
    anywhere = PLACES | st.just("board")
    tests = st.builds(Read, anywhere, MATCHES) | st.builds(
        Inhibit, anywhere, MATCHES, count=st.integers(1, 2)
    )
    for number in range(draw(st.integers(2, 6))):
        takes = [
            Take(place, draw(MATCHES))
            for place in draw(st.lists(PLACES, min_size=1, max_size=2, unique=True))
        ]
        puts = draw(
            st.lists(st.builds(Put, anywhere, COLOURS | st.none()) | st.builds(Clear, PLACES), max_size=3)
        )
        arcs, priority = [*takes, *draw(st.lists(tests, max_size=2)), *puts], draw(st.integers(0, 1))
        kind = draw(st.sampled_from(["and", "or", "restart", "restart", "carry"]))
        if kind == "and":
            net.add(And(f"t{number}", *arcs, priority=priority))
        elif kind == "or":
            net.add(NofR(f"t{number}", 1, *arcs, priority=priority))
        else:
            net.add(Delay(f"t{number}", *arcs, law=draw(st.integers(1, 3)), memory=kind, priority=priority))
    return net


@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")  # many of its transitions can never fire
@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(nets())
def test_both_engines_fire_a_random_net_alike(net):
    built, limits = net.build(), Limits(instant_firings=50, tokens=40)
    measures = [Firings(node.path) for node in built.nodes]
    plan = Plan(built, measures)
    engine = CompiledEngine(plan, until=12, limits=limits)
    try:
        trace = TokenGame(built, limits=limits).run(until=12)
    except eoopn.RunawayError:
        with pytest.raises(eoopn.RunawayError):
            engine.log(1, 0)
        return
    assert [(time, mode) for time, mode, _ in engine.log(1, 0)] == [(each.time, each.mode) for each in trace]
    counts = [sum(firing.transition == each.transition for firing in trace) for each in measures]
    cached = engine.player.play(1, 0, 3).sums[0, [plan.numbers[each] for each in measures]]
    assert np.array_equal(cached, 3 * np.array(counts))
