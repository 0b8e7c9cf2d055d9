import csv
import warnings

import pytest

import eoopn
from eoopn.exact import markov
from tests.support import CASES, EXPECTED, EXPECTED_SCALE, PUBLIC, SCALE, needs_public

NOT_EXPONENTIAL = {"ageing-carry", "ageing-restart", "cold-standby-weibull", "two-spares"}
KNOWN = {name: (CASES, answer) for name, answer in EXPECTED.items() if name not in NOT_EXPONENTIAL}
KNOWN |= {name: (SCALE, EXPECTED_SCALE[name]) for name in ("twelve", "twelve-repairable")}


@pytest.mark.parametrize("name", KNOWN)
def test_case(name):
    folder, answer = KNOWN[name]
    result = markov.solve(eoopn.load(folder / f"{name}.yaml").system)
    if "unreliability" in answer:
        assert result.unreliability.value == pytest.approx(answer["unreliability"], rel=1e-12, abs=0)
    else:
        allowed = 3 * answer["stderr"] if "stderr" in answer else 1e-9
        assert result.reliability.value == pytest.approx(answer["reliability"], abs=allowed)
    for mission, phases in answer.get("phases", {}).items():
        found = {phase: each.reliability.value for phase, each in result.missions[mission].phases.items()}
        assert found == pytest.approx(phases, abs=1e-9)
    assert result.unreliability.high - result.unreliability.low < 1e-8 * result.unreliability.value
    assert result.over_time.values[-1] == pytest.approx(result.reliability.value, abs=1e-12)
    for mission in result.missions.values():
        assert sum(mission.failures.values()) == pytest.approx(mission.unreliability.value)


@needs_public
def test_galileo_trees():
    with (PUBLIC / "galileo" / "expected.csv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table) if row["measure"] == "unreliability"]
    rows = [row for row in rows if row["mission_time"]]
    assert len(rows) > 15
    for row in rows:
        with warnings.catch_warnings(action="ignore"):
            model = eoopn.load(PUBLIC / "galileo" / row["file"], time=float(row["mission_time"]))
        loss = markov.solve(model.system, over_time=False).unreliability
        assert loss.value == pytest.approx(float(row["value"]), rel=1e-6, abs=1e-10), row["file"]
