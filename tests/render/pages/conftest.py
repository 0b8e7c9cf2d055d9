"""A browser that must hear no complaint and make no request, and a model with awkward names."""

import shutil

import pytest

import eoopn
from tests.render.pages.awkward import MODEL


@pytest.fixture(scope="package")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("there is no chromium on PATH")
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=program)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails on any console message, error, dialog or request for anything else."""
    page = browser.new_page(viewport={"width": 1360, "height": 800}, offline=True)
    opened, requested, complaints = [], [], []
    page.on("request", lambda request: requested.append(request.url))
    for event in ("console", "pageerror"):
        page.on(event, lambda what: complaints.append(str(what)))
    page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))

    def open_file(path):
        opened.append(path.as_uri())
        page.goto(opened[-1])
        return page

    yield open_file
    page.close()
    assert (complaints, requested) == ([], opened)


@pytest.fixture(scope="package")
def awkward_result():
    return eoopn.simulate(MODEL, runs=2000, seed=1, workers=1)
