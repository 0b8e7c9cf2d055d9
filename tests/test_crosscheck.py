"""Both engines and every solver agree on random models. benchmarks/crosscheck.py takes many more."""

import pytest

from eoopn import Model
from tests.crosscheck import Figure, all_results, differ, disagreements, results
from tests.random_models import random_model

RUNS = {"compiled": 30_000, "reference": 30}


@pytest.mark.parametrize("seed", range(20))
def test_all_ways_agree(seed):
    model = Model.from_dict(random_model(seed))
    assert not disagreements(model, all_results(model, RUNS, seed))


def test_a_rate_that_is_a_tenth_off_is_noticed():
    model = Model(
        parameters={"rate": 0.1},
        components={"a": {"failure": {"rate": "rate"}}},
        phases=[{"name": "p", "duration": 5, "works": "a"}],
    )
    found = results(model, ["compiled"], RUNS, 0) | results(model.set(rate=0.11), ["markov"], RUNS, 0)
    assert list(disagreements(model, found)) == [("compiled", "markov")]


def test_solvers_must_agree_within_their_bounds():
    assert differ(Figure(0.1, 0.1000001, None), Figure(0.1000002, 0.1000003, None))
    assert not differ(Figure(0.1, 0.1000002, None), Figure(0.1000001, 0.1000003, None))
