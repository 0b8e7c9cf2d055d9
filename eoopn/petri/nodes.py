"""A transition where it stands in a built net, with its arcs joined to numbered places."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from eoopn.errors import EoopnError, NetError
from eoopn.expressions.terms import Formula
from eoopn.petri.arcs import Binding, Input, Put
from eoopn.petri.formulas import places_in
from eoopn.petri.functions import BindingFunction
from eoopn.petri.transitions import By, Delay, Transition
from eoopn.reading.laws import VaryingLaw

A = TypeVar("A")


class Link(NamedTuple, Generic[A]):
    """An arc, and the number of its place."""

    arc: A
    place: int


@dataclass(eq=False, slots=True)
class Node:
    """A transition where it stands in the built net."""

    number: int
    path: str
    transition: Transition
    """With numbers or terms in place of its expressions."""
    written: Transition
    """As it was given."""
    inputs: list[Link[Input]] = field(default_factory=list)
    counted: list[Link[Input]] = field(default_factory=list)
    """The inputs whose counts are terms. They bind nothing, and are not among `inputs`."""
    votes: list[Link[Input]] = field(default_factory=list)
    clears: list[int] = field(default_factory=list)
    puts: list[Link[Put]] = field(default_factory=list)
    branches: list[list[Link[Put]]] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    """The numbers of the delay transitions whose clocks it restarts."""
    board: int | None = None
    """For a comparison transition, the broadcast place of its contest."""
    may_be_dead: bool = False
    """As its transition has it, unless it was given more arcs."""
    functions: dict[tuple[int, str], BindingFunction] | None = None
    """Those of the user's functions that have been called."""
    varies: bool = False
    """Whether it has `formulas`, or is a delay whose clock is kept as one of those that have."""
    terms: dict[Hashable, Any] | None = None
    """What `varying.terms_of` has worked out, by mode."""
    written_arcs: tuple[tuple[Any, Any], ...] = ()
    """Each arc that had an expression, with that arc as it was given."""
    file: str | None = None
    line: int | None = None

    @property
    def subnet(self) -> str:
        """The path of the subnet that it belongs to; empty at the top."""
        return self.path.rpartition("/")[0]

    @property
    def outputs(self) -> list[Link[Put]]:
        """Its own arcs to places, and those of all its branches."""
        return [*self.puts, *(link for branch in self.branches for link in branch)]

    def formulas(self) -> list[Formula]:
        """All its terms that read the marking or a bound token."""
        transition, outputs = self.transition, [arc for arc, _ in self.outputs]
        given = [transition.guard, transition.weight, *(branch.chance for branch in transition.branches)]
        given += (
            [transition.law, transition.speed, transition.servers] if isinstance(transition, Delay) else []
        )
        given += [arc.count for arc in outputs] + [arc.count for arc, _ in self.counted]
        given += [term for arc in outputs for term in (arc.set or {}).values()]
        return [formula for each in given for formula in _formulas(each)]

    def places_read(self) -> set[int]:
        """The places whose tokens have a say in whether or how it fires."""
        places = {place for _, place in (*self.inputs, *self.votes, *self.counted)}
        places |= set() if self.board is None else {self.board}
        return places.union(*map(places_in, self.formulas() if self.varies else ()))

    def function(self, given: Callable[[Binding], Any], role: str) -> BindingFunction:
        """One of its functions, with what is known of it so far."""
        if self.functions is None:
            self.functions = {}
        if (key := (id(given), role)) not in self.functions:
            self.functions[key] = BindingFunction(given, role)
        return self.functions[key]

    def checked(self, check: Callable[..., A], *values: Any) -> A:
        """What a check gives for some values. Its error names this transition."""
        try:
            return check(*values)
        except EoopnError as error:
            raise (error if error.cause.startswith("transition ") else self.error(error.cause)) from None

    def error(self, cause: str) -> NetError:
        """An error that names this transition."""
        return NetError(f"transition {self.path!r}: {cause}", file=self.file, line=self.line)

    def __repr__(self) -> str:
        return f"<Node {self.path!r}>"


def _formulas(value: Any) -> Iterator[Formula]:
    if isinstance(value, Formula):
        yield value
    elif isinstance(value, VaryingLaw | By):
        for each in value.numbers if isinstance(value, VaryingLaw) else value.values.values():
            yield from _formulas(each)
