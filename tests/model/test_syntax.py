import math

import pytest

import eoopn
from eoopn import Model, ModelError
from eoopn.model import syntax
from tests.support import FAULTS

NAMES = ["a", "b", "c", "P-101A", "10-FV-001", "K1.2", "A/B", "feed pump", "a+b", "x+y", "Pump (main)", "!k"]


def logic_of(text, names=NAMES, **top):
    phases = [{"name": "go", "duration": 1, "works": text}]
    return Model(components=dict.fromkeys(names), phases=phases, **top).system.phases[0].logic


@pytest.mark.parametrize("name", ["name-dash-q1.yaml", "tab-after.yaml"])
def test_ordinary_files_are_read(name):
    assert eoopn.solve(eoopn.load(FAULTS / name)).reliability.value == pytest.approx(math.exp(-0.1))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("P-101A&10-FV-001|K1.2*A/B", '"P-101A" & "10-FV-001" | "K1.2" & "A/B"'),
        ("a AND NOT b Or c", "a & not b | c"),
        ("a&&!b||~(c)", "a & not b | not c"),
        ("AtLeast(2, a, P-101A, feed pump)", 'atleast(2, a, "P-101A", "feed pump")'),
        ("at_least(1, ALL(a, b), Any(c))", "a & b | c"),
        ("x+y", '"x+y"'),
        ("Pump (main)", '"Pump (main)"'),
        ("a+b", "a | b"),
        ("a & !k", 'a & "!k"'),
    ],
)
def test_each_spelling_has_its_meaning(text, meant):
    assert logic_of(text) is syntax.parse(meant)


def test_a_name_spelled_like_an_operator_stays_a_name():
    names = ["a", "AND", "Or", "NOT", "All"]
    assert logic_of("AND & Or | NOT & All", names) is syntax.parse('"AND" & "Or" | "NOT" & "All"')
    assert logic_of("(a) AND AND Or Or", names) is syntax.parse('a & "AND" | "Or"')


def test_blocks_are_ordered_by_whole_names():
    blocks = {"top": "G-1 AND feed", "AND": "a AND b", "G-1": "AND | c", "feed": "feed pump"}
    assert logic_of("top", blocks=blocks) is syntax.parse('(a & b | c) & "feed pump"')


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a b", "join names with"),
        ("a-b", "join names with"),
        ("a XOR b", "join names with"),
        ("P-101", "did you mean 'P-101A'"),
        ("a & x+y", 'write "x+y", with the quotes'),
        ("AND(a, b)", "all(…) or any(…)"),
        ("a NOT b", "expected '&', '|' or the end"),
    ],
)
def test_other_text_is_refused(text, cause):
    with pytest.raises(ModelError) as refusal:
        logic_of(text)
    assert cause in str(refusal.value)
