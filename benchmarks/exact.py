"""Time and peak memory of `eoopn.solve` on the large models, beside RePyability's exact method.

    python benchmarks/exact.py [MODEL ...]

Each figure comes from a process of its own, on one thread. "solve" is the CPU time of the call alone;
"process" adds start-up and reading the file. RePyability gives no curve over time, so eoopn is timed both
without and with one. Needs `pip install ".[bench]"`.
"""

import json
import sys
import time
from pathlib import Path

from commands import measure

SCALE = Path(__file__).parent.parent / "tests" / "scale"
EXPECTED = json.loads((SCALE / "expected.json").read_text())
WITHOUT_REPAIR = ("twelve", "reshuffled-20x6", "reshuffled-24x8")


def solve_once(program, name):
    from eoopn import load, solve

    model = load(SCALE / f"{name}.yaml")
    if program != "repyability":
        began = time.process_time()
        result = solve(model, over_time=program == "with curve")
        method, value = result.method, result.reliability.value
    else:
        from peers import repyability_mission

        mission, began = repyability_mission(model.system), time.process_time()
        method, value = "exact", float(mission.reliability("exact"))
    print(json.dumps([method, value, time.process_time() - began]))


def main(names):
    print(f"{'model':19}{'program':13}{'method':10}{'error':>8}{'solve s':>9}{'process s':>11}{'MB':>7}")
    wrong = False
    for name in names or EXPECTED:
        for program in ["eoopn", "with curve"] + ["repyability"] * (name in WITHOUT_REPAIR):
            run = measure([sys.executable, __file__, "--once", program, name])
            figures, error = f"{'no answer':27}", 1.0
            if run.succeeded:
                method, value, seconds = json.loads(run.output)
                error = abs(value - EXPECTED[name]["reliability"])
                figures = f"{method:10}{error:8.0e}{seconds:9.2f}"
            wrong |= program != "repyability" and error > 1e-6
            print(f"{name:19}{program:13}{figures}{run.seconds:11.2f}{run.megabytes:7.0f}", flush=True)
    return int(wrong)


if __name__ == "__main__":
    sys.exit(solve_once(*sys.argv[2:]) if sys.argv[1:2] == ["--once"] else main(sys.argv[1:]))
