"""The value of an Open-PSA expression, and how it would change with other draws of the deviates in it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

from eoopn.errors import ModelError, Unsupported, warn
from eoopn.formats.draft import Origin
from eoopn.formats.trees.openpsa.functions import FUNCTIONS, QUANTILES, drawn
from eoopn.laws import Law
from eoopn.model.graphs import reach


@dataclass(frozen=True)
class Deviate:
    """A deviate in a file. It has one draw wherever it is used, even by two trees that share the file."""

    address: str
    name: str = field(compare=False)
    law: str = field(compare=False)
    origin: Origin = field(compare=False)


@dataclass(frozen=True, eq=False, repr=False)
class Term:
    """A deviate, or a function in `FUNCTIONS` that has one beneath it."""

    kind: str
    arguments: tuple[Term | float, ...]
    deviate: Deviate | None = None

    def inputs(self) -> list[Term]:
        """The arguments that are not constant."""
        return [each for each in self.arguments if isinstance(each, Term)]


@dataclass(frozen=True)
class Quantity:
    """An expression's value, with deviates at their mean."""

    value: float
    timed: bool = False
    """Whether it depends on the mission time."""
    term: Term | None = None
    """How it depends on deviates, if it does."""
    unit: str = ""
    unclear: str = ""
    """A unit that needs converting, and went into arithmetic which may have done so."""

    def __add__(self, other: Quantity) -> Quantity:
        return calculate("add", self, other)

    def __sub__(self, other: Quantity) -> Quantity:
        return calculate("sub", self, other)

    def __mul__(self, other: Quantity | float) -> Quantity:
        return calculate("mul", self, other if isinstance(other, Quantity) else Quantity(other))

    def __truediv__(self, other: Quantity | float) -> Quantity:
        return calculate("div", self, other if isinstance(other, Quantity) else Quantity(other))


def calculate(kind: str, *arguments: Quantity) -> Quantity:
    """A function of `FUNCTIONS`, without regard to units."""
    value = float(FUNCTIONS[kind][0](*(each.value for each in arguments)))
    varies = kind in QUANTILES or any(each.term for each in arguments)
    term = Term(kind, tuple(each.term or each.value for each in arguments)) if varies else None
    return Quantity(value, any(each.timed for each in arguments), term)


@dataclass(frozen=True, eq=False)
class Calculated(Law):
    """An uncertain parameter that no law of the model file can express: a function of a tree's deviates.

    Several may share a deviate, so one is drawn by `draw`, and has no quantiles of its own.
    """

    value: float
    """Its value with every deviate at its mean."""
    term: Term = field(repr=False)
    kind = "calculated"

    @cached_property
    def _steps(self) -> list[Term]:
        graph = {term: term.inputs() for term in reach([self.term], Term.inputs)}
        return list(TopologicalSorter(graph).static_order())

    def __eq__(self, other: object) -> bool:
        """Two readings of a file give equal parameters, and one mean with another spread does not."""
        return isinstance(other, Calculated) and self._description() == other._description()

    def __hash__(self) -> int:
        return hash(self.value)

    def _description(self) -> list[object]:
        return [self.value, *(each.law for each in self.deviates())]

    def deviates(self) -> list[Deviate]:
        """Those that it depends on."""
        return [term.deviate for term in self._steps if term.deviate]

    def draw(self, levels: Mapping[Deviate, float]) -> tuple[float, dict[Deviate, float]]:
        """Its value, and its deviates' values, when each of them is at the quantile of some level."""
        values: dict[Term, float] = {}
        for term in self._steps:
            numbers = [values[each] if isinstance(each, Term) else each for each in term.arguments]
            try:
                values[term] = drawn(term.kind, numbers, levels[term.deviate] if term.deviate else None)
            except (ArithmeticError, ValueError) as problem:
                raise self._invalid(term, numbers, problem) from None
        return values[self.term], {term.deviate: values[term] for term in self._steps if term.deviate}

    def _invalid(self, term: Term, numbers: list[float], problem: Exception) -> ModelError:
        deviate = next(each.deviate for each in reach([term], Term.inputs) if each.deviate)
        return deviate.origin.error(
            f"a draw of {deviate.name!r} gives <{term.kind}> the arguments "
            f"{', '.join(f'{each:g}' for each in numbers)}: {problem}; use a deviate that stays in range"
        )

    def times_factor(self, factor: float) -> Calculated:
        """The same parameter in another unit."""
        return Calculated(self.value * factor, Term("mul", (self.term, factor)))

    def expectation(self) -> float:
        return self.value

    def cumulative_hazard(self, time: Any) -> Any:
        raise Unsupported(f"a parameter that is {self} can only be drawn, by a study of uncertainty")

    def inverse(self, hazard: Any) -> Any:
        return self.cumulative_hazard(hazard)

    def to_dict(self) -> Any:
        """No file can hold the calculation, so this is the value, with a warning."""
        warn_of_saving()
        return self.value

    def __str__(self) -> str:
        return f"calculated from {', '.join(each.name for each in self.deviates())}"


def warn_of_saving() -> None:
    """Say what a file loses of a `Calculated` parameter."""
    warn("what a tree calculates from deviates is saved at their means; study uncertainty on the tree itself")
