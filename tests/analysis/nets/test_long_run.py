"""The long run by simulation: its intervals, its warm-up, and what it says of a net that does not settle."""

import math
import re

import pytest

import eoopn
from eoopn.analysis.nets import pilots
from eoopn.engine import Tokens
from eoopn.errors import ModelError
from eoopn.petri import And, Delay, Net, Put, Take
from tests.support import assert_agrees


def move(name, source, target, delay, **options):
    arcs = [*([Take(source)] if source else []), *([Put(target)] if target else [])]
    return Delay(name, *arcs, delay=delay, **options)


def queue(load, start=0):
    net = Net().place("queue", tokens=start).measure("length", mean="queue")
    return net.add(move("arrive", None, "queue", {"rate": load}), move("serve", "queue", None, {"rate": 1}))


def two_classes():
    """A coin decides between two cycles, which never end."""
    net = Net().place("coin", tokens=1).place("a").place("a2").place("b").place("b2")
    net.add(And("heads", Take("coin"), Put("a"), weight=3), And("tails", Take("coin"), Put("b"), weight=7))
    for name in "ab":
        net.add(move(f"{name} on", name, f"{name}2", {"rate": 1}), move(f"{name} back", f"{name}2", name, 1))
    return net


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setitem(pilots.MOST_STEPS, "compiled", 3_000_000)


@pytest.mark.slow
@pytest.mark.parametrize(("load", "start"), [(0.5, 0), (0.9, 100)])
def test_intervals_cover_a_queue_s_length_about_95_times_in_100(load, start):
    """benchmarks/long_run.py has more trials, and a load of 0.95."""
    trials, exact = (60 if load < 0.9 else 12), load / (1 - load)
    found = [
        eoopn.measure(queue(load, start), runs=30, seed=seed, workers=1)["length"] for seed in range(trials)
    ]
    covered = sum(each.low <= exact <= each.high for each in found)
    assert abs(covered - 0.95 * trials) <= 3 * math.sqrt(0.95 * 0.05 * trials)


def test_the_warm_up_is_reported_and_outlasts_a_far_start():
    found = eoopn.measure(queue(0.5, start=2000), runs=200, seed=1)
    assert_agrees(found["length"], 1)
    assert found.details["warm_up"] > 4000
    assert f"warm-up of about {found.details['warm_up']:.3g}" in found.notes[0]


@pytest.mark.parametrize("engine", ["compiled", "reference"])
def test_runs_that_end_up_in_different_classes(engine):
    net = two_classes().measure("in a", mean="a + a2").measure("ever", reached="a2 > 0")
    found = eoopn.measure(
        net.measure("when", time_to="a2 > 0"),
        runs=20_000 if engine == "compiled" else 50,
        seed=1,
        engine=engine,
    )
    assert_agrees(found["in a"], 0.3)
    assert_agrees(found["ever"], 0.3)
    assert found["ever"].high - found["ever"].low < 4.2 * found["ever"].stderr
    assert found["when"] is None
    assert "never holds, so the mean time is infinite" in found.notes[-1]


@pytest.mark.parametrize("stages", [[3, 7], [1] * 23, [0.1, 500]])
def test_a_fixed_cycle_leaves_no_bias(stages):
    net = Net()
    for at, time in enumerate(stages):
        net.place(f"p{at}", tokens=int(at == 0)).add(
            move(f"t{at}", f"p{at}", f"p{(at + 1) % len(stages)}", time)
        )
    found = eoopn.measure(net, runs=20_000, seed=1)
    assert_agrees(found.tokens["p0"], stages[0] / sum(stages))
    assert_agrees(found.firings["t0"], 1 / sum(stages))


@pytest.mark.parametrize(("slow", "share"), [({"rate": 1e-3}, 0), (1e4, 0)])
def test_a_slow_delay_beside_a_fast_cycle_is_waited_for(slow, share):
    net = queue(0.3).place("new", tokens=1).add(move("wear", "new", None, slow))
    assert eoopn.measure(net, runs=64, seed=1).tokens["new"].value == pytest.approx(share, abs=1e-9)


def test_a_time_out_that_never_comes_is_no_reason_to_wait():
    net = Net().place("alive", tokens=1).add(move("time out", "alive", None, 10))
    net.add(move("heartbeat", "alive", "alive", 4, restarts=["time out"]))
    assert_agrees(eoopn.measure(net, runs=1000, seed=1).firings["heartbeat"], 0.25)


@pytest.mark.parametrize(
    ("net", "cause"),
    [
        (queue(1.5), "does not settle.*tokens in 'queue'"),
        (queue(1.0), "does not settle.*tokens in 'queue'"),
        (
            queue(0.5).place("new", tokens=1).add(move("wear", "new", None, {"rate": 1e-12})),
            "'wear'.*too slow",
        ),
    ],
)
def test_a_net_that_does_not_settle_has_no_long_run_figures(net, cause, small_budget):
    found = eoopn.measure(net, seed=1)
    assert {*found.values(), *found.tokens.values(), *found.firings.values()} == {None}
    assert found.to_dict()["measures"] == {"length": None}
    assert len(found.notes) == 1
    assert re.search(cause, found.notes[0])


def test_a_place_that_only_counts_costs_only_its_own_figure():
    net = queue(0.5).place("done").connect("serve", Put("done")).measure("share", mean="queue / (1 + done)")
    found = eoopn.measure(net, runs=500, seed=1)
    assert_agrees(found["length"], 1)
    assert found.tokens["done"] is None
    assert "'done'" in found.notes[0]


def test_passages_are_found_on_a_net_that_does_not_settle(small_budget):
    net = queue(2, start=1).measure("full", time_to="queue >= 3").measure("empty", reached="queue == 0")
    found = eoopn.measure(net, runs=20_000, seed=1)
    assert_agrees(found["full"], 0.75 + 0.875)
    assert found["empty"] is None
    assert "might yet" in found.notes[-1]


def test_a_measure_that_does_not_fit_the_time_is_none_with_a_note():
    net = (
        queue(0.5).measure("area", total="queue").measure("end", at_end="queue").measure("t", time_to="queue")
    )
    for until, misfits in ((math.inf, {"area", "end"}), (5, {"t"})):
        found = eoopn.measure(net, until=until, runs=100, seed=1)
        assert {name for name, each in found.items() if each is None} == misfits
        assert all(any(f"Measure {name!r} has no value" in note for note in found.notes) for name in misfits)
    with pytest.raises(ModelError, match="ask for them apart"):
        eoopn.measure(net, {"old": Tokens("queue"), "new": {"mean": "queue"}})


def test_precision_workers_and_a_checkpoint_leave_the_answer_as_it_is(tmp_path):
    net, saved = queue(0.5), tmp_path / "queue.ckpt"
    whole = eoopn.measure(net, precision=0.02, seed=1, workers=1)
    assert 0.012 < whole["length"].high - whole["length"].low <= 0.02

    def interrupt(done, _):
        if done > 50:
            raise KeyboardInterrupt

    assert eoopn.measure(net, precision=0.02, seed=1, checkpoint=saved, progress=interrupt).partial
    assert eoopn.measure(net, precision=0.02, checkpoint=saved, workers=2).to_dict() == whole.to_dict()
    with pytest.raises(ModelError, match="another model"):
        eoopn.measure(queue(0.6), checkpoint=saved)


@pytest.mark.parametrize("mend", [{"rate": 1}, 1])
def test_a_rare_way_out_for_good_is_not_overlooked(mend, small_budget):
    net = Net().place("up", tokens=5).place("down").place("repairs").measure("working", mean="up")
    net.add(
        move("fail", "up", "down", {"rate": "1e-3 * up"}), move("mend", "down", "up", mend, guard="up > 0")
    )
    found = eoopn.measure(net.connect("mend", Put("repairs")), seed=1)
    assert found["working"] is None
    assert "'fail' takes it out" in found.notes[0]


def test_a_precision_that_is_out_of_reach_for_one_measure_does_not_hold_up_the_others():
    net = queue(0.5).measure("huge", mean="1e9 * queue")
    found = eoopn.measure(net, precision=0.05, seed=1)
    assert found["length"].high - found["length"].low <= 0.05
    assert "missed for 'huge'" in found.notes[-1]


def test_a_curve_that_may_miss_a_sawtooth_says_so():
    net = queue(0.5).add(Delay("empty", Take("queue", count="queue"), law=1)).measure("x", at_end="queue")
    assert "just before 'empty' fires" in eoopn.measure(net, until=100, runs=10, seed=1).notes[0]
