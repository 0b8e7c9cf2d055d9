"""Run a command on one thread, and measure it. Needs a Unix, for `os.wait4`."""

import os
import subprocess
import sys
import threading
from typing import NamedTuple

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")


class Run(NamedTuple):
    succeeded: bool
    output: str
    seconds: float
    """Of CPU time."""
    megabytes: float
    """At the peak."""


def measure(command, timeout=300):
    environment = {**os.environ, **ONE_THREAD}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, command)), env=environment, text=True, **pipes) as process:
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        output = process.stdout.read()
        timer.cancel()
        _, status, usage = os.wait4(process.pid, 0)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Run(status == 0, output, usage.ru_utime + usage.ru_stime, megabytes)
