import re
from math import erf, exp, sqrt

import numpy as np
import pytest
from scipy.linalg import expm

import eoopn
from eoopn import EoopnWarning, ModelError
from eoopn.exact import solve
from tests.support import FAULTS, assert_agrees

Q = 1 - exp(-1)
TWO_IN_TURN = 1 - 2 * exp(-1)
ABC = "a lambda=1; b lambda=1; c lambda=1;"


@pytest.fixture
def tree(write):
    """Loads statements, one to a line after the toplevel, for a mission of length 1."""
    return lambda text, **options: eoopn.load(
        write("t.dft", "toplevel T;\n" + text.replace("; ", ";\n")), time=1, **options
    )


def unreliability(model):
    return solve(model, over_time=False).unreliability.value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("T lambda=1;", Q),
        ("T prob=.25;", 0.25),
        ("T lambda=0;", 0),
        ("T lambda = 1/4*2;", 1 - exp(-0.5)),
        ("T lambda=1 phases=2;", TWO_IN_TURN),
        ("T rate=2 shape=3;", 1 - exp(-1 / 8)),
        ("T mean=-0.5 stddev=2;", (1 + erf(0.5 / 2 / sqrt(2))) / 2),
        ("T lambda=1 cov=1 res=0 repl=1 dorm=0.5;", Q),
        ("T lambda=4 res=0.75;", Q),
        ("T lambda=1 res=1;", 0),
        ("T wsp a b; a lambda=1; b lambda=2 res=0.5 dorm=0;", TWO_IN_TURN),
        ("T wsp a b; a lambda=1; b lambda=2 res=0.5 dorm=0.5;", Q - 2 * exp(-1) * (1 - exp(-0.5))),
        ("T or a; F fdep b a; a lambda=1 res=1; b lambda=1;", Q),
        (f"T 2of3 a b c; {ABC}", 3 * Q**2 - 2 * Q**3),
        (f"T VOT3 a b c; {ABC}", Q**3),
        ("T vot2 a; a lambda=1 repl=3;", 3 * Q**2 - 2 * Q**3),
        (f"T pand a b c; {ABC}", Q**3 / 6),
        (f"T por a b c; {ABC}", (1 - exp(-3)) / 3),
        ("T wsp a b; a lambda=1; b lambda=1 dorm=0;", TWO_IN_TURN),
        ("T wsp a b; a lambda=1; b lambda=1;", Q**2),
        ("T wsp a b; a lambda=1; b prob=0.5;", Q / 2),
        (f"T and a F; F fdep G a; G and b c; {ABC}", 1 - (1 - Q) * (1 - Q**2)),
        ("T and a b; F pdep=0.5 c a b; a lambda=0; b lambda=0; c lambda=1;", Q / 2),
        ("T or a; F fdep a b; G fdep b a; a lambda=1; b lambda=1;", 1 - exp(-2)),
        ("T or b; S seq a b; a lambda=1; b lambda=1;", TWO_IN_TURN),
        ("T or b; S seq a b; a lambda=1; b prob=0.5;", Q / 2),
        ("T or a; M mutex a b; a lambda=1; b lambda=1;", (1 - exp(-2)) / 2),
        ('/* two\nlines */ "T" or "a b" // a note\n "and"; "a b" prob=0.5; "and" prob=0.5;', 0.75),
    ],
)
def test_against_closed_forms(tree, text, expected):
    assert unreliability(tree(text)) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("gates", "events", "expected"),
    [
        ("T and P Q; P wsp a s; Q wsp b s;", "a lambda=1; b lambda=2; s lambda=1.5 dorm=0.4;", 0.3951514280),
        ("T wsp a G; G or b c;", "a lambda=1; b lambda=2 dorm=0; c lambda=0.5 dorm=0.4;", 0.4635750101),
        ("T wsp a G; G wsp b c;", "a lambda=1; b lambda=2 dorm=0.2; c lambda=1.5 dorm=0;", 0.1949262865),
        ("T wsp a G; G pand b c;", "a lambda=1; b lambda=1 dorm=0; c lambda=1 dorm=0.4;", 0.0585843871),
        (
            "T or P Q; P wsp a G; Q wsp b G; G pand c d;",
            "a lambda=1; b lambda=0.5; c lambda=2 dorm=0.5; d lambda=2 dorm=0;",
            0.4245785311,
        ),
        (
            "T and P x; P wsp a G; G or b c; F fdep b x;",
            "a lambda=2; b lambda=1.5 dorm=0; c lambda=2 dorm=0; x lambda=0;",
            0.5134852091,
        ),
        (
            "T and P Q; P wsp a b; Q wsp b c;",
            "a lambda=1; b lambda=2 dorm=0; c lambda=1 dorm=0;",
            0.2525804578,
        ),
        ("T and a G; S seq a G; G and b c;", "a lambda=1; b lambda=1; c lambda=1;", 0.1907431461),
        ("T and a b; S seq a b; F fdep c b;", "a lambda=1; b lambda=0.5; c lambda=2;", 0.5675246983),
        ("T pand b a; F fdep a b;", "a lambda=1; b lambda=2;", 0.3153829150),
    ],
)
def test_shared_and_nested_dynamic_gates_against_storm(tree, gates, events, expected):
    """The answers are those of stormpy 2.0.0, with all events relevant."""
    model = tree(f"{gates} {events}")
    assert unreliability(model) == pytest.approx(expected, rel=1e-7)
    assert_agrees(eoopn.simulate(model, runs=20_000, seed=1, workers=1).unreliability, expected)


def test_repair_gives_the_first_passage(tree):
    fast, slow = (-4 + sign * sqrt(14) for sign in (-1, 1))  # the roots of s² + (3λ + μ)s + 2λ²
    survival = (fast * exp(slow) - slow * exp(fast)) / (fast - slow)
    model = tree("T and a b; a lambda=1 repair=5; b lambda=1 repair=5;")
    assert unreliability(model) == pytest.approx(1 - survival)


def test_restoration_leaves_the_rest_of_the_failure_rate():
    a, b, repair = 0.04, 0.075, 1.1
    rates = np.array([[0, a, b, 0], [repair, 0, 0, b], [repair, 0, 0, a], [0, 0, 0, 0]])
    expected = expm(2 * (rates - np.diag(rates.sum(axis=1))))[0, 3]
    assert expected == pytest.approx(0.006006, abs=5e-7)
    assert unreliability(eoopn.load(FAULTS / "res-half.dft", time=2)) == pytest.approx(expected)


EVERY_STATEMENT = [
    "toplevel T",
    "param x",
    "T or A V P R W",
    "A and a b",
    "V 2of3 a b c",
    "P pand a b",
    "R por b c",
    "W wsp d e",
    "F fdep a c",
    "D pdep=0.5 b c",
    "S seq f g",
    "M mutex f g",
    "a lambda=x",
    "b prob=0.5",
    "c rate=1 shape=2",
    "d mean=0 stddev=1",
    "e lambda=1 phases=2",
    "f lambda=1",
    "g lambda=1",
]


@pytest.mark.filterwarnings("ignore:.*no effect on")
@pytest.mark.parametrize("addition", ["transient=1", "transient"])
@pytest.mark.parametrize("at", range(len(EVERY_STATEMENT)), ids=EVERY_STATEMENT)
def test_an_unknown_word_in_any_statement_is_refused_by_name(write, at, addition):
    def load(statements):
        return eoopn.load(write("t.dft", ";\n".join(statements) + ";"), time=1, parameters={"x": 1})

    load(EVERY_STATEMENT)
    with pytest.raises(ModelError, match=f"t.dft:{at + 1}: .*'transient'"):
        load([*EVERY_STATEMENT[:at], f"{EVERY_STATEMENT[at]} {addition}", *EVERY_STATEMENT[at + 1 :]])


@pytest.mark.parametrize(
    "text", ["T xor a b;", "T nand a b;", "T 2insp4 a;", "T scale=2;", "T repairtime=8;", "T rdep a b;"]
)
def test_no_hint_offers_a_word_of_another_meaning(tree, text):
    with pytest.raises(ModelError, match=r"unknown or unsupported .*; choose from"):
        tree(text)


def test_what_is_not_worked_out_is_refused_for_its_true_cause(refused):
    assert "Storm's JSON" in refused("solve", FAULTS / "storm-dft.json", "--time", 10)
    assert "mean times to failure" in refused("solve", FAULTS / "repair-and.dft", "--time", "forever")


def test_a_declared_top_event_may_have_parents(tree):
    text = f"Above or T c; T and a b; {ABC}"
    with pytest.warns(EoopnWarning, match="'Above', 'c': no effect on 'T'"):
        assert unreliability(tree(text)) == pytest.approx(Q**2)
    assert unreliability(tree(text, top="Above")) == pytest.approx(1 - (1 - Q) * (1 - Q**2))


def test_parameters_come_from_set(tree):
    assert unreliability(tree("param x; T lambda=2*x;", parameters={"x": "0.5"})) == pytest.approx(Q)


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        ("T csp a b; a lambda=1; b lambda=1;", "other tools read the csp 'T' as cold", Q**2),
        ("T hsp a b; a lambda=1; b lambda=1 dorm=0;", "as hot", TWO_IN_TURN),
        ("T lambda=1 cov=0 res=0 repl=1;", "read as no coverage model", Q),
        ("T seq a b; a lambda=1; b lambda=1;", "read as an 'and'", TWO_IN_TURN),
        (f"T or c S; S seq a b; {ABC}", "only orders its inputs", Q),
        ("T or P b; P wsp a b; a lambda=1; b lambda=1 dorm=0;", "never dormant", Q),
    ],
)
def test_where_tools_differ_there_is_a_warning(tree, text, message, expected):
    with pytest.warns(EoopnWarning) as caught:
        model = tree(text)
    assert any(message in str(each.message) for each in caught)
    assert unreliability(model) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("T lambda=1 res=1.5;", 2, "res=1.5: must be from 0 to 1"),
        ("T lambda=1 res=-0.1;", 2, "res=-0.1: must not be negative"),
        ("T lambda=1 cov=0.9;", 2, "has cov=0.9, and imperfect coverage is not supported"),
        ("T lambda=1 cov=0;", 2, "has cov=0"),
        ("T lambda=1 cov=0.5 res=0.5;", 2, "has cov=0.5"),
        ("T or a b; a lambda=1 cov=1; b lambda=1 cov=0 res=0;", 4, "'b' has cov=0"),
        ("T prob=0.5 res=0.5;", 2, "res=0.5 (restoration), which is supported for a constant rate only"),
        ("T lambda=1 phases=2 res=0.5;", 2, "for a constant rate only"),
        ("T rate=1 shape=2 res=0.5;", 2, "for a constant rate only"),
        ("T lambda=1 dorm=2;", 2, "dorm=2: must be from 0 to 1"),
        ("T lambda=-1;", 2, "must not be negative"),
        ("T lambda=0,5;", 2, "write decimals with a point"),
        ("T lambda=nan;", 2, "neither a number nor a parameter"),
        ("T lambda=1/0;", 2, "division by zero"),
        ("T lamda=1;", 2, "did you mean 'lambda'"),
        ("T lambda=1 lambda=2;", 2, "twice"),
        ("T lambda=1 prob=0.5;", 2, "has lambda= and prob="),
        ("T dorm=1;", 2, "has no law"),
        ("T lambda=1; T lambda=2;", 3, "defined twice; it is also on line 2"),
        ("T or a\na lambda=1;", 2, "expected ';'"),
        ('T or "a;', 2, "never closed"),
        ("T or pump; pomp lambda=1;", 2, "unknown input 'pump'; did you mean 'pomp'"),
        ("T xor a b;", 2, "unsupported gate 'xor'"),
        ("T pand< a b;", 2, "exclusive gate"),
        (f"T 2of4 a b c; {ABC}", 2, "is 2of4, but has 3 inputs"),
        (f"T vot4 a b c; {ABC}", 2, "needs 4 of its 3 inputs"),
        ("T or G; G or T;", 2, "form a cycle: T -> G -> T"),
        (f"T or a; F fdep b T; {ABC}", 3, "'T' is a gate"),
        (f"T and P Q; P wsp a b; Q wsp a c; {ABC}", 4, "already the primary of 'P'"),
        (f"T or P; P wsp a b; S seq c P; {ABC}", 4, "cannot hold back the wsp 'P'"),
        ("T pand a b; a lambda=1 repair=1; b lambda=1;", 3, "repair= is not supported beside the pand"),
        ("param x; T lambda=x;", 2, "--set x=VALUE"),
        ("U lambda=1;", 1, "unknown top event 'T'"),
        ("toplevel U;", 2, "a second toplevel"),
    ],
)
def test_a_bad_tree_gives_line_and_cause(tree, text, line, cause):
    with pytest.raises(ModelError, match=f"t.dft:{line}: .*{re.escape(cause)}"):
        tree(text)


def test_the_time_is_asked_for_only_where_it_matters(write, cli, refused):
    timed, timeless = write("timed.txt", "toplevel T; T lambda=1;"), write("t.dft", "toplevel T; T prob=0.5;")
    assert "give it with --time" in refused("solve", timed)
    assert "must not be negative" in refused("solve", timed, "--time", -1)
    assert "0.63212" in cli("solve", timed, "--time", 1).stdout
    assert cli("solve", timeless).exit_code == cli("check", timed).exit_code == 0


def test_a_unit_is_refused_without_talk_of_a_key_that_the_file_cannot_have(write, tree):
    with pytest.raises(ModelError, match=r"'6 weeks' has a unit.* give a bare number"):
        eoopn.load(write("u.dft", "toplevel a; a lambda=1;"), time="6 weeks")
    with pytest.raises(ModelError, match=r"lambda=50FIT: .* a plain number belongs here"):
        tree("T lambda=50FIT;")
