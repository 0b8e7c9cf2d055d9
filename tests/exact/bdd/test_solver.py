import math

import pytest

import eoopn
from eoopn import Model, Unsupported
from eoopn.exact import bdd, conditionals
from eoopn.exact.bdd.timetable import timetables
from tests.exact.bdd.drawn import draw_model
from tests.support import CASES, assert_agrees

WEIBULL = {"type": "weibull", "shape": 2, "scale": 100}


def phase(name, works, duration=10, **more):
    return {"name": name, "duration": duration, "works": works, **more}


def rates(**given):
    return {name: {"failure": {"rate": rate}} for name, rate in given.items()}


def solved(**keys):
    return bdd.solve(Model(**keys).system)


@pytest.mark.parametrize(
    ("ageing", "hazard"),
    [("carry", 0.3**2), ("restart", 0.1**2 + 0.2**2), ("calendar", 0.1**2 + 0.4**2 - 0.2**2)],
)
def test_ageing_with_a_pause_and_double_duty(ageing, hazard):
    result = solved(
        components={"a": {"failure": WEIBULL, "ageing": ageing}, "b": {}},
        phases=[phase("one", "a"), phase("pause", "b"), phase("two", "a", duty=2)],
    )
    assert result.reliability.value == pytest.approx(math.exp(-hazard), rel=1e-13)


def test_a_tiny_unreliability_keeps_its_digits():
    result = solved(
        components=rates(a=1e-9, b=1e-9, c=1e-9), phases=[phase("one", "a | b"), phase("two", "a | b | c")]
    )
    assert result.unreliability.value == pytest.approx(1e-16 + 3e-24, rel=2e-8, abs=0)
    assert result.missions["mission"].phases["two"].failure.value == pytest.approx(3e-24, rel=1e-6, abs=0)


def test_the_curve_counts_a_latent_failure_when_its_phase_starts():
    result = solved(components=rates(a=0.01, b=0.02), phases=[phase("either", "a | b"), phase("only", "a")])
    for time, value in zip(result.over_time.times, result.over_time.values, strict=True):
        a, b = math.exp(-0.01 * time), math.exp(-0.02 * time)
        assert value == pytest.approx(a + b - a * b if time < 10 else a, rel=1e-10)


def test_a_probability_is_drawn_for_each_repeat_and_a_renewal_forgives():
    result = solved(
        components={name: {"failure": {"probability": 0.1}} for name in "ab"},
        phases=[
            phase("one", "a | b", repeat=2),
            {"name": "service", "duration": 1, "renew": ["a", "b"]},
            phase("two", "a | b"),
        ],
    )
    assert result.reliability.value == pytest.approx((1 - 0.19**2) * (1 - 0.1**2))


def test_a_fixed_life_that_ends_with_its_phase_fails_only_the_next():
    components = {"a": {"failure": {"type": "fixed", "value": 0.3}}}
    phases = [phase("one", "a", 0.1), phase("two", "a", 0.2), phase("three", "a", 1)]
    found = solved(components=components, phases=phases).missions["mission"].phases
    assert [each.failure.value for each in found.values()] == [0, 0, 1]


def test_a_beta_factor_pair():
    result = solved(
        components=rates(a=0.01, b=0.01),
        common_cause={"wear": {"beta": 0.2, "hits": ["a", "b"]}},
        phases=[phase("run", "a | b")],
    )
    assert result.reliability.value == pytest.approx(math.exp(-0.02) * (1 - math.expm1(-0.08) ** 2))


def test_a_static_tree_with_not():
    components = {"a": {"failure": {"probability": 0.1}}, "b": {"failure": {"probability": 0.3}}}
    tree = {"name": "top", "duration": 1, "fails": "a & not b | b & not a"}
    assert solved(components=components, phases=[tree]).unreliability.value == pytest.approx(0.34)


def test_logic_that_can_only_mend_is_judged_at_the_start():
    phases = [phase("wear", "a | b"), phase("after", "a & not b")]
    result = solved(components=rates(a=0.01, b=0.05), phases=phases)
    assert result.reliability.value == pytest.approx(math.exp(-0.2) * -math.expm1(-0.5))


def test_the_timetable_of_wu_and_wu():
    system = eoopn.load(CASES / "two-missions.yaml").system
    _, timetable = next(timetables(system))  # in which every occurrence takes place
    rows = [(each.start, [b.phase.name for b in each.running]) for each in timetable.intervals]
    assert rows[:5] == [
        (0, ["B1", "A1"]),
        (100, ["B1", "A2"]),
        (200, ["B2", "A2"]),
        (260, ["B2"]),
        (380, ["B3"]),
    ]
    assert list(timetable.refusals.values()) == [(2, "activation", 260)]


def test_a_path_is_chosen_from_a_billion_without_listing_them():
    names = [f"c{at}" for at in range(60)]
    pairs = " & ".join(f"({a} | {b})" for a, b in zip(names[::2], names[1::2], strict=True))
    result = solved(
        components=rates(**dict.fromkeys(names, 0.001)),
        allocation="planned",
        missions={
            "first": {"phases": [phase("run", f"{pairs} & c0")]},
            "second": {"start": 5, "phases": [phase("run", pairs, 5)]},
        },
    )
    assert result.missions["second"].reliability.value == pytest.approx(math.exp(-30 * 0.01))


@pytest.mark.parametrize("seed", range(30))
def test_random_models_agree_with_the_net_or_are_refused_for_a_known_reason(seed):
    model, reason = draw_model(seed), ""
    try:
        exact = bdd.solve(model.system)
    except Unsupported as refusal:
        reason = refusal.cause
    if reason:
        assert any(word in reason for word in ("not planned", "renew", "order of failures"))
        return
    runs = 10_000
    simulated = eoopn.simulate(model, runs=runs, seed=seed, workers=1)
    assert_agrees(simulated.reliability, exact.reliability.value)
    roughly = 4.5 * math.sqrt(0.25 / (0.6 * runs))
    assert simulated.over_time.values == pytest.approx(exact.over_time.values, abs=roughly)
    for name, mission in exact.missions.items():
        assert simulated.missions[name].failures == pytest.approx(mission.failures, abs=roughly)
        for step, figures in mission.phases.items():
            assert_agrees(simulated.missions[name].phases[step].failure, figures.failure.value)


TWO_STEPS = [phase("one", "a | b"), phase("two", "a")]


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"defaults": {"repair": {"rate": 1}}}, "'a' is repairable"),
        ({"standby": {"s": {"units": ["a", "b"]}}, "phases": [phase("one", "s")]}, "standby"),
        ({"blocks": {"s": {"priority_and": ["a", "b"]}}, "phases": [phase("one", "s")]}, "priority AND"),
        ({"defaults": {"fails_after": "b"}}, "only after"),
        ({"phases": [phase("one", "a", {"mean": 3})]}, "random duration"),
        ({"phases": [phase("one", "a", wait=2)]}, "waits"),
        ({"phases": [phase("one", "a | not b")]}, "order of failures"),
        ({"phases": [phase("one", "a", repeat=10**6)]}, "too many phases"),
        ({"missions": {"m": {"deadline": 30, "phases": TWO_STEPS}}}, "deadline"),
        ({"missions": {"m": {"phases": TWO_STEPS}, "n": {"phases": TWO_STEPS}}}, "compete"),
        ({"missions": {"m": {"every": 50, "phases": TWO_STEPS}}, "horizon": 100}, "changes the stress"),
        (
            {"missions": {"m": {"every": 50, "probability": 0.5, "phases": TWO_STEPS[:1]}}, "horizon": 2000},
            "too many timetables",
        ),
    ],
)
def test_what_cannot_be_exact_is_refused(keys, reason):
    default = {} if "missions" in keys else {"phases": TWO_STEPS}
    with pytest.raises(Unsupported, match=reason):
        solved(components=rates(a=0.01, b=0.02), **default | keys)


def test_conditionals_of_a_tree():
    system = Model(
        components={
            name: {"failure": {"probability": q}} for name, q in {"a": 1e-9, "b": 0.2, "c": 0.5}.items()
        },
        common_cause={"surge": {"failure": {"probability": 1e-12}, "hits": ["a", "b"]}},
        phases=[phase("run", "a | b")],
    ).system
    found = conditionals(system, ["a", "c", "surge"])
    assert found["a"] == pytest.approx((1e-12, 0.2), rel=1e-9, abs=0)
    assert found["c"] == pytest.approx((2.01e-10, 2.01e-10), rel=1e-9, abs=0)
    assert found["surge"] == pytest.approx((2e-10, 1), rel=1e-9, abs=0)
    assert conditionals(system, ["a"], tossed=True)["a"] == pytest.approx((0, 0.5))


def test_conditionals_refuse_phases_of_different_logic():
    with pytest.raises(Unsupported, match="more than one fault tree"):
        conditionals(Model(components=rates(a=1, b=1), phases=TWO_STEPS).system, ["a"])
