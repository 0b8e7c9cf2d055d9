"""An unfolded net as rows of tests and changes on cells, in firing order."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from eoopn.engine.comparison import decide
from eoopn.engine.programs import CellValue, Programs
from eoopn.engine.states.cells import CellChange, MarkingVector, Test
from eoopn.engine.unfolding import Unfolding, for_all_colours, unfold
from eoopn.errors import NetError
from eoopn.expressions.terms import NoValue, Term, apply, is_constant, substitute
from eoopn.laws import NEVER, Fixed
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount
from eoopn.petri.modes import Mode, Moves
from eoopn.petri.nodes import Node
from eoopn.petri.tokens import PLAIN, Match
from eoopn.petri.transitions import Compare, Delay
from eoopn.petri.varying import ModeTerms, rate_of, terms_of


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
    weight: Term
    """Against the rows of its turn; for a delay, the speed of its clock."""
    law: Any = None
    """A delay's `Law` or `VaryingLaw`."""
    chance: Term = 1.0
    """Of its branch. That is part of the weight of an instantaneous row, but not of a delay's."""
    condition: Term = 1.0
    """What must hold beside its tests. This and the other terms are numbers unless its transition varies."""
    turn: int = 0
    """Only the first turn that has an enabled row fires. All delays have the last."""

    @property
    def idle(self) -> bool:
        """Whether it is a delay whose clock never runs out."""
        return self.law is not None and (self.law == NEVER or not self.weight)

    @property
    def ages(self) -> bool:
        """Whether it is a delay for which it matters how long its clock has run."""
        return not (self.law is None or self.idle or rate_of(self.law) is not None or self.law == Fixed(0))

    @property
    def pace(self) -> Term:
        """Its rate, with all servers, if it is an exponential delay; its weight, if it is instantaneous.

        For any other delay it is above 0 just where a clock runs that can lead along this branch.
        """
        if self.law is None:
            return self.weight
        rate = rate_of(self.law)
        busy = terms_of(self.mode).busy if self.servers != 1 or self.mode.node.varies else 1.0
        return apply("*", self.weight, 1.0 if rate is None else rate, busy, self.chance)

    @property
    def servers(self) -> Term:
        """How many firings a delay can prepare at once."""
        transition = self.mode.node.transition
        serves = isinstance(transition, Delay) and self.mode.takes()
        return self.mode.value(getattr(transition, "servers", 1), "servers") if serves else 1


class FlatNet:
    """Raises `Unsupported` if the net's colours are not finite."""

    def __init__(self, net: BuiltNet) -> None:
        self.net = net
        self.cells = MarkingVector(_unfold(net))
        self.stop = self.cells.test(net.stop) if net.stop else None
        self.programs = Programs(self.cells.counting)
        self._leaves: dict[TokenCount | CellValue, list[int]] = {}
        with for_all_colours():
            rows = [row for mode in self.cells.unfolding.modes for row in self._rows(mode)]
        self.rows = sorted(rows, key=lambda row: row.law is not None)
        turns: dict[Hashable, int] = {}
        for row in self.rows:
            transition = row.mode.node.transition
            conflict_set = None if row.law else row.mode if transition.weight is None else transition.priority
            row.turn = turns.setdefault(conflict_set, len(turns))

    def _rows(self, mode: Mode) -> list[FlatMode]:
        cells, node, takes = self.cells, mode.node, mode.takes()
        tests = [Test((cells.number[colour],), count) for colour, count in mode.needs().items()]
        tests += [Test(cells.oldest(link.place, each), 1) for link, each in mode.bound if link.arc.oldest]
        tests += map(cells.test, mode.tests)
        if any(not test.cells and not test.fewer for test in tests):
            return []
        tests, votes = [test for test in tests if test.cells], list(map(cells.test, mode.votes))
        terms = terms_of(mode) if node.varies else ModeTerms(1.0, node.transition.weight or 1.0, 1.0)
        rows = []
        for branch, chance, puts in cells.unfolding.outcomes[mode]:
            touched = {*node.clears, *(move[0] for move in (*takes, *puts))}
            watched = [cells.queues[place] for place in sorted(touched & cells.queues.keys())]
            for _, _, count in (*takes, *puts) if watched and node.varies else ():
                watched += [cell for cell in self.programs.cells(count) if cell not in watched]
            law, weight = None, apply("*", terms.weight, chance) if node.varies else terms.weight * chance
            if isinstance(node.transition, Delay):
                law, weight = mode.timing()
            elif isinstance(node.transition, Compare) and node.board is not None:
                contest = node.transition.contest
                seen = Match(id=[*contest.resources, *(each.id for each in contest.claimants)])
                usable = contest.usable.values() if contest.rule == "adaptive" else ()
                # An empty list would say that there is nothing to consult, so cell 0 stands in.
                watched += cells.matching(node.board, Match.union([seen, *usable])) or [0]
            changes = cells.changes(takes, node.clears, puts)
            rows.append(
                FlatMode(
                    mode, branch, puts, tests, votes, changes, watched, weight, law, chance, terms.condition
                )
            )
        return rows

    def value(self, term: Term, values: Sequence[int]) -> float | None:
        """A term's value in a marking with these cells, if it has one."""
        try:
            return float(substitute(term, lambda leaf: float(sum(values[x] for x in self._cells_of(leaf)))))
        except NoValue:
            return None

    def _cells_of(self, leaf: TokenCount | CellValue) -> list[int]:
        if leaf not in self._leaves:
            self._leaves[leaf] = self.programs.cells(leaf)
        return self._leaves[leaf]

    def cells_read(self, row: FlatMode) -> list[int]:
        """Those that have a say in whether a row is enabled, or in what it does."""
        terms = [row.condition, *(count for _, _, count in (*row.mode.takes(), *row.puts))]
        found = [cell for term in terms if not is_constant(term) for cell in self.programs.cells(term)]
        return found + [cell for test in (*row.tests, *row.votes) for cell in test.cells] + row.watched

    def allows(self, row: FlatMode, values: Sequence[int]) -> bool:
        """Whether a marking passes a row's tests and votes, and does not fail its condition."""
        return (
            all(test.holds(values) for test in row.tests)
            and sum(vote.holds(values) for vote in row.votes) >= row.mode.quorum
            and self.value(row.condition, values) != 0
        )

    def after(self, row: FlatMode, values: Sequence[int]) -> list[int] | None:
        """The marking that a row leads to; None if it cannot fire."""
        counts = [count for _, _, count in (*row.mode.takes(), *row.puts)]
        if not self.allows(row, values) or any(
            self.value(x, values) is None for x in (row.condition, *counts)
        ):
            return None
        changes = self.consult(row, {cell: values[cell] for cell in row.watched}) if row.watched else []
        if changes is None:
            return None
        found = list(values)
        for cell, reset, amount in (*changes, *row.changes):
            new = int(self.value(amount, values) or 0) + (0 if reset else found[cell])
            found[cell] = min(new, self.cells.room[cell])
        return found

    def consult(self, row: FlatMode, values: Mapping[int, int]) -> list[CellChange] | None:
        """What a row does before its own `changes`, given its watched cells; None if it is not enabled."""
        cells, node = self.cells, row.mode.node
        takes, puts = (self._counted(moves, values) for moves in (row.mode.takes(), row.puts))
        changes = cells.queue_changes(values, takes, node.clears, puts)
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

    def _counted(self, moves: Moves, values: Mapping[int, int]) -> Moves:
        """The search has made sure that each count has a value."""

        def count(leaf: TokenCount) -> float:
            return float(sum(values.get(cell, 0) for cell in self.cells.counting(leaf)))

        return [(place, token, int(substitute(term, count))) for place, token, term in moves]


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
    if isinstance(transition, Compare) or node.branches or any(map(callable, [transition.guard, *values])):
        return False
    return all(arc.token in (None, PLAIN) and not arc.set for arc, _ in node.puts)
