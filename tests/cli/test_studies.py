import csv
import json
import math
from xml.etree import ElementTree

import pytest

from tests.support import CASES

MODEL = """
time_unit: h
parameters: {lam: {type: uniform, low: 0.005, high: 0.015}, t: 10, n: 1}
components: {"=$a_{1$": {failure: {rate: lam}}, b: {spares: n}}
phases: [{name: run, duration: t, works: '"=$a_{1$" & b'}]
"""
STUDIES = {
    "importance": (["importance"], "Fussell-Vesely", 2),
    "sweep": (["sweep", "--vary", "t=10:30:3", "--vary", "lam=0.01,0.02"], "0.5488", 6),
    "target": (["sweep", "--vary", "t=1:100", "--target", "50%", "--whole"], "t = 69\n", None),
    "comparison": (["compare", "--against", "t=5"], "0.04639", 1),
    "uncertainty": (["uncertainty", "--samples", 8], "Rank correlation", 8),
}


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.yaml").write_text(MODEL)
    return tmp_path / "model.yaml"


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.parametrize("kind", STUDIES)
def test_table_csv_and_plot(cli, model, tmp_path, kind):
    arguments, shown, count = STUDIES[kind]
    result = cli(*arguments, model, "--csv", tmp_path / "out.csv", "--plot", tmp_path / "out.svg")
    assert (result.exit_code, shown in result.stdout) == (0, True)
    header, *rows = csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert {len(row) for row in rows} == {len(header)}
    assert count in (None, len(rows))
    assert not any(cell.startswith("=") for row in rows for cell in row)
    words = "".join(ElementTree.parse(tmp_path / "out.svg").getroot().itertext())
    assert ("=$a_{1$" if kind == "importance" else "eliability") in words


@pytest.mark.parametrize("kind", STUDIES)
@pytest.mark.slow
def test_simulated_json_repeats_with_its_seed(cli, model, kind):
    arguments = [*STUDIES[kind][0], model, "--method", "simulation", "--runs", 100, "--seed", 7]
    data = strict(cli(*arguments, "--json").stdout)
    assert [data[key] for key in ("format", "study", "method", "runs", "seed")] == [
        1,
        kind,
        "simulation",
        100,
        7,
    ]
    assert data == strict(cli(*arguments, "--json").stdout)
    assert "100 runs" in cli(*arguments).stdout


@pytest.mark.parametrize(
    ("vary", "expected"),
    [
        ("t=1:100:3:log", [1, 10, 100]),
        ("t=1 day,90 min", [24, 1.5]),
        ("n=0:3", [0, 1, 2, 3]),
        ("t=0:10", range(11)),
    ],
)
def test_ranges(cli, model, vary, expected):
    points = strict(cli("sweep", model, "--vary", vary, "--json").stdout)["points"]
    assert [value for point in points for value in point["values"].values()] == list(expected)


def test_two_files_with_shared_settings(cli, model, tmp_path):
    (tmp_path / "other.yaml").write_text(MODEL.replace("t: 10", "t: 20"))
    data = strict(cli("compare", model, tmp_path / "other.yaml", "--set", "lam=0.1", "--json").stdout)
    assert data["difference"]["value"] == pytest.approx(math.exp(-2) - math.exp(-1))
    assert data["better"] == "first"


def test_compare_takes_an_allocation_as_other_commands_do(cli):
    def compared(*options):
        path = CASES / "two-missions-adaptive.yaml"
        return strict(cli("compare", path, "--against", "allocation=adaptive", "--json", *options).stdout)

    assert compared()["difference"]["value"] == 0
    difference = compared("--allocation", "planned")["difference"]
    assert difference == compared("--set", "allocation=planned")["difference"]
    assert difference["value"] > 0.01


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sweep", "--vary", "t"], "--target"),
        (["sweep", "--vary", "t=1:2:x"], "FROM:TO:COUNT"),
        (["sweep", "--vary", "t=0:2:log"], "above 0"),
        (["sweep", "--vary", "t=1,,2"], "neither a number"),
        (["sweep", "--vary", "x=1,2"], "unknown parameter 'x'"),
        (["sweep", "--vary", "t=1", "--vary", "t=2"], "twice"),
        (["sweep", "--vary", "t", "--target", "most"], "0.99 or 99%"),
        (["sweep", "--vary", "t=1,2", "--target", "0.5"], "NAME=FROM:TO"),
        (["compare"], "second file"),
        (
            ["compare", "--against", "t=5", "--allocation", "planned", "--set", "allocation=planned"],
            "not both",
        ),
        (["compare", "--against", "allocation=fair"], "on_demand"),
        (["importance", "--plot", "out.gif"], ".svg"),
        (["importance", "--csv", "no/such/out.csv"], "does not exist"),
        (["uncertainty", "--set", "lam=1"], "no parameter is uncertain"),
    ],
)
def test_bad_input(cli, model, arguments, message):
    result = cli(*arguments, model)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
