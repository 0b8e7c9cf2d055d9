"""Reading parameters, which may be worked out from one another in any order."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from eoopn.errors import ModelError
from eoopn.expressions.syntax import names_in, parse
from eoopn.laws import Law
from eoopn.reading.laws import is_law, read_uncertain
from eoopn.reading.values import Value


def read_parameters(section: Value) -> dict[str, Law]:
    """Put the parameters in the section's scope, and return the distributions of those that have one."""
    given, scope, uncertain = dict(section.items()), section.scope, {}
    for name in _in_order(given):
        value = given[name]
        if name[0].isdigit() or name[0] in "+-.":
            raise value.error("a parameter's name must not begin like a number")
        if is_law(value):
            uncertain[name], dimension = read_uncertain(value)
            number = replace(value, data=uncertain[name].expectation()).number(signed=True)
        else:
            number, dimension = value.quantity()
            if dimension is None and scope.time_unit and any(_named(value.data, given)):
                scope.likely_dimensions[name] = value.likely_dimension()
        scope.parameters[name], scope.dimensions[name] = number, dimension
    for name in given:  # back into the order in which they were written
        scope.parameters[name] = scope.parameters.pop(name)
    return {name: uncertain[name] for name in given if name in uncertain}


def _in_order(given: Mapping[str, Value]) -> list[str]:
    """Each after those that it is worked out from. Its own name in its value is that of an outer scope."""
    needs = {name: set(_named(value.data, given)) - {name} for name, value in given.items()}
    if not any(needs.values()):
        return list(given)
    try:
        return list(TopologicalSorter({name: sorted(each) for name, each in needs.items()}).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        raise given[circle[0]].error(f"it is worked out from itself: {' → '.join(circle)}") from None


def _named(data: Any, known: Collection[str]) -> Iterator[str]:
    if isinstance(data, Mapping):
        for key, each in data.items():
            yield from _named(each, known) if key != "type" else ()
    elif isinstance(data, str) and data.strip() in known:
        yield data.strip()
    elif isinstance(data, str):
        with suppress(ModelError):  # reading the value will say what is wrong with it
            yield from (each.text for each in names_in(parse(data)) if each.text in known)
