"""Tasks in a process of their own."""

import math
import os
import subprocess
import sys
import threading
import time
from functools import partial
from importlib import import_module

import pytest

import eoopn
from eoopn import ModelError, Unsupported
from eoopn.analysis.time_limit import within
from eoopn.files import write_atomically
from tests.support import ROOT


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


def test_a_crash_is_a_refusal():
    with pytest.raises(Unsupported, match="ZeroDivisionError"):
        within(60, partial(divmod, 1, 0))
    with pytest.raises(Unsupported, match="status 3"):
        within(60, partial(os._exit, 3))


def test_what_compiled_code_prints_does_not_spoil_the_answer():
    assert within(60, partial(os.write, 1, b"noise")) == 5


def test_a_limit_too_long_to_wait_for_is_none():
    assert within(1e300, os.getpid) == os.getpid()


def test_odd_entries_of_the_import_path_do_no_harm(tmp_path, monkeypatch):
    (folder := tmp_path / f"a{os.pathsep}b").mkdir()
    (folder / "own_module.py").write_text("import os\ndef pid(): return os.getpid()")
    monkeypatch.setattr(sys, "path", [tmp_path, b"bytes", None, str(folder), *sys.path])
    assert within(60, import_module("own_module").pid) != os.getpid()


def test_the_process_has_this_eoopn_and_no_other_on_the_path(tmp_path, monkeypatch):
    (tmp_path / "eoopn.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)
    file, pid = within(60, lambda: (sys.modules["eoopn"].__file__, os.getpid()))
    assert file == eoopn.__file__
    assert pid != os.getpid()


@pytest.mark.parametrize(
    ("name", "value"),
    [("frozen", True), ("executable", None), ("executable", "/bin/sh"), ("executable", "/absent/python")],
)
def test_without_an_interpreter_to_start_a_thread_serves(name, value, monkeypatch):
    monkeypatch.setattr(sys, name, value, raising=False)
    assert within(60, os.getpid) == os.getpid()


def test_a_task_that_cannot_travel_runs_in_a_thread_and_is_still_ended():
    assert within(60, threading.Lock().acquire)
    ended = threading.Event()

    def endless():
        try:
            while True:
                time.sleep(0.01)
        finally:
            ended.set()

    with pytest.raises(Unsupported, match=r"over 0\.2 s"):
        within(0.2, endless)
    assert ended.wait(60)


@pytest.mark.slow
def test_a_report_from_a_script_with_no_main_guard_and_a_path_object(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import pathlib, sys, eoopn\n"
        "sys.path.append(pathlib.Path.cwd())\n"
        "print('begun')\n"
        "eoopn.report(eoopn.example('pump'), 'report.html', runs=1000, seed=1)\n"
    )
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(ROOT)}, "text": True}
    assert subprocess.check_output([sys.executable, script], **options) == "begun\n"
    assert "Birnbaum" in (tmp_path / "report.html").read_text("utf-8")
