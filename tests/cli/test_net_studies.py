"""The commands for studies, on net files."""

import csv
import json
import math
from xml.etree import ElementTree

import pytest

NET = """
time_unit: h
parameters: {lam: {type: uniform, low: 0.05, high: 0.15}, n: 1, idle: 0}
places: {up: n}
transitions: {fail: {take: up, delay: {rate: lam * up}}}
measures: {=left$: {at_end: up}, life: {time_to: up == 0}}
"""
STUDIES = {
    "sweep": (["sweep", "--vary", "n=1:2"], "0.735759  none", 2),
    "target": (["sweep", "--vary", "n", "--target", 1, "--measure", "=left$"], "n = 3\n", None),
    "comparison": (["compare", "--against", "n=3"], "0.7358", 2),
    "uncertainty": (["uncertainty", "--samples", 4], "Rank correlation", 4),
}


@pytest.fixture
def net(tmp_path):
    (tmp_path / "a.net.yaml").write_text(NET)
    return tmp_path / "a.net.yaml"


@pytest.mark.parametrize("kind", STUDIES)
def test_table_csv_plot_and_json(cli, net, tmp_path, kind):
    arguments, shown, count = STUDIES[kind]
    arguments = [*arguments, net, "--time", "600 min"]
    result = cli(*arguments, "--csv", tmp_path / "out.csv", "--plot", tmp_path / "out.svg")
    assert (result.exit_code, shown in result.stdout, "from time 0 to 10 h" in result.stdout) == (
        0,
        True,
        True,
    )
    header, *rows = csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert ({len(row) for row in rows}, count in (None, len(rows))) == ({len(header)}, True)
    assert not any(cell.startswith("=") for row in (header, *rows) for cell in row)
    assert "=left$" in "".join(ElementTree.parse(tmp_path / "out.svg").getroot().itertext())
    data = json.loads(cli(*arguments, "--json").stdout, parse_constant=pytest.fail)
    assert [data[key] for key in ("study", "method", "time", "steady_state")] == [kind, "markov", 10, False]


def test_the_json_of_a_point(cli, net):
    printed = cli("sweep", net, "--vary", "lam=0.25,1/2", "--set", "n=2", "--json")
    assert (printed.stderr, json.loads(printed.stdout)["points"][1]) == (
        "",
        {
            "values": {"lam": 0.5},
            "measures": {
                "=left$": None,
                "life": pytest.approx({"value": 3, "stderr": 0, "low": 3, "high": 3}),
            },
        },
    )


def test_two_files_with_shared_settings(cli, net, tmp_path):
    (other := tmp_path / "b.net.yaml").write_text(NET.replace("lam * up", "2 * lam * up"))
    printed = cli("compare", net, other, "--set", "lam=1", "--set", "idle=1", "--time", 1, "--json")
    found = json.loads(printed.stdout)["measures"]["=left$"]
    assert (found["ratio"]["value"], found["higher"]) == (pytest.approx(math.exp(-1)), "first")
    assert "b.net.yaml:3: setting 'idle' has no effect" in printed.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["importance"], "`eoopn sweep`"),
        (["cutsets"], "reached"),
        (["sweep", "--vary", "n=1,2.5"], "a.net.yaml:4: "),
        (["sweep", "--vary", "n=1,2", "--time", 0], "--time"),
        (["sweep", "--vary", "n=1,2", "--at-most"], "--target"),
        (["compare", "--against", "n=2", "--allocation", "planned"], "this is a net"),
    ],
)
def test_bad_input(cli, net, arguments, message):
    result = cli(*arguments, net)
    assert (result.exit_code, result.stdout, message in result.stderr) == (2, "", True)
