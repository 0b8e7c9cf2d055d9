import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import eoopn
from eoopn.errors import Unsupported
from eoopn.exact import markov, modular
from tests.exact.modular.small_models import aged_law, disguised_law, plain_law, small_model
from tests.support import CASES, EXPECTED, ROOT, assert_agrees


def solve(model, **options):
    return modular.solve(model.system, "semi-markov", **options)


def weibull(shape, scale):
    return {"type": "weibull", "shape": shape, "scale": scale}


def alike(count, works, duration, part, **keys):
    phases = [{"name": "run", "duration": duration, "works": works}]
    return eoopn.Model(components=dict.fromkeys("abcdefg"[:count], part), phases=phases, **keys)


def standby(count, duration, part, **block):
    return alike(count, "s", duration, part, standby={"s": {"units": list("abcdefg"[:count]), **block}})


def assert_bounds(result, exact, width=2e-6):
    loss = result.unreliability
    assert loss.low <= exact <= loss.high
    assert 0 < loss.high - loss.low <= width * exact


@pytest.mark.parametrize(
    "name",
    [
        "ageing-carry",
        "ageing-restart",
        "cold-standby-weibull",
        "four-components",
        "mixed-shock-1",
        "one-crew",
        "recurring",
        "warm-standby-switch",
    ],
)
def test_known_answers(name):
    result = solve(eoopn.load(CASES / f"{name}.yaml"))
    assert result.reliability.value == pytest.approx(EXPECTED[name]["reliability"], abs=2e-7)


def test_the_standby_pair_against_the_papers_integrals():
    """Li's equations 5 and 6: B's life ends the mission, or A's second life if its repair came in time."""
    a, b, repair = (stats.weibull_min(*each) for each in ((2, 0, 10), (1.5, 0, 10), (1.5, 0, 20)))
    roots, weights = special.roots_legendre(300)
    first, share = np.meshgrid(10 * (roots + 1), (roots + 1) / 2, indexing="ij")
    second = (20 - first) * share
    ends = repair.sf(second) + repair.cdf(second) * a.cdf(20 - first - second)
    exact = weights @ (a.pdf(first) * b.pdf(second) * ends * 5 * (20 - first)) @ weights
    assert_bounds(solve(eoopn.load(ROOT / "nets" / "standby-pair.yaml")), exact)


@pytest.mark.parametrize(("shape", "scale"), [(0.5, 40), (2.5, 5), (1.5, 1e5)])
def test_cold_gamma_lives_add_up(shape, scale):
    result = solve(standby(3, 30, {"failure": {"type": "gamma", "shape": shape, "scale": scale}}))
    exact = special.gammainc(3 * shape, np.array(result.over_time.times) / scale)
    assert_bounds(result, exact[-1])
    assert np.all((result.over_time.low <= 1 - exact + 1e-15) & (1 - exact - 1e-15 <= result.over_time.high))


def test_a_warm_spare_carries_its_hazard_into_service():
    def lost_after(time):
        carried = 20 * math.sqrt(0.01 * time)
        return (
            2 * time / 400 * math.exp(-((time / 20) ** 2)) * -math.expm1(-(((carried + 25 - time) / 20) ** 2))
        )

    model = standby(2, 25, {"failure": weibull(2, 20), "idle_failure": {"rate": 0.01}})
    assert_bounds(solve(model), integrate.quad(lost_after, 0, 25, epsabs=1e-12)[0])


def test_a_fixed_repair_against_its_renewal_series():
    """A cold pair survives while no two points of a Poisson process lie within one repair time."""
    rate, repair, duration = 0.05, 4, 50
    apart = [(rate * max(duration - (n - 1) * repair, 0)) ** n / math.factorial(n) for n in range(20)]
    model = standby(2, duration, {"failure": {"rate": rate}, "repair": {"type": "fixed", "value": repair}})
    assert_bounds(solve(model), 1 - math.exp(-rate * duration) * sum(apart))


def test_short_repairs_in_a_long_mission_keep_their_digits():
    """The second unit fails during a repair with chance rate × mean, whatever the law."""
    repair = {"type": "lognormal", "mu": 1, "sigma": 0.5}
    mean, square = math.exp(1.125), math.exp(2.5)
    loss = solve(alike(2, "a | b", 1e4, {"failure": {"rate": 1e-9}, "repair": repair})).unreliability
    assert loss.value == pytest.approx(2e-18 * (mean * 1e4 - square / 2), rel=1e-6, abs=0)


@pytest.mark.slow
def test_two_ageing_repairable_components_against_simulation():
    model = alike(
        2, "a | b", 100, {"failure": weibull(2, 40), "repair": {"type": "lognormal", "mu": 1, "sigma": 0.5}}
    )
    simulated = eoopn.simulate(model, runs=200_000, seed=1, workers=1)
    assert_agrees(simulated.unreliability, solve(model, tolerance=1e-3).unreliability.value)


@pytest.mark.parametrize("seed", range(7, 17))
def test_exponential_laws_in_disguise_stay_within_the_stated_error(seed):
    result = solve(small_model(seed, disguised_law), tolerance=1e-3)
    exact = markov.solve(small_model(seed, plain_law).system)
    error = result.unreliability.high - result.unreliability.low + 1e-10
    assert result.over_time.values == pytest.approx(exact.over_time.values, abs=error)


@pytest.mark.parametrize("seed", range(2, 12))
@pytest.mark.slow
def test_random_models_against_simulation(seed):
    model = small_model(seed, aged_law)
    result, simulated = solve(model, tolerance=5e-3), eoopn.simulate(model, runs=50_000, seed=seed, workers=1)
    for name, mission in result.missions.items():
        for key, phase in mission.phases.items():
            assert_agrees(simulated.missions[name].phases[key].failure, phase.failure.value)


def test_a_renewal_settles_before_the_next_draw():
    """So `c` comes up and fails again, after `a` if that failed in the first phase."""
    model = eoopn.Model(
        components={"a": {"failure": weibull(2, 10)}, "c": {"failure": {"probability": 0.5}}},
        blocks={"order": {"priority_and": ["a", "c"]}},
        phases=[{"name": "run", "duration": 10, "works": "order", "renew": ["c"], "repeat": 2}],
    )
    assert_bounds(solve(model), -0.5 * math.expm1(-1))


FIXED = {"type": "fixed", "value": 5}


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (alike(2, "a | b", 20, {"failure": {"rate": 1}, "repair": {**FIXED, "value": 0}}), "no time at all"),
        (standby(2, 20, {"failure": FIXED}), "the life of 'a' takes a fixed time"),
        (
            alike(2, "a | b", 20, {"failure": {"probability": 0.1}, "repair": FIXED}),
            "can end at a set instant",
        ),
        (
            alike(
                3,
                "a | b | c",
                20,
                {"repair": FIXED},
                common_cause={"surge": {"failure": {"rate": 0.1}, "hits": ["a", "b"]}},
            ),
            "can end together",
        ),
        (
            alike(6, "any(a, b, c, d, e, f)", 20, {"failure": {"rate": 1}, "repair": weibull(2, 3)}),
            "more than 4 ages",
        ),
        (alike(4, "any(a, b, c, d)", 2000, {"failure": weibull(2, 900), "repair": weibull(2, 3)}), "terms"),
    ],
)
def test_refusals_name_their_cause(model, cause):
    with pytest.raises(Unsupported, match=cause):
        solve(model)
