"""A ring whose rates are expressions, against the same ring with `servers=inf`: `python benchmarks/ring.py`.

With `--baseline FOLDER`, the second ring is played by the eoopn in that folder, such as an earlier release.
Both are measured in turn on one core, in processor time and with start-up apart, and the best of each counts.
"""

import argparse
import math
import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
UNTIL, RUNS = 100, 20


def rate(kind):
    """Firings per second."""
    import eoopn
    from eoopn.engine import Tokens
    from eoopn.petri import Delay, Net, Put, Take

    if kind == "expressions":
        net, measures = eoopn.load_net(ROOT / "tests" / "scale" / "ring.net.yaml"), {"first": {"mean": "p0"}}
    else:
        net, measures = Net(), {"first": Tokens("p0")}
        for at in range(6):
            net.place(f"p{at}", tokens=10_000 * (at == 0))
            arcs = Take(f"p{at}"), Put(f"p{(at + 1) % 6}")
            net.add(Delay(f"t{at}", *arcs, law=eoopn.Exponential(1), servers=math.inf))
    eoopn.measure(net, measures, until=1, runs=1)
    start = time.process_time()
    found = eoopn.measure(net, measures, until=UNTIL, runs=RUNS, seed=1, workers=1)["first"]
    spent = time.process_time() - start
    # A token is in p0 for a sixth of the time, and 5/12 longer for having started there.
    assert abs(found.value - 10_000 * (1 / 6 + 5 / 12 / UNTIL)) < 5 * found.stderr, found
    return 10_000 * UNTIL * RUNS / spent


def main():
    """Print both rates, and their ratio."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path, default=ROOT)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--one", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.one:
        return print(rate(given.one))
    best = {"expressions": 0.0, "servers": 0.0}
    for _ in range(given.repeats):
        for kind, folder in zip(best, (ROOT, given.baseline), strict=True):
            command, env = (
                [sys.executable, __file__, "--one", kind],
                {**os.environ, "PYTHONPATH": str(folder)},
            )
            best[kind] = max(best[kind], float(subprocess.check_output(command, env=env)))
    print(*(f"{kind}: {each / 1e6:.1f} million firings a second" for kind, each in best.items()), sep="\n")
    print(f"ratio: {best['expressions'] / best['servers']:.2f}")


if __name__ == "__main__":
    main()
