import textwrap

import pytest

import eoopn


@pytest.fixture
def net_of(tmp_path):
    """Loads some text as a net file, with other files beside it."""

    def load(text, name="x.net.yaml", parameters=None, **others):
        for each, content in {name: text, **{f"{k}.net.yaml": v for k, v in others.items()}}.items():
            (tmp_path / each).parent.mkdir(exist_ok=True)
            (tmp_path / each).write_text(textwrap.dedent(content).lstrip("\n"), "utf-8")
        return eoopn.load_net(tmp_path / name, parameters=parameters)

    return load
