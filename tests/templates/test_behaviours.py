"""Each behaviour of a model against a closed form, on both engines."""

from math import exp, log

import pytest
from scipy import integrate, stats
from scipy.linalg import expm

import eoopn
from eoopn.formats.yaml_data import Document
from tests.support import assert_agrees

RUNS = {"compiled": 200_000, "reference": 500}
WEIBULL = "{type: weibull, shape: 2, scale: 10}"


def model(text):
    return eoopn.Model.from_dict(Document(text).data)


def single(failure, *phases, keys=""):
    """One component, `a`, which each phase needs unless it says otherwise."""
    listed = [f"{{name: p{n}, {'' if 'works' in p else 'works: a,'} {p}}}" for n, p in enumerate(phases)]
    return f"components: {{a: {{failure: {failure}, {keys}}}}}\nphases: [{', '.join(listed)}]"


def chain(rates, time):
    """The chance of still being in the transient states of a Markov chain that starts in the first."""
    return expm([[rate * time for rate in row] for row in rates])[0].sum()


REST = "duration: 5, works: all()"
CASES = {
    "lognormal": (
        single("{type: lognormal, mu: 2, sigma: 0.7}", "duration: 6"),
        stats.lognorm(0.7, scale=exp(2)).sf(6),
    ),
    "gamma": (single("{type: gamma, shape: 3, scale: 2}", "duration: 5"), stats.gamma(3, scale=2).sf(5)),
    "normal is cut off at 0": (
        single("{type: normal, mean: 2, sd: 4}", "duration: 3"),
        stats.norm(2, 4).sf(3) / stats.norm(2, 4).sf(0),
    ),
    "uniform": (single("{type: uniform, low: 2, high: 12}", "duration: 5"), 0.7),
    "a fixed life that just lasts": (
        single("{type: fixed, value: 0.3}", "duration: 0.1", "duration: 0.2"),
        1,
    ),
    "a fixed life that does not": (single("{type: fixed, value: 5}", "duration: 3", "duration: 3"), 0),
    "a probability is drawn in each phase": (single("{probability: 0.2}", "duration: 1, repeat: 3"), 0.8**3),
    "carry pauses while idle": (single(WEIBULL, "duration: 4", REST, "duration: 4"), exp(-0.64)),
    "carry keeps the hazard under a new law": (
        single(WEIBULL, "duration: 5", "duration: 2, failure: {a: {type: weibull, shape: 2, scale: 4}}"),
        exp(-1),
    ),
    "restart": (single(WEIBULL, "duration: 5, repeat: 3", keys="ageing: restart"), exp(-0.75)),
    "calendar counts idle time": (
        single(WEIBULL, "duration: 2", REST, "duration: 2", keys="ageing: calendar"),
        exp(-0.04 - (0.81 - 0.49)),
    ),
    "calendar keeps the age under a new law": (
        single(
            WEIBULL,
            "duration: 5",
            "duration: 1, failure: {a: {type: weibull, shape: 2, scale: 4}}",
            keys="ageing: calendar",
        ),
        exp(-0.25 - 11 / 16),
    ),
    "duty": (single(WEIBULL, "duration: 4, duty: 0.5", "duration: 2, duty: {a: 3}"), exp(-0.64)),
    "idle failure": (
        single("{rate: 0.1}", REST, "duration: 2", keys="idle_failure: {rate: 0.04}"),
        exp(-0.4),
    ),
    "renewal": (single(WEIBULL, "duration: 6", REST + ", renew: [a]", "duration: 6"), exp(-0.72)),
    "renewal mends what failed while idle": (
        single("{rate: 0.2}", REST + ", renew: [a]", "duration: 2", keys="idle_failure: same"),
        exp(-0.4),
    ),
    "a random duration": (single("{rate: 0.1}", "duration: {type: uniform, low: 0, high: 10}"), 1 - exp(-1)),
    "a wait for a fixed repair": (
        single(
            "never",
            "duration: 4, works: all(), failure: {a: {rate: 0.25}}",
            "duration: 1, wait: 3",
            keys="repair: {type: fixed, value: 5}",
        ),
        1 - exp(-0.5) + exp(-1),
    ),
    "a deadline allows one fixed repair": (
        """
components: {a: {failure: {rate: 0.2}, repair: {type: fixed, value: 2}}}
missions: {m: {deadline: 8, phases: [{name: p, duration: 5, works: a}]}}""",
        2 * exp(-1),
    ),
    "spares under a deadline": (
        """
components: {a: {failure: {rate: 0.4}, repair: {type: fixed, value: 1}, spares: 2}}
missions: {m: {deadline: 100, phases: [{name: p, duration: 5, works: a}]}}""",
        stats.poisson(2).cdf(2),
    ),
    "reuse in the next phase": (
        """
defaults: {failure: {rate: 0.2}, repair: {type: fixed, value: 1e-9}, reuse: next_phase}
components: {a: {}, b: {}}
phases: [{name: p, duration: 4, works: a | b, repeat: 2}]""",
        (1 - (1 - exp(-0.8)) ** 2) ** 2,
    ),
    "one crew for three": (
        """
crews: {shop: 1}
defaults: {failure: {rate: 0.3}, repair: {rate: 0.5}, crew: shop}
components: {a: {}, b: {}, c: {}}
phases: [{name: p, duration: 8, works: a | b | c}]""",
        chain([[-0.9, 0.9, 0], [0.5, -1.1, 0.6], [0, 0.5, -0.8]], 8),
    ),
    "cold standby, two needed of four, with a doubtful switch": (
        """
defaults: {failure: {rate: 0.1}}
components: {a: {}, b: {}, c: {}, d: {}}
standby: {s: {units: [a, b, c, d], need: 2, switch: 0.8}}
phases: [{name: p, duration: 10, works: s}]""",
        exp(-2) * (1 + 1.6 + 1.6**2 / 2),
    ),
    "hot standby is a parallel pair": (
        """
defaults: {failure: {rate: 0.1}, idle_failure: same}
components: {a: {}, b: {}}
standby: {s: {units: [a, b]}}
phases: [{name: p, duration: 10, works: s}]""",
        1 - (1 - exp(-1)) ** 2,
    ),
    "a shared spare": (
        """
defaults: {failure: {rate: 0.1}}
components: {a: {}, b: {}, spare: {}}
standby: {s: {units: [a, spare]}, t: {units: [b, spare]}}
phases: [{name: p, duration: 5, works: s & t}]""",
        2 * exp(-1),
    ),
    "a shock hits idle components": (
        """
components: {a: {}, b: {}}
common_cause: {surge: {failure: {rate: 0.1}, hits: [a, b]}}
phases: [{name: rest, duration: 5, works: all()}, {name: p, duration: 2, works: a | b}]""",
        exp(-0.7),
    ),
    "a beta factor": (
        """
defaults: {failure: {rate: 0.1}}
components: {a: {}, b: {}}
common_cause: {wear: {beta: 0.4, hits: [a, b]}}
phases: [{name: p, duration: 10, works: a | b}]""",
        exp(-0.4) * (1 - (1 - exp(-0.6)) ** 2),
    ),
    "a dependency": (
        """
defaults: {failure: {rate: 0.1}}
components: {a: {}, b: {}, power: {idle_failure: same}}
dependencies: {supply: {trigger: power, hits: [a, b]}}
phases: [{name: p, duration: 5, works: a | b}]""",
        exp(-0.5) * (1 - (1 - exp(-0.5)) ** 2),
    ),
    "a priority AND": (
        """
components: {a: {failure: {rate: 0.1}}, b: {failure: {rate: 0.3}}}
blocks: {order: {priority_and: [a, b]}}
phases: [{name: p, duration: 10, works: order}]""",
        1 - integrate.quad(lambda t: (1 - exp(-0.1 * t)) * 0.3 * exp(-0.3 * t), 0, 10)[0],
    ),
    "a renewed trigger can occur again at once": (
        """
components: {a: {}, x: {}, b: {failure: {probability: 0.5}}}
dependencies: {d: {trigger: b, hits: [x]}}
phases:
  - {name: p, duration: 1, works: a | b, renew: [b, x]}
  - {name: q, duration: 1, works: x & (a | b)}""",
        0.5,
    ),
    "so can one that was resting": (
        """
components:
  a: {}
  x: {repair: {type: fixed, value: 0.5}}
  b: {failure: {probability: 0.5}, repair: {type: fixed, value: 0.5}, reuse: next_phase}
dependencies: {d: {trigger: b, hits: [x]}}
phases: [{name: p, duration: 1, works: a | b}, {name: q, duration: 1, works: x & (a | b)}]""",
        0.5,
    ),
    "a planned occurrence follows the whole timetable of a lost one": (
        """
allocation: planned
horizon: 30
components: {a: {failure: {rate: 0.05}}, b: {failure: {probability: 0.2}}}
missions:
  r: {every: 10, phases: [{name: p, duration: 10, works: a}, {name: z, duration: 0, works: b}]}
  w: {importance: 1e-9, phases: [{name: q, duration: 40, works: b}]}""",
        sum(exp(-0.5 * n) * 0.8 ** (n + 1) for n in (1, 2, 3)) / 3,
    ),
    **{
        f"a unit that takes over between phases is drawn once, {alone}": (
            f"""
defaults: {{failure: {{probability: 0.5}}}}
components: {{a: {{}}, b: {{}}, c: {{failure: never}}, d: {{failure: never}}}}
standby: {{s: {{units: [a, b]}}}}
missions:
  m: {{phases: [{{name: p, duration: 1, works: s | c, renew: [a]}}, {{name: q, duration: 1, works: s}}]}}
  other: {{importance: 1e-12, start: {start}, phases: [{{name: p, duration: 1, works: d}}]}}""",
            11 / 16,
        )
        for alone, start in (("alone", 5), ("beside another mission", 0.5))
    },
    "an enforced order": (
        """
components: {a: {failure: {rate: 0.2}}, b: {failure: {rate: 0.2}, fails_after: a}}
phases: [{name: p, duration: 5, works: a | b}]""",
        2 * exp(-1),
    ),
    "not": (
        """
components: {a: {failure: {probability: 0.3}}, b: {failure: {probability: 0.6}}}
phases: [{name: p, duration: 1, works: a & not b}]""",
        0.42,
    ),
    "occurrences that overlap share their components": (
        """
horizon: 4
components: {a: {failure: {rate: 0.1}}}
missions: {m: {every: 2, phases: [{name: p, duration: 5, works: a}]}}""",
        (exp(-0.5) + exp(-0.7)) / 2,
    ),
    "a phase waits for a mission of random length": (
        """
components: {a: {}, b: {}}
missions:
  first: {importance: 3, phases: [{name: p, duration: {rate: 0.5}, works: a & b}]}
  second: {start: 1, phases: [{name: p, duration: 1, works: a, wait: 1}]}""",
        (3 + 1 - exp(-1)) / 4,
    ),
    "a deadline mission pauses while another has its component": (
        """
components: {a: {}, b: {}}
missions:
  urgent: {importance: 3, start: 1, phases: [{name: p, duration: {rate: 0.5}, works: a & b}]}
  patient: {deadline: 6, phases: [{name: p, duration: 4, works: a}]}""",
        (3 + 1 - exp(-1)) / 4,
    ),
    "a standby block is lost in a conflict as a whole": (
        """
defaults: {failure: {rate: 0.1}}
components: {a: {}, b: {}, c: {failure: never}}
standby: {s: {units: [a, b]}}
missions:
  low: {phases: [{name: p, duration: 8, works: s}]}
  high: {importance: 3, start: 4, phases: [{name: p, duration: 6, works: s & c}]}""",
        0.75 * 2 * exp(-1),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_closed_form(name, engine):
    text, exact = CASES[name]
    result = eoopn.simulate(model(text), runs=RUNS[engine], seed=3, engine=engine)
    assert result.engine == engine
    assert_agrees(result.reliability, exact)


def test_any_scipy_distribution(engine):
    law = stats.fisk(3, scale=5)
    built = eoopn.Model(
        components={"a": eoopn.Component(failure=law)}, phases=[eoopn.Phase("p", 2, works="a", repeat=2)]
    )
    result = eoopn.simulate(built, runs=RUNS[engine], seed=3, engine=engine)
    assert result.engine == engine
    assert_agrees(result.reliability, law.sf(4))


LAMP, DARK = exp(-0.5), 1 - exp(-0.5)
BRIDGE = 2 * LAMP**2 + 2 * LAMP**3 - 5 * LAMP**4 + 2 * LAMP**5
LIGHTING = {
    "all five": ("all(l)", "any(l)", LAMP**5),
    "any one": ("any(l)", "all(l)", 1 - DARK**5),
    "one at a time": ("m & in_turn", "m | in_turn", 0.99 * stats.poisson(0.5).cdf(4)),
    "three of five": ("m & atleast(3, l)", "m | atleast(3, l)", 0.99 * stats.binom(5, LAMP).sf(2)),
    "bridged pairs": ("1*3 + 2*4 + 1*5*4 + 2*5*3", "1*2 + 3*4 + 1*5*4 + 2*5*3", BRIDGE),
}


@pytest.mark.parametrize("name", LIGHTING)
def test_lighting_as_success_logic_and_as_fault_tree(name):
    works, fails, exact = LIGHTING[name]
    parts = {
        "components": {n: {"failure": {"rate": 0.5}} for n in "12345"}
        | {"m": {"failure": eoopn.Chance(0.01)}},
        "groups": {"l": list("12345")},
        "standby": {"in_turn": {"units": ["l"]}} if "in_turn" in works else None,
    }
    as_success, as_tree = (
        eoopn.simulate(eoopn.Model(**parts, phases=[eoopn.Phase("p", 1, **logic)]), runs=100_000, seed=4)
        for logic in ({"works": works}, {"fails": fails})
    )
    assert as_success.reliability == as_tree.reliability
    assert_agrees(as_success.reliability, exact)
    assert_agrees(
        eoopn.simulate(eoopn.example("lamps"), runs=50_000, seed=4).missions[name].reliability, exact
    )


def test_curves_and_component_figures():
    text = """
components: {a: {failure: {rate: 0.2}, repair: {type: fixed, value: 2}}, b: {}}
missions: {m: {deadline: 100, phases: [{name: p, duration: 5, works: a & b}]}}"""
    result = eoopn.simulate(model(text), runs=200_000, seed=5)
    a, b, done = result.components["a"], result.components["b"], result.missions["m"].completion
    error = 4.5 / 200_000**0.5  # the number of failures is Poisson with mean 1
    assert (a.failures, a.repairs, a.down_time / 2) == pytest.approx((1, 1, 1), abs=error)
    assert (a.use_time, b.use_time) == pytest.approx((5, 5 + a.down_time))
    for time in (4, 5, 7, 10):
        assert done.values[done.times.index(time)] == pytest.approx(
            stats.poisson(1).cdf((time - 5) // 2), abs=error
        )


def test_reliability_over_time_and_who_was_down():
    text = """
components: {a: {failure: {rate: 0.1}}, b: {failure: {rate: 0.3}}}
phases: [{name: p, duration: 5, works: a & b}]"""
    result = eoopn.simulate(model(text), runs=200_000, seed=5)
    curve = result.over_time
    for time, value, low, high in zip(curve.times, curve.values, curve.low, curve.high, strict=True):
        assert low <= value <= high
        assert abs(value - exp(-0.4 * time)) <= 4.5 * (high - low) / 3.92
    assert result.missions["mission"].down_at_loss == pytest.approx({"a": 0.25, "b": 0.75}, abs=0.005)


def test_a_run_without_losses_gives_a_bound_and_advice():
    result = eoopn.simulate(model(single("{rate: 1e-12}", "duration: 1")), runs=1000, seed=1)
    assert result.unreliability.value == 0
    assert result.unreliability.high > -log(0.05) / 1000
    assert "--rare" in result.notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("allocation: planned\nmissions: {m: {deadline: 5, phases: [PHASE]}}", "planned"),
        ("missions: {m: {deadline: 5, phases: [{name: p, duration: 1, works: a, wait: 1}]}}", "wait"),
        ("missions: {m: {phases: [PHASE]}, n: {phases: [{name: p, duration: 1, works: not a}]}}", "'not'"),
        ("standby: {s: {units: [a, b]}}\nmissions: {m: {phases: [PHASE]}, n: {phases: [SPARE]}}", "a whole"),
        ("phases: [{name: p, duration: 1, works: a, failure: {a: {type: fixed, value: 2}}}]", "fixed time"),
        ("phases: [{name: p, duration: 1, works: a, failure: {b: {probability: 0.1}}}]", "never takes it up"),
        ("dependencies: {d: {trigger: b, hits: [a]}}\nphases: [PHASE]", "would never fail"),
        ("missions: {m: {every: 2, phases: [PHASE]}}", "horizon"),
    ],
)
def test_a_combination_without_meaning_is_refused_by_name(text, words):
    text = text.replace("PHASE", "{name: p, duration: 1, works: a}")
    text = text.replace("SPARE", "{name: p, duration: 1, works: s}")
    with pytest.raises(eoopn.ModelError, match=words):
        model("defaults: {failure: {rate: 1}}\ncomponents: {a: {}, b: {}}\n" + text)
