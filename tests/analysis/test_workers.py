"""One seed, one answer: on any number of cores, on a cluster, and across a kill."""

import json
import subprocess
import sys
import time

import pytest
from scipy import stats

import eoopn
from eoopn.petri import Delay, Take
from tests.support import CASES, EXPECTED

FILE = CASES / "two-missions-on-demand-repairable.yaml"
MODEL = eoopn.load(FILE)
RUNS = 400_000


@pytest.fixture(scope="module")
def alone():
    return eoopn.simulate(MODEL, runs=RUNS, seed=7, workers=1)


def test_any_number_of_workers_gives_the_same_result(alone):
    assert eoopn.simulate(MODEL, runs=RUNS, seed=7, workers=3) == alone
    assert eoopn.simulate(MODEL, runs=RUNS, seed=8).reliability != alone.reliability


def test_a_cluster_gives_the_same_result_though_a_worker_is_killed(alone, cli):
    distributed = pytest.importorskip("distributed")
    import psutil

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster, distributed.Client(cluster) as client:
        victims = [cluster.workers[0].pid]

        def kill(done, _):
            if done > RUNS / 10 and victims:
                psutil.Process(victims.pop()).kill()

        assert eoopn.simulate(MODEL, runs=RUNS, seed=7, scheduler=client, progress=kill) == alone
        assert not victims
        printed = cli(
            "run", FILE, "--runs", RUNS, "--seed", 7, "--scheduler", cluster.scheduler_address, "--json"
        )
        assert eoopn.Result.from_dict(json.loads(printed.stdout)) == alone


def interrupt(done, _):
    if done > 50_000:
        raise KeyboardInterrupt


def test_an_interrupt_gives_a_partial_estimate_and_a_checkpoint_resumes(alone, tmp_path):
    path = tmp_path / "checkpoint.json"
    partial = eoopn.simulate(MODEL, runs=RUNS, seed=7, checkpoint=path, progress=interrupt)
    assert partial.partial
    assert 50_000 < partial.runs < RUNS
    seen = []
    assert eoopn.simulate(MODEL, runs=RUNS, checkpoint=path, progress=lambda n, _: seen.append(n)) == alone
    assert seen[0] > partial.runs


def test_a_killed_process_resumes_to_the_same_answer(alone, tmp_path):
    path = tmp_path / "checkpoint.json"
    command = [sys.executable, "-m", "eoopn", "run", FILE, "--runs", "9000000000", "--seed", "7"]
    with subprocess.Popen([*command, "--workers", "1", "--checkpoint", path]) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    runs = json.loads(path.read_text())["runs"] + 50_000
    assert eoopn.simulate(MODEL, runs=runs, checkpoint=path) == eoopn.simulate(MODEL, runs=runs, seed=7)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"allocation": "adaptive"}, "another model"),
        ({"seed": 2}, "seed 1, not 2"),
        ({"runs": 50}, "already holds"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_refused_and_kept(change, words, tmp_path):
    path = tmp_path / "checkpoint.json"
    eoopn.simulate(MODEL, runs=100, seed=1, checkpoint=path)
    saved, options = path.read_bytes(), {"runs": 200, "seed": 1, "allocation": "on_demand", **change}
    with pytest.raises(eoopn.ModelError, match=words):
        eoopn.simulate(MODEL.replace(allocation=options.pop("allocation")), checkpoint=path, **options)
    assert path.read_bytes() == saved


@pytest.mark.parametrize("law", [lambda mean: eoopn.Exponential(1 / mean), lambda mean: stats.expon(0, mean)])
def test_a_checkpoint_knows_a_changed_net(law, tmp_path):
    def simulate(mean, runs, **options):
        net = eoopn.assemble(MODEL).place("spare", tokens=1).add(Delay("rust", Take("spare"), law=law(mean)))
        return eoopn.simulate(MODEL, net=net, runs=runs, seed=1, **options).reliability.value

    path = tmp_path / "checkpoint.json"
    simulate(5, 100, checkpoint=path)
    with pytest.raises(eoopn.ModelError, match="another model"):
        simulate(6, 300, checkpoint=path)
    assert simulate(5, 300, checkpoint=path) == pytest.approx(simulate(5, 300), abs=1e-12)


def test_a_file_that_is_no_checkpoint_is_left_alone(tmp_path):
    (path := tmp_path / "notes.txt").write_text("precious")
    with pytest.raises(eoopn.ModelError, match="not an eoopn checkpoint"):
        eoopn.simulate(MODEL, runs=100, checkpoint=path)
    assert path.read_text() == "precious"


def test_precision_stops_soon_after_it_is_reached():
    result = eoopn.simulate(MODEL, precision=0.004, seed=1)
    assert 0.003 < result.reliability.high - result.reliability.low <= 0.004
    assert not result.partial


def test_a_time_limit_bounds_the_precision():
    result = eoopn.simulate(MODEL, precision=1e-9, max_time=0.05, seed=1)
    assert result.partial
    assert "still wider" in result.notes[-1]


@pytest.mark.slow
def test_intervals_cover_the_truth_95_times_in_100():
    model, exact = eoopn.load(CASES / "recurring.yaml"), EXPECTED["recurring"]["reliability"]
    found = [eoopn.simulate(model, runs=2000, seed=seed, workers=1).reliability for seed in range(200)]
    assert sum(each.low <= exact <= each.high for each in found) >= 190 - 4.5 * (200 * 0.05 * 0.95) ** 0.5


@pytest.mark.parametrize("steps", [(10, 1000), (1, 2, 15, 16, 17, 100), (5, 5, 9)])
def test_a_checkpoint_of_a_few_runs_resumes_with_none_left_out(steps, tmp_path):
    for runs in steps:
        resumed = eoopn.simulate(MODEL, runs=runs, seed=1, checkpoint=tmp_path / "checkpoint.json")
        assert resumed.runs == runs
        assert resumed.missions == eoopn.simulate(MODEL, runs=runs, seed=1).missions


def test_a_checkpoint_with_damaged_sums_is_refused(tmp_path):
    eoopn.simulate(MODEL, runs=100, seed=1, checkpoint=(path := tmp_path / "checkpoint.json"))
    path.write_text(json.dumps({**json.loads(path.read_text()), "sums": [[1.0]]}))
    with pytest.raises(eoopn.ModelError, match="damaged"):
        eoopn.simulate(MODEL, runs=200, checkpoint=path)
