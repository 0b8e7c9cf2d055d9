"""Calling a function that may take too long, in a process of its own that can be ended at any point.

Where no such process can take the task, a thread does. That can be ended only between calls of compiled code.
"""

from __future__ import annotations

import ctypes
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle

from eoopn.errors import EoopnError, Unsupported

T = TypeVar("T")
LONGEST = 1e6
"""Seconds. More than this is no limit, since not every system can wait for longer."""
_HOME = str(Path(__file__).parents[2])
_MARK = b"\0eoopn task\0"
"""The child prints this when it has the task, and again before the answer. Anything else printed is noise."""
_CHILD = f"""
import pickle, sys
home, folders = pickle.load(sys.stdin.buffer)
sys.path[:] = [home, *folders]
import eoopn  # the caller's own, whatever its path has become since it imported that
del sys.path[0]
from {__name__} import _serve
_serve()
"""


def within(seconds: float, task: Callable[[], T]) -> T:
    """What the task returns, or `Unsupported` once the time is up. With no limit, it runs in this process."""
    if seconds > LONGEST:
        return task()
    try:
        (answer,) = _in_process(seconds, task) or _in_thread(seconds, task)
    except (subprocess.TimeoutExpired, TimeoutError):
        raise Unsupported(f"it would take over {seconds:g} s") from None
    if isinstance(answer, EoopnError):
        raise answer
    return answer


def _in_process(seconds: float, task: Callable[[], Any]) -> list[Any]:
    """The answer in a list, which is empty if no process could take the task."""
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.lower().startswith("python"):
        return []  # the executable is an application that holds Python, and must not be started again
    folders = [str(each) for each in sys.path if isinstance(each, str)]  # `import` ignores the others too
    try:
        request = pickle.dumps((_HOME, folders)) + cloudpickle.dumps(task)
        # Not multiprocessing: where it cannot fork, it would run the caller's script all over again.
        command = [sys.executable, "-P", "-c", _CHILD]
        done = subprocess.run(command, input=request, capture_output=True, timeout=seconds)
    except (pickle.PicklingError, AttributeError, TypeError, ValueError, OSError):
        return []
    if _MARK not in done.stdout:
        return []
    if done.returncode or done.stdout.count(_MARK) < 2:
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise Unsupported(f"its process ended with status {done.returncode}: {last_words}")
    return [pickle.loads(done.stdout.split(_MARK, 2)[2])]


def _in_thread(seconds: float, task: Callable[[], Any]) -> list[Any]:
    answers: list[Any] = []
    thread = threading.Thread(target=lambda: answers.append(_answer(task)), daemon=True)
    thread.start()
    try:
        thread.join(seconds)
    finally:
        if not answers:
            stop = ctypes.pythonapi.PyThreadState_SetAsyncExc
            stop(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit))
    if not answers:
        raise TimeoutError
    return answers


def _answer(task: Callable[[], Any]) -> Any:
    """What the task returns, or the error to raise in its place."""
    try:
        return task()
    except EoopnError as error:
        return error
    except BaseException as error:
        return Unsupported(f"it ended with {type(error).__name__}: {error}")


def _serve() -> None:
    def send(data: bytes) -> None:
        stdout.write(_MARK + data)
        stdout.flush()

    stdout, sys.stdout = sys.stdout.buffer, sys.stderr
    task = pickle.load(sys.stdin.buffer)
    send(b"")
    send(cloudpickle.dumps(_answer(task)))
