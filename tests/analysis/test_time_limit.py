"""Tasks in a process of their own."""

import math
import os
import threading
import time
from functools import partial

import pytest

from eoopn import ModelError, Unsupported
from eoopn.analysis.time_limit import within
from eoopn.files import write_atomically


def test_only_a_limited_task_needs_another_process():
    assert within(60, os.getpid) != os.getpid() == within(math.inf, os.getpid)


def test_what_a_task_prints_does_not_spoil_its_answer():
    assert within(60, partial(print, "noise")) is None


def test_a_task_that_goes_on_is_ended():
    with pytest.raises(Unsupported, match=r"over 0\.2 s"):
        within(0.2, partial(time.sleep, 600))


def test_an_error_keeps_its_kind_and_place(tmp_path):
    with pytest.raises(ModelError, match=r"absent.file: cannot write"):
        within(60, partial(write_atomically, tmp_path / "absent" / "file", ""))


def test_a_crash_and_a_task_that_cannot_travel_are_refusals():
    with pytest.raises(Unsupported, match="ZeroDivisionError"):
        within(60, partial(divmod, 1, 0))
    with pytest.raises(Unsupported, match="another process"):
        within(60, threading.Lock().acquire)
