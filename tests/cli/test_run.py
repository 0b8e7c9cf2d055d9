import json
import runpy
import subprocess
import sys

import pytest

import eoopn
from eoopn.analysis.verification import verified
from tests.support import EXPECTED, ROOT

TWO = ROOT / "nets" / "two-missions.yaml"


def test_run_prints_the_answer_and_how_it_was_made(cli):
    printed = cli("run", TWO, "--runs", 20_000, "--seed", 5)
    assert printed.exit_code == 0
    assert "20,000 runs, seed 5, compiled engine, allocation planned" in printed.stdout
    assert all(word in printed.stdout for word in ("Reliability    0.5", "B3", "activation", "95 % interval"))


def test_json_keeps_the_contract(cli):
    data = json.loads(
        cli("run", TWO, "--runs", 50_000, "--seed", 5, "--set", "b_chance=0.3", "--json").stdout
    )
    assert (data["method"], data["runs"], data["seed"]) == ("simulation", 50_000, 5)
    mission, reliability = data["missions"]["A"], data["reliability"]
    assert set(mission["failures"]) == {"component", "activation", "conflict", "deadline"}
    for estimate in (reliability, data["unreliability"], mission["phases"]["A1"]["reliability"]):
        assert set(estimate) == {"value", "stderr", "low", "high"}
        assert estimate["low"] < estimate["high"]
    exact = EXPECTED["two-missions-sometimes"]["reliability"]
    assert abs(reliability["value"] - exact) < 4.5 * reliability["stderr"]


def test_a_saved_result_opens_whole(tmp_path):
    result = eoopn.simulate(eoopn.example("tractor"), runs=1000, seed=1)
    result.save(tmp_path / "result.json")
    assert eoopn.Result.load(tmp_path / "result.json") == result


@pytest.mark.parametrize(
    "option", [("--runs", "0"), ("--seed", "-1"), ("--set", "b_chanse=1"), ("--set", "x")]
)
def test_a_bad_option_is_status_2_and_no_output(cli, option):
    printed = cli("run", TWO, *option)
    assert (printed.exit_code, printed.stdout) == (2, "")


@pytest.mark.parametrize("name", eoopn.examples())
def test_every_example_is_listed_copied_and_run(cli, name, tmp_path, capsys):
    assert eoopn.examples()[name] in cli("example").stdout
    copy = tmp_path / "copy.yaml"
    assert cli("example", name, "-o", copy).exit_code == 0
    text = copy.read_text("utf-8")
    assert any(word in text.lower() for word in ("published", "invented"))
    if text.startswith('"""'):
        runpy.run_path(str(copy), run_name="__main__")
        assert "[0." in capsys.readouterr().out
    elif "\ntransitions:" in text or "\nsubnets:" in text:
        assert eoopn.load_net(copy).measures == eoopn.example(name).measures != {}
    else:
        assert cli("check", copy).stdout.startswith("OK")
        assert (
            0
            < json.loads(cli("run", copy, "--runs", 200, "--seed", 1, "--json").stdout)["reliability"][
                "value"
            ]
            <= 1
        )


def test_example_does_not_overwrite_other_work(cli, tmp_path):
    (path := tmp_path / "mine.yaml").write_text("precious")
    assert cli("example", "pump", "-o", path).exit_code == 2
    assert path.read_text() == "precious"


def test_help_and_version_import_nothing_heavy():
    script = (
        "import sys; from eoopn.cli import main\n"
        "for words in (['--help'], ['run', '--help'], ['--version']): main(words, standalone_mode=False)\n"
        "print(sorted({'numpy', 'numba', 'scipy', 'matplotlib'} & set(sys.modules)))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert printed.splitlines()[-2:] == [f"eoopn {eoopn.__version__}", "[]"]


def test_verify_puts_the_exact_value_beside_the_estimate(cli, tmp_path):
    files = ("--csv", tmp_path / "figures.csv", "--plot", tmp_path / "curve.svg")
    printed = cli("run", TWO, "--runs", 20_000, "--seed", 5, "--verify", *files).stdout
    assert f"Exact          {EXPECTED['two-missions']['reliability']:.9g}" in printed
    assert "DISAGREE" not in printed
    assert "unreliability" in (tmp_path / "figures.csv").read_text("utf-8")
    assert "<svg" in (tmp_path / "curve.svg").read_text("utf-8")


def test_verify_notices_a_wrong_estimate():
    model = eoopn.example("two-missions")
    wrong = verified(model, eoopn.simulate(model.replace(allocation="on_demand"), runs=20_000, seed=1))
    assert not wrong.details["exact"]["agrees"]
    assert "DISAGREE" in wrong.notes[-1]


def test_verify_says_when_no_solver_applies():
    result = eoopn.simulate(eoopn.example("tractor"), runs=100, seed=1, verify=True)
    assert "exact" not in result.details
    assert result.notes[-1].startswith("Not verified: no exact method")


def test_a_result_prints_in_python_as_on_the_command_line(cli):
    result = eoopn.simulate(eoopn.load(TWO), runs=2500, seed=1)
    assert cli("run", TWO, "--runs", "2.5e3", "--seed", 1).stdout == f"{result}\n"
    assert f"{result.reliability:.1f}" == "0.6"


@pytest.mark.parametrize(
    ("logic", "mend"),
    [
        ("fuel-pmp", "did you mean 'fuel-pump'"),
        ("atleast(1, a)", "logic that has commas in quotes"),
    ],
)
def test_common_slips_in_logic_get_their_mend(cli, tmp_path, logic, mend):
    text = f"components: {{a: {{}}, fuel-pump: {{}}}}\nphases: [{{name: p, duration: 1, works: {logic}}}]"
    (tmp_path / "m.yaml").write_text(text)
    assert mend in cli("check", tmp_path / "m.yaml").stderr


def test_common_slips_on_the_command_line_get_their_mend(cli):
    assert "did you mean 'solve'" in cli("slove").stderr
    assert "eoopn example pump -o pump.yaml" in cli("run", "pump").stderr
