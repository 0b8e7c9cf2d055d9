"""What the system does to a command ends in one message or none, never in a traceback."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
from click.testing import CliRunner

from eoopn.cli import main
from tests.support import ROOT

PUMP = ROOT / "nets" / "pump.yaml"
PRINTING = [["--help"], ["--version"], ["run", "--help"], ["schema"], ["schema", "-o", "/dev/stdout"]]
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and POSIX descriptors")


def run(*words, **options):
    command = [sys.executable, "-m", "eoopn", *words]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": ROOT, **options}
    return subprocess.run(command, text=True, env={**os.environ, "PYTHONUNBUFFERED": ""}, **options)


@linux
@pytest.mark.parametrize("words", PRINTING, ids=" ".join)
def test_a_full_disk_is_one_message(words):
    with open("/dev/full", "w") as full:
        done = run(*words, stdout=full)
    (message,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert "cannot write" in message
    assert "No space left" in message


@linux
@pytest.mark.parametrize("words", PRINTING, ids=" ".join)
def test_a_closed_pipe_is_silence(words):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        done = run(*words, stdout=pipe)
    assert (done.returncode, done.stderr) == (1, "")


@linux
def test_a_result_needs_no_standard_error():
    done = run("run", PUMP, "--runs", "10", "--engine", "reference", preexec_fn=lambda: os.close(2))
    assert "Reliability" in done.stdout


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("rnu ", []),
        ("rnu --", []),
        ("ru", ["plain,run"]),
        ("run m.yaml --csv absent/x --j", ["plain,--json"]),
    ],
)
def test_completion_offers_nothing_after_a_mistyped_command(line, offered):
    words = {"COMP_WORDS": f"eoopn {line}", "COMP_CWORD": str(line.count(" ") + 1)}
    done = CliRunner().invoke(main, env={"_EOOPN_COMPLETE": "bash_complete", **words}, catch_exceptions=False)
    assert done.output.split() == offered


def out_of_memory():
    raise MemoryError


def interrupted_import():
    with suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
    raise ImportError("the library failed to initialise")


@pytest.mark.parametrize(
    ("failure", "status", "words"),
    [
        (out_of_memory, 2, "not enough memory"),
        (interrupted_import, 1, "Aborted"),
        (lambda: os.listdir(PUMP), 2, "pump.yaml: "),
    ],
)
def test_a_failure_while_loading_is_one_message(cli, monkeypatch, request, failure, status, words):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    monkeypatch.setattr("eoopn.formats.load", lambda *_, **__: failure())
    printed = cli("check", PUMP)
    assert (printed.exit_code, printed.stdout) == (status, "")
    assert words in printed.stderr


@linux
def test_a_deleted_working_folder_stops_only_what_needs_it(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tmp_path.rmdir()
    assert cli("check", PUMP).exit_code == 0
    assert "out.csv: cannot write" in cli("solve", PUMP, "--csv", "out.csv").stderr


@pytest.mark.parametrize("value", ["nan", "", "9" * 400])
@pytest.mark.parametrize(
    "words",
    ["run --precision", "run --time", "solve --tolerance", "cutsets --limit", "trace --max-firings"],
)
def test_an_odd_number_is_refused(cli, words, value):
    command, option = words.split()
    printed = cli(command, PUMP, option, value)
    assert (printed.exit_code, printed.stdout) == (2, "")
