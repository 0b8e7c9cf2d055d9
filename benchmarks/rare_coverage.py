"""How often the 95 % intervals of rare-event runs hold the exact answer.

`python -m benchmarks.rare_coverage [SEEDS [RUNS]]` fails if any figure is covered less than 90 % of the time,
or if a million runs leave rare-triple with a standard error of 2 % or more.

`python -m benchmarks.rare_coverage nets [SEEDS [RUNS [SECONDS]]]` does so for nets. Each gets fewer seeds,
but at least ten, if they take more than SECONDS. It fails if a net is covered too seldom to be chance.
"""

import sys
import time

import numpy as np
from scipy.stats import binom

from eoopn import measure, simulate
from tests.rare_models import MODELS, exact, losses
from tests.rare_nets import NETS, net_of

LEAST_COVERAGE, MOST_ERROR = 0.9, 0.02


def main(seeds=200, runs=10_000):
    triple = simulate(MODELS["rare-triple"], runs=1_000_000, seed=1, rare=True).unreliability
    print(f"rare-triple, 1,000,000 runs: {triple}, standard error {triple.stderr / triple.value:.2%}\n")
    passed = triple.stderr < MOST_ERROR * triple.value
    print(f"{seeds} seeds of {runs:,} runs")
    print(f"{'model':16}{'exact':>10}{'mean/exact':>12}{'error':>8}{'covered':>9}{'warned':>8}{'CPU s':>7}")
    for name, model in MODELS.items():
        began = time.process_time()
        results = [simulate(model, runs=runs, seed=seed, rare=True, workers=1) for seed in range(seeds)]
        seconds, warned = (time.process_time() - began) / seeds, sum(bool(each.notes) for each in results)
        for scope, truth in exact(name).items():
            found = [losses(each)[scope] for each in results]
            covered = np.mean([each.low <= truth <= each.high for each in found])
            mean, error = np.mean([e.value for e in found]), np.median([e.stderr for e in found])
            print(
                f"{name if scope is None else '  mission ' + scope:16}{truth:10.3g}{mean / truth:12.4f}"
                f"{error / truth:8.1%}{covered:9.1%}{warned:8}{seconds:7.2f}",
                flush=True,
            )
            passed &= covered >= LEAST_COVERAGE
    return 0 if passed else 1


def nets(seeds=200, runs=5_000, seconds=30):
    print(f"{'net':31}{'exact':>5}  seeds  mean/exact   error  covered  warned  CPU s")
    passed, every = True, []
    for name, case in NETS.items():
        net, truth, results = net_of(case.text), case.exact(case.until), []
        options = {"until": case.until, "runs": runs, "rare": True, "workers": 1}
        began = time.process_time()
        while len(results) < seeds and (len(results) < 10 or time.process_time() - began < seconds):
            results.append(measure(net, {"x": {"reached": case.goal}}, seed=len(results), **options))
        found, count = [each["x"] for each in results], len(results)
        every += (covered := [each.low <= truth <= each.high for each in found])
        mean, error = np.mean([e.value for e in found]), np.median([e.stderr for e in found])
        print(
            f"{name:26}{truth:10.3g}{count:7}{mean / truth:12.4f}{error / truth:8.1%}{np.mean(covered):9.1%}"
            f"{sum(bool(each.notes) for each in results):8}{(time.process_time() - began) / count:7.2f}",
            flush=True,
        )
        passed &= binom.cdf(sum(covered), count, 0.95) > 1e-3
    print(f"In all, {np.mean(every):.1%} of {len(every):,} intervals cover.")
    return 0 if passed and np.mean(every) >= LEAST_COVERAGE else 1


if __name__ == "__main__":
    is_of_nets = sys.argv[1:2] == ["nets"]
    sys.exit((nets if is_of_nets else main)(*map(int, sys.argv[1 + is_of_nets :])))
