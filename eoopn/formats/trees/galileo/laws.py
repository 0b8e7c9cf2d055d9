"""The attributes of a Galileo basic event, as laws of the model file."""

from __future__ import annotations

import math
from typing import Any

from eoopn.errors import listed
from eoopn.formats.trees.galileo.syntax import Element

_FORMS = (("prob",), ("lambda",), ("lambda", "phases"), ("rate", "shape"), ("mean", "stddev"))


def failure_law(event: Element, speed: float = 1) -> dict[str, Any]:
    """The event's law when it ages at some speed. The Weibull `rate` is its scale, as in Storm."""
    given = event.numbers
    keys = {key for form in _FORMS for key in form if key in given}
    if keys not in map(set, _FORMS):
        has = " and ".join(f"{key}=" for key in sorted(keys)) or "no law"
        choices = "; ".join(" with ".join(form) for form in _FORMS)
        raise event.origin.error(f"{event.name!r} has {has}; give it one of: {choices}")
    if "prob" in given:
        return {"probability": given["prob"]}
    if "shape" in given:
        return {"type": "weibull", "shape": given["shape"], "scale": given["rate"] / speed}
    if "stddev" in given:
        return {"type": "lognormal", "mu": given["mean"] - math.log(speed), "sigma": given["stddev"]}
    if given.get("phases", 1) > 1 and given["lambda"]:
        return {"type": "gamma", "shape": given["phases"], "scale": 1 / given["lambda"] / speed}
    return {"rate": given["lambda"] * speed}


def warn_of_coverage(events: list[Element]) -> None:
    """One warning for each attribute that would change the result in the original Galileo."""
    for key, neutral, what in (("cov", 1, "coverage"), ("res", 0, "restoration")):
        if having := [event for event in events if event.numbers.get(key, neutral) != neutral]:
            names = listed(event.name for event in having)
            having[0].origin.warn(f"{key}= ({what}) is not applied, as in Storm: {names}")
