import csv
import json

import pytest
from click.testing import CliRunner

from eoopn.cli import main
from tests.support import CASES


def cutsets(name, *arguments):
    return CliRunner().invoke(main, ["cutsets", str(CASES / f"{name}.yaml"), *map(str, arguments)])


def test_a_mission_comes_before_its_phases():
    found = json.loads(
        cutsets("two-missions", "--mission", "B", "--max-order", 2, "--limit", 3, "--json").stdout
    )
    counts = [(each["phase"], each["count"], len(each["sets"])) for each in found["results"]]
    assert counts == [(None, 10, 3), ("B1", 1, 1), ("B2", 9, 3), ("B3", 2, 2)]


def test_the_cut_sets_of_a_tree_come_likeliest_first(tmp_path):
    done = cutsets("bridge", "--csv", tmp_path / "sets.csv")
    assert "4 minimal cut sets" in done.stdout
    rows = list(csv.reader((tmp_path / "sets.csv").read_text(encoding="utf-8-sig").splitlines()))[1:]
    assert sorted(row[4:] for row in rows) == [
        ["r1", "r2"],
        ["r1", "r4", "rq"],
        ["r2", "r3", "rq"],
        ["r3", "r4"],
    ]
    chances = [float(row[3]) for row in rows]
    assert chances == sorted(chances, reverse=True)


def test_the_formula():
    assert "R = R(r1) R(r3)\n  + (1 - R(r1)) R(r2) R(r4)\n" in cutsets("bridge", "--formula").stdout


@pytest.mark.parametrize("option", ["--mission", "--phase"])
def test_an_unknown_name_is_bad_input(option):
    done = cutsets("bridge", option, "nowhere")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "'nowhere'" in done.stderr
