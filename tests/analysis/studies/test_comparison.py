import math

import numpy as np
import pytest

from eoopn import Estimate, compare
from eoopn.analysis.estimates import wilson
from eoopn.analysis.studies.pairing import Paired
from tests.rare_models import MODELS, one_phase
from tests.support import assert_agrees

SERIES = one_phase(
    {"a": {"failure": {"rate": "lam"}}, "b": {"failure": {"rate": 0.05}}},
    "a & b",
    10,
    parameters={"lam": 0.01},
)
BETTER = SERIES.set(lam=0.009)
GAIN = math.exp(-0.59) - math.exp(-0.6)


def test_exact():
    study = compare(SERIES, BETTER)
    assert (study.runs, study.better, study.labels) == (None, "second", ("lam = 0.01", "lam = 0.009"))
    assert study.difference.value == pytest.approx(GAIN)
    assert study.risk_ratio.value == pytest.approx(math.expm1(-0.59) / math.expm1(-0.6))
    assert compare(SERIES, SERIES).better is None


def test_common_random_numbers_show_a_small_gain_with_any_workers():
    study = compare(SERIES, BETTER, method="simulation", runs=20_000, seed=1, workers=1)
    assert_agrees(study.difference, GAIN)
    assert study.difference.stderr == pytest.approx(math.sqrt(GAIN / 20_000), rel=0.2)
    assert study.difference.stderr < study.first.reliability.stderr / 5
    assert study.better == "second"
    assert study == compare(SERIES, BETTER, method="simulation", runs=20_000, seed=1, workers=2)


def test_runs_that_all_agree_still_leave_an_interval():
    study = compare(SERIES, SERIES, method="simulation", runs=1000, seed=1)
    assert (study.difference.value, study.better) == (0, None)
    assert 0.002 < study.difference.high < 0.005


def test_a_difference_between_rare_losses_keeps_its_digits():
    triple = MODELS["rare-triple"]
    slower = triple.replace(defaults={"failure": {"rate": 1e-5}, "repair": {"rate": 0.05}})
    exact = compare(triple, slower)
    assert exact.difference.value == pytest.approx(2.954e-10 - exact.second.unreliability.value, rel=1e-4)
    assert_agrees(compare(triple, slower, rare=True, runs=10_000, seed=1).difference, exact.difference.value)


def test_missions_of_one_model_only_are_named():
    study = compare(SERIES, MODELS["deadline"])
    assert not study.missions
    assert "'job', 'mission'" in study.notes[0]


@pytest.mark.parametrize(("first", "second"), [(0.4, 0.39), (0.004, 0.002), (0.3, 0.1)])
def test_intervals_cover(first, second):
    def loss(lost):
        noise = lost.sum(axis=1) - lost.sum() / len(lost)
        return Paired(wilson(lost.mean(), lost.size), noise / (np.linalg.norm(noise) or 1), 1 / lost.size)

    generator, covered = np.random.default_rng(1), np.zeros(2)
    for _ in range(1000):
        draws = generator.random((250, 8))
        a, b = loss(draws < first), loss(draws < second)
        found = a.minus(b), b.over(a) or Estimate(0, 0, 0, math.inf)
        covered += [
            e.low <= truth <= e.high for e, truth in zip(found, (first - second, second / first), strict=True)
        ]
    assert all(covered >= 930)
