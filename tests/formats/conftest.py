import pytest


@pytest.fixture
def write(tmp_path):
    """Saves text or bytes under a name, and returns the path."""

    def save(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def refused(cli):
    """Checks that a command ends as bad input must, and returns its message."""

    def check(*arguments):
        printed = cli(*arguments)
        assert (printed.exit_code, printed.stdout) == (2, "")
        assert printed.stderr.count("error: ") == 1
        return printed.stderr

    return check
