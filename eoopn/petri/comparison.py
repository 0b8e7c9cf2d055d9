"""What a comparison transition decides on: claimants, their path sets, and the resources they compete for.

All of it is read from, and written to, one broadcast place. A claimant's token has a `task` attribute and
one of the states below. A resource's token is free, or held with the attributes `occupant` and `task`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import NamedTuple

from eoopn.errors import NetError, suggest
from eoopn.petri.paths import Need, Paths, is_list
from eoopn.petri.tokens import Match, Token

RULES = ("on_demand", "planned", "adaptive")
ASKING = "asking"
"""Put by the net: the task wants to start."""
HOLDING = "holding"
"""The task has a path."""
BLOCKED = "blocked"
"""Others have what it needs. It holds nothing, and is tried again at every change."""
SHORT = "short"
"""Adaptive only: too few resources are usable, whatever others do."""
CLAIM_STATES = (ASKING, HOLDING, BLOCKED, SHORT)


@dataclass(frozen=True)
class Claim:
    """The resources that a task claims.

    Args:
        need: What it cannot do without.
        wants: All that it takes when they are free.
    """

    need: Need
    wants: Sequence[str]

    def __post_init__(self) -> None:
        if not (isinstance(self.need, Need | str) and is_list(self.wants, str)):
            raise NetError(f"write Claim(Need(…), [resources]); got {self.need!r} and {self.wants!r}")


@dataclass(frozen=True)
class Claimant:
    """One who competes for resources.

    Args:
        id: Of its token on the broadcast place.
        priority: Its rank in a conflict.
        tasks: A claim for each value of that token's attribute `task`.
    """

    id: str
    priority: float
    tasks: Mapping[str, Claim]

    def __post_init__(self) -> None:
        claims = isinstance(self.tasks, Mapping) and is_list(self.tasks.values(), Claim)
        if not (isinstance(self.id, str) and isinstance(self.priority, Real) and claims):
            raise NetError(f"write Claimant(id, priority, {{task: Claim(…)}}); got {self!r}")


class Task(NamedTuple):
    """A claim worked out. Tasks with one `family` of minimal paths are common, and share what they hold."""

    claimant: Claimant
    name: str
    family: int
    wants: frozenset[int]


@dataclass(frozen=True, eq=False)
class Contest:
    """The allocation that a comparison transition decides.

    Args:
        place: The broadcast place that it reads and writes.
        rule: "on_demand", "planned" or "adaptive". The first two decide alike, blind to health: they differ
            in whether the net withdraws the claims of a failed mission.
        resources: Token ids, in the order that breaks ties between paths.
        claimants: Those who compete.
        usable: Under "adaptive", a resource that has a pattern here counts only while some token matches it.
    """

    place: str
    rule: str
    resources: Sequence[str]
    claimants: Sequence[Claimant]
    usable: Mapping[str, Match] = field(default_factory=dict)

    def __post_init__(self) -> None:
        usable = isinstance(self.usable, Mapping) and is_list(self.usable.values(), Match)
        lists = is_list(self.resources, str) and is_list(self.claimants, Claimant)
        if not (isinstance(self.place, str) and lists and usable):
            raise NetError("write Contest(place, rule, [resource ids], [Claimant(…)], {resource: Match(…)})")
        if self.rule not in RULES:
            raise NetError(f"unknown allocation rule {self.rule!r}{suggest(self.rule, RULES)}")
        ids = [*self.resources, *(claimant.id for claimant in self.claimants)]
        if len(set(ids)) < len(ids):
            raise NetError("the resources and claimants of a contest need distinct ids")
        for resource in self.usable:
            self.paths.number(resource)

    @cached_property
    def paths(self) -> Paths:
        """The store of all the tasks' minimal paths."""
        return Paths(self.resources)

    @cached_property
    def ranked(self) -> list[Claimant]:
        """Highest priority first, then in listed order."""
        return sorted(self.claimants, key=lambda claimant: -claimant.priority)

    @cached_property
    def tasks(self) -> dict[tuple[str, str], Task]:
        """By claimant id and task name."""
        tasks = {}
        for claimant in self.ranked:
            for name, claim in claimant.tasks.items():
                family = self.paths.family(claim.need)
                needed = {self.paths.nodes[node][0] for node in self.paths.reachable(family)}
                wants = frozenset(map(self.paths.number, claim.wants)) | needed
                tasks[claimant.id, name] = Task(claimant, name, family, wants)
        return tasks

    def claim_of(self, token: Token | None) -> Task | None:
        """The task that a claimant's `token` asks for or has; None if it makes no claim."""
        if token is None or token.state not in CLAIM_STATES:
            return None
        if (token.id, token.get("task")) not in self.tasks:
            raise NetError(f"the contest has no claim for the task of {token!r}")
        return self.tasks[token.id, token["task"]]

    def holder_of(self, token: Token | None) -> Task | None:
        """The task that a resource's `token` names; None if it is free."""
        return None if token is None else self.tasks.get((token.get("occupant"), token.get("task")))

    def resource_token(self, resource: int, holder: Task | None) -> Token:
        """The token that names the `holder` of the `resource` with that number."""
        if holder is None:
            return Token(self.resources[resource], "free")
        return Token(self.resources[resource], "held", occupant=holder.claimant.id, task=holder.name)
