"""CSV files."""

import csv

import pytest

from eoopn import ModelError
from eoopn.render.tables import result_csv, write_csv
from tests.render.pages.awkward import COMPONENTS, MISSIONS


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-a", "@SUM(A1)", "\t=1", "\r1", "  =1", "＝1"])
def test_a_formula_is_made_inert_in_cells_and_in_the_header(tmp_path, text):
    write_csv(tmp_path / "t.csv", [text], [[text]])
    assert read(tmp_path / "t.csv") == [{f"'{text}": f"'{text}"}]


def test_other_text_and_numbers_come_back_unchanged(tmp_path):
    row = {"text": 'a,"b"\n主泵\\', "negative": -0.1 - 0.2, "tiny": 1e-300, "none": None}
    write_csv(tmp_path / "t.csv", list(row), [list(row.values())])
    (found,) = read(tmp_path / "t.csv")
    assert [found["text"], float(found["negative"]), float(found["tiny"]), found["none"] or None] == list(
        row.values()
    )


def test_the_figures_of_a_result(tmp_path, awkward_result):
    result_csv(awkward_result, tmp_path / "t.csv")
    rows = {(r["mission"], r["phase"], r["component"], r["figure"]): r for r in read(tmp_path / "t.csv")}
    mission = awkward_result.missions[MISSIONS[1]]
    assert float(rows["", "", "", "reliability"]["low"]) == awkward_result.reliability.low
    assert float(rows[MISSIONS[1], "'=$a^$", "", "lost here"]["value"]) == mission.unreliability.value
    assert {key[2].removeprefix("'") for key in rows} == {"", *COMPONENTS}


def test_the_curves_of_a_result(tmp_path, awkward_result):
    def column(table, name):
        result_csv(awkward_result, tmp_path / "t.csv", table)
        return [float(row[name]) for row in read(tmp_path / "t.csv")]

    assert column("over-time", "reliability") == awkward_result.over_time.values
    assert column("convergence", "high")[-1] == awkward_result.unreliability.high
    assert column("completion", "completed")[-1] == awkward_result.missions[MISSIONS[1]].completion.values[-1]
    with pytest.raises(ModelError, match="did you mean 'over-time'"):
        column("overtime", "time")
