"""The reachable markings of a net, and the firings between them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, NoReturn

import numpy as np

from eoopn.engine.programs import Programs
from eoopn.engine.states import kernel as k
from eoopn.engine.states.cells import Test
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.engine.states.store import MarkingStore
from eoopn.engine.states.tables import program_arrays, search_tables
from eoopn.errors import NetError
from eoopn.expressions.terms import Term, is_constant
from eoopn.petri.nodes import Node
from eoopn.petri.varying import value_in

_BETWEEN_PAUSES = 20_000_000
"""Cells and rows looked at between two returns to Python, which can then hear Ctrl-C."""

Trail = list[tuple[int, FlatMode]]
"""Firings, each as the marking before it and its row."""


class Fault(NamedTuple):
    """A transition's term that has no value in a marking: the arguments of `ReachabilityGraph.blame`."""

    term: Term
    node: Node | None
    marking: int


class ReachabilityGraph(MarkingStore):
    """Markings are numbered in breadth-first order, from the initial one.

    If `timed`, only what `TokenGame.step` could do is followed, though any running clock may be the first to
    run out. Otherwise every mode whose arcs and guard allow it may fire.

    Args:
        flat: The net.
        timed: Whether timing and priorities count.
        limit: The most markings.
        keep_edges: Whether to keep `edges`.
        strict: Whether a term with no value raises `NetError`. Otherwise its firing is left out, and added to
            `faults`: a marking may be one that no run can reach.
        goal: No delay fires where this holds.
        caps: For places that no transition reads, the most tokens of a colour that are counted.
        explore: If false, the search waits for `explore` or `expand`.
    """

    def __init__(
        self,
        flat: FlatNet,
        *,
        timed: bool,
        limit: int,
        keep_edges: bool = False,
        strict: bool = True,
        goal: Term | None = None,
        caps: Mapping[int, int] | None = None,
        explore: bool = True,
    ) -> None:
        room = list(flat.cells.room)
        for cell, (place, _) in enumerate(flat.cells.colours):
            room[cell] = (caps or {}).get(place, room[cell])
        super().__init__(flat, limit, room, keep_edges)
        self._strict = strict
        self.faults: dict[int, Fault] = {}
        """The first, for each row that has had one."""
        self._rules, self._blamed = search_tables(flat, timed, self.room, goal)
        if explore:
            self.explore()

    def explore(self, until: int = 2**31) -> bool:
        """Go on, until so many markings have had their firings followed. Returns whether all have."""
        stride = _BETWEEN_PAUSES // (len(self.flat.rows) + len(self.room) + 1) + 1
        while self.explored < min(until, len(self)):
            self._search(min(self.explored + stride, until))
        self._check_limit()
        return self.explored == len(self)

    def expand(self, marking: int) -> k.Ints:
        """In place of `explore`: follow the firings of one marking, once. Returns their edges."""
        first, self._store.progress[k.AT] = self.edge_count, marking
        self._search(marking + 1)
        return self.edges[first:]

    def _search(self, pause_at: int) -> None:
        while (need := k.search(self._rules, self._store, pause_at)) not in (k.DONE, k.PAUSED):
            {
                k.FULL: self._grow,
                k.EDGES_FULL: self._grow_edges,
                k.NARROW: self._widen,
                k.UNKNOWN: self._ask,
                k.NO_VALUE: self._no_value,
            }[need]()

    def passes(self, test: Test, markings: Any = slice(None)) -> Any:
        """Whether the test holds, in each marking or in those given."""
        return (self.total(test.cells, markings) >= test.bound) != test.fewer

    def evaluate(
        self, term: Term, markings: Any = None, node: Node | None = None, *, strict: bool = True
    ) -> k.Floats:
        """A term's value in each marking, or in those given by their numbers.

        Raises:
            NetError: It has none in one of them. The message names that marking, and the `node` if given.
                Unless `strict`, it is NaN there instead.
        """
        numbers = np.arange(len(self)) if markings is None else np.asarray(markings, np.int64)
        if is_constant(term):
            return np.full(len(numbers), float(term))
        programs, found = Programs(self.flat.cells.counting), np.zeros(len(numbers))
        programs.add(term)
        cells = np.array(programs.cells(term), np.int64)
        k.evaluate(program_arrays(programs), self._store, cells, numbers, found)
        if strict and np.isnan(found).any():
            self.blame(term, node, numbers[np.argmax(np.isnan(found))])
        return found

    def check(self, term: Term, node: Node | None, marking: int, trail: Trail | None = None) -> None:
        """Raise `NetError` if a term has no value in a marking."""
        values, counting = self._uncapped(marking, trail), self.flat.cells.counting
        value_in(self.flat.net, lambda leaf: sum(values[cell] for cell in counting(leaf)), term, node)

    def blame(self, term: Term, node: Node | None, marking: int) -> NoReturn:
        """Raise the `NetError` for a term that has no value in a marking."""
        self.check(term, node, marking)
        raise NetError("an expression has a number that is too large")

    def _no_value(self) -> None:
        progress = self._store.progress
        term, node = self._blamed[progress[k.CELL]]
        if self._strict or node is None:
            self.blame(term, node, progress[k.AT])
        self.faults.setdefault(int(progress[k.ROW]), Fault(term, node, int(progress[k.AT])))
        progress[k.ROW] += 1

    def _uncapped(self, marking: int, trail: Trail | None) -> list[int]:
        """Its `values`, with all the tokens that a trail to it puts in the capped places."""
        flat, values = self.flat, self.values(marking)
        if capped := {cell for cell, room in enumerate(self.room) if room < flat.cells.room[cell]}:
            values = [x if cell in capped else values[cell] for cell, x in enumerate(flat.cells.initial())]
            for before, row in self.trail(marking) if trail is None else trail:
                for place, token, count in row.puts:
                    if (cell := flat.cells.number[place, token]) in capped:
                        values[cell] += int(flat.value(count, self.values(before)) or 0)
        return values

    def tokens(self, marking: int, trail: Trail | None = None) -> dict[str, int]:
        """The number in each place that has any, by its path."""
        found: dict[str, int] = {}
        for (place, _), count in zip(self.flat.cells.colours, self._uncapped(marking, trail), strict=False):
            if count:
                name = self.flat.net.places[place].name
                found[name] = found.get(name, 0) + count
        return found

    def trail(self, marking: int) -> Trail:
        """The firings by which a marking was found. After `explore`, none are fewer."""
        steps = []
        while marking:
            marking, row = self._store.origins[marking].tolist()
            steps.append((marking, self.flat.rows[row]))
        return steps[::-1]
