import re
from itertools import product
from math import exp, prod

import numpy as np
import pytest
from scipy.integrate import quad

import eoopn
from eoopn import Chance, EoopnWarning, Exponential, ModelError, Weibull
from tests.openpsa_text import (
    CHANCES,
    EVENTS,
    LAM,
    TIME,
    XI,
    A,
    B,
    C,
    define,
    document,
    element,
    top_probability,
)
from tests.support import FAULTS


@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        (A, lambda a, b, c: a),
        (element("and", A, element("or", B, C)), lambda a, b, c: a and (b or c)),
        (element("not", element("and", A, B)), lambda a, b, c: not (a and b)),
        (element("nand", A, B, C), lambda *x: not all(x)),
        (element("nor", A, B, C), lambda *x: not any(x)),
        (element("xor", A, B, element("or", A, C)), lambda a, b, c: a ^ b ^ (a or c)),
        (element("iff", A, B), lambda a, b, c: a == b),
        (element("imply", A, B), lambda a, b, c: b or not a),
        (element('atleast min="2"', A, B, C), lambda *x: sum(x) >= 2),
        (element('cardinality min="1" max="2"', A, B, C), lambda *x: 1 <= sum(x) <= 2),
        (element("and", A, '<constant value="true"/>'), lambda a, b, c: a),
        ('<constant value="false"/>', lambda *x: False),
        pytest.param(f"<or>{A}<not>" * 100 + B + "</not></or>" * 100, lambda a, b, c: a or b, id="deep"),
    ],
)
def test_each_formula_against_its_truth_table(tree, formula, truth):
    expected = sum(
        prod(p if down else 1 - p for p, down in zip(CHANCES, state, strict=True))
        for state in product([False, True], repeat=3)
        if truth(*state)
    )
    assert top_probability(tree(define("gate", "top", formula), *EVENTS)) == pytest.approx(expected)


def repaired_and_failed_again(wait):
    """Down `wait` after a test that found it failed, with rates 0.01 and 0.5."""
    return exp(-0.5 * wait) + quad(lambda t: 0.5 * exp(-0.5 * t) * (1 - exp(-0.01 * (wait - t))), 0, wait)[0]


@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (element("exponential", 0.01, TIME), 1 - exp(-1)),
        (element("exponential", 0.01, 50), 1 - exp(-0.5)),
        (element("exponential", element("div", TIME, 1e4), TIME), 1 - exp(-1)),
        (element("sub", 1, element("exp", element("mul", element("neg", 0.01), TIME))), 1 - exp(-1)),
        (element("GLM", 0.1, 0.01, 0.03, TIME), 0.25 - 0.15 * exp(-4)),
        (element("Weibull", 200, 2, 0, TIME), 1 - exp(-0.25)),
        (element("Weibull", 200, 2, 20, TIME), 1 - exp(-0.16)),
        (element("periodic-test", 0.01, 30, 20, TIME), 1 - exp(-0.2)),
        (element("periodic-test", 0.01, 40, 20, TIME), 1 - exp(-0.4)),
        (
            element("periodic-test", 0.01, 0.5, 500, 96, TIME),
            exp(-0.96) * (1 - exp(-0.04)) + (1 - exp(-0.96)) * repaired_and_failed_again(4),
        ),
        (element("periodic-test", 0.01, 0.01, 1, 500, 96, 0, 10, '<bool value="false"/>', 1, 0, TIME), 1),
        (element("uniform-deviate", 0.1, 0.3), 0.2),
        (element("normal-deviate", 0.2, 0.1), 0.2),
        (element("lognormal-deviate", 0.2, 3, 0.95), 0.2),
        (element("lognormal-deviate", -3, 1), exp(-2.5)),
        (element("gamma-deviate", 2, 0.1), 0.2),
        (element("beta-deviate", 1, 4), 0.2),
        (element("histogram", 0, element("bin", 1, 0.1), element("bin", 4, 0.5)), 0.4),
        (element("ite", element("lt", TIME, 50), 0.1, 0.2), 0.2),
        (element("switch", element("case", element("eq", 1, 2), 0.1), element("case", 1, 0.2), 0.3), 0.2),
        (element("mean", element("pow", 0.5, 2), element("min", 0.15, "<pi/>")), 0.2),
    ],
)
def test_a_tree_of_one_event_has_the_value_of_its_expression(tree, expression, expected):
    assert top_probability(tree(define("basic-event", "a", expression), time=100)) == pytest.approx(expected)


def test_laws_in_time_are_kept_unless_the_tree_has_a_negation(tree):
    events = (
        define("basic-event", "a", element("exponential", 0.01, TIME)),
        define("basic-event", "b", element("Weibull", 200, 2, 0, TIME)),
    )
    system = tree(define("gate", "top", element("or", A, B)), *events, time="2 days").system
    assert [each.failure for each in system.components.values()] == [Exponential(0.01), Weibull(2, 200)]
    assert system.span == 48
    with pytest.warns(EoopnWarning, match="'a', 'b': taken as the probability at time 100"):
        model = tree(define("gate", "top", element("and", A, element("not", B))), *events, time=100)
    assert top_probability(model) == pytest.approx((1 - exp(-1)) * exp(-0.25))


def test_a_parameter_keeps_its_name_only_if_no_calculation_uses_it(tree):
    spread = define("parameter", "lam", element("lognormal-deviate", 0.01, 3, 0.95))
    direct = [define("gate", "top", element("or", A, B)), define("basic-event", "a", LAM), spread]
    system = tree(*direct, define("basic-event", "b", element("exponential", LAM, TIME)), time=1).system
    median, high = system.uncertain["lam"].inverse(-np.log([0.5, 0.05]))
    assert (system.parameters["lam"], high / median) == pytest.approx((0.01, 3))
    doubled = (*direct, define("basic-event", "b", element("mul", LAM, 2)))
    assert "lam" not in tree(*doubled).system.parameters
    assert tree(*doubled, parameters={"lam": "0.2"}).system.components["b"].failure == Chance(0.4)


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta-factor", {3: 0.2}, (0.8, 0, 0.2)),
        ("MGL", {2: 0.2, 3: 0.5}, (0.8, 0.05, 0.1)),
        ("MGL", {2: 0.2}, (0.8, 0.1, 0)),
        ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}, (0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4)),
        ("phi-factor", {1: 0.7, 2: 0.2, 3: 0.1}, (0.7, 0.2, 0.1)),
    ],
)
def test_common_cause_groups(tree, model, factors, shares):
    group = element(
        f'define-CCF-group name="g" model="{model}"',
        element("members", *(f'<basic-event name="{name}"/>' for name in "abc")),
        element("factors", *(element(f'factor level="{level}"', value) for level, value in factors.items())),
        element("distribution", 0.1),
    )
    one, two, three = (1 - 0.1 * share for share in shares)  # the chances that such an event does not occur
    expected = 1 - two * three * (1 - (1 - one * two) ** 2)
    assert top_probability(tree(define("gate", "top", element("and", A, B)), group)) == pytest.approx(
        expected
    )


def test_house_events_follow_the_file_set_and_alignments(write):
    house = '<set-house-event name="h"><constant value="true"/></set-house-event>'
    phases = (
        f'<define-phase name="Up" time-fraction="0.75"/><define-phase name="Out" time-fraction="0.25">{house}'
    )
    path = write(
        "t.xml",
        document(
            define("gate", "top", element("and", A, element("or", B, '<house-event name="h"/>'))),
            define("basic-event", "a", element("exponential", 1, TIME)),
            define("basic-event", "b", 0.5),
            define("house-event", "h"),
            define("alignment", "Plant", phases, "</define-phase>"),
        ),
    )
    with pytest.raises(ModelError, match=r"t.xml:6: the alignment 'Plant' sets 'h', .* one of 'Up', 'Out'"):
        eoopn.load(path, time=1)
    with pytest.warns(EoopnWarning, match="alignment 'Plant' is not applied"):
        found = [
            top_probability(eoopn.load(path, time=1, **each))
            for each in ({"parameters": {"h": "false"}}, {"parameters": {"h": "true"}}, {"top": "b"})
        ]
    assert found == pytest.approx([(1 - exp(-1)) / 2, 1 - exp(-1), 0.5])
    assert top_probability(eoopn.load(path, time=4, parameters={"Plant": "Out"})) == pytest.approx(
        1 - exp(-1)
    )


def test_a_substitution_is_a_constraint(tree):
    exclusive = define(
        "substitution",
        "s",
        element("hypothesis", element("and", A, B)),
        element("target", '<constant value="false"/>'),
    )
    model = tree(define("gate", "top", element("or", A, B)), *EVENTS, exclusive)
    assert top_probability(model) == pytest.approx(0.1 * 0.8 + 0.9 * 0.2)


def test_private_names_are_local_and_reached_by_their_path(tree):
    inner = element(
        'define-component name="C" role="private"', define("gate", "g", A), define("basic-event", "a", 0.5)
    )
    model = tree(define("gate", "top", element("and", A, '<gate name="C.g"/>')), inner, *EVENTS)
    assert set(model.system.components) == {"a", "F.C.a"}
    assert top_probability(model) == pytest.approx(0.05)


def test_any_event_can_be_the_top_but_one_must_be_chosen(tree):
    gates = (define("gate", "g", element("or", A, '<gate name="inner"/>')), define("gate", "h", C))
    inner = define("gate", "inner", element("and", B, C))
    with pytest.raises(ModelError, match="2 top events; choose with --top from 'g', 'h'"):
        tree(*gates, inner, *EVENTS)
    found = [top_probability(tree(*gates, inner, *EVENTS, top=top)) for top in ("h", "inner", "a")]
    assert found == pytest.approx([0.3, 0.06, 0.1])


def test_a_model_may_span_files_or_include_them(write, cli):
    gates = write("gates.xml", document(define("gate", "top", element("or", A, B))))
    data = write("sub/data.xml", element("opsa-mef", element("model-data", *EVENTS)))
    assert top_probability(eoopn.load(f"{gates};{data}")) == pytest.approx(0.28)
    assert "0.28" in cli("solve", gates, data).stdout
    write(
        "sub/more.xml",
        f'<opsa-mef {XI}><xi:include href="data.xml" xpointer="xpointer(/opsa-mef/*)"/></opsa-mef>',
    )
    whole = write(
        "whole.xml", '<opsa-mef><include file="gates.xml"/><include file="sub/more.xml"/></opsa-mef>'
    )
    assert top_probability(eoopn.load(whole)) == pytest.approx(0.28)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("../other.xml", "outside the model's folder"),
        ("%2e%2e/other.xml", "outside the model's folder"),
        ("{folder}/other.xml", "outside the model's folder"),
        ("file:other.xml", "is an address"),
        ("t.xml", "includes itself"),
        ("none.xml", "there is no file"),
    ],
)
def test_an_include_stays_in_the_folder(write, tmp_path, name, cause):
    write("other.xml", document(EVENTS[0]))
    text = f'<opsa-mef {XI}>\n<xi:include href="{name.format(folder=tmp_path)}"/></opsa-mef>'
    with pytest.raises(ModelError, match=f"t.xml:2: .*{cause}"):
        eoopn.load(write("inner/t.xml", text))


@pytest.mark.parametrize("entity", ['"0.5"', 'SYSTEM "other.txt"'])
def test_entities_are_refused(write, entity):
    write("other.txt", "text")
    text = f"<!DOCTYPE opsa-mef [\n<!ENTITY x {entity}>]>" + document("<label>&x;</label>", EVENTS[0])
    with pytest.raises(ModelError, match=r"t\.xml:2: XML entities are never expanded"):
        eoopn.load(write("t.xml", text))


@pytest.mark.parametrize(
    ("declared", "encoding"), [("UTF-8", "utf-16"), ("UTF-16", "utf-8-sig"), ("cp1251", "cp1251")]
)
def test_the_bytes_decide_the_encoding_before_the_declaration(write, declared, encoding):
    text = f'\r\n<?xml version="1.0" encoding="{declared}"?>' + document(define("basic-event", "насос", 0.5))
    assert list(eoopn.load(write("t.xml", text.encode(encoding))).system.components) == ["насос"]


@pytest.mark.parametrize(
    ("definition", "cause"),
    [
        ("<define-gate>", "not valid XML"),
        (define("gate", "top", '<gate name="tops"/>'), "unknown gate 'tops'; did you mean 'top'"),
        (define("gate", "top", '<gate name="a"/>'), "'a' is a basic-event, not a gate"),
        (define("gate", "top", '<gate name="top"/>'), "form a cycle: top -> top"),
        (define("gate", "top", '<basic-event name="z"/>'), "'z' has no probability"),
        (define("gate", "top", element("pand", A, B)), "unknown formula <pand>"),
        (define("gate", "top", element('atleast min="3"', A, B)), "at least 3 of at most 2"),
        (define("gate", "top", element("not", A, B)), "<not> cannot take 2"),
        (define("gate", "top", A, B), "must hold one formula"),
        (define("gaet", "top", A), "did you mean 'define-gate'"),
        (define("basic-event", "top", 1.5), "must be from 0 to 1"),
        (define("basic-event", "top", "0.5"), "holds the text '0.5'"),
        (define("basic-event", "top", '<float value="0,5"/>'), "write decimals with a point"),
        (define("basic-event", "top", element("div", 1, 0)), "<div> has no value"),
        (define("basic-event", "top", element("exponential", -1, TIME)), "must not be negative"),
        (define("basic-event", "top", '<extern-function name="f"/>'), "<extern-function> is not supported"),
        (define("basic-event", "top", LAM), "unknown parameter 'lam'"),
        (define("basic-event", "top", LAM) + define("parameter", "lam", LAM), "form a cycle: lam -> lam"),
        (define("gate", "top", A) + define("gate", "top", B), "defined twice"),
        (
            define("gate", "top", A)
            + define("alignment", "P", '<define-phase name="Up" time-fraction="0.5"/>'),
            "must add up to 1",
        ),
        (
            define("gate", "top", A)
            + define("substitution", "s", element("hypothesis", A), "<source/><target/>"),
            "has a <source>",
        ),
    ],
)
def test_a_bad_tree_gives_line_and_cause(tree, definition, cause):
    with pytest.raises(ModelError, match=f"t.xml:[56]: .*{re.escape(cause)}"):
        tree(*EVENTS, definition, time=1, top="top")


def test_an_event_tree_changes_no_top_event(tree):
    with pytest.warns(EoopnWarning, match="<define-event-tree> 'E' is left out"):
        assert top_probability(tree(EVENTS[0], define("event-tree", "E"))) == pytest.approx(0.1)


@pytest.mark.filterwarnings("ignore:.*taken as the probability")
def test_results_say_that_a_probability_holds_for_one_time_even_after_saving(tmp_path):
    model = eoopn.load(FAULTS / "pfd-avg.xml", time=6000)
    eoopn.save(model, saved := tmp_path / "saved.yaml")
    assert top_probability(model) == pytest.approx((1 - exp(-2e-6 * (6000 - 4380))) ** 2)
    with pytest.raises(eoopn.ModelError, match="mission time of 6000, and it is now 100"):
        eoopn.load(saved, time=100)
    for each in (model, eoopn.load(saved)):
        assert eoopn.solve(each).over_time is eoopn.simulate(each, runs=10).over_time is None
        assert any(
            "worked out for time 6000" in note and "PFDavg" in note for note in eoopn.solve(each).notes
        )
