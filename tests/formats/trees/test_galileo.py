import re
from math import erf, exp, sqrt

import pytest

import eoopn
from eoopn import EoopnWarning, ModelError
from eoopn.exact import solve
from tests.support import assert_agrees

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
        ("T lambda=1 res=0.5;", "res= (restoration) is not applied", Q),
        ("T lambda=1 cov=0.9;", "cov= (coverage) is not applied", Q),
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
