"""What checking a net finds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from eoopn.engine.states.space import FORMAT, Deadlock
from eoopn.errors import listed
from eoopn.text import notes_text

_LISTED = 12


@dataclass(frozen=True)
class Conflict:
    """Two transitions of one priority that can be ready at once, where the firing of one disables the other.

    Attributes:
        first: The path of the one that goes first, only because of where it stands in the net.
        second: That of the other.
        timed: Whether they are fixed delays that are due together. Otherwise they are instantaneous.
        marking: The tokens in each place that has any, in a marking where it happens.
    """

    first: str
    second: str
    timed: bool
    marking: dict[str, int]

    def __str__(self) -> str:
        if self.timed:
            how, mend = "are due together", "give one a higher priority"
        else:
            how, mend = "are both enabled", "give both a weight, or one a higher priority"
        return (
            f"{self.first!r} and {self.second!r} {how} in {_marking(self.marking)}, and {self.first!r} goes "
            f"first only by its order; {mend}"
        )


@dataclass(kw_only=True)
class NetCheck:
    """What `check_net` finds. It prints as `eoopn check` prints it.

    Attributes:
        name: The net's.
        subnets, places, transitions: How many it has, before unfolding.
        parameters: Their values.
        measures: What each is, such as "mean: up".
        markings: How many were found. Unbounded places that no transition reads are left out of them.
        complete: Whether those are all that can be reached.
        errors: What would end a run: an expression with no value in a marking, or an endless loop of
            instantaneous firings.
        dead_transitions: The paths of those that can never fire.
        undecided_transitions: Those that fired in no marking found, and may be dead.
        unbounded_places: The paths of those that can hold any number of tokens.
        undecided_places: Those that may be unbounded. All other places are bounded.
        dead_markings: How many of the markings found let nothing fire.
        deadlock: The nearest of them, or None.
        conflicts: Those that only the order of the transitions decides.
        undecided: What else could not be decided, and why.
        notes: Other findings.
    """

    name: str
    subnets: int
    places: int
    transitions: int
    parameters: dict[str, float]
    measures: dict[str, str]
    markings: int = 0
    complete: bool = False
    errors: list[str] = field(default_factory=list)
    dead_transitions: list[str] = field(default_factory=list)
    undecided_transitions: list[str] = field(default_factory=list)
    unbounded_places: list[str] = field(default_factory=list)
    undecided_places: list[str] = field(default_factory=list)
    dead_markings: int = 0
    deadlock: Deadlock | None = None
    conflicts: list[Conflict] = field(default_factory=list)
    undecided: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain data.

        Returns:
            The object that `eoopn check --json` prints: every attribute, and the `format` version.
        """
        return {"format": FORMAT, **asdict(self)}

    def __str__(self) -> str:
        counts = {"subnet": self.subnets} if self.subnets else {}
        counts |= {"place": self.places, "transition": self.transitions}
        counts |= {"marking": self.markings} if self.complete else {}
        size = ", ".join(f"{n:,} {what}{'s' * (n != 1)}" for what, n in counts.items())
        head = [f"{'FAULTY' if self.errors else 'OK'}: {size}"]
        if self.parameters:
            head.append("Parameters: " + ", ".join(f"{name} = {x:g}" for name, x in self.parameters.items()))
        if self.measures:
            head.append("Measures: " + ", ".join(f"{name} ({x})" for name, x in self.measures.items()))
        parts = [
            head,
            list(self._findings()),
            list(self._open()),
            [notes_text(self.notes)] * bool(self.notes),
        ]
        return "\n\n".join("\n".join(lines) for lines in parts if lines)

    def _findings(self) -> Iterator[str]:
        yield from (f"Error: {each}" for each in self.errors)
        if self.dead_transitions:
            yield f"Dead transitions, which can never fire: {listed(self.dead_transitions, _LISTED)}"
        if self.unbounded_places:
            yield f"Unbounded places: {listed(self.unbounded_places, _LISTED)}"
        if self.deadlock:
            steps = [str(step) for step in self.deadlock.path]
            way = f"after {listed(steps, _LISTED)}" if steps else "at the start"
            marking = _marking(self.deadlock.marking)
            yield f"Dead markings: {self.dead_markings:,}. The nearest is {marking}, {way}"
        yield from (f"Conflict decided by order: {each}" for each in self.conflicts[:_LISTED])
        if len(self.conflicts) > _LISTED:
            yield f"and {len(self.conflicts) - _LISTED:,} more conflicts"

    def _open(self) -> Iterator[str]:
        if self.undecided_transitions:
            yield f"Undecided: {listed(self.undecided_transitions, _LISTED)} may be dead."
        if self.undecided_places:
            yield f"Undecided: {listed(self.undecided_places, _LISTED)} may be unbounded."
        yield from (f"Undecided: {each}" for each in self.undecided)


def _marking(tokens: dict[str, int]) -> str:
    shown = [f"{name} = {count:,}" for name, count in tokens.items()]
    more = ", …" * (len(shown) > _LISTED)
    return f"the marking {', '.join(shown[:_LISTED]) or 'with no tokens'}{more}"
