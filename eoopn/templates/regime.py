"""Which law applies now: an information place whose token follows the running phases.

A token changes only when its law does, so a component that passes from phase to phase under one law
costs no firing.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from eoopn.laws import NEVER, Chance
from eoopn.model.system import Failure, ResolvedPhase
from eoopn.petri import And, By, Inhibit, Match, Net, Put, Read, Token
from eoopn.petri.arcs import Input
from eoopn.petri.net import node_name
from eoopn.templates.layout import Lane, Layout, Step
from eoopn.templates.protocol import BOARD, Turn


@dataclass(frozen=True)
class Setting:
    """One value of a regime. `occupant` is given only where a change of holder must be noticed."""

    law: Failure
    state: str = "idle"
    speed: float = 1.0
    occupant: str = ""


class Regime:
    """The place `place` of `net`, and the transitions that keep the right setting in it."""

    def __init__(self, net: Net, place: str, name: str) -> None:
        self.net, self.place, self.name = net, place, name
        self.tokens: dict[Setting, Token] = {}
        self._cases: list[tuple[Setting, Sequence[Input]]] = []

    def case(self, setting: Setting, *when: Input) -> None:
        """The setting applies while the tests hold. Cases must exclude one another."""
        self._cases.append((setting, when))

    def while_held(
        self, layout: Layout, setting: Callable[[Lane, ResolvedPhase], Setting], *when: Input
    ) -> None:
        """Cases for the phases that can hold the component."""
        for value, steps in _grouped(layout.users[self.name], setting).items():
            self.case(value, Read(BOARD, layout.held(self.name, steps)), *when)

    def otherwise(
        self, layout: Layout, entries: Callable[[ResolvedPhase], Mapping[str, Failure]], default: Failure
    ) -> None:
        """While nobody holds it: the entry of the most important running phase with one, else `default`."""
        users = layout.users[self.name]
        naming = {id(phase) for _, phase in users}
        before = layout.held(self.name, users)
        for lane in layout.lanes:
            steps = [
                (lane, p) for p in lane.mission.phases if self.name in entries(p) and id(p) not in naming
            ]
            for value, each in _grouped(steps, lambda _, phase: Setting(entries(phase)[self.name])).items():
                self.case(value, Read(BOARD, lane.running(p for _, p in each)), *_unless(before))
            if steps:
                before |= lane.running(phase for _, phase in steps)
        self.case(Setting(default), *_unless(before))
        self._finish(Setting(default))

    def _finish(self, first: Setting) -> None:
        labels: set[str] = set()
        for setting in dict.fromkeys(setting for setting, _ in self._cases):
            label = str(setting.law) + (f" × {setting.speed:g}" if setting.speed != 1 else "")
            label += f" for {setting.occupant}" if setting.occupant else ""
            while f"{setting.state} {label}" in labels:
                label += "'"
            labels.add(f"{setting.state} {label}")
            self.tokens[setting] = Token(self.name, setting.state, law=label)
        self.net.information(self.place, tokens=self.tokens[first])
        if len(self.tokens) == 1:
            return
        for setting, when in self._cases:
            token = self.tokens[setting]
            name = node_name(f"{self.place}: {token.state}, {token['law']}")
            while name in self.net.transitions:
                name += "'"
            already = Inhibit(self.place, Match(state=token.state, law=token["law"]))
            self.net.add(And(name, *when, already, Put(self.place, token), priority=Turn.LAW))

    def read(self, state: str) -> Read:
        """The arc that binds the current setting, if it has this state."""
        return Read(self.place, Match(state=state), name=self.place)

    def where(self, test: Callable[[Setting], bool], state: str) -> Match:
        """The settings of one state that pass a test."""
        return Match(
            state=state, law=[t["law"] for s, t in self.tokens.items() if s.state == state and test(s)]
        )

    def by(self, value: Callable[[Setting], Any], state: str) -> By:
        """A value for each setting of one state."""
        return By(
            "law", {t["law"]: value(s) for s, t in self.tokens.items() if s.state == state}, of=self.place
        )

    def timing(self, state: str) -> dict[str, Any]:
        """The `law` and `speed` of a delay that reads the setting. A probability has no clock."""
        return {
            "law": self.by(lambda setting: NEVER if isinstance(setting.law, Chance) else setting.law, state),
            "speed": self.by(lambda setting: setting.speed, state),
        }

    def ticks(self, state: str) -> bool:
        """Whether some setting of this state has a clock that can run out."""
        return any(s.state == state and s.law != NEVER and not isinstance(s.law, Chance) for s in self.tokens)


def _grouped(
    steps: Sequence[Step], key: Callable[[Lane, ResolvedPhase], Setting]
) -> dict[Setting, list[Step]]:
    groups: dict[Setting, list[Step]] = defaultdict(list)
    for step in steps:
        groups[key(*step)].append(step)
    return groups


def _unless(match: Match) -> list[Input]:
    return [Inhibit(BOARD, match)] if match.alternatives else []
