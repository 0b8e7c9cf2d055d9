"""`measure(verify=True)` raises the alarm for a wrong figure, and not by chance."""

import json

import pytest

import eoopn
from eoopn.analysis.nets.verification import verify
from eoopn.petri import Branch, Delay, Net, Put, Take


def unit(failure):
    net = Net().place("up", tokens=1).place("down")
    net.add(Delay("fail", Take("up"), Put("down"), delay={"rate": failure}))
    return net.add(Delay("mend", Take("down"), Put("up"), delay={"rate": 3}))


def measured(net, **options):
    return eoopn.measure(net, **{"until": 10, "seed": 1, "workers": 1, "verify": True} | options)


def test_the_exact_values_stand_beside_the_estimates():
    found = measured(unit(1).measure("availability", mean="up"), until=float("inf"), runs=100)
    exact = json.loads(json.dumps(found.to_dict()))["details"]["exact"]
    assert (exact["agrees"], exact["method"]) == (True, "markov")
    assert exact["measures"]["availability"]["value"] == pytest.approx(0.75)
    assert "Exact" in str(found)


@pytest.mark.parametrize(("simulated", "true"), [(1.03, 1), (1, 1.03), (0, 1), (0.01, 0)])
@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
def test_runs_of_another_net_disagree(simulated, true):
    found = measured(unit(simulated), verify=False, runs=20_000)
    verify(found, unit(true).build(), None, 10)
    assert not found.details["exact"]["agrees"]
    assert "'fail'" in found.notes[-1]
    assert "DISAGREE" in found.notes[-1]


@pytest.mark.parametrize("runs", [3, 1000])
def test_chance_raises_no_alarm_over_constant_rare_and_bursting_figures(runs):
    net = unit(1e-3).place("idle", tokens=5).place("empty").place("flood")
    net.add(Delay("tick", delay=1, branches=[Branch(1e-4, Put("flood", count=50)), Branch(None)]))
    for size in range(1, 21):
        net.measure(f"cost {size}", mean=f"{size} * {size} * down").measure(f"no {size}", reached="empty")
    assert measured(net, runs=runs).details["exact"]["agrees"]


def test_a_net_that_cannot_be_solved_keeps_its_estimates():
    net = unit(1).add(Delay("slow", Take("down"), delay=4)).measure("lost", reached="down")
    found = measured(net, runs=100)
    assert "the solver has no value for 'up', 'down'" in found.notes[0]
    assert found.details["exact"]["agrees"]
    found = measured(net, measures={"up": {"mean": "up"}}, runs=100)
    assert found["up"].value > 0
    assert "exact" not in found.details
    assert "Not verified: the net cannot be solved: the fixed delay of transition 'slow'" in found.notes[0]
