"""A study of uncertainty draws every deviate, wherever it stands."""

import pickle
from math import exp

import pytest

import eoopn
from eoopn import EoopnWarning, ModelError
from tests.openpsa_text import LAM, TIME, A, B, define, document, element, top_probability

pytestmark = pytest.mark.filterwarnings("ignore:.*(taken as the probability|histogram|per hour)")
SPREAD = element("uniform-deviate", 0, 0.4)
BOTH = define("gate", "top", element("and", A, B))


def study(model):
    return eoopn.uncertainty(model, samples=200, seed=1)


@pytest.mark.parametrize(
    ("expression", "mean", "variance"),
    [
        (element("beta-deviate", 2, 6), 0.25, 12 / (64 * 9)),
        (element("normal-deviate", 0.4, 0.1), 0.4, 0.01),
        (element("mul", 0.5, element("gamma-deviate", 16, 0.05)), 0.4, 0.01),
        (element("mul", 1, element("lognormal-deviate", -2, 0.2)), exp(-1.98), exp(-3.96) * (exp(0.04) - 1)),
        (element("histogram", 0, element("bin", 1, 0.1), element("bin", 4, 0.5)), 0.4, 0.03),
        (element("ite", element("lt", SPREAD, 0.1), 0.1, 0.5), 0.4, 0.03),
        (element("exponential", SPREAD, 5), (1 + exp(-2)) / 2, (1 - exp(-4)) / 4 - (1 - exp(-2)) ** 2 / 4),
    ],
)
def test_a_deviate_has_its_mean_and_variance(tree, expression, mean, variance):
    found = study(tree(define("basic-event", "a", expression)))
    assert (found.unreliability.value, found.sd**2) == pytest.approx((mean, variance), rel=0.04)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (LAM, element("mul", LAM, 2), 2 * 0.16 / 3),
        (LAM, '<parameter name="alias"/>', 0.16 / 3),
        ('<parameter name="law"/>', '<parameter name="law"/>', 1 - (1 - exp(-2)) + (1 - exp(-4)) / 4),
    ],
)
def test_events_that_share_a_deviate_share_its_draw(tree, first, second, expected):
    model = tree(
        BOTH,
        define("basic-event", "a", first),
        define("basic-event", "b", second),
        define("parameter", "lam", SPREAD),
        define("parameter", "alias", LAM),
        define("parameter", "law", element("exponential", SPREAD, TIME)),
        time=5,
    )
    found = study(pickle.loads(pickle.dumps(model)))
    assert len(found.laws) == 1
    assert found.unreliability.value == pytest.approx(expected, rel=2e-3)


def test_a_common_cause_group_follows_its_deviates(tree):
    group = element(
        'define-CCF-group name="g" model="beta-factor"',
        element("members", '<basic-event name="a"/><basic-event name="b"/>'),
        element("distribution", SPREAD),
        element("factor", element("beta-deviate", 1, 4)),
    )
    for each in study(tree(BOTH, group)).samples:
        total, beta = each.values["g.uniform"], each.values["g.beta"]
        expected = 1 - (1 - beta * total) * (1 - ((1 - beta) * total) ** 2)
        assert each.unreliability.value == pytest.approx(expected)


def test_a_tree_in_a_model_keeps_its_deviates_in_the_models_unit(write):
    write("t.xml", document(define("basic-event", "a", element("exponential", SPREAD, TIME))))
    text = "time_unit: min\nphases: [{name: go, duration: 300, fails: t.xml}]"
    found = study(eoopn.load(write("m.yaml", text)))
    assert found.unreliability.value == pytest.approx((1 + exp(-2)) / 2, rel=2e-3)


def test_trees_in_one_model_must_agree_on_a_spread(write):
    for name, spread in (("a", SPREAD), ("b", SPREAD), ("c", element("uniform-deviate", 0.1, 0.3))):
        write(f"{name}.xml", document(define("basic-event", "e", spread)))
    text = "phases: [{name: one, duration: 1, fails: a.xml}, {name: two, duration: 1, fails: b.xml}]"
    assert len(study(eoopn.load(write("m.yaml", text))).laws) == 1
    with pytest.raises(ModelError, match="has another meaning"):
        eoopn.load(write("m.yaml", text.replace("b.xml", "c.xml")))


def test_a_negative_draw_is_clipped_or_named(tree):
    rate = element("normal-deviate", 0.1, 0.1)
    found = study(tree(define("basic-event", "a", element("exponential", rate, TIME)), time=1))
    assert found.clipped["a.rate"] == pytest.approx(200 * 0.1587, abs=1)
    with pytest.raises(ModelError, match=r"t.xml:2: a draw of 'a.normal' gives <sqrt> the arguments -"):
        study(tree(define("basic-event", "a", element("sqrt", rate))))


@pytest.mark.parametrize("suffix", [".yaml", ".xml"])
def test_saving_keeps_the_value_and_warns_of_the_rest(tree, tmp_path, suffix):
    model = tree(define("basic-event", "a", element("beta-deviate", 2, 6)))
    with pytest.warns(EoopnWarning, match="saved at their means"):
        eoopn.save(model, path := tmp_path / f"out{suffix}")
    assert top_probability(eoopn.load(path)) == pytest.approx(0.25)
