"""The values of Open-PSA expressions, and the failure laws that they stand for."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any, NamedTuple

from eoopn.errors import ModelError, listed, suggest
from eoopn.formats.safe_xml import Element, attribute, error, origin, tag, warn
from eoopn.formats.trees.openpsa.document import Definition, Document, boolean, content, only
from eoopn.formats.trees.openpsa.functions import FUNCTIONS, deviate_law
from eoopn.formats.trees.tree import Tree
from eoopn.model.values import Value

MAX_DEPTH = 150
_FORMS = ("float", "int", "bool", "parameter", "system-mission-time", "ite", "switch", "histogram")
_HOURLY = ("bool", "int", "float", "hours", "hours-1", "demands")


class Quantity(NamedTuple):
    """An expression's value, and whether it depends on the mission time."""

    value: float
    timed: bool = False


class _Use(NamedTuple):
    """A place in a law where a parameter or a deviate stands by itself, so that it can keep a name."""

    law: dict[str, Any]
    key: str
    name: str
    parameter: Definition | None
    body: Element
    scope: str


class Expressions:
    """Evaluates each parameter once, with deviates at their mean."""

    def __init__(self, document: Document, tree: Tree, settings: dict[Definition, float]) -> None:
        self.document, self.tree = document, tree
        self._set = set(settings)
        self._values = {parameter: Quantity(value) for parameter, value in settings.items()}
        self._open: list[Definition] = []
        self._calculated_with: set[Definition] = set()
        self._uses: list[_Use] = []
        self._deviates: dict[Element, None] = {}
        self._warned: set[Element] = set()
        self._depth = 0

    def evaluate(self, element: Element, scope: str) -> Quantity:
        """The value of an expression."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise error(element, f"expressions and parameters nest deeper than the limit of {MAX_DEPTH}")
        try:
            found = self._evaluate(element, scope)
        except ModelError:
            raise
        except (ArithmeticError, ValueError) as problem:
            raise error(element, f"<{tag(element)}> has no value: {problem}") from None
        if not math.isfinite(found.value):
            raise error(element, f"<{tag(element)}> is not a finite number")
        self._depth -= 1
        return found

    def probability(self, element: Element, scope: str) -> Quantity:
        """The value of an expression that must be from 0 to 1."""
        return _share(self.evaluate(element, scope), element)

    def law_in_time(self, element: Element, scope: str, event: str) -> dict[str, Any] | None:
        """The exponential or Weibull law that an expression is, if it is one."""
        element, scope = self._followed(element, scope)
        kind, arguments = tag(element), content(element)
        shapes: dict[tuple[str, int], tuple[str | None, ...]] = {
            ("exponential", 2): ("rate",),
            ("exponential", 4): (None, "rate", None),
            ("GLM", 4): (None, "rate", None),
            ("Weibull", 4): ("scale", "shape", None),
        }  # None marks an argument that must be 0
        keys = shapes.get((kind, len(arguments)))
        if keys is None or tag(self._followed(arguments[-1], scope)[0]) != "system-mission-time":
            return None
        given = list(zip(keys, arguments, strict=False))
        if any(
            self._alone(each, scope).timed if key else any(self.evaluate(each, scope)) for key, each in given
        ):
            return None
        self._check_unit(arguments[-1])
        law: dict[str, Any] = {"type": "weibull"} if kind == "Weibull" else {}
        for key, argument in given:
            if key:
                self._enter(law, key, argument, scope, event)
        return law

    def chance(self, element: Element, scope: str, event: str) -> tuple[dict[str, Any], bool]:
        """An expression as a probability, and whether that holds for the mission time only."""
        found = _share(self._alone(element, scope), element)
        law = {"probability": found.value}
        if not found.timed:
            self._enter(law, "probability", element, scope, event)
        return law, found.timed

    def keep_parameters(self) -> None:
        """Name in the model each parameter that no calculation uses, for only those can be varied later."""
        taken = set(self.document.parameters)
        for use in self._uses:
            if use.parameter in self._calculated_with or use.name[0].isdigit() or use.name[0] in "+-.":
                continue
            spread = None
            if tag(use.body).endswith("-deviate") and use.parameter not in self._set:
                arguments = [self.evaluate(each, use.scope).value for each in content(use.body)]
                spread = deviate_law(tag(use.body), arguments)
            if use.parameter or (spread and use.name not in taken):
                self.tree.add("parameters", use.name, spread or use.law[use.key], origin(use.body))
                use.law[use.key] = use.name
                if spread:
                    self._deviates.pop(use.body, None)
        if self._deviates:
            kinds = listed(dict.fromkeys(map(tag, self._deviates)))
            warn(
                next(iter(self._deviates)),
                f"{kinds} is fixed at its mean here, even in a study of uncertainty",
            )

    def _enter(self, law: dict[str, Any], key: str, element: Element, scope: str, event: str) -> None:
        law[key] = self._alone(element, scope).value
        if tag(element) == "parameter":
            parameter = self._named(element, scope)
            body = only(parameter.element, "expression")
            self._uses.append(_Use(law, key, parameter.name, parameter, body, parameter.scope))
        elif tag(element).endswith("-deviate"):
            self._uses.append(_Use(law, key, f"{event}.{key}", None, element, scope))

    def _alone(self, element: Element, scope: str) -> Quantity:
        """As `evaluate`, but a parameter that is the whole expression does not count as calculated with."""
        if tag(element) == "parameter":
            return self._parameter(self._named(element, scope))
        return self.evaluate(element, scope)

    def _followed(self, element: Element, scope: str) -> tuple[Element, str]:
        """The expression at the end of a chain of parameters."""
        for _ in range(MAX_DEPTH):
            if tag(element) != "parameter" or (parameter := self._named(element, scope)) in self._set:
                break
            element, scope = only(parameter.element, "expression"), parameter.scope
        return element, scope

    def _named(self, element: Element, scope: str) -> Definition:
        name = attribute(element, "name")
        if (parameter := self.document.find(name, scope, parameter=True)) is None:
            raise error(element, f"unknown parameter {name!r}{suggest(name, self.document.parameters)}")
        if element.get("unit", unit := parameter.element.get("unit")) != unit and unit:
            raise error(element, f"{name!r} is defined in {unit}, but used in {element.get('unit')}")
        self._check_unit(parameter.element if unit else element)
        return parameter

    def _check_unit(self, element: Element) -> None:
        if (unit := element.attrib.get("unit", "float")) not in _HOURLY and element not in self._warned:
            self._warned.add(element)
            warn(element, f"the unit {unit!r} is not converted: the number is used as it stands")

    def _parameter(self, parameter: Definition) -> Quantity:
        if parameter in self._open:
            cycle = [each.name for each in (*self._open[self._open.index(parameter) :], parameter)]
            raise error(parameter.element, f"these parameters form a cycle: {' -> '.join(cycle)}")
        if parameter not in self._values:
            self._open.append(parameter)
            self._values[parameter] = self.evaluate(only(parameter.element, "expression"), parameter.scope)
            self._open.pop()
        return self._values[parameter]

    def _evaluate(self, element: Element, scope: str) -> Quantity:
        kind, arguments = tag(element), content(element)
        if kind in ("float", "int"):
            return Quantity(_number(element))
        if kind == "bool":
            return Quantity(float(boolean(element)))
        if kind == "system-mission-time":
            self._check_unit(element)
            return Quantity(self.tree.mission_time(origin(element)), timed=True)
        if kind == "parameter":
            self._calculated_with.add(parameter := self._named(element, scope))
            return self._parameter(parameter)
        if kind in ("ite", "switch"):
            return self._choice(element, scope)
        if kind.endswith(("-deviate", "histogram")):
            self._deviates[element] = None
        if kind == "histogram":
            return self._histogram(element, scope)
        if kind in ("extern-function", "test-initiating-event", "test-functional-event"):
            raise error(element, f"<{kind}> is not supported; put its value in its place")
        if kind not in FUNCTIONS:
            raise error(element, f"unknown expression <{kind}>{suggest(kind, [*_FORMS, *FUNCTIONS])}")
        function, counts = FUNCTIONS[kind]
        if len(arguments) not in counts:
            raise error(element, f"<{kind}> cannot take {len(arguments)} arguments")
        found = [self.evaluate(each, scope) for each in arguments]
        return Quantity(float(function(*(each.value for each in found))), any(each.timed for each in found))

    def _choice(self, element: Element, scope: str) -> Quantity:
        arguments = content(element)
        if not arguments or (tag(element) == "ite" and len(arguments) != 3):
            raise error(element, f"<{tag(element)}> cannot take {len(arguments)} arguments")
        cases = [arguments[:2]] if tag(element) == "ite" else [_pair(each, "case") for each in arguments[:-1]]
        chosen, timed = arguments[-1], False
        for condition, outcome in cases:
            holds = self.evaluate(condition, scope)
            timed |= holds.timed
            if holds.value:
                chosen = outcome
                break
        found = self.evaluate(chosen, scope)
        return Quantity(found.value, timed or found.timed)

    def _histogram(self, element: Element, scope: str) -> Quantity:
        if len(arguments := content(element)) < 2:
            raise error(element, "<histogram> needs a lower bound and at least one <bin>")
        bins = [_pair(each, "bin") for each in arguments[1:]]
        bounds = [self.evaluate(each, scope) for each in (arguments[0], *(pair[0] for pair in bins))]
        heights = [self.evaluate(pair[1], scope) for pair in bins]
        widths = [high.value - low.value for low, high in pairwise(bounds)]
        if min(widths) <= 0:
            raise error(element, "the bounds of a histogram must rise")
        mean = sum(width * height.value for width, height in zip(widths, heights, strict=True)) / sum(widths)
        warn(element, f"the histogram's mean is {mean:g} by the standard; SCRAM reads its bins as weights")
        return Quantity(mean, any(each.timed for each in (*bounds, *heights)))


def _number(element: Element) -> float:
    try:
        number = Value(attribute(element, "value")).number(signed=True)
    except ModelError as problem:
        raise error(element, problem.cause) from None
    if tag(element) == "int" and number != int(number):
        raise error(element, f"<int> must be a whole number, got {number:g}")
    return number


def _pair(element: Element, kind: str) -> list[Element]:
    if tag(element) != kind or len(content(element)) != 2:
        raise error(element, f"expected a <{kind}> of two expressions")
    return content(element)


def _share(found: Quantity, element: Element) -> Quantity:
    if not 0 <= found.value <= 1:
        raise error(element, f"a probability or factor must be from 0 to 1, got {found.value:g}")
    return found
