import pytest

import eoopn
from tests.formats.tables.samples import PHASE, TWO_PHASES


@pytest.fixture
def parts(write):
    """The system of a model whose components come from a table."""

    def load(table, model="time_unit: h\n", keys=""):
        write("parts.csv", table)
        tables = f"tables: {{components: {{file: parts.csv, {keys}}}}}\n"
        return eoopn.load(write("m.yaml", model + tables + PHASE)).system

    return load


@pytest.fixture
def means(parts):
    """The mean times of component a to failure and to repair, as far as a table gives them."""

    def load(table, **options):
        a = parts(table, **options).components["a"]
        found = [1 / law.rate for law in (a.failure, a.repair) if law != eoopn.NEVER]
        return pytest.approx(found, rel=1e-12)

    return load


@pytest.fixture
def by_phase(write):
    """The laws that a table gives each phase."""

    def load(table, keys="", kind="failure", model=TWO_PHASES):
        write("t.csv", table)
        path = write("m.yaml", f"time_unit: h\ntables: {{{kind}: {{file: t.csv, {keys}}}}}\n{model}")
        return [dict(getattr(phase, kind)) for phase in eoopn.load(path).system.phases]

    return load
