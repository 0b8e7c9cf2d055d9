"""The manual's examples run, and its links lead somewhere."""

import doctest
import importlib
import re
import shlex

import pytest

from eoopn.cli import COMMANDS
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BY_NAME = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def whole_model(text):
    return text.startswith(("name:", "format:"))


@BY_NAME
def test_examples_run(page, cli, tmp_path, monkeypatch):
    """Python blocks run in order. A whole model is saved as station.yaml, and a net under the
    name in its first line, for the commands that name them.
    """
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "yaml" and whole_model(text):
            (tmp_path / "station.yaml").write_text(text, "utf-8")
            assert cli("check", "station.yaml").exit_code == 0
        elif language == "yaml" and (named := re.match(r"# (\S+\.net\.yaml)\n", text)):
            (tmp_path / named[1]).write_text(text, "utf-8")
        elif language in ("sh", "console"):
            commands = re.findall(r"^(?:\$ )?eoopn (.*(?:station|shop\.net)\.yaml.*)", text, re.MULTILINE)
            results = [cli(*shlex.split(command, comments=True)) for command in commands]
            assert [result.stderr for result in results if result.exit_code] == []
            if language == "console":
                assert text.partition("\n")[2] == results[0].stdout


@BY_NAME
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_every_command_and_page_is_listed():
    commands, readme = (path.read_text("utf-8") for path in (ROOT / "docs" / "commands.md", PAGES[0]))
    assert [name for name in COMMANDS if f"`{name}" not in commands] == []
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_docstring_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sources = [path for path in (ROOT / "eoopn").rglob("*.py") if ">>> " in path.read_text("utf-8")]
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in sources]
    results = [doctest.testmod(importlib.import_module(name.removesuffix(".__init__"))) for name in names]
    assert sum(each.attempted for each in results) > 10
    assert sum(each.failed for each in results) == 0
