"""The expression language: its values, its units, and what it refuses."""

import math
import random

import numpy as np
import pytest

import eoopn
from eoopn.engine.programs import STACK, Programs, may_fail, run_program
from eoopn.errors import EoopnWarning, ModelError
from eoopn.expressions.scope import Scope, read_expression
from eoopn.expressions.terms import NoValue, substitute
from eoopn.petri.formulas import NetScope, NodePaths


def value(text, time_unit="h"):
    parameters = {"a": 2.0, "b": 3.0, "λ": 0.5, "pump.rate": 0.25, "a-b c": 7.0, "mtbf": 48.0}
    return read_expression(text, Scope(time_unit, parameters, {"mtbf": "time"}))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3", 7),
        ("(1 + 2) * 3", 9),
        ("8 - 3 - 2", 3),
        ("8 / 4 / 2 * 3", 3),
        ("-a ** 2", -4),
        ("2 ** 3 ** 2", 512),
        ("2 ** -1", 0.5),
        ("min(a, b, 1) + max(a, b)", 4),
        ("abs(-a) + floor(2.7) + ceil(2.1)", 7),
        ("exp(log(a)) * sqrt(16)", 8),
        ("if(a > b, 1 / 0, 5)", 5),
        ("a == 2 or 1 / 0", 1),
        ("not a == 2 and b", 0),
        ("a and b", 1),
        ("1 < a < b", 1),
        ("3 > b > a", 0),
        ("(a >= 2) + (a <= 2) + (a != 2)", 2),
        ("2 * λ + pump.rate", 1.25),
        ("a-b c", 7),
        ("2 × a − 1", 3),
        ("true", 1),
        ("2 * a", 4),  # not two years
    ],
)
def test_values(text, expected):
    assert value(text)[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 days + 3 h", (51, "time")),
        ("3 * 90 min", (4.5, "time")),
        ("3 * 50 FIT", (1.5e-7, "rate")),
        ("4 * 6/day", (1, "rate")),
        ("2 * 5 per 1e3 h", (0.01, "rate")),
        ("1 / mtbf", (1 / 48, "rate")),
        ("mtbf + 2", (50, "time")),
        ("10 % * mtbf", (4.8, "time")),
        ("mtbf / 1 day", (2, "ratio")),
        ("λ * mtbf", (24, None)),  # λ has no unit, and may well be a rate
        ("min(mtbf, 1 week)", (48, "time")),
    ],
)
def test_units(text, expected):
    number, dimension = value(text)
    assert (number, dimension) == (pytest.approx(expected[0]), expected[1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("9**9**9", "too large"),
        ("1e308 * a * 10", "too large"),
        ("a / (b - 3)", "division by zero"),
        ("log(0)", "no value"),
        ("(-8) ** 0.5", "no value"),
        ("2 * mtbff", "'mtbff' is neither .* did you mean 'mtbf'"),
        ("if(a, 1, mtbff)", "did you mean 'mtbf'"),
        ("sqr(a)", "no function 'sqr'; did you mean 'sqrt'"),
        ("ln(a)", "logarithm is log"),
        ("min(a)", "two numbers or more"),
        ("a ^ 2", r"written \*\*"),
        ("a = 2", "=="),
        ("a && b", "and, or, not"),
        ("1 if a else 2", r"if\(condition"),
        ("(a + 1", r"'\)' is missing"),
        ("a +", "missing at the end"),
        ("2 b", r"2 \* b"),
        ("a * 0,5", "decimal comma"),
        ("a * 10-3", "power of ten"),
        ("100 +- 10", "tolerance"),
        ("2026-01-05", "date"),
        ("mtbf + 2/day", "a rate meets a time"),
        ("mtbf * mtbf", "power of 2"),
        ("a + 'x'", "text 'x'"),
        ("__import__('os').system('true')", "expected an operator"),
        ("(" * 1000 + "1" + ")" * 1000, "limit of 40"),
        ("-" * 1000 + "1", "limit of 40"),
        ("1" + "/1" * 1000, "limit of 40"),
        ("1" + "+1" * 20_000, "20,000 characters"),
    ],
    ids=lambda each: each[:20],
)
def test_refusals(text, message):
    with pytest.raises(ModelError, match=message):
        value(text)


def test_a_long_sum_is_no_deep_one():
    assert value(" + ".join(["a"] * 3000))[0] == 6000


def test_a_name_that_is_a_unit_too():
    def read(text, scope):
        return read_expression(text, scope)[0]

    assert read("1/d", Scope("", {"d": 4.0})) == read("1/(d)", Scope("h", {"d": 4.0})) == 0.25
    with pytest.warns(EoopnWarning, match=r"per d, the unit.*24/\(d\)"):
        assert read("24/d", Scope("h", {"d": 4.0})) == 1
    for text, scope in (("2 * 24/d + 1", Scope), ("24/d", NetScope)):
        with pytest.raises(ModelError, match="may be the unit or the name"):
            read(text, scope("h", {"d": 4.0}))


def _random_text(draw, depth):
    if not depth or draw.random() < 0.15:
        return draw.choice(["p", "q", "p", "q", "0", "1", "2.5", "300"])
    forms = [
        f"({{}} {sign} {{}})"
        for sign in ["+", "-", "*", "/", "**", "==", "!=", "<", "<=", ">", ">=", "and", "or"]
    ]
    forms += [f"{name}({{}})" for name in ["abs", "exp", "log", "sqrt", "floor", "ceil", "-"]]
    forms += ["(not {})", "min({}, {})", "max({}, {}, {})", "if({}, {}, {})"]
    return draw.choice(forms).format(*(_random_text(draw, depth - 1) for _ in range(3)))


def test_programs_give_what_terms_do_and_nan_where_those_have_no_value():
    draw, missing = random.Random(1), 0
    scope = NetScope(places=NodePaths("place", {"p": 0, "q": 1}, {}))
    for _ in range(1500):
        try:
            term = read_expression(text := _random_text(draw, 3), scope)[0]
        except ModelError:
            continue
        programs, cells = Programs(lambda leaf: [leaf.place]), [draw.choice([0, 1, 3, 800]) for _ in "pq"]
        programs.add(term)
        with np.errstate(all="ignore"):
            found = run_program(
                programs.code, np.array(programs.constants), *programs.starts, cells, np.zeros(STACK)
            )
        try:
            assert found == pytest.approx(substitute(term, lambda leaf: float(cells[leaf.place]))), text  # noqa: B023
        except NoValue:
            missing += 1
            assert math.isnan(found), text
            assert may_fail(term), text
    assert missing > 100


def model(parameters, failure="3 * lam", duration="2 * interval"):
    return eoopn.Model(
        time_unit="h",
        parameters=parameters,
        components={"pump": {"failure": {"rate": failure}}},
        phases=[{"name": "run", "duration": duration, "works": "pump"}],
    )


def test_a_model_takes_expressions_and_follows_its_parameters():
    found = model({"lam": "1 / mtbf", "interval": "1 day + 1 h", "mtbf": "3000 h"})
    assert list(found.system.parameters) == ["lam", "interval", "mtbf"]
    assert eoopn.solve(found).reliability.value == pytest.approx(math.exp(-0.05))
    assert eoopn.solve(found.set(mtbf="2 * 750 h")).reliability.value == pytest.approx(math.exp(-0.1))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"lam": "interval / 2", "interval": "1 / lam"}, "worked out from itself: .* → "),
        ({"lam": "2 days", "interval": 1}, "'3 \\* lam' is a time by its unit, but a rate belongs here"),
        ({"lam": "1 day / interval", "interval": "2 h"}, "units in '3 \\* lam' cancel, and a rate belongs"),
        ({"lam": "1 - 2", "interval": 1}, "must not be negative"),
    ],
)
def test_a_model_refuses_an_expression_that_does_not_fit(parameters, message):
    with pytest.raises(ModelError, match=message):
        model(parameters)


@pytest.mark.parametrize(("cell", "rate"), [("2 * lam", 0.002), ("5-3", None), ("1 + 2", None)])
def test_in_a_table_only_an_expression_with_a_parameter_is_worked_out(tmp_path, cell, rate):
    (tmp_path / "parts.csv").write_text(f"name,rate\npump,{cell}\n")
    (tmp_path / "m.yaml").write_text(
        "parameters: {lam: 0.001}\ntables: {components: parts.csv}\nphases: "
        "[{name: a, duration: 1, works: pump}]"
    )
    if rate is None:
        with pytest.raises(ModelError, match=r"parts\.csv:2.*neither a number nor a parameter"):
            eoopn.load(tmp_path / "m.yaml")
    else:
        assert eoopn.load(tmp_path / "m.yaml").system.components["pump"].failure.rate == rate


@pytest.mark.parametrize("written", ["n * 50 FIT", "x", "2 * y"])
def test_a_rate_with_a_unit_in_it_is_not_taken_for_a_count_of_fit(written):
    parameters = {"n": 2, "x": "n * 50 FIT", "y": "x"}
    phases = [{"name": "run", "duration": 1, "works": "pump"}]
    with pytest.raises(ModelError, match="has a unit of its own"):
        eoopn.Model(
            time_unit="h", parameters=parameters, components={"pump": {"fit": written}}, phases=phases
        )
