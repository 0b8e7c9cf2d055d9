"""Every top probability and unreliability in a folder of public fault trees, beside ours.

    python benchmarks/public_trees.py [FOLDER] [--only TEXT] [--skip TEXT]

FOLDER holds openpsa/expected.csv and galileo/expected.csv. The exit status is 1 if any answer differs.
"""

import argparse
import csv
import re
import sys
import time
import warnings
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import eoopn
from eoopn.exact import solve

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "public"
STORM_PRECISION = 1e-6
"""Storm prints twelve digits, but its solver stops at this relative error."""
RUNS = 1_000_000


@dataclass(frozen=True)
class Answer:
    """One row of an expected.csv."""

    folder: Path
    files: str
    part: str | None
    """A top event, or a phase of the model's alignment."""
    time: str | None
    value: str
    note: str

    def __str__(self) -> str:
        return f"{self.files.split(';')[0]}{f'[{self.part}]' if self.part else ''}"

    def model(self) -> eoopn.Model:
        paths = [self.folder / name for name in self.files.split(";")]
        alignment = re.search(r'<define-alignment name="([^"]+)"', paths[0].read_text("utf-8"))
        choice = {"parameters": {alignment[1]: self.part}} if alignment else {"top": self.part}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", eoopn.EoopnWarning)
            return eoopn.load(paths, time=self.time, **choice)

    def tolerance(self) -> float:
        """One unit of the last digit given, or what the source says of itself."""
        if stated := re.search(r"tolerance (\S+) absolute", self.note):
            return float(stated[1])
        given = Decimal(self.value)
        digit = 10.0 ** int(given.as_tuple().exponent) if len(given.as_tuple().digits) > 3 else 0
        return max(digit, STORM_PRECISION * float(given))


def answers(folder: Path) -> list[Answer]:
    """The rows that are not disputed."""
    found = []
    for table in (folder / "galileo" / "expected.csv", folder / "openpsa" / "expected.csv"):
        with table.open(newline="", encoding="utf-8") as stream:
            for row in csv.DictReader(stream):
                if measure := re.fullmatch(r"(?:top_probability|unreliability)(?:\[(.+)\])?", row["measure"]):
                    when = row["mission_time"] or None
                    found.append(
                        Answer(table.parent, row["file"], measure[1], when, row["value"], row["note"])
                    )
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER)
    parser.add_argument("--only", default="", help="only files whose name holds this")
    parser.add_argument("--skip", action="append", default=[], help="no files whose name holds this")
    options = parser.parse_args()
    results, agreed = {}, []
    for answer in answers(options.folder):
        if options.only not in answer.files or any(text in answer.files for text in options.skip):
            continue
        if (key := (answer.files, answer.part, answer.time)) not in results:
            start, model = time.process_time(), answer.model()
            try:
                result = solve(model, over_time=False)
            except eoopn.Unsupported:
                result = eoopn.simulate(model, runs=RUNS, seed=1, workers=1)
            results[key] = result, time.process_time() - start
        result, seconds = results[key]
        ours, how = result.unreliability, result.method
        agreed.append(abs(ours.value - float(answer.value)) <= answer.tolerance() + 4 * ours.stderr)
        verdict = "ok" if agreed[-1] else "DIFFERS"
        print(f"{answer!s:46}{answer.value:>21}{ours.value:18.10g}  {how:12}{seconds:7.2f} s  {verdict}")
    print(f"{sum(agreed)} of {len(agreed)} answers agree")
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
