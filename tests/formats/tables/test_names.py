"""Which of several columns names the rows."""

import pytest

import eoopn
from eoopn import ModelError

pytestmark = pytest.mark.filterwarnings("error::eoopn.EoopnWarning")
NUMBERED = "Item,Tag No.,MTBF\n1,A,8000\n2,B,9000\n"
DESCRIBED = "Tag,Name,MTBF,Group\nA,Main pump,8000,g\nB,Motor,9000,g\n"


@pytest.fixture
def load(write):
    def model(table, logic):
        write("p.csv", table)
        text = f"time_unit: h\ncomponents: p.csv\nphases: [{{name: 1, duration: 2 h, {logic}}}]"
        return eoopn.load(write("m.yaml", text))

    return model


@pytest.mark.parametrize(
    ("table", "logic", "names"),
    [
        (NUMBERED, "works: A & B", ["A", "B"]),
        (NUMBERED, "works: 1 & 2", ["1", "2"]),
        (NUMBERED, "works: 'atleast(1, A)'", ["A", "B"]),
        (DESCRIBED, "works: A & B", ["A", "B"]),
        (DESCRIBED, "works: Main pump", ["Main pump", "Motor"]),
        (DESCRIBED, "works: all(g)", ["Main pump", "Motor"]),
        (DESCRIBED, "works: all(g), duty: {B: 0.5}", ["A", "B"]),
    ],
)
def test_the_models_names_choose_the_column_and_else_the_order_does(load, table, logic, names):
    assert list(load(table, logic).system.components) == names


def test_names_that_stand_in_two_columns_in_different_rows_are_refused(load):
    with pytest.raises(ModelError, match=r"p.csv:1: .* under both 'Item' and 'Tag No.'"):
        load("Item,Tag No.,MTBF\n1,3,8000\n2,1,500\n3,2,90000\n", "works: 1 & 2")


def test_an_unknown_name_is_told_which_column_gave_the_names(load):
    with pytest.raises(
        ModelError, match=r"unknown name 'B'.*column 'Name' of .*p.csv, and 'B' is under 'Tag'"
    ):
        load(DESCRIBED, "works: Main pump & B")


def test_a_trees_event_does_not_miss_its_row_in_silence(load, write):
    write("t.dft", "toplevel T; T or A B; A lambda=1; B lambda=1;")
    with pytest.raises(ModelError, match=r"t.dft:1: the event 'A' would miss its row: .* under 'Tag'"):
        load(DESCRIBED, "fails: t.dft")
