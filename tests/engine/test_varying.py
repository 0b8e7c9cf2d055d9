"""What follows the marking means the same on both engines, with any cache, and in the state space."""

import math

import numpy as np
import pytest
from scipy import stats

import eoopn
from eoopn.analysis.nets.questions import Questions
from eoopn.analysis.nets.tallying import NetTallies
from eoopn.engine import TokenGame
from eoopn.engine.compiled import OPTIMISATIONS
from eoopn.errors import EoopnWarning, NetError
from eoopn.petri import And, Branch, Clear, Copy, Delay, Inhibit, Match, Net, Put, Read, Take, Token
from tests.engine.test_caches import compared
from tests.random_expressions import expression_net
from tests.support import assert_agrees

ENGINES = ["compiled", "reference"]
pytestmark = pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")


def assert_alike(ours, theirs):
    """Every figure of two results, within 4.5 standard errors as their intervals show them."""
    for group in ("measures", "tokens", "firings"):
        for name, one in getattr(ours, group).items():
            other = getattr(theirs, group)[name]
            spread = math.hypot(one.high - one.low, other.high - other.low) / 3.92
            assert abs(one.value - other.value) <= 4.5 * spread + 1e-9, (group, name)


@pytest.mark.parametrize("seed", range(24))
def test_random_nets_on_both_engines_and_exactly(seed):
    net = expression_net(seed)
    exact = eoopn.solve_net(net, until=3)
    assert_alike(eoopn.measure(net, until=3, runs=10_000, seed=1, workers=1), exact)
    assert_alike(eoopn.measure(net, until=3, runs=40, seed=1, engine="reference"), exact)
    disguised = expression_net(seed, laws="disguised")
    assert_alike(eoopn.measure(disguised, until=3, runs=10_000, seed=1, workers=1), exact)


@pytest.mark.parametrize("seed", range(24, 40))
def test_random_nets_with_any_law_on_both_engines(seed):
    net = expression_net(seed, laws="general")
    compiled = eoopn.measure(net, until=3, runs=5000, seed=1, workers=1)
    assert compiled.engine == "compiled"
    assert_alike(eoopn.measure(net, until=3, runs=60, seed=1, engine="reference"), compiled)


@pytest.mark.parametrize("seed", range(30))
def test_random_nets_with_each_cache_on_and_off(seed):
    net = expression_net(seed, laws=["exponential", "general"][seed % 2]).build()
    compared(NetTallies(Questions(net, None, 6)).plan, 200, until=6)
    # With no measure of a term, whole runs can be cached too.
    compared(NetTallies(Questions(net, {"t": {"firings": "t0"}}, 0.5)).plan, 2000, until=0.5)


@pytest.mark.parametrize("off", OPTIMISATIONS)
def test_random_nets_with_each_optimisation_off(off, monkeypatch):
    monkeypatch.setenv("EOOPN_DISABLE", off)
    for net in map(expression_net, (3, 11)):
        assert_alike(eoopn.measure(net, until=3, runs=5000, seed=1, workers=1), eoopn.solve_net(net, until=3))


def firing_times(net, engine, name="t", until=100):
    """Of a net in which nothing is left to chance, from the steps of a curve."""
    net = net.copy().place("fired").connect(name, Put("fired", Token()))
    found = eoopn.measure(net, {"x": {"at_end": "fired"}}, until=until, runs=1, engine=engine).curves["x"]
    return np.repeat(found.times, np.diff(found.values, prepend=0).astype(int)).tolist()


def belt(*, arrivals, **options):
    """Tokens come at some times, and the transition "t" serves them."""
    net = Net().place("belt")
    for at, time in enumerate(arrivals):
        net.place(f"due{at}", tokens=1).add(Delay(f"load{at}", Take(f"due{at}"), Put("belt"), law=time))
    return net.add(Delay("t", Take("belt"), **options))


@pytest.mark.parametrize("engine", ENGINES)
class TestMeaning:
    @pytest.mark.parametrize(
        ("servers", "times"),
        [(1, [11, 21, 31]), (2, [11, 13, 21]), (math.inf, [11, 13, 16]), ("inf", [11, 13, 16])],
    )
    def test_each_token_served_has_its_own_clock(self, engine, servers, times):
        assert firing_times(belt(arrivals=[1, 3, 6], law=10, servers=servers), engine) == times

    @pytest.mark.parametrize(("memory", "times"), [("restart", [13, 17]), ("carry", [13, 13])])
    def test_the_server_that_started_first_is_interrupted(self, engine, memory, times):
        net = belt(arrivals=[1, 3, 7], law=10, servers=math.inf, memory=memory).place("thief", tokens=1)
        net.add(Delay("steal", Take("thief"), Put("stolen"), law=5)).place("stolen")
        assert firing_times(net.add(And("go", Take("stolen"), Take("belt"))), engine) == times

    def test_a_passing_loss_of_a_token_interrupts_its_server(self, engine):
        net = belt(arrivals=[1, 3], law=10, servers=2).place("thief", tokens=1).place("a").place("b")
        net.add(Delay("steal", Take("thief"), Put("a"), law=5), And("go", Take("a"), Take("belt"), Put("b")))
        assert firing_times(net.add(And("back", Take("b"), Put("belt"))), engine) == [13, 15]

    def test_restarts_sets_all_servers_back(self, engine):
        net = belt(arrivals=[1, 3], law=10, servers=2).place("once", tokens=1)
        assert firing_times(net.add(Delay("jolt", Take("once"), law=5, restarts=["t"])), engine) == [15, 15]

    def test_a_delay_is_read_when_its_clock_starts(self, engine):
        assert firing_times(belt(arrivals=[1, 3, 6], law="10 * belt"), engine) == [11, 31, 41]

    def test_it_is_read_once_instantaneous_firings_have_settled(self, engine):
        net = belt(arrivals=[1], law="12 / size").place("size")
        net.add(And("grow", Read("belt"), Put("size"), guard="size < 3"))
        assert firing_times(net, engine) == [5]

    def test_a_speed_follows_the_marking(self, engine):
        assert firing_times(belt(arrivals=[1, 5], law=10, speed="belt"), engine) == [8, 18]

    def test_a_change_of_count_does_not_interrupt_a_clock(self, engine):
        net = belt(arrivals=[1, 3, 12], law=99, guard="0").place("out")
        net.add(Delay("all", Take("belt", count="belt"), Put("out", count="2 * belt"), law=10))
        found = eoopn.measure(net, {"out": {"at_end": "out"}}, until=25, runs=1, engine=engine).curves["out"]
        assert [found.values[4 * time] for time in (9, 10, 19, 20)] == [0, 4, 4, 6]

    def test_a_count_of_0_is_no_arc(self, engine):
        net = Net().place("p", tokens=1).place("none")
        arcs = Take("none", count="none"), Inhibit("p", count="none"), Read("none", count="p - 1")
        assert firing_times(net.add(Delay("t", *arcs, law=40)), engine) == [40, 80]

    def test_counts_are_those_of_the_marking_before_the_firing(self, engine):
        net = Net().place("a", tokens=3).place("b", tokens=5).place("once", tokens=1)
        net.add(And("swap", Take("once"), Clear("a"), Clear("b"), Put("a", count="b"), Put("b", count="a")))
        found = eoopn.measure(net, until=1, runs=1, engine=engine).tokens
        assert (found["a"].value, found["b"].value) == (5, 3)

    def test_a_weight_of_0_lets_a_lower_priority_fire(self, engine):
        net = Net().place("p", tokens=1).place("w")
        net.add(And("first", Take("p"), weight="w", priority=1), And("t", Take("p"), weight=1))
        assert firing_times(net, engine) == [0]

    def test_measures_see_only_markings_in_which_time_passes(self, engine):
        net = Net().place("a", tokens=1).place("b").place("c").place("d").place("other", tokens=1)
        net.add(Delay("one", Take("a"), Put("b"), law=0.1 + 0.2), And("two", Take("b"), Put("c")))
        net.add(Delay("tie", Take("other"), Put("d"), law=0.3))
        asked = {"b": "b > 0", "between": "c != d", "after": "c + d == 2", "harmless": "1 / (1 - b) > 5"}
        measures = {name: {"reached": text} for name, text in asked.items()}
        found = eoopn.measure(net, measures, until=0.3, runs=1, engine=engine)
        assert [each.value for each in found.values()] == [0, 0, 1, 0]

    def test_the_marking_in_which_a_run_stops_is_measured(self, engine):
        net = Net().place("n").add(Delay("tick", Put("n"), law=2)).stop_when("n ** 2 > 8")
        net.measure("last", at_end="10 * n").measure("area", total="n + 1").measure("when", time_to="n == 3")
        net.measure("ticks", firings="tick").measure("never", time_to="n == 4")
        found = eoopn.measure(net, runs=2, engine=engine)
        assert [each and each.value for each in found.values()] == [30, 12, 6, 3, None]
        assert "infinite" in found.notes[0]

    def test_guards_outputs_and_laws_read_a_token_s_fields(self, engine):
        net = Net(parameters={"most": 3}).place("parts", tokens=[Token("a", wear=0), Token("b", wear=2)])
        changes = {"wear": "part.wear + 1", "state": 'if(part.wear + 1 == most, "worn", "used")'}
        arcs = Take("parts", name="part"), Put("parts", Copy("part"), set=changes)
        net.add(Delay("t", *arcs, guard="part.wear < most", law='if(part.id == "a", 10, 25) + part.wear'))
        assert firing_times(net, engine) == [10, 21, 27, 33]
        worn = {"worn": {"at_end": 'tokens("parts", state == "worn" and wear == most)'}}
        assert eoopn.measure(net, worn, until=30, runs=1, engine=engine)["worn"].value == 1


def test_a_queue_with_time_outs_is_first_in_first_out():
    """Barrer's M/M/1 queue with a fixed patience t loses a share of 1 / (2 + t) at a load of 1."""
    net = Net().place("q").place("idle", tokens=1).place("busy")
    net.transition("arrive", put="q", delay={"rate": 1}).transition("begin", take=["q", "idle"], put="busy")
    net.transition("serve", take="busy", put="idle", delay={"rate": 1})
    net.transition("quit", take="q", delay=2, servers="inf")
    assert_agrees(eoopn.measure(net, runs=2000, seed=1).firings["quit"], 0.25)


FAULTY = {
    "its rate '2 - q' is -1, which is below 0": lambda: Delay("t", delay={"rate": "2 - q"}, speed=1e-9),
    "its mean '3 - q' is 0, but must be above 0": lambda: Delay("t", delay={"mean": "3 - q"}, speed=1e-9),
    r"its speed '1 / \(3 - q\)' has a division by zero": lambda: Delay("t", law=99, speed="1 / (3 - q)"),
    "its guard .* has a division by zero": lambda: Delay("t", law=99, guard="1 / (3 - q) > 0"),
    "its guard .* has log": lambda: And("t", Read("q"), guard="log(3 - q) > 5"),
    "its count at 'q', 'q / 2' is 1.5, which is not a whole": lambda: And(
        "t", Take("q", count="q / 2"), guard="q == 3"
    ),
    "its count at 'q', '2 - q' is -1": lambda: And("t", Read("q", count=3), Put("q", count="2 - q")),
    "its weight '2 - q' is -1": lambda: And("t", Take("q", count=3), weight="2 - q"),
    "its chance 'q / 2' is 1.5": lambda: And(
        "t", Take("q", count=3), branches=[Branch("q / 2"), Branch(None)]
    ),
    "the chances of its branches do not add up to 1": lambda: And(
        "t", Take("q", count=3), branches=[Branch("1 / q"), Branch(0.5)]
    ),
    "its number of servers 'q / 2' is 1.5": lambda: Delay(
        "t", Take("q"), guard="q == 3", law=9, servers="q / 2"
    ),
}


@pytest.mark.parametrize("cause", FAULTY)
@pytest.mark.parametrize("how", [*ENGINES, "states"])
def test_a_term_with_no_value_names_the_transition_and_the_marking(how, cause):
    net = Net().place("left", tokens=3).place("q").add(Delay("add", Take("left"), Put("q"), law=1))
    net.add(FAULTY[cause]())
    with pytest.raises(NetError, match=f"transition 't': {cause}.*in the marking left = 0, q = 3"):
        eoopn.state_space(net, timed=True) if how == "states" else eoopn.measure(
            net, until=5, engine=how, seed=1
        )


@pytest.mark.parametrize("engine", ENGINES)
def test_other_faults_of_a_run_name_the_marking(engine):
    net = Net().place("q", tokens=2).add(Delay("t", Take("q"), law=1))
    with pytest.raises(NetError, match=r"measure 'x', '1 / q' has a division by zero, in the marking q = 0"):
        eoopn.measure(net, {"x": {"mean": "1 / q"}}, until=5, engine=engine)
    with pytest.raises(NetError, match=r"'u': its delay 'q - 1' is -1.*q = 0"):
        eoopn.measure(net.copy().add(Delay("u", law="q - 1", guard="q != 1")), until=5, engine=engine)
    mixed = Net().place("q", tokens=[Token(), Token("red")]).add(Delay("t", Take("q", count="q"), law=1))
    with pytest.raises(NetError, match="one colour"):
        eoopn.measure(mixed, until=5, engine=engine)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        ({"type": "gamma", "shape": "p / 10", "scale": 2}, stats.gamma(0.3, scale=2)),
        ({"type": "gamma", "shape": "100 * p", "mean": "p"}, stats.gamma(300, scale=0.01)),
        ({"type": "normal", "mean": 1, "sd": "p"}, stats.truncnorm(-1 / 3, np.inf, 1, 3)),
        ({"type": "lognormal", "median": "p", "sigma": 0.5}, stats.lognorm(0.5, scale=3)),
        ({"type": "uniform", "low": 1, "high": "p"}, stats.uniform(1, 2)),
        ({"type": "weibull", "shape": "p", "mean": 2}, stats.weibull_min(3, scale=2 / math.gamma(4 / 3))),
    ],
)
def test_a_law_that_is_read_in_a_run_has_its_distribution(law, peer):
    net = Net().place("p", tokens=3).add(Delay("t", Clear("p"), Read("p"), delay=law))
    curve = eoopn.measure(net, {"x": {"reached": "p == 0"}}, until=6, runs=50_000, seed=1).curves["x"]
    assert stats.kstwo.sf(np.abs(curve.values - peer.cdf(curve.times)).max(), 50_000) > 1e-4


def test_the_token_game_evaluates_expressions_and_moves_the_counts():
    net = Net(parameters={"n": 3}).place("down", tokens="n").place("up")
    game = TokenGame(net.add(Delay("mend", Take("down", count="down"), Put("up", count="down"), law=4)))
    assert game.evaluate("2 * down + n") == 9
    assert str(game.step()) == "4  mend: down [3 × •] -> up [3 × •]"


@pytest.mark.filterwarnings("error")
def test_slips_in_fields_and_their_text_are_found():
    net = Net().place("p", tokens=Token("a", "worn", size=1))
    for guard in ("x.sise > 0", 'tokens("p", sise > 0) > 0'):
        with pytest.raises(NetError, match="'sise'; did you mean 'size'"):
            eoopn.measure(net.copy().add(Delay("t", Take("p", name="x"), guard=guard, law=1)), until=1)
    with pytest.warns(EoopnWarning, match="no token's state is 'wron'; did you mean 'worn'"):
        eoopn.measure(net, {"x": {"mean": 'tokens("p", state == "wron")'}}, until=1, runs=1)
    with pytest.raises(NetError, match="no single colour"):
        net.add(Delay("t", Take("p", Match(id=["a", "b"]), count="p"), law=1)).build()
