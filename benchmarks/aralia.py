"""Solve the Aralia fault trees beside SCRAM, and check answers and cut-set counts against published ones.

    python benchmarks/aralia.py [TREE ...] [--public FOLDER] [--no-counts]

Times are CPU seconds of whole commands, start-up included. Neither program lists cut sets while it is timed:
SCRAM is told to keep those of order 1 only. Without `scram` on the PATH, its column stays empty.
"""

import argparse
import csv
import json
import math
import shutil
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from commands import measure

PUBLIC = Path(__file__).parent.parent.parent / "shared" / "public"
EOOPN = [sys.executable, "-m", "eoopn"]


def expected(folder):
    """By tree and measure, the undisputed values."""
    values = defaultdict(lambda: defaultdict(list))
    with open(folder / "expected.csv", newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if row["file"].startswith("Aralia/") and row["value"]:
                values[Path(row["file"]).stem][row["measure"]].append(float(row["value"]))
    return values


def scram_seconds(tree):
    if not shutil.which("scram"):
        return ""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.xml"
        run = measure(["scram", "--bdd", "--probability", "1", "-l", "1", "-o", report, tree], timeout=30)
    return f"{run.seconds:.2f}" if run.succeeded else "stopped"


def verdict(value, references, tolerance):
    if not references:
        return "unknown"
    return "ok" if all(math.isclose(value, each, rel_tol=tolerance) for each in references) else "DIFFERS"


def counted(tree, references):
    """The number of cut sets, and the verdict. One published count stops at order 20, as SCRAM does."""
    run = measure([*EOOPN, "cutsets", tree, "--limit", "0", "--json"])
    if not run.succeeded:
        return "refused", "unknown", run.seconds
    (result,) = json.loads(run.output)["results"]
    found = verdict(result["count"], references, 0)
    short = sum(number for order, number in result["by_order"].items() if int(order) <= 20)
    if found == "DIFFERS" and verdict(short, references, 0) == "ok":
        found = "ok to 20"
    return f"{result['count']:,}", found, run.seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("trees", nargs="*", help="names such as baobab1 [all]")
    parser.add_argument("--public", type=Path, default=PUBLIC, help="the folder that holds openpsa/")
    parser.add_argument("--no-counts", action="store_true", help="leave out the cut sets")
    arguments = parser.parse_args()
    folder = arguments.public / "openpsa"
    if not folder.is_dir():
        parser.error(f"{folder} is absent")
    known, verdicts = expected(folder), []
    measure([*EOOPN, "cutsets", folder / "Aralia" / "chinese.xml"])  # compile once, outside the timings
    measure([*EOOPN, "solve", folder / "Aralia" / "baobab1.xml"])
    print(f"{'tree':10}{'probability':>13}{'eoopn s':>17}{'MB':>6}{'scram s':>9}{'cut sets':>17}{'s':>16}")
    for name in arguments.trees or sorted(path.stem for path in (folder / "Aralia").glob("*.xml")):
        tree = folder / "Aralia" / f"{name}.xml"
        run = measure([*EOOPN, "solve", tree, "--json"])
        references = known[name]["top_probability"]
        shown, found = "refused", "DIFFERS" if references else "unknown"
        if run.succeeded:
            value = json.loads(run.output)["unreliability"]["value"]
            shown, found = f"{value:.6g}", verdict(value, references, 1e-5)
        line = f"{name:10}{shown:>13} {found:8}{run.seconds:8.2f}{run.megabytes:6.0f}{scram_seconds(tree):>9}"
        verdicts.append(found)
        if run.succeeded and not arguments.no_counts:
            count, found, seconds = counted(tree, known[name]["minimal_cut_sets"])
            line += f"{count:>17} {found:9}{seconds:6.2f}"
            verdicts.append(found)
        print(line, flush=True)
    return int("DIFFERS" in verdicts)


if __name__ == "__main__":
    sys.exit(main())
