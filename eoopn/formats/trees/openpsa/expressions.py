"""The values of Open-PSA expressions, and the failure laws that they stand for."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from eoopn.errors import ModelError, suggest
from eoopn.formats.safe_xml import Element, attribute, error, file_of, origin, tag, warn
from eoopn.formats.trees.openpsa import units
from eoopn.formats.trees.openpsa.document import Definition, Definitions, boolean, content, only, unit_of
from eoopn.formats.trees.openpsa.functions import FUNCTIONS, QUANTILES
from eoopn.formats.trees.openpsa.parameters import LawArgument
from eoopn.formats.trees.openpsa.quantity import Deviate, Quantity
from eoopn.formats.trees.tree import TreeDraft
from eoopn.reading.values import Value

MAX_DEPTH = 150
_LAWS: dict[tuple[str, int], tuple[str | None, ...]] = {
    ("exponential", 2): ("rate",),
    ("exponential", 4): (None, "rate", None),
    ("GLM", 4): (None, "rate", None),
    ("Weibull", 4): ("scale", "shape", None),
}
"""The key in a failure law of each argument before the time. None marks one that must be 0."""


class Expressions:
    """Evaluates each parameter once, with deviates at their mean."""

    def __init__(self, document: Definitions, tree: TreeDraft, settings: dict[Definition, Quantity]) -> None:
        self.document, self.tree = document, tree
        self.uses: list[LawArgument] = []
        self.calculated_with: set[Definition] = set()
        self._set = set(settings)
        self._values = dict(settings)
        self._open: list[Definition] = []
        self._warned: set[str] = set()
        self._depth = 0

    def evaluate(self, element: Element, scope: str) -> Quantity:
        """The value of an expression."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise error(element, f"expressions and parameters nest deeper than the limit of {MAX_DEPTH}")
        with _blamed(element):
            found = self._evaluate(element, scope)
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
        keys = _LAWS.get((kind, len(arguments)))
        if keys is None or tag(time := self._followed(arguments[-1], scope)[0]) != "system-mission-time":
            return None
        given = list(zip(keys, arguments, strict=False))
        written = [(self._alone if key else self.evaluate)(each, scope) for key, each in given]
        zeros = [each for key, each in zip(keys, written, strict=True) if not key]
        if any(each.timed for each in written) or any(each.value or each.term for each in zeros):
            return None
        with _blamed(element):  # the law needs no time, so any stands for it
            hourly = units.built_in_arguments(kind, [*written, units.mission_time(1, self._unit(time))])
        law: dict[str, Any] = {"type": "weibull"} if kind == "Weibull" else {}
        for (key, argument), before, found in zip(given, written, hourly, strict=False):
            if key:
                self._enter(
                    LawArgument(law, key, event, found, argument), scope, converted=found is not before
                )
        return law

    def chance(self, element: Element, scope: str, event: str) -> tuple[dict[str, Any], bool]:
        """An expression as a probability, and whether that holds for the mission time only."""
        found = _share(self._alone(element, scope), element)
        law: dict[str, Any] = {}
        self._enter(LawArgument(law, "probability", event, found, element), scope, converted=found.timed)
        return law, found.timed

    def _enter(self, use: LawArgument, scope: str, converted: bool) -> None:
        """Put a number in a law. If it is `converted`, to hours or to a time, its parameter is not kept."""
        use.law[use.key] = use.quantity.value
        parameter = self._named(use.element, scope) if tag(use.element) == "parameter" else None
        if parameter and converted:
            self.calculated_with.add(parameter)
        self.uses.append(use._replace(parameter=parameter))

    def _alone(self, element: Element, scope: str) -> Quantity:
        """As `evaluate`, but a parameter that is the whole expression does not count as calculated with."""
        if tag(element) != "parameter":
            return self.evaluate(element, scope)
        found = self._parameter(self._named(element, scope))
        with _blamed(element):
            return units.declared(found, unit_of(element))

    def _followed(self, element: Element, scope: str) -> tuple[Element, str]:
        """The expression at the end of a chain of parameters, as far as no unit needs converting."""
        for _ in range(MAX_DEPTH):
            if tag(element) != "parameter" or (parameter := self._named(element, scope)) in self._set:
                break
            if unit_of(parameter.element) in units.CONVERTED:
                break
            element, scope = only(parameter.element, "expression"), parameter.scope
        return element, scope

    def _named(self, element: Element, scope: str) -> Definition:
        name = attribute(element, "name")
        if (parameter := self.document.find(name, scope, parameter=True)) is None:
            raise error(element, f"unknown parameter {name!r}{suggest(name, self.document.parameters)}")
        defined, used = self._unit(parameter.element), unit_of(element)
        if used not in ("", defined) and (defined or used in units.CONVERTED):
            how = f"in {defined}" if defined else "without a unit"
            raise error(element, f"{name!r} is defined {how}, but used in {used}; give both the same unit")
        return parameter

    def _unit(self, element: Element) -> str:
        if (unit := unit_of(element)) in units.CONVERTED and unit not in self._warned:
            self._warned.add(unit)
            warn(
                element,
                f"the unit {unit!r} is converted, and a mission time without a unit is in hours; "
                "SCRAM takes the numbers as they stand",
            )
        return unit

    def _parameter(self, parameter: Definition) -> Quantity:
        if parameter in self._open:
            cycle = [each.name for each in (*self._open[self._open.index(parameter) :], parameter)]
            raise error(parameter.element, f"these parameters form a cycle: {' -> '.join(cycle)}")
        if parameter not in self._values:
            self._open.append(parameter)
            found = self.evaluate(only(parameter.element, "expression"), parameter.scope)
            with _blamed(parameter.element):
                self._values[parameter] = units.declared(found, unit_of(parameter.element))
            self._open.pop()
        return self._values[parameter]

    def _evaluate(self, element: Element, scope: str) -> Quantity:
        kind, arguments = tag(element), content(element)
        if kind in ("float", "int"):
            return Quantity(_number(element))
        if kind == "bool":
            return Quantity(float(boolean(element)))
        if kind == "system-mission-time":
            return units.mission_time(self.tree.mission_time(origin(element)), self._unit(element))
        if kind == "parameter":
            self.calculated_with.add(self._named(element, scope))
            return self._alone(element, scope)
        if kind == "switch" and arguments:
            return self._choice([_pair(each, "case") for each in arguments[:-1]], arguments[-1], scope)
        if kind in ("case", "bin"):
            raise error(element, f"this <{kind}> stands where an expression belongs")
        if kind not in (*FUNCTIONS, "switch"):
            raise error(element, f"<{kind}> is not supported; put its value in its place")
        if kind == "histogram":
            arguments = [*arguments[:1], *(part for each in arguments[1:] for part in _pair(each, "bin"))]
        if kind == "switch" or len(arguments) not in FUNCTIONS[kind][1]:
            raise error(element, f"<{kind}> cannot take {len(arguments)} arguments")
        if kind == "ite":
            return self._choice([arguments[:2]], arguments[2], scope)
        given = [self.evaluate(each, scope) for each in arguments]
        found = units.apply(kind, given)
        if kind == "histogram":
            mean = f"{found.value:g}"
            warn(element, f"the histogram's mean is {mean} by the standard; SCRAM reads its bins as weights")
        if found.term and kind in QUANTILES:
            return replace(found, term=replace(found.term, deviate=_deviate(element, given)))
        return found

    def _choice(self, cases: Sequence[list[Element]], otherwise: Element, scope: str) -> Quantity:
        """An outcome is evaluated only if some draw of the deviates might choose it."""
        chosen, timed, open_cases = otherwise, False, []
        for condition, outcome in cases:
            holds = units.hourly(self.evaluate(condition, scope), "number")
            timed |= holds.timed
            if holds.term:
                open_cases.append((holds, self.evaluate(outcome, scope)))
            elif holds.value:
                chosen = outcome
                break
        found = self.evaluate(chosen, scope)
        for holds, value in reversed(open_cases):
            found = units.apply("ite", [holds, value, found])
        return replace(found, timed=timed or found.timed)


@contextmanager
def _blamed(element: Element) -> Iterator[None]:
    try:
        yield
    except ModelError:
        raise
    except (ArithmeticError, ValueError) as problem:
        raise error(element, f"<{tag(element)}> has no value: {problem}") from None


def _deviate(element: Element, arguments: Sequence[Quantity]) -> Deviate:
    """It goes by the name of its parameter or event, and also by its kind if it is not the whole of that."""
    owner = next(each for each in element.iterancestors() if tag(each).startswith("define-"))
    kind, name = tag(element).removesuffix("-deviate"), attribute(owner, "name")
    return Deviate(
        address=f"{Path(file_of(element)).resolve()}:{element.getroottree().getpath(element)}",
        name=name if element.getparent() is owner else f"{name}.{kind}",
        law=f"{tag(element)}({', '.join(f'{each.value:g}' for each in arguments)})",
        origin=origin(element),
    )


def _number(element: Element) -> float:
    with origin(element).blamed():
        number = Value(attribute(element, "value")).number(signed=True)
    if tag(element) == "int" and number != int(number):
        raise error(element, f"<int> must be a whole number, got {number:g}")
    return number


def _pair(element: Element, kind: str) -> list[Element]:
    if tag(element) != kind or len(content(element)) != 2:
        raise error(element, f"expected a <{kind}> of two expressions")
    return content(element)


def _share(found: Quantity, element: Element) -> Quantity:
    with _blamed(element):
        units.hourly(found, "number")
    if not 0 <= found.value <= 1:
        raise error(element, f"a probability or factor must be from 0 to 1, got {found.value:g}")
    return found
