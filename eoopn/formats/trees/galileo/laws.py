"""The attributes of a Galileo basic event, as laws of the model file."""

from __future__ import annotations

import math
from typing import Any

from eoopn.errors import listed
from eoopn.formats.trees.galileo.syntax import GalileoElement

_FORMS = (("prob",), ("lambda",), ("lambda", "phases"), ("rate", "shape"), ("mean", "stddev"))


def failure_law(event: GalileoElement, speed: float = 1) -> dict[str, Any]:
    """The event's law when it ages at some speed. The Weibull `rate` is its scale, as in Storm."""
    given = event.numbers
    keys = {key for form in _FORMS for key in form if key in given}
    if keys not in map(set, _FORMS):
        has = " and ".join(f"{key}=" for key in sorted(keys)) or "no law"
        choices = "; ".join(" with ".join(form) for form in _FORMS)
        raise event.origin.error(f"{event.name!r} has {has}; give it one of: {choices}")
    restored = given.get("res", 0)
    if restored and ("lambda" not in given or given.get("phases", 1) > 1):
        raise event.origin.error(
            f"{event.name!r} has res={restored:g} (restoration), which is supported for a constant rate only"
        )
    if "prob" in given:
        return {"probability": given["prob"]}
    if "shape" in given:
        return {"type": "weibull", "shape": given["shape"], "scale": given["rate"] / speed}
    if "stddev" in given:
        return {"type": "lognormal", "mu": given["mean"] - math.log(speed), "sigma": given["stddev"]}
    if given.get("phases", 1) > 1 and given["lambda"]:
        return {"type": "gamma", "shape": given["phases"], "scale": 1 / given["lambda"] / speed}
    # As in DFTCalc, the share `res` of the failures is put right at once, and so never shows.
    return {"rate": given["lambda"] * (1 - restored) * speed}


def check_coverage(events: list[GalileoElement]) -> None:
    """Refuse imperfect coverage. `cov=0 res=0` on every event that has `cov=` only fills the fields."""
    having = [event for event in events if "cov" in event.numbers]
    if having and all(event.numbers["cov"] == 0 and event.numbers.get("res") == 0 for event in having):
        having[0].origin.warn(
            f"cov=0 res=0 is read as no coverage model, as in Storm and DFTCalc: "
            f"{listed(event.name for event in having)}"
        )
    elif imperfect := [event for event in having if event.numbers["cov"] != 1]:
        first = imperfect[0]
        raise first.origin.error(
            f"{first.name!r} has cov={first.numbers['cov']:g}, and imperfect coverage is not supported; "
            "split it into a covered event, and an uncovered one under an 'or' at the top"
        )
