"""A net that is ready to run: its subnets joined, its nodes numbered and its expressions checked."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from eoopn.display import Displayed
from eoopn.errors import EoopnError, NetError, Unsupported
from eoopn.expressions.terms import Term
from eoopn.laws import Law
from eoopn.petri.arcs import MAX_COUNT, Input
from eoopn.petri.formulas import NetScope, NodePaths, nearest_path
from eoopn.petri.nodes import Link, Node
from eoopn.petri.places import Place
from eoopn.petri.rewards import Reward, read_reward
from eoopn.reading.values import Value


@dataclass(eq=False, repr=False)
class BuiltNet(Displayed):
    """A net ready to run. A place's `name` is its path; a broadcast place's is its bare name."""

    name: str
    places: list[Place] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    """Each subnet's own transitions come before those of the subnets in it."""
    subnets: dict[str, str] = field(default_factory=dict)
    """The kind of each subnet, by path."""
    place_numbers: dict[str, int] = field(default_factory=dict)
    """By path, the paths of ports included."""
    node_numbers: dict[str, int] = field(default_factory=dict)
    stop: Link[Input] | None = None
    stop_condition: Term | None = None
    """In place of `stop`, where `stop_when` was given an expression."""
    measures: dict[str, Reward] = field(default_factory=dict)
    """Its own and those of its subnets, by path."""
    copies: dict[str, list[str]] = field(default_factory=dict)
    """By the path of a counted subnet, the names of its copies."""
    scope: NetScope = field(default_factory=NetScope)
    """The names that the outermost net sees. It has the values of the `parameters`, and the `time_unit`."""
    subnet_parameters: dict[str, Mapping[str, float]] = field(default_factory=dict)
    """The values of the parameters that each subnet sees, by path."""
    uncertain: dict[str, Law] = field(default_factory=dict)
    """The distributions of the outermost parameters that have one. Their values are the means."""
    origin: Any = None
    timing_refusal: str | None = None
    """Both as `Net` has them."""

    @property
    def can_stop(self) -> bool:
        """Whether it has a `stop_when`."""
        return self.stop is not None or self.stop_condition is not None

    def reward(self, name: str, data: Mapping[str, Any]) -> Reward:
        """A further measure, as a net file writes it."""
        try:
            return read_reward(
                name, data, self.scope, NodePaths("transition", self.node_numbers, self.copies)
            )
        except EoopnError as error:
            raise NetError(f"measure {name!r}: {error.cause}") from None

    def check_timing(self) -> None:
        """Raises `Unsupported` if figures that depend on the net's delays would be wrong."""
        if self.timing_refusal:
            raise Unsupported(self.timing_refusal)

    def place(self, path: str) -> int:
        """The number of the place or port at a path."""
        if not isinstance(path, str) or path not in self.place_numbers:
            raise NetError(f"unknown place {path!r}{nearest_path(path, self.place_numbers)}")
        return self.place_numbers[path]

    def node(self, path: str) -> Node:
        """The transition at a path."""
        if not isinstance(path, str) or path not in self.node_numbers:
            raise NetError(f"unknown transition {path!r}{nearest_path(path, self.node_numbers)}")
        return self.nodes[self.node_numbers[path]]

    def link(self, arc: Input) -> Link[Input]:
        """A test whose place is given by its path."""
        if isinstance(arc.count, str):
            try:
                count = Value(arc.count, scope=self.scope).whole(1, MAX_COUNT)
            except EoopnError as error:
                raise NetError(f"the count of the test of {arc.place!r}: {error.cause}") from None
            object.__setattr__(arc := copy.copy(arc), "count", count)
        link = Link(arc, self.place(arc.place))
        if arc.oldest and self.places[link.place].capacity is None:
            raise NetError(f"only a place with a capacity knows its oldest token, and {arc.place!r} has none")
        return link

    def build(self) -> BuiltNet:
        """Itself, so that a built net serves wherever a net does."""
        return self

    def __repr__(self) -> str:
        return f"<BuiltNet {self.name!r}: {len(self.places)} places, {len(self.nodes)} transitions>"
