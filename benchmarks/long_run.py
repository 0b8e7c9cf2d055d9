"""How often the 95 % intervals of long-run measures cover the exact value: `python benchmarks/long_run.py`.

Each trial has a seed of its own, and so its own pilot runs and warm-up.
"""

import argparse
import math
import time

import eoopn
from eoopn.petri import And, Delay, Net, Put, Take


def move(name, source, target, delay, **options):
    """A delay that takes a token from one place, if any, to another, if any."""
    arcs = [*([Take(source)] if source else []), *([Put(target)] if target else [])]
    return Delay(name, *arcs, delay=delay, **options)


def queue(load, service=None, start=0):
    """One server, with a mean service time of 1."""
    net = Net().place("queue", tokens=start).measure("x", mean="queue")
    return net.add(
        move("in", None, "queue", {"rate": load}), move("out", "queue", None, service or {"rate": 1})
    )


def repairable(lam):
    """Three units with a repairer each; the measure is the share of time with two or more down."""
    net = Net().place("up", tokens=3).place("down").measure("x", mean="down >= 2")
    return net.add(
        move("fail", "up", "down", {"rate": f"{lam} * up"}), move("mend", "down", "up", 1, servers="inf")
    )


def weather():
    """Fast work under weather that changes a thousand times more slowly."""
    net = queue(0.5).place("fair", tokens=1).place("foul").remove("in")
    net.add(move("in", None, "queue", {"rate": "0.5 * fair"}), move("turn", "fair", "foul", {"rate": 1e-3}))
    net.add(move("clear", "foul", "fair", {"rate": 3e-3}))
    net.measures = {"x": {"firings": "out"}}
    return net


def classes():
    """A coin decides whether a queue's customers ever come."""
    net = queue(0.5).place("coin", tokens=1).place("open").remove("in")
    net.add(And("yes", Take("coin"), Put("open"), weight=3), And("no", Take("coin"), weight=7))
    return net.add(move("in", None, "queue", {"rate": "0.5 * open"}))


def cycle():
    """A hidden failure, which a test finds every 50 units of time."""
    net = Net().place("ok", tokens=1).place("hidden").measure("x", mean="hidden")
    test = Delay("test", Take("hidden", count="hidden"), Put("ok", count="hidden"), law=50)
    return net.add(move("fail", "ok", "hidden", {"rate": 0.004}), test)


def two_down(lam):
    """The exact value for `repairable`."""
    down = lam / (1 + lam)
    return 3 * down**2 * (1 - down) + down**3


CASES = {
    "M/M/1, load 0.5": (queue(0.5), 1.0, 200),
    "M/M/1, load 0.9, from 500 in the queue": (queue(0.9, start=500), 9.0, 50),
    "M/M/1, load 0.95": (queue(0.95), 19.0, 32),
    "M/G/1, load 0.7, lognormal": (
        queue(0.7, {"type": "lognormal", "mean": 1, "sd": 2}),
        0.7 + 2.45 / 0.6,
        50,
    ),
    "2 of 3 down, a share of 3e-4": (repairable(0.01), two_down(0.01), 1000),
    "slow weather": (weather(), 0.375, 32),
    "two classes": (classes(), 0.3, 200),
    "a fixed cycle": (cycle(), 1 + math.expm1(-0.2) / 0.2, 2000),
}


def main():
    """Print a line for each case."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    trials = parser.parse_args().trials
    for name, (net, exact, runs) in CASES.items():
        start = time.process_time()
        results = [eoopn.measure(net, runs=runs, seed=seed, workers=1) for seed in range(trials)]
        found = [each["x"] for each in results if each["x"]]
        covered = sum(each.low <= exact <= each.high for each in found)
        bias = sum(each.value - exact for each in found) / math.hypot(*(each.stderr for each in found))
        warm_up = sorted(each.details.get("warm_up", math.inf) for each in results)[trials // 2]
        print(
            f"{name:40} {runs:5} runs  covered {covered}/{len(found)} of {trials}  bias {bias:+.1f} "
            "standard errors  "
            f"median warm-up {warm_up:.3g}  {(time.process_time() - start) / trials:.2f} s each",
            flush=True,
        )


if __name__ == "__main__":
    main()
