"""No output lands on an input or on another output, and streams and devices are written to, not replaced."""

import json
import os
import subprocess
import sys
from pathlib import Path

import click
import pytest

import eoopn
from eoopn.cli import COMMANDS, main
from eoopn.files import guarded, write_atomically
from eoopn.formats import schema
from eoopn.formats.text import read_bytes
from tests.support import ROOT

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, /dev and a shell")
EVENT = '<define-basic-event name="{}"><float value="0.1"/></define-basic-event>'
FILES = {
    "model.yaml": """
parameters: {t: 10}
components: parts.csv
phases: [{name: go, duration: t, works: a | b}]
""",
    "parts.csv": "name,failure rate\na,0.01\nb,0.02\n",
    "other.yaml": "components: {a: {failure: {rate: 0.1}}}\nphases: [{name: go, duration: 1, works: a}]\n",
    "tree.xml": """<opsa-mef><include file="included.xml"/>
<define-fault-tree name="t"><define-gate name="top">
<and><basic-event name="a"/><basic-event name="b"/></and></define-gate></define-fault-tree></opsa-mef>""",
    "included.xml": f"<opsa-mef><model-data>{EVENT.format('a')}</model-data></opsa-mef>",
    "second.xml": f"<opsa-mef><model-data>{EVENT.format('b')}</model-data></opsa-mef>",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("sub").mkdir()


def contents():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.fixture
def refusal(cli):
    """The message of a command that must be refused, with nothing printed or changed."""

    def run(words):
        before = contents()
        printed = cli(*words.split())
        assert (printed.exit_code, printed.stdout, contents()) == (2, "", before)
        return printed.stderr

    return run


def shell(line):
    """Runs a line in which `eoopn` is this package."""
    line = line.replace("eoopn ", f"'{sys.executable}' -m eoopn ")
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": ""}
    return subprocess.run(["sh", "-c", line], capture_output=True, text=True, env=environment)


ENDLESS = "--runs 1e15"  # the refusal must come before the work


@posix
@pytest.mark.parametrize("read", ["model.yaml", "parts.csv"])
@pytest.mark.parametrize(
    ("words", "link"),
    [
        (f"run model.yaml {ENDLESS} --csv", "out.csv"),
        (f"run model.yaml {ENDLESS} --plot", "out.svg"),
        (f"run model.yaml {ENDLESS} --checkpoint", "out.json"),
        ("solve model.yaml --csv", "out.csv"),
        ("cutsets model.yaml --csv", "out.csv"),
        ("importance model.yaml --plot", "out.png"),
        ("sweep model.yaml --vary t=1,2 --csv", "out.csv"),
        ("compare other.yaml model.yaml --csv", "out.csv"),
        ("uncertainty model.yaml --csv", "out.csv"),
        ("draw model.yaml -o", "out.svg"),
        ("trace model.yaml -o", "out.json"),
        (f"report model.yaml {ENDLESS} -o", "out.html"),
        (f"report model.yaml {ENDLESS} -o report.html --csv", "out.csv"),
        ("convert model.yaml -o", "out.json"),
    ],
)
def test_no_command_writes_to_what_it_reads(refusal, words, link, read):
    os.symlink(read, link)
    assert f"{read}: {words.split()[-1]} would be written to this file" in refusal(f"{words} {link}")


@posix
@pytest.mark.parametrize(
    "name",
    ["model.yaml", "./model.yaml", "sub/../model.yaml", "absent/../model.yaml", "hard", "here/model.yaml"],
)
def test_every_spelling_is_the_same_file(refusal, name):
    os.link("model.yaml", "hard")
    os.symlink(".", "here")
    assert "is an input" in refusal(f"solve model.yaml --csv {name}")


@pytest.mark.parametrize("name", ["tree.xml", "second.xml", "included.xml"])
def test_every_file_of_a_tree_is_an_input(refusal, name):
    assert "is an input" in refusal(f"convert tree.xml;second.xml --time 1 -o {name}")


def test_a_net_is_an_input(refusal, cli):
    assert cli("convert", "other.yaml", "-o", "other.net.json").exit_code == 0
    assert "is an input" in refusal("trace other.net.json -o other.net.json")


@posix
def test_a_picture_named_after_the_model_is_checked_too(refusal):
    os.symlink("parts.csv", "model.svg")
    assert "is an input" in refusal("draw model.yaml")


@pytest.mark.parametrize("exists", [False, True])
@pytest.mark.parametrize(
    "words",
    [
        "run model.yaml --csv out.svg --plot sub/../out.svg",
        "run model.yaml --checkpoint out.svg --csv ./out.svg",
        "report model.yaml -o out.svg --csv out.svg",
    ],
)
def test_two_outputs_cannot_share_a_file(refusal, words, exists):
    if exists:
        Path("out.svg").write_text("old")
    assert "would both write to this file" in refusal(words)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("sub", "folder"),
        ("new/", "folder"),
        ("absent/out.csv", "does not exist"),
        ("x" * 300, "cannot write"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_work(refusal, name, cause):
    assert cause in refusal(f"run model.yaml {ENDLESS} --checkpoint new.json --csv {name}")


def test_a_read_only_file_is_kept(refusal):
    Path("other.yaml").chmod(0o444)
    assert "read-only" in refusal(f"run model.yaml {ENDLESS} --csv other.yaml")
    assert "read-only" in refusal("example pump -o other.yaml --force")
    with pytest.raises(eoopn.ModelError, match="read-only"):
        eoopn.save(eoopn.example("pump"), "other.yaml")


def test_a_write_that_no_option_declared_is_guarded_too():
    with guarded():
        read_bytes("parts.csv")
        with pytest.raises(eoopn.ModelError, match="is an input"):
            write_atomically("./parts.csv", "")
    assert Path("parts.csv").read_text() == FILES["parts.csv"]


def test_every_option_for_a_file_is_checked_before_the_work():
    for name in COMMANDS.keys() - {"example"}:  # which only copies
        for option in main.get_command(click.Context(main), name).params:
            if isinstance(option, click.Option) and (option.metavar or "").startswith(("FILE", "OUT")):
                assert isinstance(option.type, click.Path), f"{name} {option.opts}"


def test_a_program_cannot_put_a_result_where_its_model_is():
    result, before = eoopn.solve(eoopn.load("model.yaml")), contents()
    for write in (result.save, lambda path: eoopn.result_csv(result, path)):
        for name in ("model.yaml", "./parts.csv"):
            with pytest.raises(eoopn.ModelError, match="is an input"):
                write(name)
    assert contents() == before
    result.save("result.json")
    eoopn.Result.load("result.json").save("result.json")


def test_a_program_may_save_a_net_where_it_came_from():
    eoopn.save_net(eoopn.assemble(eoopn.load("other.yaml")), "other.net.json")
    eoopn.save_net(eoopn.load_net("other.net.json").place("added"), "other.net.json")
    assert "added" in Path("other.net.json").read_text("utf-8")


def test_a_program_may_save_a_model_where_it_came_from():
    eoopn.save(eoopn.load("model.yaml").set(t=20), "model.yaml")
    assert eoopn.load("model.yaml").system.parameters["t"] == 20


@posix
@pytest.mark.parametrize(
    "words", ["--csv /dev/stdout >> parts.csv", "--csv /dev/fd/3 3>> model.yaml", ">> model.yaml"]
)
def test_a_stream_that_leads_to_an_input_is_refused(words):
    before = contents()
    done = shell(f"eoopn solve model.yaml {words}")
    assert (done.returncode, contents()) == (2, before)
    assert "is an input" in done.stderr


@posix
def test_a_redirected_stream_gets_the_table_and_then_the_result(cli):
    result = cli("solve", "model.yaml", "--csv", "table.csv").stdout.encode()
    table = Path("table.csv").read_bytes()
    assert shell("eoopn solve model.yaml --csv /dev/stdout > all.csv").returncode == 0
    assert shell("eoopn solve model.yaml --csv /dev/stdout >> all.csv").returncode == 0
    assert Path("all.csv").read_bytes() == table + result + table.removeprefix(b"\xef\xbb\xbf") + result


@posix
def test_a_file_that_standard_output_goes_to_is_not_replaced():
    Path("all.csv").write_text("earlier")
    assert "would both write" in shell("eoopn solve model.yaml --csv all.csv >> all.csv").stderr
    assert Path("all.csv").read_text() == "earlier"


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
@pytest.mark.parametrize(
    "form", ["/dev/fd/{}", "/proc/self/fd/{}", "/proc/thread-self/fd/{}", "link", "fds/{}"]
)
def test_an_open_file_is_appended_to_by_any_name(form):
    with open("all.csv", "a") as stream:
        print("earlier", file=stream, flush=True)
        os.symlink(f"/dev/fd/{stream.fileno()}", "link")
        os.symlink("/dev/fd", "fds")
        write_atomically(form.format(stream.fileno()), "table\n")
        print("later", file=stream)
    assert Path("all.csv").read_text() == "earlier\ntable\nlater\n"


@posix
def test_a_pipe_and_a_device_stay_what_they_are(cli):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        assert cli("solve", "model.yaml", "--csv", "pipe").exit_code == 0
        assert b"reliability" in reader.read()
    assert Path("pipe").is_fifo()
    assert cli("solve", "model.yaml", "--csv", os.devnull).exit_code == 0
    assert Path(os.devnull).is_char_device()


@posix
def test_standard_output_holds_one_document(refusal):
    assert "--json" in refusal("solve model.yaml --csv /dev/stdout --json")
    assert "plain file" in refusal("run model.yaml --checkpoint /dev/stdout")
    assert json.loads(shell("eoopn schema -o /dev/stdout").stdout) == schema()
