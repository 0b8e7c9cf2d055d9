"""Why a phase cannot run, in words, from the tokens on the broadcast place."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from eoopn.model import logic
from eoopn.model.system import ResolvedPhase
from eoopn.petri import Token
from eoopn.templates import Lane, Layout, health
from eoopn.templates.protocol import holder_id

MAX_LISTED = 12


def listed(names: Iterable[str]) -> str:
    """Names as in a sentence: "a, b and c"."""
    words = list(names)
    if len(words) > MAX_LISTED:
        words[MAX_LISTED - 1 :] = [f"{len(words) - MAX_LISTED + 1} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


class Blame:
    """`board`, which the caller keeps up to date, is the latest token of each id, newest last."""

    def __init__(self, layout: Layout, board: Mapping[str, Token]) -> None:
        self.layout, self.board = layout, board
        self._steps = {(lane.id, phase.name): (lane, phase) for lane, phase in layout.steps}

    def step(self, claimant: str, task: str | None) -> tuple[Lane, ResolvedPhase] | None:
        """The phase that a token names."""
        return None if task is None else self._steps[claimant, task]

    def holder(self, resource: str) -> tuple[Lane, ResolvedPhase] | None:
        """The most important phase that holds a component or block, where missions overlap."""
        token = self.board.get(holder_id(resource))
        return self.step(token.get("occupant"), token.get("task")) if token else None

    def rival(self, resource: str, lane: Lane, phase: ResolvedPhase) -> Lane | None:
        """The mission that has a component or block and does not share it with this phase."""
        holder = self.holder(resource)
        return (
            holder[0] if holder and self.layout.family(*holder) != self.layout.family(lane, phase) else None
        )

    def fault(self, lane: Lane, phase: ResolvedPhase) -> str | None:
        """A least set of what the phase misses that makes its logic false; None if the logic is true."""
        missing = [name for name in phase.named if self._down(name) or self._withheld(name, lane, phase)]
        present = set(phase.named).difference(missing)
        if logic.holds(phase.logic, present):
            return None
        # What went first is let off first, so that the last straw is among the blamed.
        age = {id: at for at, id in enumerate(self.board)}
        for name in sorted(missing, key=lambda name: (not self._down(name), age[health(name, "up").id])):
            if not logic.holds(phase.logic, present | {name}):
                present.add(name)
        cut = [name for name in missing if name not in present]
        withheld = [name for name in cut if self._withheld(name, lane, phase)]
        clauses = [
            *self._are_down(n for n in cut if n not in withheld),
            *self._are_held(withheld, lane, phase),
        ]
        return ", and ".join(clauses) or "its logic is false even with everything up"

    def shortage(self, lane: Lane, phase: ResolvedPhase) -> str:
        """Who has what the phase needs."""
        down = [] if self.layout.exclusive else [name for name in phase.named if self._down(name)]
        held = self._are_held((name for name in phase.named if name not in down), lane, phase)
        return ", and ".join([*(held or ["other missions need its components"]), *self._are_down(down)])

    def _down(self, name: str) -> bool:
        return self.board[health(name, "up").id].state != "up"

    def _withheld(self, name: str, lane: Lane, phase: ResolvedPhase) -> bool:
        return self.layout.exclusive and self.rival(name, lane, phase) is not None

    def _are_down(self, names: Iterable[str]) -> list[str]:
        states: dict[str, list[str]] = defaultdict(list)
        for name in names:
            resting = self.board[health(name, "up").id].state == "resting"
            states["resting after repair" if resting else "down"].append(name)
        return [
            f"{listed(each)} {'are' if len(each) > 1 else 'is'} {state}" for state, each in states.items()
        ]

    def _are_held(self, names: Iterable[str], lane: Lane, phase: ResolvedPhase) -> list[str]:
        rivals: dict[str, list[str]] = defaultdict(list)
        for name in names:
            if rival := self.rival(name, lane, phase):
                rivals[rival.name].append(name)
        return [f"mission {rival} holds {listed(each)}" for rival, each in rivals.items()]
