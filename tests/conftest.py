import pytest
from click.testing import CliRunner

from eoopn.cli import main


@pytest.fixture(params=["compiled", "reference"])
def engine(request):
    return request.param


@pytest.fixture
def cli():
    """Runs a command in this process. An exception that would be a traceback fails the test."""
    return lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
