from decimal import Decimal, localcontext
from math import comb, expm1

import numpy as np
import pytest

import eoopn
from eoopn import Model
from eoopn.errors import Unsupported
from eoopn.exact import markov
from eoopn.exact.markov.relevance import Relevance
from tests.crosscheck import disagreements
from tests.random_models import random_model
from tests.support import CASES, SCALE


def voting(count, need, failure, repair, duration, **mission):
    names = [f"c{at}" for at in range(count)]
    phase = {"name": "p", "duration": duration, "works": f"atleast({need}, all_of_them)"}
    return Model(
        components={name: {"failure": {"rate": failure}, "repair": {"rate": repair}} for name in names},
        groups={"all_of_them": names},
        missions={"m": {"phases": [phase], **mission}},
    ).system


def birth_and_death(count, need, failure, repair, duration):
    """The same unreliability from the chain that counts failures, in 120 digits."""
    with localcontext(prec=120):
        size, squarings = count - need + 2, 150
        step = np.full((size, size), Decimal(0))
        for down in range(size - 1):
            step[down, down + 1] = (count - down) * Decimal(failure) * Decimal(duration) / 2**squarings
            step[down, down - 1] += down * Decimal(repair) * Decimal(duration) / 2**squarings
        step += np.diag(1 - step.sum(axis=1))
        for _ in range(squarings):
            step = step @ step
        return float(step[0, -1])


@pytest.mark.parametrize(
    "numbers",
    [
        pytest.param((3, 1, 1e-5, 0.1, 1000), id="plain"),
        pytest.param((3, 1, 1e-9, 1e3, 1e7), id="small and stiff"),
        pytest.param((4, 2, 1.0, 1e6, 1e11), id="stiff and often lost"),
        pytest.param((13, 5, 1e-3, 1.0, 1e5), id="large and stiff"),
        pytest.param((8, 1, 1e-9, 0.0, 1), id="tiny"),
    ],
)
def test_relative_accuracy_and_bounds(numbers):
    result, exact = markov.solve(voting(*numbers)), birth_and_death(*numbers)
    loss = result.unreliability
    assert loss.value == pytest.approx(exact, rel=1e-9, abs=0)
    assert loss.low <= exact <= loss.high < loss.low * (1 + 1e-6)
    halfway = birth_and_death(*numbers[:-1], numbers[-1] / 2)
    assert result.over_time.values[50] == pytest.approx(1 - halfway, abs=1e-10)


def test_lost_states_are_one():
    result = markov.solve(voting(80, 79, 1e-3, 0, 10))
    chance = -expm1(-0.01)
    exact = sum(comb(80, down) * chance**down * (1 - chance) ** (80 - down) for down in (0, 1))
    assert result.reliability.value == pytest.approx(exact, rel=1e-12)
    assert result.details["states"] < 90


def test_components_that_no_longer_matter_are_dropped():
    chains = [" & ".join(f"{row}{at}" for at in range(15)) for row in "abc"]
    components = {f"{row}{at}": {"failure": {"rate": 0.01}} for row in "abc" for at in range(15)}
    model = Model(components=components, phases=[{"name": "p", "duration": 5, "works": " | ".join(chains)}])
    result = markov.solve(model.system)
    assert result.unreliability.value == pytest.approx((-expm1(-0.75)) ** 3, rel=1e-12)
    assert result.details["states"] < 12


@pytest.mark.parametrize("seed", [6, 7, 8, 9, 10, 12, 13])
def test_dropping_components_changes_nothing(seed, monkeypatch):
    model = Model.from_dict(random_model(seed))
    dropped = markov.solve(model.system)
    monkeypatch.setattr(Relevance, "merge", lambda self, cells: None)
    whole = markov.solve(model.system)
    assert dropped.details["states"] < whole.details["states"]
    assert not disagreements(model, {"dropped": dropped, "whole": whole})


def test_the_curves_can_be_left_out():
    system = eoopn.load(CASES / "wait-for-repair.yaml").system
    bare = markov.solve(system, over_time=False)
    assert (bare.over_time, bare.missions["contact"].completion, bare.notes) == (None, None, [])
    assert bare.reliability.value == pytest.approx(markov.solve(system).reliability.value, abs=1e-14)


@pytest.mark.parametrize(
    ("path", "reason"),
    [
        (CASES / "ageing-carry.yaml", "the failure of 'g' is weibull"),
        (CASES / "two-spares.yaml", "the repair of 'drill' is fixed"),
        (SCALE / "reshuffled-24x8.yaml", "the chain is too large"),
        (SCALE / "modular-20x100.yaml", "the chain is too large"),
    ],
)
def test_refusals(path, reason):
    with pytest.raises(Unsupported, match=reason):
        markov.solve(eoopn.load(path).system)


def test_deadlines_that_overlap_are_refused():
    phases = [{"name": "p", "duration": 2, "works": "a"}]
    model = Model(
        components={"a": {}}, horizon=9, missions={"m": {"deadline": 5, "every": 3, "phases": phases}}
    )
    with pytest.raises(Unsupported, match="missions overlap, and 'm' pauses"):
        markov.solve(model.system)


def test_too_many_draws_are_refused():
    components = {f"c{at}": {"failure": {"probability": 0.1}} for at in range(40)}
    model = Model(components=components, phases=[{"name": "p", "duration": 1, "works": "|".join(components)}])
    with pytest.raises(Unsupported, match="draws"):
        markov.solve(model.system)
