import pickle
from functools import partial

import pytest

import eoopn
from eoopn import Model, ModelError, Unsupported, solve
from eoopn.exact.choice import NoExactMethod
from tests.support import CASES, EXPECTED, EXPECTED_SCALE, SCALE

APART = ("two-spares", "rare-triple")
KNOWN = {CASES / f"{name}.yaml": known for name, known in EXPECTED.items() if name not in APART}
KNOWN |= {SCALE / f"{name}.yaml": known for name, known in EXPECTED_SCALE.items()}


@pytest.mark.parametrize("path", KNOWN, ids=lambda path: path.stem)
@pytest.mark.slow
def test_known_answers(path):
    known, result = KNOWN[path], solve(eoopn.load(path), over_time=False)
    close = partial(pytest.approx, abs=1e-6 + 4 * known.get("stderr", 0))
    assert result.reliability.value == close(known["reliability"])
    for mission, phases in known.get("phases", {}).items():
        assert {name: result.missions[mission].phases[name].reliability.value for name in phases} == close(
            phases
        )
    assert result.over_time is None


def test_a_tiny_unreliability_is_right_to_six_digits():
    result = solve(eoopn.load(CASES / "rare-triple.yaml"))
    assert result.unreliability.value == pytest.approx(
        EXPECTED["rare-triple"]["unreliability"], rel=1e-6, abs=0
    )


@pytest.mark.parametrize(
    ("name", "method"), [("bridge", "bdd"), ("one-crew", "markov"), ("cold-standby-weibull", "semi-markov")]
)
def test_auto_says_which_method_it_took_and_why_not_the_others(name, method):
    result = solve(eoopn.load(CASES / f"{name}.yaml"))
    assert result.method == method
    assert ("bdd" in result.details.get("passed_over", {})) == (method != "bdd")


def test_a_named_method_says_why_not_and_what_to_use():
    with pytest.raises(
        Unsupported, match=r"(?s)bdd method does not apply: 'a' is repairable.*eoopn run.*markov"
    ):
        solve(eoopn.load(CASES / "one-crew.yaml"), method="bdd")


def test_when_none_applies_each_gives_its_reason():
    steps = {"phases": [{"name": "run", "duration": 5, "works": "a | b"}]}
    model = Model(
        defaults={"failure": {"type": "weibull", "shape": 2, "scale": 9}, "repair": {"mean": 1}},
        components={"a": {}, "b": {}},
        missions={"first": steps, "second": steps},
    )
    with pytest.raises(Unsupported, match=r"(?s)bdd: 'a' is repairable.*markov: .*semi-markov: .*eoopn run"):
        solve(model)


@pytest.mark.parametrize("method", ["auto", "bdd"])
def test_a_refusal_keeps_its_parts_through_pickling(method):
    wearing = {"failure": {"type": "weibull", "shape": 2, "scale": 9}, "repair": {"mean": 1}}
    model = Model(components={"a": wearing}, phases=[{"name": "p", "duration": 5, "works": "a", "wait": 1}])
    with pytest.raises(NoExactMethod) as caught:
        solve(model, method=method)
    refusal = pickle.loads(pickle.dumps(caught.value))
    assert str(refusal) == str(caught.value)
    assert refusal.reasons["bdd"] == "'a' is repairable"
    assert str(refusal).startswith(refusal.explanation)
    assert refusal.explanation.startswith(refusal.summary)
    assert "eoopn run" not in refusal.explanation


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "BBD"}, "did you mean 'bdd'"),
        ({"tolerance": 0}, "above 0"),
        ({"tolerance": "1e-6"}, "must be a number"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ModelError, match=message):
        solve(eoopn.load(CASES / "bridge.yaml"), **options)
