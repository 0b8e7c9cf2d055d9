"""What each marking says of the clocks that are not exponential, and which firings it allows."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple, NoReturn

from eoopn.analysis.nets.solving.clocks import Enabled, OffTimetable, Unreadable, rational
from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.engine.states.graph import Fault, ReachabilityGraph
from eoopn.errors import Unsupported
from eoopn.expressions.terms import Term, total
from eoopn.laws import NEVER, Fixed
from eoopn.petri.modes import Mode
from eoopn.petri.varying import rate_of, terms_of
from eoopn.reading.laws import VaryingLaw

MAX_SERVERS = 1000
"""Of one fixed delay that are busy at once."""


class Reading(NamedTuple):
    """What the clocks need to know of a marking. Its `kind` is never DEAD."""

    kind: int
    enabled: tuple[Enabled, ...]
    other_law: int | None
    """A mode whose clock runs, and that can neither be timetabled nor be taken for a rate."""


def aging_clocks(flat: FlatNet) -> dict[Hashable, None]:
    """The clocks whose ages matter: those that have any law but an exponential one."""
    return dict.fromkeys(row.mode.clock for row in flat.rows if row.law and rate_of(row.law) is None)


def fixed_length(law: Any) -> Term | None:
    """Of a fixed delay; None for any other."""
    if isinstance(law, VaryingLaw):
        return law.numbers[0] if law.kind == "fixed" else None
    return law.value if isinstance(law, Fixed) else math.inf if law == NEVER else None


class ClockReader:
    """Expands each marking of a graph when it is first read.

    Attributes:
        modes: Those that use an aging clock, in firing order. Elsewhere they are known by their numbers here.
        memories: By clock.
        effects: For `clocks.spent`. `effect_of` has each row's number among them and, last, that of no row.
        readings: Those that markings have had.
    """

    def __init__(self, graph: ReachabilityGraph, goal: Term) -> None:
        self._graph, flat = graph, graph.flat
        clocks = {clock: number for number, clock in enumerate(aging_clocks(flat))}
        leads = {row.mode: row for row in flat.rows if row.law and row.mode.clock in clocks}
        self.modes, self._leads = list(leads), list(leads.values())
        numbers = {mode: number for number, mode in enumerate(leads)}
        self._mode_of = [numbers.get(row.mode) for row in flat.rows]
        self._clock_of = [clocks[mode.clock] for mode in leads]
        memories = {clocks[mode.clock]: getattr(mode.node.transition, "memory", "") for mode in leads}
        self.memories = [memories[clock] for clock in range(len(clocks))]
        effects = [self._effect(row.mode, mode) for row, mode in zip(flat.rows, self._mode_of, strict=True)]
        known = dict[tuple[int | None, frozenset[int]], int]()
        self.effect_of = [known.setdefault(each, len(known)) for each in [*effects, (None, frozenset[int]())]]
        self.effects = list(known)
        self.readings: list[Reading] = []
        self._numbers: dict[Reading, int] = {}
        self._read: dict[int, tuple[int, int, float | None]] = {}
        self._firings: dict[int, list[list[int]]] = {}
        self._faults: dict[tuple[int, int | None], Fault] = {}
        cells = {cell for row in self._leads for cell in self._cells(row)}
        self._reading = _remembered(self._new_reading, cells)
        self._goal = _remembered(
            lambda values: self._graph.flat.value(goal, values), flat.programs.cells(goal)
        )

    def _effect(self, mode: Mode, number: int | None) -> tuple[int | None, frozenset[int]]:
        pairs = zip(self.modes, self._clock_of, strict=True) if mode.node.restarts else ()
        restarted = frozenset(clock for other, clock in pairs if other.node.number in mode.node.restarts)
        return None if number is None else self._clock_of[number], restarted

    def _terms(self, row: FlatMode) -> dict[str, Term]:
        """The `length` of a law that is not fixed only shows whether its numbers have values."""
        length = total(row.law.numbers) if isinstance(row.law, VaryingLaw) else fixed_length(row.law) or 0.0
        busy = terms_of(row.mode).busy if row.mode.node.varies else 1.0
        return {
            "condition": row.condition,
            "busy": busy,
            "speed": row.weight,
            "length": length,
        }

    def _cells(self, row: FlatMode) -> list[int]:
        read = [cell for term in self._terms(row).values() for cell in self._graph.flat.programs.cells(term)]
        return read + [cell for test in row.tests for cell in test.cells]

    def read(self, marking: int) -> tuple[int, int, float | None]:
        """The number of a marking's reading, its kind, and the goal's value there if it has one."""
        if (found := self._read.get(marking)) is None:
            graph = self._graph
            self._firings[marking] = graph.expand(marking)[:, 1:].tolist()
            kind, values = int(graph.kinds[marking]), graph.values(marking)
            faults, graph.faults = graph.faults, {}
            for row, fault in faults.items():
                if graph.flat.rows[row].law is None:
                    graph.blame(*fault)
                self._faults[marking, self._mode_of[row]] = fault
            reading = self._reading(values, k.TANGIBLE if kind == k.DEAD else kind)
            found = self._read[marking] = reading, kind, self._goal(values)
        return found

    def firings(self, marking: int, due: int | None) -> list[list[int]]:
        """The targets and rows of the branches of a mode that is due; for None, of all other firings."""
        if (marking, due) in self._faults:
            self._graph.blame(*self._faults[marking, due])
        mode_of = self._mode_of
        return [each for each in self._firings[marking] if mode_of[each[1]] == due]

    def _new_reading(self, values: Sequence[int], kind: int) -> int:
        enabled, other_law, flat = dict[int, Enabled](), None, self._graph.flat
        for mode, (row, clock) in enumerate(zip(self._leads, self._clock_of, strict=True)):
            if clock in enabled or not flat.allows(row, values):
                continue
            holds, busy, speed, length = (flat.value(term, values) for term in self._terms(row).values())
            if fixed_length(row.law) is None:
                other_law = mode if other_law is None and speed != 0 and busy != 0 else other_law
                length = None if length is None else math.inf
            if (busy or 0) > MAX_SERVERS:
                raise Unsupported(f"transition {row.mode.node.path!r} has over {MAX_SERVERS:,} busy servers")
            enabled[clock] = Enabled(
                clock,
                mode,
                None if busy is None else int(busy),
                None if speed is None or holds is None else rational(speed),
                length if length in (None, math.inf) else rational(length),
                kind == k.TANGIBLE or not row.mode.node.varies,
            )
        reading = Reading(kind, tuple(enabled.values()), other_law)
        if (number := self._numbers.setdefault(reading, len(self.readings))) == len(self.readings):
            self.readings.append(reading)
        return number

    def blame(self, fault: Unreadable, marking: int) -> NoReturn:
        """Raise the `NetError` for a number that a clock needs."""
        row = self._leads[fault.mode]
        terms = self._terms(row)
        self._graph.evaluate(terms["condition"], [marking], row.mode.node)
        self._graph.blame(terms[fault.field], row.mode.node, marking)

    def refusal(self, fault: OffTimetable, fired: int) -> Unsupported:
        """`fired` is the row after which time was to pass."""
        row = self._leads[fault.mode]
        subject = f"transition {row.mode.node.path!r}"
        law = f"a {row.law.kind} law" if isinstance(row.law, VaryingLaw) else f"the law {row.law}"
        if rate_of(row.law) is not None:
            return Unsupported(f"{subject} has {law} on a clock that has other kinds of law too")
        if fixed_length(row.law) is None:
            return Unsupported(f"{subject} has {law}, which is not exponential or fixed")
        if fault.how:
            cause = (
                f"{self._graph.flat.rows[fired].mode.node.path!r} can {fault.how} its clock at a random time"
            )
        else:
            cause = "its clock can be interrupted at a random time, and later go on from that age"
        return Unsupported(f"the fixed delay of {subject} keeps no timetable: {cause}")


def _remembered(function: Callable[..., Any], cells: Any) -> Callable[..., Any]:
    """For a function of a marking's values that reads only these cells."""
    known: dict[Hashable, Any] = {}
    pick = itemgetter(*cells) if cells else lambda _: ()

    def remembering(values: Sequence[int], *others: Hashable) -> Any:
        if (key := (pick(values), others)) not in known:
            known[key] = function(values, *others)
        return known[key]

    return remembering
