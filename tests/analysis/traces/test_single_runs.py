"""The kernel's runs, found and replayed one by one."""

import numpy as np
import pytest

import eoopn
from eoopn import Model, Unsupported
from eoopn.analysis.scoring import Scoring
from eoopn.analysis.traces import single_runs
from eoopn.analysis.traces.single_runs import failing_run, replay
from eoopn.analysis.traces.tracing import trace
from eoopn.engine.compiled import CompiledEngine
from tests.support import CASES


@pytest.fixture
def brief_search(monkeypatch):
    monkeypatch.setattr(single_runs, "SEARCH_RUNS", 2000)


@pytest.mark.parametrize(
    "case", ["mixed-adaptive-1", "mixed-shock-1", "four-components-deadline-6", "one-crew"]
)
def test_a_replayed_run_ends_with_the_loss_that_the_kernel_counted(case):
    model = eoopn.load(CASES / f"{case}.yaml")
    scoring = Scoring(model)
    engine = CompiledEngine(scoring.plan)
    losses = engine.player.play(4, 0, 500, {"focus": scoring.tally["loss"], "recording": 1}).record
    for number in (*np.flatnonzero(losses > 0)[:3], *np.flatnonzero(losses == 0)[:3]):
        game = replay(engine, 4, int(number))
        results = [t for f in game.trace for place, t, _ in f.put if place.startswith("multi-mission/result")]
        assert game.stopped
        assert any(token.state != "success" for token in results) == (losses[number] > 0)


def test_the_failing_run_is_the_first_that_the_simulation_loses():
    model = eoopn.load(CASES / "warm-standby-switch.yaml").replace(
        phases=[{"name": "p", "duration": 1, "works": "supply"}]
    )
    _, number, biased = failing_run(model, seed=1, workers=1)
    assert (number > 16, biased) == (True, False)
    assert eoopn.simulate(model, runs=number, seed=1, workers=1).unreliability.value == 0
    assert eoopn.simulate(model, runs=number + 1, seed=1, workers=1).unreliability.value > 0
    assert failing_run(model, seed=1, workers=2).number == number


def test_a_failing_run_fails_by_the_time_asked_for():
    run = trace(eoopn.load(CASES / "warm-standby-switch.yaml"), seed=1, failing=True, until=5, workers=1)
    (outcome,) = run.story.outcomes
    assert (outcome.result, outcome.time <= 5) == ("component", True)


@pytest.mark.usefixtures("brief_search")
def test_a_rare_loss_is_found_by_biasing_and_the_trace_says_so():
    run = trace(eoopn.load(CASES / "rare-triple.yaml"), seed=1, failing=True, workers=1)
    assert [outcome.result for outcome in run.story.outcomes] == ["component"]
    assert "made likelier" in run.notes[0]


@pytest.mark.usefixtures("brief_search")
def test_a_model_that_cannot_fail_is_refused():
    model = Model(components={"a": {}}, phases=[{"name": "p", "duration": 1, "works": "a"}])
    with pytest.raises(Unsupported, match="no run lost a mission"):
        failing_run(model, seed=1, workers=1)
