"""Studies and files of models whose numbers are expressions, and of their figures by name."""

import math

import pytest

import eoopn
from eoopn import EoopnWarning, Model, ModelError, compare, find_target, importance, sweep, uncertainty
from tests.rare_models import one_phase

PARAMETERS = {
    "rate": "3 * lam",
    "span": "2 * interval",
    "lam": "1 per 1000 h",
    "interval": "1 day",
    "idle": 1,
}
MODEL = one_phase(
    {"a": {"failure": {"rate": "rate / 2"}}}, "a", "span + 2 h", parameters=PARAMETERS, time_unit="h"
)


def survival(lam=1e-3, interval=24):
    return math.exp(-1.5 * lam * (2 * interval + 2))


def uniform(low, high):
    return {"type": "uniform", "low": low, "high": high}


def sorties(count, n):
    phase = {"name": "fly", "duration": 1, "works": "a", "repeat": count}
    return Model(parameters={"n": n}, components={"a": {"failure": {"rate": 0.01}}}, phases=[phase])


def test_a_swept_parameter_reaches_all_that_is_worked_out_from_it():
    study = sweep(MODEL, {"lam": ["2000 FIT", 0.01], "interval": ["90 min", "2 * 5"]})
    assert [tuple(p.values.values()) for p in study.points] == [
        (a, b) for a in (2e-6, 0.01) for b in (1.5, 10)
    ]
    assert [p.reliability.value for p in study.points] == pytest.approx(
        [survival(**p.values) for p in study.points]
    )
    assert survival(interval=find_target(MODEL, "interval", 0.9).value) == pytest.approx(0.9)
    assert importance(MODEL).components["a"].risk_achievement_worth.value == pytest.approx(
        1 / (1 - survival())
    )


@pytest.mark.parametrize(
    ("model", "values"),
    [(MODEL, {"idle": [1]}), (MODEL.set(idle="2 * lam"), {"lam": [1], "rate": [1]})],
)
def test_a_parameter_that_reaches_nothing_is_warned_of(model, values):
    with pytest.warns(EoopnWarning, match=f"varying '{next(iter(values))}' has no effect"):
        sweep(model, values)


@pytest.mark.parametrize(("count", "start", "most"), [("n - 1", 2, 7), ("n / 3", 3, 18), ("2 * n", 1.5, 3)])
def test_a_parameter_is_kept_to_values_that_give_a_whole_count(count, start, most):
    found = find_target(sorties(count, start), "n", math.exp(-0.065))
    assert (found.whole, found.side, found.value) == (True, "at most", most)


def test_a_law_follows_draws_through_expressions_in_any_order():
    parameters = {"p": uniform("top / 2", "cap"), "cap": "top * 0.6", "top": uniform(0.1, 1)}
    model = one_phase({"a": {"failure": {"probability": "p / 2"}}}, "a", parameters=parameters)
    for each in uncertainty(model, samples=10, seed=1).samples:
        assert 0.5 <= each.values["p"] / each.values["top"] <= 0.6
        assert each.unreliability.value == pytest.approx(each.values["p"] / 2)


def test_a_draw_is_not_rounded_where_that_gives_no_count():
    with pytest.raises(ModelError, match="round the count"):
        uncertainty(sorties("n / 2", uniform(0, 8)), samples=5, seed=1)


@pytest.mark.parametrize(("fit", "x"), [("2 * x", "50 FIT"), ("x * 50 FIT", 2), ("1 / x", "1e7 h")])
def test_a_rate_that_a_study_would_misread_as_fit_is_refused(fit, x):
    with pytest.raises(ModelError, match="failure_rate"):
        one_phase({"a": {"fit": fit}}, "a", parameters={"x": x}, time_unit="h")


@pytest.mark.parametrize("name", ["m.yaml", "m.json", "m.dft", "m.xml"])
def test_a_saved_model_means_the_same(tmp_path, name):
    eoopn.save(MODEL, tmp_path / name)
    again = eoopn.load(tmp_path / name)
    assert eoopn.solve(again).reliability.value == pytest.approx(survival())
    if name in ("m.yaml", "m.json"):
        assert eoopn.solve(again.set(lam=0.01)).reliability.value == pytest.approx(survival(0.01))


def test_a_figure_of_a_model_is_chosen_by_name():
    names = ["unreliability", "mission:reliability"]
    (point,) = sweep(MODEL, {"lam": [0.01]}, measures=names).points
    assert [each.value for each in point.measures.values()] == pytest.approx(
        [1 - survival(0.01), survival(0.01)]
    )
    found = find_target(MODEL, "lam", 1e-12, measure="unreliability", at_most=True)
    assert (found.side, found.value) == ("at most", pytest.approx(1e-12 / 75, rel=1e-5, abs=0))
    pair, options = (MODEL, MODEL.set(lam=2e-3)), {"method": "simulation", "runs": 500, "seed": 1}
    named = compare(*pair, measures="reliability", **options).measures["reliability"].difference
    usual = compare(*pair, **options).difference
    assert (named.value, named.low, named.high) == pytest.approx((usual.value, usual.low, usual.high))
    with pytest.raises(ModelError, match="a model and the other a net"):
        compare(MODEL, eoopn.assemble(MODEL))
    with pytest.raises(ModelError, match="until= is for a net"):
        sweep(MODEL, {"lam": [1]}, until=5)
