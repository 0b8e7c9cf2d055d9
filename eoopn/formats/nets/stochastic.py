"""Timing as the "StochasticPetriNet" extension of PNML gives it, in the dialects of ProM and of PM4Py.

Both tools write the same tags. ProM's parameters are those of Apache Commons Math, and PM4Py's mostly those
of scipy.stats.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import astuple
from typing import NamedTuple

from eoopn.errors import ModelError, suggest
from eoopn.formats.nets import policies
from eoopn.formats.nets.labels import LabelNumbers
from eoopn.formats.nets.plain import PlainNet, PlainTransition
from eoopn.formats.safe_xml import Element, attribute, error, origin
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
DIALECTS = {"prom": "ProM", "pm4py": "PM4Py"}
_SHARED = {"DETERMINISTIC": "time", "NORMAL": "mean;sd", "WEIBULL": "shape;scale"}
_PARAMETERS = {
    "prom": {"EXPONENTIAL": "mean", "UNIFORM": "low;high", "LOGNORMAL": "mu;sigma", "GAMMA": "shape;scale"},
    "pm4py": {
        "EXPONENTIAL": "rate",
        "UNIFORM": "start;width",
        "LOGNORMAL": "sigma;shift;scale",
        "GAMMA": "shape;shift;scale",
    },
}
_KEYS = ("distributionType", "distributionParameters", "priority", "weight", "invisible", "trainingData")
_UNITS = (
    "nanoseconds",
    "microseconds",
    "milliseconds",
    "seconds",
    "minutes",
    "hours",
    "days",
    "weeks",
    "years",
)
_NET_KEYS = {"timeUnit": (*_UNITS, "unspecified"), "executionPolicy": policies.POLICIES}


class _TimingProperties(NamedTuple):
    """The <toolspecific> element of a transition, and its properties."""

    element: Element
    given: dict[str, str]

    @property
    def kind(self) -> str:
        return self.given.get("distributionType", "").upper()

    @property
    def parameters(self) -> list[str]:
        return self.given.get("distributionParameters", "").split(";")


def read_timing(
    net: PlainNet,
    of_net: Sequence[Element],
    of_transitions: Mapping[str, Element],
    numbers: LabelNumbers,
    dialect: str | None,
    own: bool,
) -> None:
    """Time a net that has its arcs, from the extension's elements on the net and on transitions, by id.

    Without a `dialect`, the file's signs decide. An `own` file is one that eoopn wrote.
    """
    settings = _settings(of_net)
    blocks = {
        id: _TimingProperties(
            element, {key: _text(each) for key, each in _properties([element], _KEYS).items()}
        )
        for id, element in of_transitions.items()
    }
    first = [*of_net, *of_transitions.values()][0]
    signs = {dialect: "it was asked for"} if dialect else _signs(settings, blocks.values(), own)
    kinds = {block.kind for block in blocks.values()}
    dialect = _choose(net, first, signs, kinds, sure=bool(dialect or own))
    for id, block in blocks.items():
        _time(net.transitions[id], block, numbers, dialect)
    if "timeUnit" in settings and (unit := _text(settings["timeUnit"]).lower()) in _UNITS:
        net.notes[f"Times are in {unit}."] = None
    if "executionPolicy" in settings:
        policies.follow(net, _text(settings["executionPolicy"]).lower(), settings["executionPolicy"])
    elif dialect == "pm4py" and not own:
        policies.check_weights(net, of_transitions)
    if dialect == "prom" and not any(place.tokens for place in net.places.values()):
        filled = {arc.place for each in net.transitions.values() for arc in each.arcs if arc.kind == "put"}
        for id in (id for id in net.places if id not in filled):
            cause = f"no place has a token, where ProM would guess a marking; give {id!r} an <initialMarking>"
            raise error(first, cause)


def _text(element: Element) -> str:
    return str(element.text or "").strip()


def _properties(elements: Sequence[Element], keys: Collection[str]) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for each in (each for element in elements for each in element):
        if (key := attribute(each, "key")) not in keys:
            raise error(each, f"the property {key[:60]!r} is unknown here{suggest(key, keys)}")
        if found.setdefault(key, each) is not each:
            raise error(each, f"the property {key!r} is given twice")
    return found


def _settings(elements: Sequence[Element]) -> dict[str, Element]:
    settings = _properties(elements, _NET_KEYS)
    for key, each in settings.items():
        if (value := _text(each).lower()) not in _NET_KEYS[key]:
            raise error(each, f"the {key} {_text(each)[:60]!r} is unknown{suggest(value, _NET_KEYS[key])}")
    return settings


def _signs(settings: Collection[str], blocks: Collection[_TimingProperties], own: bool) -> dict[str, str]:
    """For each dialect, the first thing in the file that only its tool writes."""
    signs = [("prom", f"the net has the property {key}") for key in settings]
    signs += [("pm4py", "eoopn wrote the file")] if own else []
    for block in blocks:
        if "trainingData" in block.given:
            signs.append(("prom", "a transition has trainingData"))
        if block.element.get("version") == "0.1":
            signs.append(("prom", "the extension has the version 0.1"))
        if block.kind in ("LOGNORMAL", "GAMMA") and (count := len(block.parameters)) in (2, 3):
            signs.append(("prom" if count == 2 else "pm4py", f"{block.kind} has {count} parameters"))
    return dict(reversed(signs))


def _choose(net: PlainNet, first: Element, signs: dict[str, str], kinds: set[str], sure: bool) -> str:
    """The dialect that the `signs` point to. A note in the net says how it reads these `kinds` of law."""
    if len(signs) > 1:
        raise error(
            first,
            f"the timing may be ProM's, as {signs['prom']}, or PM4Py's, as {signs['pm4py']}; "
            "choose with --dialect prom or --dialect pm4py (dialect= in Python)",
        )
    ((dialect, reason),) = (signs or {"pm4py": "the net has no timeUnit or executionPolicy"}).items()
    other = next(each for each in DIALECTS if each != dialect)
    readings = [
        f"{kind} is read as {'' if ';' in parameters else 'a '}{parameters}"
        for kind, parameters in _PARAMETERS[dialect].items()
        if kind in kinds
    ]
    note = f"The timing is in {DIALECTS[dialect]}'s dialect, as {reason}"
    note += f": {', '.join(readings)}." if readings else "."
    if guessed := bool(readings) and not sure:
        note += f" If {DIALECTS[other]} wrote the file, use --dialect {other} (dialect= in Python)."
    net.notes[note] = origin(first) if guessed else None
    return dialect


def _time(transition: PlainTransition, block: _TimingProperties, numbers: LabelNumbers, dialect: str) -> None:
    element, given, kind = block.element, block.given, block.kind
    if given.get("invisible", "").lower() not in ("true", "false", ""):
        raise error(
            element, f"the property 'invisible' must be true or false, got {given['invisible']!r:.60}"
        )
    transition.priority = numbers.real(element, "a priority", given.get("priority") or "0", signed=True)
    weight = numbers.positive if kind == "IMMEDIATE" else numbers.real
    transition.weight = weight(element, "a weight", given.get("weight") or "1")
    if kind == "IMMEDIATE":
        if block.parameters not in ([""], ["0"], ["0.0"], ["UNDEFINED"]):
            raise error(
                element, f"IMMEDIATE takes no distributionParameters, got {block.parameters[0]!r:.60}"
            )
        transition.law = None
        return
    if kind not in LAWS:
        raise error(
            element, f"the distribution {kind[:60]!r} is not supported; choose from {', '.join(LAWS)}"
        )
    names = (_SHARED | _PARAMETERS[dialect])[kind]
    if len(block.parameters) != len(names.split(";")):
        written = ";".join(block.parameters)
        raise error(element, f"{kind} takes {names} in {DIALECTS[dialect]}'s dialect, got {written[:60]!r}")
    values = [numbers.real(element, f"a parameter of {kind}", text, signed=True) for text in block.parameters]
    with origin(element).blamed(f"{kind} ({names})"):
        transition.law = _law(kind, dict(zip(names.split(";"), values, strict=True)))


def _law(kind: str, given: dict[str, float]) -> Law:
    if given.pop("shift", 0):
        raise ModelError("a shift other than 0 is not supported; put a DETERMINISTIC transition before it")
    match kind, given:
        case ("EXPONENTIAL", {"mean": value}) | ("LOGNORMAL", {"scale": value}) if value <= 0:
            raise ModelError(f"the {list(given)[-1]} must be above 0, got {value:g}")
        case "EXPONENTIAL", {"mean": mean}:
            return Exponential(1 / mean)
        case "LOGNORMAL", {"sigma": sigma, "scale": scale}:
            return Lognormal(math.log(scale), sigma)
        case "UNIFORM", {"start": start, "width": width}:
            return _law(kind, {"low": start, "high": start + width})
        case "UNIFORM", {"low": low, "high": high} if low == high:
            return Fixed(low)
    return LAWS[kind](*given.values())


def properties(transition: PlainTransition) -> dict[str, str]:
    """A transition's properties, in PM4Py's dialect."""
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
