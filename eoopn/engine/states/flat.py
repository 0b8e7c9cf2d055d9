"""An unfolded net as rows of tests and changes on cells, in firing order."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

from eoopn.engine.comparison import decide
from eoopn.engine.states.cells import CellChange, MarkingVector, Test
from eoopn.engine.unfolding import Unfolding, for_all_colours, unfold
from eoopn.errors import NetError
from eoopn.laws import NEVER, Exponential, Fixed, Law
from eoopn.petri.modes import Mode, Moves
from eoopn.petri.tokens import PLAIN, Match
from eoopn.petri.transitions import Compare, Delay, Probability
from eoopn.petri.wiring import BuiltNet, Node


@dataclass(eq=False, slots=True)
class FlatMode:
    """One branch of one mode."""

    mode: Mode
    branch: int | None
    puts: Moves
    tests: list[Test]
    votes: list[Test]
    """The mode's `quorum` of these must hold."""
    changes: list[CellChange]
    watched: list[int]
    """The cells on which a decision or a change to a queue depends; `FlatNet.consult` works those out."""
    weight: float
    """Against the rows of its turn; for a delay, the speed of its clock."""
    law: Law | None = None
    turn: int = 0
    """Only the first turn that has an enabled row fires. All delays have the last."""

    @property
    def idle(self) -> bool:
        """Whether it is a delay whose clock never runs out."""
        return self.law is not None and (self.law == NEVER or not self.weight)

    @property
    def ages(self) -> bool:
        """Whether it is a delay for which it matters how long its clock has run."""
        return not (
            self.law is None or self.idle or isinstance(self.law, Exponential) or self.law == Fixed(0)
        )

    @property
    def servers(self) -> float:
        """How many firings a delay can prepare at once."""
        transition = self.mode.node.transition
        return transition.servers if isinstance(transition, Delay) and self.mode.takes() else 1


class FlatNet:
    """Raises `Unsupported` if the net's colours are not finite."""

    def __init__(self, net: BuiltNet) -> None:
        self.net = net
        self.cells = MarkingVector(_unfold(net))
        self.stop = self.cells.test(net.stop) if net.stop else None
        rows = [row for mode in self.cells.unfolding.modes for row in self._rows(mode)]
        self.rows = sorted(rows, key=lambda row: row.law is not None)
        turns: dict[Hashable, int] = {}
        for row in self.rows:
            transition = row.mode.node.transition
            conflict_set = None if row.law else transition.priority if transition.weight else row.mode
            row.turn = turns.setdefault(conflict_set, len(turns))

    def _rows(self, mode: Mode) -> list[FlatMode]:
        cells, node, takes = self.cells, mode.node, mode.takes()
        tests = [Test((cells.number[colour],), count) for colour, count in mode.needs().items()]
        tests += [Test(cells.oldest(link.place, each), 1) for link, each in mode.bound if link.arc.oldest]
        tests += map(cells.test, mode.tests)
        if any(not test.cells and not test.fewer for test in tests):
            return []
        tests, votes = [test for test in tests if test.cells], list(map(cells.test, mode.votes))
        rows = []
        for branch, chance, puts in cells.unfolding.outcomes[mode]:
            touched = {*node.clears, *(move[0] for move in (*takes, *puts))}
            watched = [cells.queues[place] for place in sorted(touched & cells.queues.keys())]
            law, weight = None, node.transition.weight or chance
            if isinstance(node.transition, Delay):
                with for_all_colours():
                    law, weight = mode.timing()
            elif isinstance(node.transition, Compare) and node.board is not None:
                contest = node.transition.contest
                seen = Match(id=[*contest.resources, *(each.id for each in contest.claimants)])
                usable = contest.usable.values() if contest.rule == "adaptive" else ()
                # An empty list would say that there is nothing to consult, so cell 0 stands in.
                watched += cells.matching(node.board, Match.union([seen, *usable])) or [0]
            changes = cells.changes(takes, node.clears, puts)
            rows.append(FlatMode(mode, branch, puts, tests, votes, changes, watched, weight, law))
        return rows

    def consult(self, row: FlatMode, values: Mapping[int, int]) -> list[CellChange] | None:
        """What a row does before its own `changes`, given its watched cells; None if it is not enabled."""
        cells, node = self.cells, row.mode.node
        changes = cells.queue_changes(values, row.mode.takes(), node.clears, row.puts)
        if not isinstance(node.transition, Compare) or (board := node.board) is None:
            return changes
        held = [cells.colours[cell] for cell, value in values.items() if value and cell < len(cells.colours)]
        latest = {token.id: token for place, token in held if place == board}
        try:
            decision = decide(node.transition.contest, latest, lambda match: any(map(match, latest.values())))
        except NetError as error:
            raise node.error(error.cause) from None
        puts = [(board, token, 1) for token in decision]
        return changes + cells.changes([], [], puts) if puts else None


def _unfold(net: BuiltNet) -> Unfolding:
    """A net without colours keeps all its structure, even the arcs at places that no token reaches."""
    plain = all(token is PLAIN for place in net.places for token, _ in place.tokens)
    if not (plain and all(map(_is_plain, net.nodes))):
        return unfold(net)
    marked = replace(net, places=[replace(place, tokens=((PLAIN, 1),)) for place in net.places])
    return replace(unfold(marked), net=net)


def _is_plain(node: Node) -> bool:
    transition = node.transition
    values = [transition.law, transition.speed] if isinstance(transition, Delay) else []
    if isinstance(transition, Compare | Probability) or transition.guard or any(map(callable, values)):
        return False
    return all(arc.token in (None, PLAIN) for arc, _ in node.puts)
