"""How much common random numbers narrow a difference between nets, and how often its interval is right."""

from __future__ import annotations

import math
from collections import defaultdict
from statistics import median

import eoopn
from eoopn.petri import Delay, Net, Put, Take

SEEDS = 100
CASES = (({"mu": 1.02}, 20, 500), ({"mu": 1.02}, math.inf, 100), ({"c": 3}, 20, 500))
"""The change, the time and the runs."""


def queue() -> Net:
    """An M/M/2/6 queue, with a measure of each kind that needs its own interval."""
    net = Net(parameters={"lam": 2, "mu": 1, "c": 2, "K": 6}).place("calls")
    net.add(Delay("arrive", Put("calls"), guard="calls < K", delay={"rate": "lam"}))
    net.add(Delay("serve", Take("calls"), delay={"rate": "mu"}, servers="c"))
    net.measure("inside", mean="calls").measure("blocked", mean="calls == K").measure(
        "served", firings="serve"
    )
    return net.measure("left", at_end="calls").measure("full", time_to="calls == K")


def main() -> None:
    """Print a line for each case and measure."""
    for change, until, runs in CASES:
        pair = queue(), queue().set(change)
        exact = eoopn.compare(*pair, until=until, method="exact").measures
        covered, narrowing = defaultdict[str, int](int), defaultdict[str, list[float]](list)
        for seed in range(SEEDS):
            study = eoopn.compare(*pair, until=until, method="simulation", runs=runs, seed=seed, workers=1)
            for name, each in study.measures.items():
                if (
                    each.first
                    and each.second
                    and (found := each.difference)
                    and (true := exact[name].difference)
                ):
                    covered[name] += found.low <= true.value <= found.high
                    apart = math.hypot(each.first.high - each.first.low, each.second.high - each.second.low)
                    narrowing[name].append(apart / (found.high - found.low))
        for name, count in covered.items():
            factor = median(narrowing[name])
            print(f"{change}, until {until}, {name}: {factor:.1f} times narrower, {count} of {SEEDS} cover")


if __name__ == "__main__":
    main()
