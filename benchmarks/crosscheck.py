"""Both engines and every solver on random models: `python benchmarks/crosscheck.py`.

Prints each disagreement, how many models each way took, and how often the simulations' 95 % intervals cover
the exact unreliability. Exits with status 1 if anything disagrees, or if the intervals cover too seldom.
"""

import argparse
import json
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from scipy.stats import binom

sys.path.insert(0, str(Path(__file__).parent.parent))

from eoopn import Model
from tests.crosscheck import ENGINES, all_results, disagreements, reduce
from tests.random_models import random_model


def check(seed, runs, shrink):
    """The ways that took the model, the faults, and whether each engine's interval covers the exact value."""
    data = random_model(seed)
    model = Model.from_dict(data)
    try:
        found = all_results(model, runs, seed)
    except Exception as error:
        return [], [repr(error)], {}
    pairs = disagreements(model, found)
    faults = list(pairs.values())
    if pairs and shrink:
        faults.append("reduced: " + json.dumps(reduce(data, next(iter(pairs)), runs, seed)))
    solved = [result.unreliability for way, result in found.items() if way not in ENGINES]
    exact = min(solved, key=lambda loss: loss.high - loss.low, default=None)
    # An interval cannot miss a loss that is sure or impossible, so such models would flatter it.
    if exact is None or exact.high - exact.low > 1e-5 or not 1e-9 < exact.value < 1 - 1e-9:
        return list(found), faults, {}
    intervals = {way: found[way].unreliability for way in ENGINES}
    return list(found), faults, {way: each.low <= exact.value <= each.high for way, each in intervals.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first model's seed")
    parser.add_argument("--runs", type=int, default=50_000, help="of the compiled engine")
    parser.add_argument("--reference-runs", type=int, default=40)
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    parser.add_argument("--reduce", action="store_true", help="print a small model for each disagreement")
    options = parser.parse_args()
    runs = {"compiled": options.runs, "reference": options.reference_runs}
    seeds = range(options.first, options.first + options.models)
    took, judged, covered, faulty = Counter(), Counter(), Counter(), 0
    with ProcessPoolExecutor(options.workers) as pool:
        checks = pool.map(partial(check, runs=runs, shrink=options.reduce), seeds)
        for seed, (ways, faults, covers) in zip(seeds, checks, strict=True):
            took.update(ways)
            judged.update(list(covers))
            covered.update(way for way in covers if covers[way])
            faulty += bool(faults)
            for fault in faults:
                print(f"model {seed}: {fault}", flush=True)
    print(f"{len(seeds)} models, {faulty} with a disagreement or an error")
    print("Taken by: " + ", ".join(f"{way} {count}" for way, count in took.items()))
    for way, count in judged.items():
        share = f"{covered[way]} of {count} ({covered[way] / count:.1%})"
        print(f"{way}, {runs[way]:,} runs: {share} intervals cover the exact value")
    return faulty > 0 or any(binom.cdf(covered[way], count, 0.95) < 1e-3 for way, count in judged.items())


if __name__ == "__main__":
    sys.exit(main())
