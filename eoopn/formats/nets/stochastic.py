"""Laws as the "StochasticPetriNet" extension of PNML gives them, with parameters as in PM4Py."""

from __future__ import annotations

import math
from dataclasses import astuple

from eoopn.errors import ModelError, suggest
from eoopn.formats.nets.labels import Numbers, Remarks, children
from eoopn.formats.nets.plain import PlainTransition
from eoopn.formats.safe_xml import Element, error
from eoopn.laws import Exponential, Fixed, Gamma, Law, Lognormal, Normal, Uniform, Weibull

TOOL = "StochasticPetriNet"
LAWS: dict[str, type[Law]] = {
    "EXPONENTIAL": Exponential,
    "DETERMINISTIC": Fixed,
    "UNIFORM": Uniform,
    "NORMAL": Normal,
    "LOGNORMAL": Lognormal,
    "GAMMA": Gamma,
    "WEIBULL": Weibull,
}


def read_timing(element: Element, transition: PlainTransition, numbers: Numbers, remarks: Remarks) -> None:
    """Fill in a transition from its <toolspecific> element."""
    given = {each.get("key"): (each.text or "").strip() for each in children(element, "property")}
    kind = given.get("distributionType", "").upper()
    transition.priority = numbers.real(element, "a priority", given.get("priority") or "0", signed=True)
    if kind == "IMMEDIATE":
        transition.law = None
        transition.weight = numbers.positive(element, "a weight", given.get("weight") or "1")
        return
    if kind not in LAWS:
        raise error(element, f"the distribution {kind!r} is not supported{suggest(kind, LAWS)}")
    if numbers.real(element, "a weight", given.get("weight") or "1") != 1:
        remarks.once(element, "timed transitions race, so their weights are not used")
    texts = given.get("distributionParameters", "").split(";")
    values = [numbers.real(element, f"a parameter of {kind}", text, signed=True) for text in texts]
    try:
        transition.law = _law(kind, values)
    except ModelError as problem:
        raise error(element, f"{kind}: {problem}") from None
    except TypeError:
        raise error(element, f"{kind} cannot have the parameters {';'.join(texts)}") from None


def _law(kind: str, values: list[float]) -> Law:
    """PM4Py gives the arguments of scipy.stats: a start and a width, or a shape, a shift and a scale."""
    match kind, values:
        case "UNIFORM", [start, width]:
            return Uniform(start, start + width) if width else Fixed(start)
        case "GAMMA", [shape, 0, scale]:
            return Gamma(shape, scale)
        case "LOGNORMAL", [sigma, 0, scale] if scale > 0:
            return Lognormal(math.log(scale), sigma)
    return LAWS[kind](*values)


def properties(transition: PlainTransition) -> dict[str, str]:
    """What `read_timing` reads."""
    law = transition.law
    common = {
        "priority": f"{transition.priority:.0f}",
        "invisible": "false",
        "weight": repr(transition.weight),
    }
    if law is None:
        return {"distributionType": "IMMEDIATE", **common}
    values: tuple[float, ...]
    match law:
        case Uniform(low, high):
            values = (low, high - low)
        case Gamma(shape, scale):
            values = (shape, 0.0, scale)
        case Lognormal(mu, sigma):
            values = (sigma, 0.0, math.exp(mu))
        case _:
            values = astuple(law)  # type: ignore[call-overload]
    kind = next(name for name, each in LAWS.items() if type(law) is each)
    return {"distributionType": kind, "distributionParameters": ";".join(map(repr, values)), **common}
