"""The semi-Markov method on random models: `python -m benchmarks.semi_markov [MODELS [FIRST_SEED]]`.

Each model is solved twice. With exponential laws in disguise, a Markov chain shows whether the stated error
holds. With laws that age, every phase and point of the curve is compared with a simulation.
"""

import sys
import time
from collections import Counter

import numpy as np

import eoopn
from eoopn.errors import Unsupported
from eoopn.exact import markov, modular
from tests.exact.modular.small_models import aged_law, disguised_law, plain_law, small_model

RUNS = 200_000


def figures(result):
    phases = [phase.reliability.value for m in result.missions.values() for phase in m.phases.values()]
    return np.array([result.reliability.value, *phases, *result.over_time.values])


def against_chain(seed):
    """The largest difference, in stated errors."""
    solved = modular.solve(small_model(seed, disguised_law).system, "semi-markov", tolerance=1e-3)
    exact = markov.solve(small_model(seed, plain_law).system)
    stated = solved.unreliability.high - solved.unreliability.low
    return abs(figures(solved) - figures(exact)).max() / (stated / 2 + 1e-10)


def against_simulation(seed):
    """The largest difference, in units of five standard errors."""
    model = small_model(seed, aged_law)
    solved = figures(modular.solve(model.system, "semi-markov", tolerance=5e-3))
    simulated = figures(eoopn.simulate(model, runs=RUNS, seed=seed, workers=1))
    return (abs(solved - simulated) / (5 * np.sqrt((solved * (1 - solved) + 5 / RUNS) / RUNS))).max()


def main(models=100, first=0):
    counts = Counter()
    for seed in range(first, first + models):
        for check in (against_chain, against_simulation):
            start = time.process_time()
            try:
                verdict = "agrees" if (excess := check(seed)) <= 1 else "DIFFERS"
                remark = f"{excess:.2g}"
            except Unsupported as refusal:
                verdict, remark = "refused", refusal.cause
            counts[check.__name__, verdict] += 1
            print(seed, check.__name__, verdict, remark, f"{time.process_time() - start:.1f} s", flush=True)
    for (name, verdict), count in sorted(counts.items()):
        print(f"{name}: {count} {verdict}")
    return any(verdict == "DIFFERS" for _, verdict in counts)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
