import pytest

from eoopn import Model


@pytest.fixture
def model_of():
    """Makes a model in hours of one component, `a`, with these keys."""

    def make(component, phase=(), **top):
        phases = [{"name": "go", "duration": 100, "works": "a", **dict(phase)}]
        return Model(**{"time_unit": "h", "components": {"a": component}, "phases": phases, **top})

    return make
