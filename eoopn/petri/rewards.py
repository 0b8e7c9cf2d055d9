"""The measures of a net file: `{mean: X}`, `{reached: C}` and the others."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from eoopn.errors import ModelError
from eoopn.expressions.terms import Term
from eoopn.petri.formulas import NetScope, NodePaths
from eoopn.petri.inscriptions import marking_term
from eoopn.reading.values import Value

MEASURE_KINDS = ("mean", "total", "at_end", "reached", "firings", "time_to")


@dataclass(frozen=True)
class Reward:
    """A measure with its names looked up: a `term` over the marking or, for firings, some transitions."""

    kind: str
    text: str
    """What is measured, as it was written."""
    term: Term = 0.0
    nodes: tuple[int, ...] = ()
    file: str | None = field(default=None, compare=False, repr=False)
    line: int | None = field(default=None, compare=False, repr=False)


def measure_kind(data: Any) -> tuple[str, Value]:
    """The one key of a measure, and its value."""
    if not isinstance(data, Mapping) or len(given := Value(data).keys(MEASURE_KINDS)) != 1:
        raise ModelError(f"a measure has one of the keys {', '.join(MEASURE_KINDS)}, as in {{mean: up}}")
    return next(iter(given.items()))


def read_reward(name: str, data: Any, scope: NetScope, transitions: NodePaths) -> Reward:
    """A measure of the subnet that has this scope."""
    kind, value = measure_kind(data)
    if kind == "firings":
        with value.blamed():
            return Reward(kind, value.name(), nodes=tuple(transitions.find(scope.prefix, value.name())))
    term = marking_term(Value(value.data, value.path, scope), f"measure {name!r}, ")
    return Reward(kind, str(value.data), term)
