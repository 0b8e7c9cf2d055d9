import json
import math
from dataclasses import fields

import pytest

from eoopn import Model, ModelError, Unsupported, importance, load
from eoopn.analysis.studies.importance import Measures
from tests.rare_models import MODELS, alike, one_phase
from tests.support import CASES, PUBLIC, assert_agrees, needs_public

PUMP = {"failure": {"rate": 0.004}, "repair": {"mean": 30}}


def tree(works, **chances):
    return one_phase({name: {"failure": {"probability": p}} for name, p in chances.items()}, works)


def values(measures):
    return {key: each and each.value for key, each in vars(measures).items()}


@pytest.mark.parametrize("method", ["auto", "markov"])
def test_every_measure_of_two_out_of_three(method):
    a, b, c = 0.1, 0.2, 0.3
    study = importance(tree("atleast(2, a, b, c)", a=a, b=b, c=c), method=method)
    loss, best, worst = a * b + a * c + b * c - 2 * a * b * c, b * c, b + c - b * c
    assert list(study.components) == ["a", "b", "c"]
    assert study.fussell_vesely_from == "cut sets"
    assert values(study.components["a"]) == pytest.approx(
        {
            "birnbaum": worst - best,
            "structural": 0.5,
            "criticality": (worst - best) * a / loss,
            "fussell_vesely": a * worst / loss,
            "risk_achievement_worth": worst / loss,
            "risk_reduction_worth": loss / best,
            "unreliability_if_perfect": best,
            "unreliability_if_failed": worst,
        }
    )


@pytest.mark.parametrize("method", ["auto", "markov", "simulation"])
def test_a_component_in_every_cut_set_has_infinite_reduction_worth(method):
    study = importance(tree("a | b & c", a=0.3, b=0.2, c=0.1), method=method, runs=2000, seed=1)
    assert study.components["a"].risk_reduction_worth.value == math.inf
    assert study.components["a"].criticality.value == 1
    printed = json.loads(json.dumps(study.to_dict(), allow_nan=False))["components"]
    assert printed["a"]["risk_reduction_worth"]["value"] == "Infinity"
    assert 1 < printed["b"]["risk_reduction_worth"]["value"] < 5


def test_one_component():
    found = values(importance(one_phase({"a": PUMP}, "a", 100)).components["a"])
    assert [
        found[key] for key in ("birnbaum", "structural", "criticality", "fussell_vesely")
    ] == pytest.approx([1] * 4)
    assert found["risk_achievement_worth"] == pytest.approx(1 / -math.expm1(-0.4))
    assert found["risk_reduction_worth"] == math.inf


def test_ratios_are_undefined_where_nothing_can_be_lost():
    found = values(importance(one_phase({"a": {}, "b": {}}, "a")).components["b"])
    assert (found["birnbaum"], found["criticality"], found["risk_achievement_worth"]) == (0, None, None)


def test_a_failed_component_is_not_repaired_and_tiny_figures_keep_their_digits():
    measures = importance(MODELS["rare-triple"], components=["a"]).components["a"]
    pair = importance(one_phase(alike("bc", failure={"rate": 1e-5}, repair={"rate": 0.1}), "b | c"))
    assert measures.birnbaum.value == pytest.approx(pair.unreliability.value, rel=1e-6)


def test_a_common_cause_is_ranked_apart_from_its_members():
    shock = {"surge": {"failure": {"probability": 0.05}, "hits": ["a", "b"]}}
    study = importance(tree("a | b", a=0.1, b=0.2).replace(common_cause=shock))
    assert {name: each.birnbaum.value for name, each in study.components.items()} == pytest.approx(
        {"surge": 0.98, "a": 0.95 * 0.2, "b": 0.95 * 0.1}
    )
    assert study.components["surge"].structural is None
    assert study.fussell_vesely_from == "risk decrease"


def test_structural_importance_counts_only_runs_in_which_a_mission_occurs():
    def sometimes(start, works):
        return {"start": start, "probability": 0.5, "phases": [{"name": "p", "duration": 1, "works": works}]}

    model = Model(
        components=alike("ab", **PUMP), missions={"A": sometimes(0, "a"), "B": sometimes(5, "a | b")}
    )
    study = importance(model)
    assert [study.missions[name].components["a"].structural.value for name in "AB"] == pytest.approx([1, 0.5])
    assert study.components["a"].structural.value == pytest.approx(0.75)


DYNAMIC = {
    "repair": one_phase(alike("abc", **PUMP), "atleast(2, a, b, c)", 200),
    "standby": one_phase(alike("ab", **PUMP), "s", 400, standby={"s": {"units": ["a", "b"], "switch": 0.9}}),
    "trigger": one_phase(
        {**alike("ab", **PUMP), "t": {"idle_failure": {"rate": 0.002}}},
        "a | b",
        200,
        dependencies={"supply": {"trigger": "t", "hits": ["a"]}},
    ),
    "competing": MODELS["overlapping"].replace(components=alike("abcde", **PUMP)),
}


@pytest.mark.parametrize("name", DYNAMIC)
def test_simulated_importance_agrees_with_exact(name):
    chosen = list(DYNAMIC[name].system.components)[1:3]
    exact = importance(DYNAMIC[name], components=chosen, method="exact").rankings()
    simulated = importance(
        DYNAMIC[name], components=chosen, method="simulation", runs=20_000, seed=2, workers=1
    )
    for scope, ranking in simulated.rankings().items():
        for part, measures in ranking.components.items():
            for key in (each.name for each in fields(Measures)):
                found, truth = getattr(measures, key), getattr(exact[scope].components[part], key).value
                if math.isinf(found.high):
                    assert truth >= found.low
                else:
                    assert_agrees(found, truth)


def test_rare_runs_give_the_importance_of_a_rare_loss():
    study = importance(MODELS["three-ways"], components=["d"], rare=True, runs=10_000, seed=1, workers=1)
    truth = importance(MODELS["three-ways"], components=["d"]).components["d"].criticality.value
    assert_agrees(study.components["d"].criticality, truth)
    assert study.components["d"].criticality.stderr < 0.03


def test_components_3_and_4_lead_in_the_papers_case():
    study = importance(load(CASES / "two-missions.yaml"), structural=False)
    assert list(study.components)[:3] == ["c3", "c4", "c1"]


@needs_public
def test_a_large_fault_tree_is_consistent():
    model = load(PUBLIC / "openpsa" / "Aralia" / "das9201.xml", time=1)
    study = importance(model)
    for name, each in study.components.items():
        chance = model.system.components[name].failure.probability
        assert each.birnbaum.value * chance / study.unreliability.value == pytest.approx(
            each.criticality.value, abs=1e-9
        )


def test_refusals():
    model = DYNAMIC["repair"]
    with pytest.raises(ModelError, match="unknown component 'z'"):
        importance(model, components=["z"])
    with pytest.raises(ModelError, match="did you mean 'simulation'"):
        importance(model, method="simulate")
    with pytest.raises(ModelError, match="rare"):
        importance(model, method="exact", rare=True)
    with pytest.raises(Unsupported, match="bdd"):
        importance(model, method="bdd")
    with pytest.raises(Unsupported, match="time allowed"):
        importance(model, max_time=1e-9, runs=10)


def test_fussell_vesely_counts_what_must_fail_first():
    rate = {"failure": {"rate": 0.05}}
    model = Model(
        components={"a": rate, "b": {**rate, "fails_after": "a"}, "c": rate},
        phases=[{"name": "p", "duration": 10, "works": "(a | c) & b"}],
    )
    study = importance(model, structural=False)
    assert study.components["a"].fussell_vesely.value == pytest.approx(1)
    assert study.fussell_vesely_from == "risk decrease"


@pytest.mark.parametrize("fitters", [1, 3])
def test_fussell_vesely_counts_what_keeps_the_crew_busy(fitters):
    model = Model(
        crews={"shop": fitters},
        components={name: {**PUMP, "crew": "shop"} for name in "abc"},
        phases=[{"name": "p", "duration": 500, "works": "a | b | (c & a)"}],
    )
    found = importance(model, structural=False).components["c"]
    assert (found.criticality.value > 1e-3) == (fitters == 1)
    assert found.fussell_vesely.value == pytest.approx(found.criticality.value, abs=1e-8)


def test_a_study_prints_as_its_table():
    header, first, _ = str(importance(tree("a | b", a=0.1, b=0.2))).splitlines()
    assert (header.split()[1:3], first.split()[:2]) == (["component", "birnbaum"], ["a", "0.2"])
