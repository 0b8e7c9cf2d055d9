"""The clocks that run for the timed modes, each kept in the cheapest way that is exact for it."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

from eoopn.engine.clock import MAX_SERVERS, mixed_laws
from eoopn.engine.compiler.formulas import FormulaTables, as_product
from eoopn.engine.compiler.modes import CompiledClock, CompiledMode
from eoopn.engine.kernel import codes as c
from eoopn.expressions.terms import Term, apply, is_constant
from eoopn.laws import NEVER, Exponential, Fixed, Law
from eoopn.petri.modes import Mode
from eoopn.petri.transitions import Delay
from eoopn.petri.varying import rate_of, terms_of
from eoopn.reading.laws import VaryingLaw

_KINDS = {"restart": c.FORGET, "carry": c.CARRY, "calendar": c.CALENDAR}
Laws = dict[Law | str, int]


class _Timed(NamedTuple):
    row: CompiledMode
    mode: Mode
    law: Any
    speed: Term
    servers: Term

    @property
    def is_steady(self) -> bool:
        """Whether the marking has no say in its timing, but for how many servers are busy."""
        counted = self.servers != 1 and self.mode.node.counted
        terms = self.speed, self.servers, self.row.doubt
        return isinstance(self.law, Law) and all(map(is_constant, terms)) and not counted and self.servers > 0

    @property
    def is_fixed(self) -> bool:
        return isinstance(self.law, Fixed) or (isinstance(self.law, VaryingLaw) and self.law.kind == "fixed")


def make_clocks(
    rows: list[CompiledMode], formulas: FormulaTables, race: bool
) -> tuple[list[CompiledClock], list[Law | str]]:
    """The clocks, racing ones first and varying ones last, and their laws. Fills in the timed rows."""
    groups: dict[Hashable, list[_Timed]] = {}
    for row in rows:
        if (mode := row.mode) and isinstance(delay := mode.node.transition, Delay) and not row.trigger:
            timed = _Timed(row, mode, *mode.timing(), mode.value(delay.servers, "servers"))
            groups.setdefault(mode.clock, []).append(timed)
    laws: Laws = {}
    clocks = [_clock(group, laws, formulas, race) for group in groups.values()]
    clocks.sort(key=lambda clock: (clock.kind != c.RACE, clock.servers > 0))
    for number, clock in enumerate(clocks):
        for row in clock.rows:
            row.clock = number
    return clocks, list(laws)


def _clock(group: list[_Timed], laws: Laws, formulas: FormulaTables, race: bool) -> CompiledClock:
    first = group[0].mode
    delay = first.node.transition
    assert isinstance(delay, Delay)
    name = f"{first.node.subnet}/{delay.clock or delay.name}/{first.bound[0][1][0].id if first.bound else ''}"
    clock = CompiledClock(_KINDS[delay.memory], name, [each.row for each in group])
    memoryless = all(rate_of(each.law) is not None for each in group)
    if clock.kind == c.CARRY and len({each.is_fixed for each in group if each.law != NEVER}) > 1:
        raise mixed_laws(first)
    if memoryless and race:
        clock.kind = c.RACE
        for each in group:
            _race(each, formulas, alone=len(group) == 1)
    elif all(each.is_steady and each.servers == 1 for each in group):
        if race and clock.kind == c.FORGET and group[0].is_fixed:
            clock.kind = c.TIMER
        for row, _, law, speed, _ in group:
            row.weight = speed
            if clock.kind == c.TIMER:
                row.delay = law.expectation() / speed if speed else math.inf
            elif law != NEVER or clock.kind == c.CALENDAR:
                row.law = laws.setdefault(law, len(laws))
    else:
        clock.kind = c.CARRY if memoryless else clock.kind
        clock.servers = max(_vary(each, laws, formulas, clock.kind, memoryless) for each in group)
    return clock


def _pace(timed: _Timed) -> Term:
    """The rate of an exponential mode, with all its servers."""
    return apply("*", timed.row.doubt, timed.speed, terms_of(timed.mode).busy, rate_of(timed.law))


def _race(timed: _Timed, formulas: FormulaTables, alone: bool) -> None:
    row = timed.row
    if timed.is_steady:
        row.weight, row.takes = timed.speed * timed.law.rate, len({move[:2] for move in timed.mode.takes()})
        row.servers = int(min(timed.servers, 10**9)) if row.takes else 1
        return
    pace = _pace(timed)
    row.reads = row.reads.union(formulas.programs.cells(pace))
    if product := as_product(formulas.programs.over_cells(pace)):
        row.servers, (row.weight, row.factors) = c.BY_PRODUCT, product
        if alone and row.condition < 0:  # a factor of 0 stops it as well as a test would
            row.tests = [test for test in row.tests if test[1] != 1 or test[0] not in row.factors]
    else:
        row.servers, row.formula = c.BY_FORMULA, formulas.add(pace, row)


def _vary(timed: _Timed, laws: Laws, formulas: FormulaTables, kind: int, memoryless: bool) -> int:
    """Give a row the arguments of a varying clock. Returns how many servers it can have busy."""
    row, law = timed.row, timed.law
    speed, busy = apply("*", row.doubt, timed.speed), terms_of(timed.mode).busy
    if memoryless:  # one server does for them all, and its speed is their rate
        law, speed, busy = Exponential(1), _pace(timed), 1.0
    row.reads_law = isinstance(law, VaryingLaw)
    if law != NEVER or kind == c.CALENDAR:
        row.law = laws.setdefault(law.kind if row.reads_law else law, len(laws))
    terms = (speed, busy, *(law.numbers if row.reads_law else ()), 0.0, 0.0)[: c.ARGUMENTS]
    row.formula, *_ = [formulas.add(term, row) for term in terms]
    row.reads = row.reads.union(*map(formulas.programs.cells, terms))
    most = busy if is_constant(busy) else timed.servers if is_constant(timed.servers) else math.inf
    return int(min(max(most, 1), MAX_SERVERS))
