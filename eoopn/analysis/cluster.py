"""Playing chunks of runs on a Dask cluster, every worker of which must have the engine that is here.

Nothing that is sent needs eoopn in order to be unpickled. So a worker with another eoopn, or with none, can
still say what it has, and the scheduler needs none.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from eoopn import version
from eoopn.engine.compiled import Player
from eoopn.engine.kernel.loop import SOURCE_DIGEST
from eoopn.engine.reference import Batch
from eoopn.errors import ModelError, Unsupported, warn

_PLAYERS: WeakKeyDictionary[Callable[[], Player], Player] = WeakKeyDictionary()
"""On a worker: each player, for as long as Dask keeps the function that unpickles it."""


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Dask client: the one given, or one for the time being to an address or cluster. None stays None.

    Raises `Unsupported` if a worker has another eoopn.
    """
    if scheduler is None:
        yield None
        return
    with ExitStack() as stack:
        client = scheduler if hasattr(scheduler, "submit") else stack.enter_context(_connect(scheduler))
        if not (found := client.run(_task(), on_error="ignore")):
            warn("the cluster has no worker yet; waiting for one")
        for address, theirs in sorted(found.items()):
            if theirs != build():
                raise _refusal(address, theirs)
        yield client


def submitter(client: Any, player: Player) -> tuple[Callable[..., Any], int]:
    """A way to submit a chunk, by the arguments of `Player.play`, and how many to keep submitted."""
    # A task, not scattered data: the scheduler can make it again for the heir of a worker that dies.
    unpickle = client.submit(partial, pickle.loads, pickle.dumps(player), pure=False)
    task, ours = _task(), build()
    depth = 3 * max(sum(client.nthreads().values()), 2)
    return (lambda *chunk: _Chunk(client.submit(task, ours, unpickle, *chunk, pure=False))), depth


def build() -> str:
    """What tells this eoopn from another. The version alone stays the same between releases."""
    return f"eoopn {version.__version__} with engine {_engine_digest()}"


@cache
def _engine_digest() -> str:
    """Of the source that a worker runs. The kernel counts as it was imported, whatever is on disk by now."""
    package = Path(__file__).parent.parent
    sources = [Path(__file__), *sorted((package / "engine").rglob("*.py"), key=Path.as_posix)]
    text = b"".join(path.read_bytes() for path in sources)
    return hashlib.sha256(b"%d %b" % (SOURCE_DIGEST, text)).hexdigest()[:12]


def _connect(scheduler: Any) -> Any:
    try:
        from distributed import Client
        from distributed.comm import parse_address, registry
    except ImportError:
        raise Unsupported('a cluster needs Dask; in the eoopn folder, run: pip install ".[dask]"') from None
    try:
        if isinstance(scheduler, str):  # given a malformed address, a client hangs as Python exits
            protocol, location = parse_address(scheduler)
            backend = registry.get_backend(protocol)
            if protocol in ("tcp", "tls"):
                backend.get_address_host_port(location)
        return Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise ModelError(f"cannot reach a Dask scheduler at {scheduler!r}: {error}") from None


def _task() -> Callable[..., Any]:
    """What workers run. It is a nested function that uses no global, so that Dask sends its code along."""

    def eoopn_chunk(wanted: str | None = None, *arguments: Any) -> Any:
        """With no arguments, the worker's build. Or a chunk; or, if the build is another, who has which."""
        found = "no eoopn"
        try:
            from eoopn.version import __version__

            found = f"another build of eoopn {__version__}"
            from eoopn.analysis import cluster

            found = cluster.build()
        except (ImportError, AttributeError):
            pass
        if wanted is None:
            return found
        if found == wanted:
            return cluster.play(*arguments)
        from distributed import get_worker

        return get_worker().address, found

    return eoopn_chunk


def play(unpickle: Callable[[], Player], *chunk: Any) -> Batch:
    """On a worker: play a chunk."""
    if unpickle not in _PLAYERS:
        _PLAYERS[unpickle] = unpickle()
    return _PLAYERS[unpickle].play(*chunk)


class _Chunk:
    """A submitted chunk. Each is checked, since a worker may join at any time."""

    def __init__(self, future: Any) -> None:
        self._future = future

    def result(self) -> Batch:
        if not isinstance(answer := self._future.result(), Batch):
            raise _refusal(*answer)
        return answer


def _refusal(address: str, theirs: str) -> Unsupported:
    return Unsupported(
        f"the Dask worker {address} has {theirs}, and this is {build()}; "
        "install the same eoopn on every worker, and restart them"
    )
