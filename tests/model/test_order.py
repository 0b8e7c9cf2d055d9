"""The note that a figure may depend on the order of failures at one instant."""

import json
import re

import pytest

import eoopn
from eoopn.model.order import order_notes
from tests.support import PUBLIC, needs_public

pytestmark = pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
SHARED = "P wsp a s; Q wsp b s;"


@pytest.fixture
def path(tmp_path):
    """Writes gates as a Galileo file, where each letter that is not defined fails at rate 1."""

    def write(gates):
        events = set(re.findall(r"\b[a-z]\b", gates)) - set(re.findall(r"\b([a-z]) \w+=", gates))
        file = tmp_path / "t.dft"
        file.write_text(f"toplevel T; {gates} {' '.join(f'{each} lambda=1;' for each in sorted(events))}")
        return file

    return write


@pytest.mark.parametrize(
    ("gates", "cause", "gate"),
    [
        ("T pand a b; F fdep t a b;", "F", "T"),
        ("T por a b; F fdep t a b;", "F", "T"),
        ("T pand a b; F pdep=0.3 t a b;", "F", "T"),
        ("T pand a b; F fdep t a; G fdep t b;", "G", "T"),
        ("T pand a b; F fdep t a u; G fdep u b;", "G", "T"),
        ("T pand A P; A and a c; P wsp b s; F fdep t a s;", "F", "T"),
        ("T pand b a; F fdep a b;", "F", "T"),
        ("T or x; G fdep P x; P pand a b; F fdep t a b;", "F", "P"),
        (f"T or P x; {SHARED} F fdep t a b;", "F", "Q"),
        ("T or P x; P wsp A s; Q wsp B s; A or a t; B or b t;", "A fails", "Q"),
        ("T or a; M mutex a b; F fdep t a b;", "F on b", "F on a"),
        ("T pand a b; a prob=0.5; b prob=0.5;", "a", "T"),
    ],
)
def test_where_the_order_matters_the_note_names_cause_and_gate(path, gates, cause, gate):
    (note,) = order_notes(eoopn.load(path(gates), time=1).system)
    assert re.search(f"through [^.]*'{cause}'[^.]* reach [^.]*'{gate}'", note)


@pytest.mark.parametrize(
    "gates",
    [
        "T and a b; F fdep t a b;",
        "T pand a b; F fdep t a;",
        "T pand a b; F fdep t a; G fdep u b;",
        "T pand a b; F pdep=0.5 t a; G pdep=0.5 u b;",
        "T pand a b; F fdep a b;",
        "T pand a b; F fdep t a; G fdep a b;",
        "T pand A c; A and a b; F fdep t a b;",
        "T pand A B; A or a t; B or b t;",
        "T por a b c; F fdep t b c;",
        "T por A c; A or a b; F fdep t a b;",
        "T pand a b; F fdep t a b; t lambda=0;",
        "T or t P; P pand a b; F fdep t a b;",
        "T and P x; P pand a b; F fdep t a x;",
        "T wsp a s; F fdep t a s;",
        "T and P Q; P wsp a s; Q wsp b r; F fdep t a b;",
        f"T and P Q x; {SHARED}",
        f"T and P Q x; {SHARED} F fdep t a s;",
        f"T and P Q x; {SHARED} F fdep t a b s;",
        "T and a b; S seq a b; F fdep t a b;",
        "T or a; M mutex a b; F fdep t a;",
    ],
)
def test_where_it_cannot_matter_there_is_no_note(path, gates):
    assert not order_notes(eoopn.load(path(gates), time=1).system)


@pytest.mark.parametrize(
    ("keys", "noted"),
    [
        ({"blocks": {"g": {"priority_and": ["a", "b"]}}}, True),
        ({"standby": {"g": {"units": ["a", "b"], "switch": 0.9}}}, True),
        ({"standby": {"g": {"units": ["a", "b"]}}}, False),
        ({"blocks": {"g": "a | b", "unused": {"priority_and": ["a", "b"]}}}, False),
    ],
)
@pytest.mark.parametrize("cause", [{"failure": {"rate": 1}}, {"beta": 0.1}])
def test_a_shock_in_a_model_is_such_a_cause(keys, noted, cause):
    model = eoopn.Model(
        components={name: {"failure": {"rate": 1}} for name in "abc"},
        common_cause={"surge": {"hits": ["a", "b"], **cause}},
        phases=[{"name": "go", "duration": 1, "works": "g | c"}],
        **keys,
    )
    assert any("through 'surge'" in note for note in order_notes(model.system)) == noted


@pytest.mark.parametrize("command", [["solve"], ["run", "--runs", 100, "--engine", "reference"]])
def test_a_result_carries_the_note(path, cli, command):
    printed = cli(*command, path("T pand a b; F fdep t a b;"), "--time", 1, "--json")
    assert any("counts as in order" in note for note in json.loads(printed.stdout)["notes"])


@needs_public
def test_the_public_trees_for_which_storm_gives_no_range_have_no_note():
    files = sorted((PUBLIC / "galileo").glob("*/*.dft"))
    assert files
    assert not [file.name for file in files if order_notes(eoopn.load(file, time=1).system)]
