"""What many tests share: the models with known answers, and the comparison with them."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
SCALE = ROOT / "tests" / "scale"
FAULTS = ROOT / "tests" / "faults"
WORKED = ROOT / "tests" / "worked"
PUBLIC = ROOT.parent / "shared" / "public"
EXPECTED = json.loads((CASES / "expected.json").read_text())
EXPECTED_SCALE = json.loads((SCALE / "expected.json").read_text())

needs_public = pytest.mark.skipif(not PUBLIC.is_dir(), reason="../shared/public is absent")


def assert_agrees(estimate, exact, *, other_stderr=0.0, sigmas=4.5):
    """Within so many standard errors. Where few events were seen, the interval gives the scale."""
    stderr = max(estimate.stderr, (estimate.high - estimate.low) / 3.92)
    allowed = sigmas * (stderr**2 + other_stderr**2) ** 0.5 + 1e-9 * abs(exact)
    assert abs(estimate.value - exact) <= allowed, f"{estimate} against {exact}"
