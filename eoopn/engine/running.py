"""The reference engine's clocks: which run, for which modes, and when they are due."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial

from eoopn.engine.clock import SAME_INSTANT, Clock, Servers
from eoopn.engine.marking import Marking
from eoopn.errors import NetError
from eoopn.expressions.terms import Term
from eoopn.laws import Exponential, Law
from eoopn.petri.modes import Mode
from eoopn.petri.nodes import Node
from eoopn.petri.transitions import Delay
from eoopn.petri.varying import rate_of, terms_of
from eoopn.reading.laws import VaryingLaw

_UNIT_RATE = Exponential(1)


class RunningClocks:
    """`value` evaluates a transition's term in the marking, and `draw` is a standard exponential draw."""

    def __init__(self, marking: Marking, value: Callable[..., Term], draw: Callable[[], float]) -> None:
        self._marking, self._value, self._draw = marking, value, draw
        self._clocks: dict[Hashable, Clock | Servers] = {}
        self._clocks_of: dict[int, set[Hashable]] = defaultdict(set)
        self._enabled: dict[Hashable, dict[Node, Mode]] = defaultdict(dict)
        self._affected: set[Hashable] = set()
        self._unsettled: dict[Hashable, Mode] = {}

    def modes(self) -> list[Mode]:
        """Those for which a clock runs."""
        return [clock.mode for clock in self._clocks.values() if clock.mode is not None]

    def first_time(self) -> float:
        """When the first runs out."""
        return min([clock.due for clock in self._clocks.values()], default=math.inf)

    def first_mode(self, time: float) -> Mode:
        """The mode to fire, of those that are due at this time."""
        due = [c.mode for c in self._clocks.values() if c.mode and c.due <= time * (1 + SAME_INSTANT)]
        return min(due, key=lambda mode: mode.order)

    def spend(self, mode: Mode) -> None:
        """A mode has fired: its own clock is used up, and so are those that it restarts."""
        spent = {key for number in mode.node.restarts for key in self._clocks_of[number]}
        if isinstance(mode.node.transition, Delay):
            self._affected.add(key := mode.clock)
            if isinstance(own := self._clocks[key], Servers):
                own.spend()
            else:
                spent.add(key)
        for key in spent:
            self._clocks.pop(key, None)
        self._affected |= spent

    def enable(self, node: Node, modes: list[Mode]) -> None:
        """These are now the delay's enabled modes."""
        known = self._clocks_of[node.number]
        self._affected.update(key for key in known if self._enabled[key].pop(node, None))
        for mode in modes:
            self._enabled[key := mode.clock].setdefault(node, mode)
            known.add(key)
            self._affected.add(key)

    def update(self, now: float, *, tangible: bool) -> None:
        """Start, change or interrupt the clocks that the last firing affects.

        What follows the marking is read only in a `tangible` one, though any marking can interrupt.
        """
        running: list[Mode] = []
        for key in self._affected:
            self._unsettled.pop(key, None)
            if self._enabled[key]:
                mode = min(self._enabled[key].values(), key=lambda mode: mode.order)
                if mode.node.varies:
                    self._unsettled[key] = mode
                    self._interrupt_idle(key, mode)
                else:
                    running.append(mode)
            elif key in self._clocks:
                self._clocks[key].pause(now)
                if self._clocks[key].memory == "restart":
                    del self._clocks[key]
        self._affected.clear()
        if tangible:
            running += self._unsettled.values()
            self._unsettled.clear()
        for mode in sorted(running, key=lambda mode: mode.order):  # a seed must not depend on set order
            (self._serve if mode.node.varies else self._run)(mode, now)

    def _interrupt_idle(self, key: Hashable, mode: Mode) -> None:
        if isinstance(servers := self._clocks.get(key), Servers) and servers.memory == "restart":
            with suppress(NetError):  # it is raised if it lasts
                busy = int(self._value(terms_of(mode).busy, mode.node))
                del servers.clocks[: max(len(servers.clocks) - busy, 0)]

    def _run(self, mode: Mode, now: float) -> None:
        delay = mode.node.transition
        assert isinstance(delay, Delay)
        if (clock := self._clocks.get(key := mode.clock)) is None:
            clock = self._clocks[key] = Clock(delay.memory, self._draw())
        assert isinstance(clock, Clock)
        if clock.mode != mode or delay.servers != 1:
            law, speed = mode.timing()
            clock.run(now, mode, law, speed * min(delay.servers, self._marking.degree(mode)))

    def _serve(self, mode: Mode, now: float) -> None:
        delay, terms = mode.node.transition, terms_of(mode)
        assert isinstance(delay, Delay)
        value = partial(self._value, node=mode.node)
        value(terms.condition)
        law, speed = mode.timing()
        speed, busy = value(speed), int(value(terms.busy))
        rate = rate_of(law)
        if rate is not None and delay.memory == "restart":  # one clock does for them all, at their rate
            law, speed, busy, rate = _UNIT_RATE, speed * busy * value(rate), 1, None

        def read_law() -> Law:
            return law.given(value) if isinstance(law, VaryingLaw) else law  # type: ignore[return-value]

        servers = self._clocks.setdefault(mode.clock, Servers(delay.memory))
        assert isinstance(servers, Servers)
        servers.run(now, mode, busy, speed, read_law, self._draw, follows=rate is not None)
