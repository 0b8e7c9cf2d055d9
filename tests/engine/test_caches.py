"""What comes from any cache must be what the kernel would have worked out."""

import random

import numpy as np
import pytest

import eoopn
from eoopn.analysis.scoring import Scoring
from eoopn.engine import Limits
from eoopn.engine.compiled import CompiledEngine, Player, RunAborted
from eoopn.engine.kernel import firing, marking_cache, read_set, run_cache, step_cache
from eoopn.engine.measures import Firings, Mean, Snapshot, TokenTime
from eoopn.engine.plan import Plan
from eoopn.petri import And, Branch, Clear, Delay, Inhibit, Match, Net, Probability, Put, Read, Take, Token
from tests.random_models import random_model
from tests.random_nets import random_net
from tests.support import CASES

ONCE_A_UNIT = eoopn.Exponential(1)
DISABLED = [["cache", "shortcuts"], [], ["routes"], ["shortcuts"], ["routes", "shortcuts"], ["cache"]]


def compared(plan, runs, job=None, **options):
    """Plays with each cache on and off. Returns the share of steps that the step cache, alone, recorded."""
    tables = CompiledEngine(plan, **options).player.tables
    players = [Player(tables, frozenset(off)) for off in DISABLED]
    outcomes = []
    for player in players:
        try:
            batch = player.play(1, 0, runs, job if "shortcuts" not in player.disabled else None)
            outcomes.append((batch.steps, batch.sums))
        except RunAborted as fault:
            outcomes.append(fault.args)
    np.testing.assert_equal(outcomes[1:], [outcomes[0]] * (len(players) - 1))
    return players[-1].machine.journal_count / outcomes[0][0]


def reshuffled(allocation="on_demand", **rules):
    """Two missions of so many phases that components are heard by broadcast, and gates often fire."""
    dice, names = random.Random(1), [f"c{number}" for number in range(12)]

    def phases(mission):
        logic = "({} & {} | {} | {}) & atleast(2, {}, {}, {}, {})"
        return [
            {"name": f"{mission}{n}", "duration": 2, "works": logic.format(*dice.sample(names, 8))}
            for n in range(8)
        ]

    data = {
        "allocation": allocation,
        "components": {name: {"failure": {"rate": 0.05}, "repair": {"mean": 1}, **rules} for name in names},
        "missions": {name: {"start": start, "phases": phases(name)} for name, start in (("a", 0), ("b", 3))},
    }
    return Scoring(eoopn.Model.from_dict(data)).plan


@pytest.mark.parametrize("seed", range(60))
def test_random_models(seed):
    compared(Scoring(eoopn.Model.from_dict(random_model(seed))).plan, 500)


@pytest.mark.parametrize("seed", range(100))
def test_random_nets(seed):
    net = random_net(seed).build()
    measures = [*(Firings(node.path) for node in net.nodes), *(TokenTime(place) for place in "pqr")]
    measures.append(Snapshot(Firings("t0"), "q", Match(id="a")))
    compared(Plan(net, measures), 100, until=10, limits=Limits(instant_firings=50))


@pytest.mark.parametrize("seed", range(50))
def test_random_nets_in_the_run_cache(seed):
    net = random_net(seed).build()
    measures = [Firings("t0"), Mean(Firings("t1")), *(Mean(TokenTime(place)) for place in "pqr")]
    compared(Plan(net, measures), 3000, until=0.5, limits=Limits(instant_firings=500))


def test_most_runs_follow_the_run_cache_through_choices_and_timers():
    net = Net().place("idle", tokens=1).place("tried").place("won")
    net.add(
        Delay("try", Take("idle"), Put("tried"), law=ONCE_A_UNIT),
        Probability("draw", Take("tried"), Put("idle"), branches=[Branch(0.3, Put("won")), Branch(None)]),
        Delay("sweep", Clear("won"), law=1.5),
    )
    plan = Plan(net.build(), [Firings("try"), Mean(TokenTime("won"))])
    compared(plan, 5000, until=4)
    player = Player(CompiledEngine(plan, until=4).player.tables, frozenset())
    player.play(1, 0, 5000)
    assert player.machine.run < 500  # played step by step


@pytest.mark.parametrize("allocation", ["planned", "on_demand", "adaptive"])
def test_many_phases(allocation):
    assert 0 < compared(reshuffled(allocation), 3000) < 0.5


def test_many_phases_with_ageing():
    assert 0 < compared(reshuffled(failure={"type": "weibull", "shape": 2, "scale": 15}), 3000) < 0.5


def test_one_record_serves_phases_that_take_no_notice():
    names = [f"c{number}" for number in range(6)]
    data = {
        "components": {name: {"failure": {"rate": 0.01}, "repair": {"mean": 0.01}} for name in names},
        "phases": [{"name": f"p{n}", "duration": 10, "works": " | ".join(names)} for n in range(50)],
    }
    player = CompiledEngine(Scoring(eoopn.Model.from_dict(data)).plan).player
    player = Player(player.tables, frozenset(["cache"]))
    assert player.play(1, 0, 50).steps > 5000
    assert player.machine.journal_count < 2 * len(names) * 50 / 3


@pytest.mark.parametrize(
    "job",
    [{"steps_end": step_cache.RECORD_WORDS - 2000}, {"step_effects": firing.STEP_EFFECTS - 99}],
)
def test_when_there_is_no_more_room(job):
    assert 0 < compared(reshuffled(), 1000, job) < 0.01


NEARLY_FULL = {
    "state_count": marking_cache.MAX_STATES - 20,
    "edge_count": marking_cache.MAX_EDGES - 100,
    "diff_count": marking_cache.MAX_DIFFS - 1000,
    "effect_count": firing.MARKING_EFFECTS - 500,
    "graph_end": run_cache.GRAPH_WORDS - 300,
    "new_segment": run_cache.SEGMENT * (run_cache.MAX_SEGMENTS - 20),
}


@pytest.mark.parametrize("field", NEARLY_FULL)
def test_when_the_marking_cache_or_the_run_cache_fills_up(field):
    tables = CompiledEngine(Scoring(eoopn.load(CASES / "two-missions-repairable.yaml")).plan).player.tables
    roomy, full = (Player(tables, frozenset(["shortcuts"])) for _ in range(2))
    np.testing.assert_equal(
        full.play(1, 0, 20_000, {field: NEARLY_FULL[field]}).sums, roomy.play(1, 0, 20_000).sums
    )
    assert 0 < getattr(full.machine, field) - NEARLY_FULL[field] < getattr(roomy.machine, field) / 2


def test_a_step_too_long_for_the_journal():
    net = Net().place("heap").place("moved")
    net.add(Delay("tip", Clear("moved"), Put("heap", count=read_set.JOURNAL_SIZE), law=ONCE_A_UNIT))
    net.add(And("move", Take("heap"), Put("moved")))
    plan = Plan(net.build(), [Firings("move"), TokenTime("moved")])
    assert compared(plan, 30, until=10, limits=Limits(instant_firings=10**5)) < 0.5  # it soon stops trying


def test_a_restarted_clock_keeps_the_mode_that_it_has_now():
    net = Net().information("gear", tokens=Token("low"))
    for gear, delay in (("low", 2), ("high", 0.5)):
        net.add(
            Delay(f"in {gear}", Read("gear", Match(id=gear)), law=delay, memory="carry", clock="wear"),
            Delay(f"to {gear}", Put("gear", Token(gear)), law=ONCE_A_UNIT),
        )
    net.add(Delay("service", law=ONCE_A_UNIT, restarts=["in low"]))
    assert compared(Plan(net.build(), [Firings("in low"), Firings("in high")]), 200, until=10) < 0.1


def flickering(net, *places):
    for place in places:
        net.place(place).add(
            Delay(f"{place} on", Inhibit(place), Put(place), law=ONCE_A_UNIT),
            Delay(f"{place} off", Take(place), law=ONCE_A_UNIT),
        )
    return net


def test_a_clock_that_was_not_running_when_the_step_was_recorded():
    net = flickering(Net(), "a", "b", "c").add(Delay("all", Read("a"), Read("b"), Read("c"), law=0.3))
    assert compared(Plan(net.build(), [Firings("all")]), 200, until=10) < 0.1


def test_leaving_a_queue_from_any_position():
    net = Net().place("queue", capacity=4)
    for id in "abc":
        ticket = Match(id=id)
        net.add(
            Delay(
                f"join {id}",
                Inhibit("queue", ticket, count=2),
                Put("queue", Token(id)),
                law=eoopn.Exponential(3),
            ),
            Delay(f"leave {id}", Take("queue", ticket), law=ONCE_A_UNIT),
            Delay(f"serve {id}", Take("queue", ticket, oldest=True), law=ONCE_A_UNIT),
        )
    assert compared(Plan(net.build(), [Firings(f"serve {id}") for id in "abc"]), 500, until=10) < 0.1


def test_a_clash_in_the_table_changes_nothing():
    plan = Plan(flickering(Net(), "a", "b").build(), [TokenTime("a"), TokenTime("b")])
    tables = CompiledEngine(plan, until=10).player.tables
    plain, clashing = (Player(tables, frozenset(["cache"])) for _ in range(2))
    clashing.play(1, 0, 10)
    k = clashing.machine
    k.step_index[:] = k.last_step[:] = k.last_step.max()
    np.testing.assert_equal(clashing.play(1, 0, 100).sums, plain.play(1, 0, 100).sums)
