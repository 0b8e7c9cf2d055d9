"""Calling a function that may take too long, in a process of its own that can be ended at any point."""

from __future__ import annotations

import math
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import TypeVar

from eoopn.errors import EoopnError, Unsupported

T = TypeVar("T")


def within(seconds: float, task: Callable[[], T]) -> T:
    """What the task returns, or `Unsupported` once the time is up. With no limit, it runs in this process."""
    if seconds == math.inf:
        return task()
    try:
        request = pickle.dumps(task)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise Unsupported(f"the model cannot be handed to another process: {error}") from None
    # Not multiprocessing: where it cannot fork, it would run the caller's script all over again.
    command = [sys.executable, "-P", "-m", __name__]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        done = subprocess.run(command, input=request, capture_output=True, timeout=seconds, env=environment)
    except subprocess.TimeoutExpired:
        raise Unsupported(f"it would take over {seconds:g} s") from None
    if done.returncode:
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise Unsupported(f"its process ended with status {done.returncode}: {last_words}")
    if isinstance(answer := pickle.loads(done.stdout), EoopnError):
        raise answer
    return answer


def _serve() -> None:
    with redirect_stdout(sys.stderr):
        try:
            answer = pickle.load(sys.stdin.buffer)()
        except EoopnError as error:
            answer = error
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
