"""A worker with another eoopn, or with none, is refused by name."""

import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest

import eoopn
from tests.support import CASES, ROOT

distributed = pytest.importorskip("distributed")
FILE = CASES / "two-missions.yaml"
MODEL = eoopn.load(FILE)
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
WORKER = """
import asyncio, sys
from distributed import Worker
async def work():
    async with Worker(sys.argv[1], host="127.0.0.1", dashboard_address="127.0.0.1:0", nthreads=1) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(work())
"""


@pytest.fixture
def client():
    with (
        distributed.LocalCluster(n_workers=0, protocol="tcp", processes=False, **LOOPBACK) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@contextmanager
def worker(client, folder, change):
    """The address of a worker that runs a changed copy of the package."""
    package = shutil.copytree(ROOT / "eoopn", folder / "eoopn", ignore=shutil.ignore_patterns("__pycache__"))
    change(package)
    command = [sys.executable, "-c", WORKER, client.scheduler.address]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


def appended(name, text):
    return lambda package: (package / name).write_text((package / name).read_text("utf-8") + text, "utf-8")


NONE = appended("__init__.py", "raise ModuleNotFoundError('eoopn')")
OTHER_KERNEL = appended("engine/kernel/random_numbers.py", "CHANGED = True")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (NONE, "no eoopn"),
        (OTHER_KERNEL, f"eoopn {eoopn.__version__} with engine"),
        (appended("version.py", "__version__ = '9.9'"), "eoopn 9.9"),
        (lambda package: (package / "analysis" / "cluster.py").unlink(), "another build"),
    ],
)
def test_a_worker_with_another_eoopn_is_refused_before_any_run(client, cli, tmp_path, change, words):
    with worker(client, tmp_path, change) as address:
        checkpoint = tmp_path / "checkpoint.json"
        printed = cli("run", FILE, "--scheduler", client.scheduler.address, "--checkpoint", checkpoint)
    assert (printed.exit_code, printed.stdout) == (2, "")
    assert f"worker {address} has {words}" in printed.stderr
    assert not checkpoint.exists()


@pytest.mark.parametrize("change", [NONE, OTHER_KERNEL])
def test_a_worker_that_joins_during_the_runs_is_refused(client, tmp_path, change):
    client.cluster.scale(1)
    client.wait_for_workers(1)
    joined = []
    with ExitStack() as stack:

        def join(done, _):
            if done > 1000 and not joined:
                joined.append(stack.enter_context(worker(client, tmp_path, change)))

        with pytest.raises(eoopn.Unsupported, match="the Dask worker") as refusal:
            eoopn.simulate(MODEL, max_time=120, seed=1, scheduler=client, progress=join)
    assert joined[0] in str(refusal.value)


def test_a_cluster_may_stand_for_its_client(client):
    client.cluster.scale(1)
    client.wait_for_workers(1)
    there = eoopn.simulate(MODEL, runs=2000, seed=1, scheduler=client.cluster)
    assert there == eoopn.simulate(MODEL, runs=2000, seed=1)


@pytest.mark.parametrize("address", ["", "127.0.0.1", "nonsense://127.0.0.1:1"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(eoopn.ModelError, match="cannot reach a Dask scheduler"):
        eoopn.simulate(MODEL, runs=100, scheduler=address)
