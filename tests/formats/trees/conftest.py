import pytest

import eoopn
from tests.openpsa_text import document


@pytest.fixture
def tree(write):
    """Loads Open-PSA definitions, one to a line from line 2."""
    return lambda *definitions, **options: eoopn.load(write("t.xml", document(*definitions)), **options)
