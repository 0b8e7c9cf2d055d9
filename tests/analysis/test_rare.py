import pytest

from eoopn import Model, Unsupported, load, simulate, solve
from tests.rare_models import MODELS, alike, exact, losses, one_phase, weibull
from tests.support import CASES, EXPECTED, assert_agrees


def rare(model, runs=20_000, **keys):
    return simulate(model, **{"runs": runs, "seed": 1, "rare": True, "workers": 1, **keys})


@pytest.mark.parametrize("name", MODELS)
def test_agrees_with_the_exact_answer(name):
    result = rare(MODELS[name])
    assert not result.notes
    for scope, truth in exact(name).items():
        assert_agrees(losses(result)[scope], truth)
        assert losses(result)[scope].stderr < 0.06 * truth


def test_weibull_wear_with_repair():
    # Repairs are so slow beside the mission that they change the answer by less than 0.1 %.
    wear = alike("ab", failure=weibull(2.5, 1e5), repair={"type": "lognormal", "mu": 14, "sigma": 1})
    assert_agrees(rare(one_phase(wear, "a | b")).unreliability, 1e-10)


def test_no_module_of_many_is_missed():
    def modules(count):
        parts = {
            f"{side}{at}": {"failure": {"rate": 1e-5}, "repair": {"mean": 10}}
            for at in range(count)
            for side in "abc"
        }
        return one_phase(parts, " & ".join(f"(a{at} | b{at} | c{at})" for at in range(count)))

    found = rare(modules(6)).unreliability
    assert_agrees(found, 6 * solve(modules(1)).unreliability.value)
    assert found.stderr < 0.02 * found.value


def test_a_common_loss_is_sampled_plainly():
    found = rare(load(CASES / "four-components.yaml")).reliability
    assert_agrees(found, EXPECTED["four-components"]["reliability"])
    assert found.stderr == pytest.approx((found.value * (1 - found.value) / 20_000) ** 0.5)


def test_a_common_conflict_beside_a_rare_loss_with_any_workers():
    def mission(works, **keys):
        return {**keys, "phases": [{"name": "p", "duration": 10, "works": works}]}

    missions = {"A": mission("a"), "B": mission("a & b", importance=2, probability=0.6, start=5)}
    model = Model(components=alike("ab", failure={"rate": 1e-9}, idle_failure="same"), missions=missions)
    result = rare(model)
    assert_agrees(result.missions["A"].unreliability, 0.6)
    assert_agrees(result.missions["B"].unreliability, 3e-8)
    assert rare(model, workers=2) == result


def test_warns_of_too_few_losses():
    assert "Do not trust this estimate" in rare(MODELS["rare-triple"], runs=60).notes[0]


def test_warns_where_no_loss_is_seen():
    assert (
        "saw no loss"
        in rare(one_phase({"a": {"failure": {"rate": 1e-6}}, "b": {}}, "a | b"), runs=100).notes[0]
    )
    missions = {
        name: {"start": at, "phases": [{"name": "p", "duration": 1, "works": name}]}
        for at, name in enumerate("ab")
    }
    result = rare(Model(components={"a": {"failure": {"rate": 1e-9}}, "b": {}}, missions=missions), runs=2000)
    assert result.notes == ["Even biased runs never lost mission 'b'. Do not trust its interval."]


def test_a_plain_run_gives_a_bound_and_suggests_rare():
    result = simulate(MODELS["rare-triple"], runs=1000, seed=1)
    assert result.unreliability.value == 0 < result.unreliability.high
    assert "--rare" in result.notes[0]


def test_the_reference_engine_is_refused():
    with pytest.raises(Unsupported, match="compiled"):
        rare(MODELS["rare-triple"], engine="reference")
