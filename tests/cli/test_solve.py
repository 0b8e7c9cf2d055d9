import json

import pytest
from click.testing import CliRunner

from eoopn import Result
from eoopn.cli import main
from tests.support import CASES, EXPECTED


def solve(name, *arguments):
    return CliRunner().invoke(main, ["solve", str(CASES / f"{name}.yaml"), *map(str, arguments)])


def test_json_is_a_result_with_a_curve():
    result = Result.from_dict(json.loads(solve("two-missions", "--json").stdout))
    assert (result.method, result.reliability.stderr) == ("bdd", 0)
    assert result.over_time.values[-1] == pytest.approx(EXPECTED["two-missions"]["reliability"])
    assert result.missions["A"].failures["activation"] > 0.9


def test_the_table_and_the_csv_hold_the_answer(tmp_path):
    done = solve("two-missions", "--csv", tmp_path / "out.csv")
    assert "Method bdd" in done.stdout
    assert "0.59148" in done.stdout
    assert "0.59148" in (tmp_path / "out.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--method", "bdd"], "'a' is repairable"), (["--tolerance", "nan"], "tolerance")],
)
def test_a_refusal_prints_one_message(arguments, message):
    done = solve("one-crew", *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
