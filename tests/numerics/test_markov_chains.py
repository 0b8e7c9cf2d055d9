"""Uniformisation, steady state and absorption, against dense linear algebra and closed forms."""

import math

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import poisson

from eoopn.errors import Unsupported
from eoopn.numerics.absorption import absorption
from eoopn.numerics.limits import OutOfWork, WorkBudget
from eoopn.numerics.poisson import Accuracy, quantile
from eoopn.numerics.rates import Matrix
from eoopn.numerics.steady_state import steady_state
from eoopn.numerics.transient import transient
from eoopn.numerics.uniformisation import Uniformisation

RATES = np.random.default_rng(1).random((6, 6)) * (1 - np.eye(6))
START = np.eye(6)[0]


def by_matrix_exponential(leaks, time):
    generator = RATES - np.diag(RATES.sum(axis=1) + leaks)
    both = expm(np.block([[generator, np.eye(6)], [np.zeros((6, 12))]]) * time)
    return both[0, :6], both[0, 6:]


def line(forward, backward):
    return Matrix(np.diag(forward, 1) + np.diag(backward, -1))


@pytest.mark.parametrize("time", [0, 0.01, 3, 400])
@pytest.mark.parametrize("dense", [0, 3000])
def test_a_closed_chain_by_ticks_and_by_squaring(time, dense, monkeypatch):
    monkeypatch.setattr("eoopn.numerics.transient.MAX_DENSE", dense)
    found = transient(Matrix(RATES), START, time)
    np.testing.assert_allclose(found, by_matrix_exponential(0, time), rtol=1e-10)


@pytest.mark.parametrize("time", [0.5, 2000])
def test_a_chain_that_leaks_and_is_watched_on_the_way(time):
    leaks = np.linspace(0, 1e-3, 6)
    chain, times = Uniformisation(Matrix(RATES.T), leaks), np.array([time / 3])
    found = chain.advance(START[:, None], time, Accuracy(1e-24), leaks[None], times)
    np.testing.assert_allclose([found.end[:, 0], found.stay[:, 0]], by_matrix_exponential(leaks, time), 1e-9)
    assert found.watched.item() == pytest.approx(leaks @ by_matrix_exponential(leaks, time / 3)[1], rel=1e-9)


def test_states_many_steps_away_keep_their_digits():
    chances, _ = transient(line(np.ones(20), np.zeros(20)), np.eye(21)[0], 1e-3)
    np.testing.assert_allclose(chances[:20], poisson.pmf(np.arange(20), 1e-3), rtol=1e-12)


def test_a_series_is_cut_off_just_past_its_tail():
    last = quantile(50.0, 1e-24)
    assert poisson.sf(last, 50) <= 1e-24 < poisson.sf(last - 1, 50)


def test_too_much_work_is_refused(monkeypatch):
    with pytest.raises(OutOfWork):
        Uniformisation(Matrix(RATES.T), np.zeros(6)).advance(np.eye(6), 9, Accuracy(1e-24, WorkBudget(10)))
    monkeypatch.setattr("eoopn.numerics.transient.MAX_DENSE", 0)
    with pytest.raises(Unsupported, match="too many steps"):
        transient(Matrix(RATES), START, 1e12)


@pytest.mark.parametrize("size", [5, 500])
def test_rare_states_keep_their_digits_in_the_steady_state(size):
    shares = 0.3 ** np.arange(size)
    found = steady_state(line(np.full(size - 1, 0.3), np.ones(size - 1)))
    np.testing.assert_allclose(found, shares / shares.sum(), rtol=1e-10)


def test_the_mean_time_to_absorption_of_a_repairable_pair():
    failure, repair = 1e-12, 10.0
    end, spent = absorption(line([2 * failure, failure], [repair, 0]), np.eye(3)[0])
    assert end == pytest.approx([0, 0, 1])
    assert math.fsum(spent) == pytest.approx((3 * failure + repair) / (2 * failure**2), rel=1e-12)
