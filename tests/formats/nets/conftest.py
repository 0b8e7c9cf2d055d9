import pytest

from eoopn.formats.nets import load_net


@pytest.fixture
def load(tmp_path):
    """Reads the parts of a net, or a `whole` file."""

    def load(*parts, whole=False, **options):
        path = tmp_path / "net.pnml"
        path.write_text(
            "".join(parts) if whole else f"<pnml><net>\n{''.join(parts)}</net></pnml>", encoding="utf-8"
        )
        return load_net(path, **options)

    return load
