"""What a transition's law, speed and chances may be, whether they are constants or a function gave them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

from eoopn.errors import NetError
from eoopn.laws import Chance, Exponential, Fixed, Law, as_law
from eoopn.laws.scipy_law import is_distribution
from eoopn.petri.transitions import Delay


def is_function(value: Any) -> bool:
    """Whether a value is worked out from the binding. Some laws can be called too, and are not."""
    return callable(value) and not (isinstance(value, Law | type) or is_distribution(value))


def checked_law(delay: Delay, given: Any) -> Law:
    """A law, or a fixed time as one."""
    law = Fixed(float(given)) if isinstance(given, Real) and 0 <= float(given) < math.inf else as_law(given)
    if law is None:
        mend = ""
        if isinstance(given, Chance):
            mend = "; a chance belongs to a Probability transition"
        elif given == math.inf:
            mend = "; eoopn.NEVER never runs out"
        elif isinstance(given, type | str):
            mend = "; write, for instance, law=eoopn.Exponential(0.01)"
        raise NetError(f"expected a law or a time, got {given!r}{mend}")
    if delay.servers != 1 and not isinstance(law, Exponential):
        raise NetError("several servers need an exponential law; give each token its own id instead")
    return law


def checked_speed(given: Any) -> float:
    """How fast a clock ages."""
    if not (isinstance(given, Real) and 0 <= float(given) < math.inf):
        raise NetError(f"a clock's speed is a number, 0 or more; got {given!r}")
    return float(given)


def checked_chances(given: Sequence[Any]) -> list[float]:
    """The chances of a transition's branches. One that is None gets what the others leave."""
    if not all(each is None or (isinstance(each, Real) and 0 <= float(each) <= 1) for each in given):
        raise NetError(f"chances lie from 0 to 1, got {given}")
    if (open_ones := sum(each is None for each in given)) > 1:
        raise NetError(f"only one branch can have the chance that is left, got {given}")
    left = 1 - math.fsum(each or 0 for each in given)
    if left < -1e-9 or (left > 1e-9 and not open_ones):
        mend = f"; add Branch(None, …) for the other {left:.6g}" if left > 0 else ""
        raise NetError(f"the chances of its branches must add up to 1, got {given}{mend}")
    return [left if each is None else float(each) for each in given]
