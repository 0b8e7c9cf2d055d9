"""Laws that users bring: their own classes, and the distributions of SciPy."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import eoopn
from eoopn import Exponential, Fixed, Law, Model, ModelError, NetError, Unsupported, Weibull
from eoopn.engine import Firings
from eoopn.laws import KINDS, as_law
from eoopn.petri import Delay, Net, Take
from tests.random_models import random_model
from tests.support import assert_agrees

newer_scipy = pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="needs SciPy 1.15")


class Shifted(Weibull):
    def hazard(self, time):
        return super().hazard(np.maximum(time - 50, 0))

    def inverse(self, hazard):
        return 50 + super().inverse(hazard)


class Guaranteed(Exponential):
    def hazard(self, time):
        return self.rate * max(time - 50, 0)

    def inverse(self, hazard):
        return 50 + hazard / self.rate


@dataclass
class Gompertz(Law):
    """Mutable, not hashable, and for numbers only."""

    a: float
    b: float

    def cumulative_hazard(self, time):
        return self.a * math.expm1(self.b * time)

    def inverse(self, hazard):
        return math.log1p(hazard / self.a) / self.b

    def expectation(self):
        return float(stats.gompertz(self.a, scale=1 / self.b).mean())


def one_part(law, **more):
    return Model(
        components={"a": {"failure": law, **more}}, phases=[{"name": "p", "duration": 100, "works": "a"}]
    )


def one_delay(law):
    return Net().place("up", tokens=1).add(Delay("fail", Take("up"), law=law))


OWN = [
    (Shifted(2, 200), -math.expm1(-1 / 16)),
    (Guaranteed(0.01), -math.expm1(-0.5)),
    (Gompertz(0.1, 0.01), -math.expm1(-0.1 * math.expm1(1))),
]


@pytest.mark.parametrize(("law", "exact"), OWN)
def test_a_subclass_is_followed_by_engines_and_solvers(law, exact, engine):
    runs = 100_000 if engine == "compiled" else 1000
    model = one_part(law)
    assert_agrees(eoopn.simulate(model, runs=runs, seed=1, engine=engine).unreliability, exact)
    assert eoopn.solve(model).unreliability.value == pytest.approx(exact, rel=1e-9)
    for given in (law, {"": law}, lambda _: law):
        found = eoopn.measure(
            one_delay(given), {"n": Firings("fail")}, until=100, runs=runs, seed=1, engine=engine
        )
        assert_agrees(found["n"], exact)


@pytest.mark.parametrize("law", [each for each, _ in OWN])
def test_what_knows_only_the_parent_refuses_the_subclass(law, tmp_path):
    model = one_part(law)
    for name in ("a.yaml", "a.json", "a.xml", "a.dft"):
        with pytest.raises(Unsupported, match=type(law).__name__):
            eoopn.save(model, tmp_path / name)
    for name in ("a.pnml", "a.net.json"):
        with pytest.raises(Unsupported, match=type(law).__name__):
            eoopn.save_net(one_delay(law), tmp_path / name)
    with pytest.raises(Unsupported, match="exponential"):
        eoopn.solve(model, method="markov")
    with pytest.raises(Unsupported, match="exponential"):
        eoopn.solve_net(one_delay(law), {"n": Firings("fail")}, until=1)


def test_a_subclass_that_changes_no_method_is_its_parent():
    class FromMean(Exponential):
        def __init__(self, mean):
            super().__init__(1 / mean)

    assert one_part(FromMean(100)).to_dict() == one_part(Exponential(0.01)).to_dict()
    assert eoopn.solve(one_part(FromMean(100)), method="markov").reliability.value == pytest.approx(
        1 / math.e
    )


def test_a_law_that_is_changed_later_is_a_new_law_and_leaves_the_model_alone():
    law = Gompertz(0.1, 0.01)
    before = one_part(law)
    eoopn.simulate(before, runs=10, seed=1)
    law.a = 0.3
    for model, a in ((before, 0.1), (one_part(law), 0.3), (before.replace(name="copy"), 0.1)):
        exact = math.exp(-a * math.expm1(1))
        assert_agrees(eoopn.simulate(model, runs=20_000, seed=1).reliability, exact)


def test_the_parents_mean_is_not_taken_for_the_subclasss():
    assert as_law(Guaranteed(0.01)).expectation() == pytest.approx(150, rel=1e-6)
    assert as_law(Shifted(2, 200)).expectation() == pytest.approx(50 + 100 * math.sqrt(math.pi), rel=1e-6)


@pytest.mark.parametrize(
    ("methods", "cause"),
    [
        ({"hazard": lambda self, t: 2 * t / 200**2}, "not the hazard rate"),
        ({"inverse": lambda self, h: 50 + 200 * h**0.5}, "overrides both"),
        ({"inverse": lambda self, h: -h}, "no time"),
        ({"inverse": lambda self, h: self.missing}, "raised AttributeError"),
        ({"cdf": lambda self, t: 0 * t}, "cdf disagrees"),
        (
            {"hazard": lambda self, t: ((t - 50) / 200) ** 2, "inverse": lambda self, h: 50 + 200 * h**0.5},
            "is 0 until",
        ),
    ],
)
def test_methods_that_contradict_each_other_are_refused(methods, cause):
    law = type("Odd", (Weibull,), methods)(2, 200)
    with pytest.raises(ModelError, match=f"components.a.failure: the law Odd.*{cause}"):
        one_part(law)
    with pytest.raises(NetError, match=f"'fail'.*{cause}"):
        one_delay(law).build()


def test_a_wrong_mean_is_refused_where_it_would_count():
    law = type("Odd", (Weibull,), {"expectation": lambda self: 200})(2, 200)
    with pytest.raises(ModelError, match=r"gives 200, but the mean of its times is 177"):
        one_part(law).replace(parameters={"life": law})


def test_a_law_with_steps_is_simulated_and_not_solved():
    class Half(Fixed):
        def hazard(self, time):
            return super().hazard(2 * time)

        def inverse(self, hazard):
            return super().inverse(hazard) / 2

    model = one_part(Half(150))
    with pytest.warns(eoopn.EoopnWarning, match="reference engine"):
        assert eoopn.simulate(model, runs=20, seed=1).reliability.value == 0
    with pytest.raises(Unsupported, match="single times"):
        eoopn.solve(model)


def test_a_report_takes_a_law_that_cannot_be_imported(tmp_path):
    class Local(Gompertz):
        pass

    eoopn.report(one_part(Local(0.1, 0.01)), tmp_path / "r.html", runs=1000, seed=1, time_limit=300)
    page = (tmp_path / "r.html").read_text("utf-8")
    assert f"{1 - OWN[2][1]:.6f}"[:7] in page


@newer_scipy
def test_the_random_variables_of_scipy_are_laws():
    weibull = stats.make_distribution(stats.weibull_min)
    cut = stats.truncate(stats.Normal(mu=120, sigma=80), lb=0)
    mixed = stats.Mixture([50 * weibull(c=0.8), 400 * weibull(c=3)], weights=[0.2, 0.8])
    for law, exact in (
        (cut, eoopn.Normal(120, 80).cdf(100)),
        (mixed, 0.2 * Weibull(0.8, 50).cdf(100) + 0.8 * Weibull(3, 400).cdf(100)),
    ):
        assert eoopn.solve(one_part(law)).unreliability.value == pytest.approx(exact, rel=1e-9)
        assert_agrees(eoopn.simulate(one_part(law), runs=100_000, seed=1).unreliability, exact)
        lasting = Model(components={"a": {"failure": Fixed(100)}}, phases=[eoopn.Phase("p", law, works="a")])
        assert_agrees(eoopn.simulate(lasting, runs=100_000, seed=1).reliability, exact)
    with pytest.raises(ModelError, match="truncate"):
        one_part(stats.Normal())


def test_a_histogram_is_a_law():
    law = stats.rv_histogram(([1, 3], [0, 200, 400]))
    assert eoopn.solve(one_part(law)).unreliability.value == pytest.approx(0.125)


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        (stats.weibull_min, "needs its arguments"),
        (stats.expon, "needs its arguments"),
        (stats.poisson(3), "discrete"),
        (stats.expon(scale=[1, 2]), "array"),
        (stats.norm(5), "negative"),
    ],
)
def test_a_distribution_that_is_no_law_is_refused(law, cause):
    with pytest.raises(ModelError, match=cause):
        one_part(law)


class Disguised(Exponential):
    """Any law, under a parent that says nothing true of it."""

    def __init__(self, law):
        vars(self).update(
            rate=1.0, hazard=law.hazard, inverse=law.inverse, expectation=law.expectation, law=law
        )


def disguised(data):
    if isinstance(data, dict) and data.get("type") in ("weibull", "gamma", "lognormal", "normal"):
        return Disguised(KINDS[data["type"]](**{key: each for key, each in data.items() if key != "type"}))
    if isinstance(data, dict):
        return {key: disguised(each) for key, each in data.items()}
    return list(map(disguised, data)) if isinstance(data, list) else data


def test_random_models_give_the_same_with_their_laws_as_subclasses():
    models = [data for data in map(random_model, range(150)) if disguised(data) != data][:12]
    assert len(models) == 12
    for data in models:
        plain, own = Model.from_dict(data), Model.from_dict(disguised(data))
        expected = eoopn.simulate(plain, runs=5000, seed=1).reliability
        assert_agrees(
            eoopn.simulate(own, runs=5000, seed=2).reliability, expected.value, other_stderr=expected.stderr
        )
        with contextlib.suppress(Unsupported):
            assert_agrees(expected, eoopn.solve(own, method="bdd").reliability.value)


@pytest.mark.parametrize("name", ["hazard", "cumulative_hazard"])
def test_the_cumulative_hazard_has_two_names(name):
    methods = {
        name: lambda self, t: 3 * t,
        "inverse": lambda self, h: h / 3,
        "expectation": lambda self: 1 / 3,
    }
    mixin = type("Mixin", (), methods)
    for law in (
        type("Own", (Law,), methods)(),
        type("Own", (mixin, Law), {})(),
        type("Own", (mixin, Weibull), {})(1, 1),
    ):
        assert law.hazard(2) == law.cumulative_hazard(2) == as_law(law).cumulative_hazard(2) == 6
    assert Weibull(2, 1).hazard(3) == 9


def test_a_law_that_reads_an_outside_variable_follows_it_in_every_method():
    rate = 0.01
    methods = {
        "cumulative_hazard": lambda self, t: rate * t,
        "inverse": lambda self, h: h / rate,
        "expectation": lambda self: 1 / rate,
    }
    model = one_part(type("Outside", (Law,), methods)())
    for rate in (0.01, 0.02):
        assert_agrees(eoopn.simulate(model, runs=20_000, seed=1).reliability, math.exp(-100 * rate))
        assert eoopn.solve(model).reliability.value == pytest.approx(math.exp(-100 * rate))
