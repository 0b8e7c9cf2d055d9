"""The worked nets, whose answers were found by other means, through `run` and `solve`."""

import json

import pytest

from eoopn import NetResult
from tests.support import WORKED, assert_agrees

EXPECTED = json.loads((WORKED / "expected.json").read_text())
pytestmark = pytest.mark.parametrize("file", EXPECTED)


def found_and_expected(printed, file):
    result = NetResult.from_dict(json.loads(printed.stdout))
    return [(result[key.removeprefix("measures.")], x) for key, x in EXPECTED[file]["values"].items()]


@pytest.mark.parametrize(
    ("engine", "runs"), [("compiled", 1000), pytest.param("reference", 12, marks=pytest.mark.slow)]
)
def test_run(cli, file, engine, runs):
    options = [*EXPECTED[file]["options"], "--engine", engine, "--runs", runs, "--seed", 1, "--workers", 1]
    for found, expected in found_and_expected(cli("run", WORKED / file, *options, "--json"), file):
        assert_agrees(found, expected)
        assert found.stderr < 3 * expected / runs**0.5


def test_solve(cli, file):
    printed = cli("solve", WORKED / file, *EXPECTED[file]["options"], "--json")
    if EXPECTED[file]["solve"]:
        for found, expected in found_and_expected(printed, file):
            assert found.value == pytest.approx(expected, rel=1e-6)
    else:
        assert (printed.exit_code, printed.stdout) == (2, "")
        assert {"shared-load.net.yaml": "_fails'", "conveyor.net.yaml": "'unload'"}[file] in printed.stderr
