"""Timing as the attributes of TAPAAL give it, with the meaning that its statistical model checker gives them.

Tokens have no ages here, so intervals, invariants and transport arcs are refused before this. Without those,
it cannot matter which token a `firingMode` takes.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from eoopn.errors import suggest
from eoopn.formats.nets.labels import LabelNumbers, flag
from eoopn.formats.nets.plain import UNTIMED, PlainNet, PlainTransition
from eoopn.formats.safe_xml import Element, attribute, children, error, origin, single, tag
from eoopn.laws import Exponential, Fixed, Gamma, Law, Lognormal, Normal, Uniform

_LAWS: dict[str, tuple[type[Law], tuple[str, ...]]] = {
    "constant": (Fixed, ("value",)),
    "exponential": (Exponential, ("rate",)),
    "uniform": (Uniform, ("a", "b")),
    "normal": (Normal, ("mean", "stddev")),
    "gamma": (Gamma, ("shape", "scale")),
    "erlang": (Gamma, ("shape", "scale")),
    "log normal": (Lognormal, ("logMean", "logStddev")),
}
_PARAMETERS = (*dict.fromkeys(name for _, names in _LAWS.values() for name in names), "c", "p")
ATTRIBUTES = ("distribution", "urgent", "firingMode", *(name for name in _PARAMETERS if name != "rate"))
"""Of a transition; those that no other tool writes."""
_FIRING_MODES = ("oldest", "youngest", "random")
_NORMAL_SPREAD = 6
"""So many standard deviations above 0, a normal law is negative once in 10⁹ draws."""


def _feature(element: Element, name: str) -> bool | None:
    """What the file's <feature> says."""
    found = single(children(element.getroottree().getroot(), "feature"), "<feature>")
    return None if found is None else flag(found, name)


def is_uncoloured(element: Element) -> bool:
    """Whether the file of an element says that its net has no colours."""
    return _feature(element, "isColored") is False


def check_dots(element: Element, name: str, count: int) -> None:
    """The high-level label `name`, if there is one, must repeat the `count` of plain tokens."""
    for term in children(element, name):
        constants = term.iter("{*}numberconstant")
        dots = sum(LabelNumbers().whole(each, "a count", attribute(each, "value")) for each in constants)
        if dots != count:
            raise error(term, f"<{name}> gives {dots} tokens, but the <{tag(element)}> {count}; remove one")


def read_timing(net: PlainNet, elements: Mapping[str, Element], numbers: LabelNumbers) -> None:
    """Time a net that has its arcs, from its transitions by id.

    If it is not stochastic, only urgent transitions are timed, and the others keep the rate 1.
    """
    stochastic = _feature(next(iter(elements.values())), "isStochastic") if elements else False
    if stochastic is None:
        stochastic = any(each.get("distribution") is not None for each in elements.values())
    priorities = set()
    for id, element in elements.items():
        transition = net.transitions[id]
        _check_attributes(element)
        priorities.add(numbers.real(element, "a priority", element.get("priority") or "0", signed=True))
        if len(priorities) > 1:
            raise error(element, "TAPAAL does not use the attribute 'priority'; give all the same one")
        if flag(element, "urgent"):
            transition.law = None
        elif stochastic:
            transition.law = _law(net, element, numbers)
        elif element.get("distribution", "constant") != "constant":
            cause = "The net is not marked as stochastic, so its distributions are not used, as in TAPAAL."
            net.notes.setdefault(cause, origin(element))
        _weigh(element, transition, numbers, stochastic)
    if stochastic:
        _check_ties(net, elements)
    elif all(each.law for each in net.transitions.values()):
        net.kind = UNTIMED
    elif any(each.law for each in net.transitions.values()):
        net.notes["The file gives no delays, so each transition that is not urgent fires at rate 1."] = None


def _check_attributes(element: Element) -> None:
    if (mode := element.get("firingMode", "oldest")).lower() not in _FIRING_MODES:
        raise error(element, f"the firingMode {mode[:60]!r} is unknown{suggest(mode, _FIRING_MODES)}")
    if flag(element, "infiniteServer"):
        raise error(element, "TAPAAL does not use the attribute 'infiniteServer'; set it to false")
    kind = element.get("distribution")
    if kind is not None and kind.lower() not in _LAWS:
        raise error(
            element, f"the distribution {kind[:60]!r} is not supported; choose from {', '.join(_LAWS)}"
        )
    for name in element.attrib:
        if name in _PARAMETERS and (kind is None or name not in _LAWS[kind.lower()][1]):
            owner = "a transition with no distribution" if kind is None else f"the distribution {kind!r}"
            raise error(element, f"the attribute {name!r} is not a parameter of {owner}")


def _law(net: PlainNet, element: Element, numbers: LabelNumbers) -> Law | None:
    """None for a delay of 0."""
    if (kind := element.get("distribution")) is None:
        cause = "A transition with no distribution has the constant delay 1, as in TAPAAL."
        net.notes.setdefault(cause, origin(element))
        return Fixed(1)
    make, names = _LAWS[kind.lower()]
    values = [numbers.real(element, repr(name), attribute(element, name), signed=True) for name in names]
    with origin(element).blamed(f"the distribution {kind!r}"):
        law = Fixed(values[0]) if make is Uniform and values[0] == values[1] else make(*values)
    if isinstance(law, Normal) and law.mean < _NORMAL_SPREAD * law.sd:
        raise error(
            element,
            "TAPAAL turns the negative times of a normal distribution into 0, which is not supported; "
            f"its mean must be at least {_NORMAL_SPREAD} times its stddev, or use gamma or log normal",
        )
    return None if law == Fixed(0) else law


def _weigh(element: Element, transition: PlainTransition, numbers: LabelNumbers, stochastic: bool) -> None:
    """Weights choose among firings that are due together. Infinity goes before all others, and 0 after."""
    text = element.get("weight", "1").strip()
    weight = math.inf if text.lower() in ("inf", "infinity", "∞") else numbers.real(element, "a weight", text)
    if transition.law is None:
        transition.priority = 0 if not weight else 2 if weight == math.inf else 1
        transition.weight = weight if transition.priority == 1 else 1.0
    elif weight != 1 and not stochastic and _feature(element, "isStochastic") is None:
        raise error(element, "the attribute 'weight' needs a transition that is urgent or has a distribution")


def _check_ties(net: PlainNet, elements: Mapping[str, Element]) -> None:
    """Constant delays that end together fire here in a fixed order, which must then make no difference."""
    laws = {id: each.law for id, each in net.transitions.items()}
    constant = [id for id, law in laws.items() if isinstance(law, Fixed)]
    for one, other in net.rivals() if len(constant) > 1 else ():
        if isinstance(laws[one], Fixed | None) and not isinstance(laws[other], Exponential):
            raise error(
                elements[one],
                f"the constant delays {constant[0]!r} and {constant[1]!r} may end together, and {one!r} may "
                f"disable {other!r}; TAPAAL settles such ties by weight, which is not supported",
            )
