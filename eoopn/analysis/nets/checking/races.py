"""The states of a net with fixed delays, as far as their lengths decide which fires first.

Clocks that start a known time apart share an *origin*, and run out in a known order, or together. Those of
different origins, and those whose ages are random, may run out in any order, but never together.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import combinations

import numpy as np

from eoopn.analysis.nets.checking.reach import OPEN, Reach, is_limited, states_reached
from eoopn.analysis.nets.checking.report import Conflict
from eoopn.analysis.nets.solving import clocks
from eoopn.analysis.nets.solving.clocks import ZERO, Servers, Unreadable
from eoopn.analysis.nets.solving.readings import ClockReader, fixed_length
from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatNet
from eoopn.engine.states.graph import ReachabilityGraph
from eoopn.errors import NetError, Unsupported, listed
from eoopn.laws import Fixed
from eoopn.petri.varying import rate_of
from eoopn.reading.laws import VaryingLaw

_MOST_WORK = 250_000
"""A firing counts 1, and a new marking or a server that is worked on 8: about two seconds."""
_NO_ROW, _NOW = -1, -1


def has_races(flat: FlatNet) -> bool:
    """Whether a delay is fixed, or has a law that is read from the marking when its clock starts."""
    return any(isinstance(row.law, Fixed | VaryingLaw) and rate_of(row.law) is None for row in flat.rows)


class Races:
    """A *setting* is the servers of the clocks, by its number.

    Attributes:
        conflicts: Between fixed delays that are due together, by their paths.
    """

    def __init__(self, flat: FlatNet, limit: int, caps: Mapping[int, int]) -> None:
        self._graph = ReachabilityGraph(
            flat, timed=True, limit=limit, keep_edges=True, strict=False, caps=caps, explore=False
        )
        self._reader = ClockReader(self._graph, 0.0)
        self._is_fixed = [fixed_length(mode.timing()[0]) is not None for mode in self._reader.modes]
        limited = {row.mode for row in flat.rows if is_limited(row)}
        self._is_limited = [mode in limited for mode in self._reader.modes]
        self._settings: list[Servers] = []
        self._numbers: dict[Servers, int] = {}
        self._arrivals: dict[tuple[int, int, int], tuple[int, list[int]]] = {}
        self._next: dict[tuple[int, int], list[tuple[int, list[int]]]] = {}
        self._work, self._is_whole = 0, False
        self.conflicts: dict[tuple[str, str], Conflict] = {}
        self._unsure: dict[tuple[str, str], None] = {}

    def reach(self) -> Reach:
        """Search, until the work is spent."""
        states, kinds, edges, errors = [(0, -1)], [], list[tuple[int, int, int, bool]](), []
        numbers: dict[tuple[int, int], int] = {}
        with suppress(Unsupported):
            for number, (marking, setting) in enumerate(states):
                if self._work > _MOST_WORK:
                    break
                try:
                    setting = setting if number else self._arrive(0, self._setting(()), _NO_ROW)[0]
                    numbers[marking, setting] = number
                    kind, firings = self._firings(marking, setting)
                    for target, row, before, is_doubtful in firings:
                        state = target, self._arrive(target, before, row)[0]
                        if numbers.setdefault(state, len(states)) == len(states):
                            states.append(state)
                        edges.append((number, numbers[state], row, is_doubtful))
                except NetError as error:
                    kind = OPEN
                    errors.append((number, error.cause))
                kinds.append(kind)
        kinds += [OPEN] * (len(states) - len(kinds))
        self._is_whole = OPEN not in kinds
        markings, table = np.array(states)[:, 0], np.array(edges, int).reshape(-1, 4)
        return states_reached(self._graph, markings, np.array(kinds), table[:, :3], table[:, 3] > 0, errors)

    def undecided(self) -> Iterator[str]:
        """The ties that could be neither found nor ruled out."""
        for pair in self._unsure:
            if pair not in self.conflicts:
                yield f"{listed(pair)} conflict if they are due together, which their ages may rule out."
        nodes = {mode.node for mode, fixed in zip(self._reader.modes, self._is_fixed, strict=True) if fixed}
        if not self._is_whole and len({node.transition.priority for node in nodes}) < len(nodes):
            yield (
                f"The fixed delays {listed(sorted(node.path for node in nodes), 4)} may be due together in "
                "markings that were not visited. Those of one priority then fire in the order in which they "
                "are written; give them different priorities if that matters."
            )

    def _setting(self, servers: Servers) -> int:
        self._work += 8 * len(servers)
        if (number := self._numbers.setdefault(servers, len(self._settings))) == len(self._settings):
            self._settings.append(servers)
        return number

    def _arrive(self, marking: int, setting: int, row: int) -> tuple[int, list[int]]:
        """The setting after a firing that led to a marking, and the modes that are then due."""
        reader, known = self._reader, len(self._graph)
        key = setting, reader.effect_of[row], reader.read(marking)[0]
        self._work += 1 + 8 * (len(self._graph) - known)
        if key not in self._arrivals:
            reading = reader.readings[key[2]]
            servers = clocks.spent(self._settings[setting], *reader.effects[key[1]])
            try:
                stopped = reading.kind == k.STOPPED
                servers = () if stopped else clocks.updated(servers, reading.enabled, reader.memories)
            except Unreadable as fault:
                reader.blame(fault, marking)
            rests = reading.kind == k.TANGIBLE and not _due(servers)
            self._arrivals[key] = self._setting(_at_rest(servers) if rests else servers), _due(servers)
        return self._arrivals[key]

    def _firings(self, marking: int, setting: int) -> tuple[int, list[tuple[int, int, int, bool]]]:
        """A state's kind; and each firing's new marking, row, setting just before, and doubt."""
        reader, (reading, kind, _) = self._reader, self._reader.read(marking)
        if (setting, reading) not in self._next:
            self._next[setting, reading] = list(self._ways(self._settings[setting], reading))
        ways, firings = self._next[setting, reading], []
        rivals = sum(bool(due) and self._is_limited[due[0]] for _, due in ways)
        for before, due in ways:
            self._note_ties(marking, before, due, is_sure=True)
            mode = due[0] if due else None
            is_doubtful = mode is not None and rivals > 1 and self._is_limited[mode]
            firings += [(to, row, before, is_doubtful) for to, row in reader.firings(marking, mode)]
        if kind == k.TANGIBLE and len(ways) > 2:
            self._note_random_ages(marking, self._settings[setting])
        return k.VANISHING if ways[0][1] else kind, firings

    def _ways(self, servers: Servers, number: int) -> Iterator[tuple[int, list[int]]]:
        """For each way to go on: the setting then and the modes that are due, or none for other firings."""
        reading = self._reader.readings[number]
        due = _due(servers) if reading.kind == k.TANGIBLE else []
        yield self._setting(servers), due
        if due or reading.kind != k.TANGIBLE:
            return
        origins, random = {each.origin for each in servers if each.origin}, _of_random_age(servers)
        for origin in sorted(origins):
            wait = Fraction(min(each.left for each in servers if each.origin == origin))
            later = tuple(clocks.aged((x,), wait)[0] if x.origin == origin else x for x in servers)
            yield self._setting(later), _due(later)
        firsts = {each.clock: at for at, each in reversed(list(enumerate(servers)))}
        others = [each.clock for each in reading.enabled if not self._is_fixed[each.mode]]
        for at in [*random, *(firsts[clock] for clock in others if clock in firsts)]:
            yield self._setting(_run_out(servers, at)), [servers[at].mode]

    def _note_random_ages(self, marking: int, servers: Servers) -> None:
        """Clocks that were interrupted together may still be due together."""
        for first, second in combinations(_of_random_age(servers), 2):
            both = _run_out(_run_out(servers, first), second)
            self._note_ties(marking, self._setting(both), _due(both), is_sure=False)

    def _note_ties(self, marking: int, setting: int, due: list[int], is_sure: bool) -> None:
        for other in due[1:]:
            first, second = (self._reader.modes[each].node for each in (due[0], other))
            pair = first.path, second.path
            if first is second or first.transition.priority != second.transition.priority:
                continue
            if pair in self.conflicts or (pair in self._unsure and not is_sure):
                continue
            if self._cancels(marking, setting, due[0], other) or self._cancels(
                marking, setting, other, due[0]
            ):
                if is_sure:
                    self.conflicts[pair] = Conflict(*pair, True, self._graph.tokens(marking))
                else:
                    self._unsure[pair] = None

    def _cancels(self, marking: int, setting: int, first: int, second: int) -> bool:
        """Whether, once the first has fired and instantaneous firings have settled, the second is not due."""
        reader = self._reader
        with suppress(NetError):  # in the order that runs do not take, it does no harm
            waiting = [(*each, setting) for each in reader.firings(marking, first)]
            for target, row, before in waiting:
                (after, due), kind = self._arrive(target, before, row), reader.read(target)[1]
                if kind == k.VANISHING and len(waiting) < 1000:
                    waiting += [(*each, after) for each in reader.firings(target, None)]
                elif kind not in (k.VANISHING, k.STOPPED) and second not in due:
                    return True
        return False


def _due(servers: Servers) -> list[int]:
    return sorted({each.mode for each in servers if each.is_due})


def _of_random_age(servers: Servers) -> list[int]:
    return [at for at, x in enumerate(servers) if x.age is None and x.speed and x.length < math.inf]


def _run_out(servers: Servers, at: int) -> Servers:
    due = servers[at]._replace(length=ZERO, age=ZERO, drift=ZERO, speed=Fraction(1))
    return (*servers[:at], due, *servers[at + 1 :])


def _at_rest(servers: Servers) -> Servers:
    """Those whose ages are known at this instant get a new origin. Origins are then numbered from 1."""
    found, numbers = [], {0: 0}
    for each in servers:
        if each.age is None or each.drift not in (0, each.speed) or (each.speed and each.length == math.inf):
            found.append(each._replace(age=None, drift=ZERO, origin=0))
        else:
            origin = each.origin if each.drift else _NOW if each.speed else 0
            found.append(each._replace(drift=each.speed, origin=numbers.setdefault(origin, len(numbers))))
    return tuple(found)
