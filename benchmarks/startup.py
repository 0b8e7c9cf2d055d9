"""Start-up, memory and the gain from a second core, in wall time: `python benchmarks/startup.py`."""

import os
import sys
import tempfile
import time
from pathlib import Path

from commands import measure

ROOT = Path(__file__).parent.parent
SMALL, LARGE = ROOT / "nets" / "two-missions.yaml", ROOT / "tests" / "scale" / "modular-200x100.yaml"


def timed(what, *arguments, rounds=3):
    """The best of some rounds."""
    found = []
    for _ in range(rounds):
        start = time.perf_counter()
        run = measure([sys.executable, "-m", "eoopn", *arguments])
        if not run.succeeded:
            raise SystemExit(f"{what} failed")
        found.append((time.perf_counter() - start, run.megabytes))
    seconds, megabytes = min(found)
    print(f"| {what} | {seconds:.2f} | {megabytes:.0f} |", flush=True)
    return seconds


if __name__ == "__main__":
    print("| whole command | seconds | MB |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        timed("`--help`", "--help")
        timed("the first run, which compiles the kernel", "run", SMALL, "--runs", 1, rounds=1)
        start_up = timed("two-missions, 1 run", "run", SMALL, "--runs", 1)
        timed("two-missions, 1 million runs", "run", SMALL)
        timed("two-missions, 20 million runs", "run", SMALL, "--runs", 20_000_000)
        one, two = (
            timed(
                f"two-missions, 100 million runs, `--workers {n}`",
                "run",
                SMALL,
                "--runs",
                10**8,
                "--workers",
                n,
            )
            for n in (1, 2)
        )
        timed("modular-200x100, 1 run", "run", LARGE, "--runs", 1)
        timed("modular-200x100, 100,000 runs", "run", LARGE, "--runs", 100_000, rounds=1)
    print(f"\nTwo cores are {(one - start_up) / (two - start_up):.2f} times as fast as one, start-up apart.")
