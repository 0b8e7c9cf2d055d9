"""Other people's trees, read in place. benchmarks/public_trees.py also runs the large ones."""

import pytest

from benchmarks.public_trees import answers
from eoopn.exact import solve
from tests.support import PUBLIC, needs_public

LARGE = ("Aralia", "CEA9601")
QUICK = [each for each in answers(PUBLIC) if not each.files.startswith(LARGE)] if PUBLIC.is_dir() else []


@needs_public
@pytest.mark.parametrize("answer", QUICK, ids=str)
def test_a_public_tree_gives_its_answer(answer):
    found = solve(answer.model(), over_time=False).unreliability.value
    assert found == pytest.approx(float(answer.value), abs=answer.tolerance(), rel=0)
