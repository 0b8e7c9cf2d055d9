"""The fixed clocks of a net as a value, and how firings and the passing of time change it.

These are the rules of `engine/running.py`, for ages that are known exactly. An *instant* is time 0 or the end
of a period, and a period lasts from one instant until the first clock that then runs is due. At a random time
u within it, a clock's age is `age + drift * u`. It keeps the timetable if it goes on at the speed `drift`.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from eoopn.numerics.timetable import SLACK

ZERO = Fraction(0)
Length = Fraction | float
"""The only float is infinity, for a clock that ages and never runs out."""


@lru_cache(maxsize=4096)
def rational(number: float) -> Fraction:
    """The simplest fraction that is the number but for rounding, so that 0.1 + 0.2 is 0.3."""
    exact = Fraction(number)
    near = (exact.limit_denominator(10**digits) for digits in range(0, 16, 3))
    return next((each for each in near if abs(each - exact) <= exact / 2**50), exact)


class Enabled(NamedTuple):
    """What a marking says of a clock that has an enabled mode. Modes are numbered in firing order."""

    clock: int
    mode: int
    busy: int | None
    """How many servers have tokens. This and the next two are None where they have no value."""
    speed: Fraction | None
    length: Length | None
    is_read: bool
    """Whether clocks take those up here. What follows the marking is read only in a tangible one."""


class Server(NamedTuple):
    """One of a clock's servers."""

    clock: int
    mode: int
    """Whose law it has."""
    length: Length
    age: Fraction | None
    """None once it was stopped at a random time."""
    drift: Fraction
    speed: Fraction
    origin: int = 0
    """Where there is no one timetable, which instant its age is for."""

    @property
    def is_due(self) -> bool:
        """Whether it runs, and has run out."""
        if not self.speed or self.length == math.inf:
            return False
        return (self.age or ZERO) >= self.length * (1 - SLACK)

    @property
    def left(self) -> Length:
        """The time from the last instant until it is due."""
        if not self.speed or self.age is None or self.length == math.inf:
            return math.inf
        return (self.length - self.age) / self.speed


Servers = tuple[Server, ...]
"""By clock, and then in the order of their start."""


class Unreadable(Exception):
    """A clock needs a number that has no value in the marking."""

    def __init__(self, mode: int, field: str) -> None:
        self.mode, self.field = mode, field


class OffTimetable(Exception):
    """A clock would run out at a random time. `how` is what the last firing does to it, if that is why."""

    def __init__(self, mode: int, how: str) -> None:
        self.mode, self.how = mode, how


def spent(servers: Servers, own: int | None, restarted: Collection[int]) -> Servers:
    """Without the server that has run out, of the clock `own`, and those of the clocks that are restarted."""
    due = next((at for at, each in enumerate(servers) if each.clock == own and each.is_due), None)
    return tuple(each for at, each in enumerate(servers) if at != due and each.clock not in restarted)


def updated(servers: Servers, enabled: Collection[Enabled], memories: list[str]) -> Servers:
    """Start, change or interrupt the servers, for a new marking. `memories` are by clock."""
    by_clock, found = {each.clock: each for each in enabled}, []
    for clock in sorted(by_clock.keys() | {each.clock for each in servers}):
        own, now = [each for each in servers if each.clock == clock], by_clock.get(clock)
        if memories[clock] == "restart":
            own = [] if now is None else own if now.busy is None else own[max(len(own) - now.busy, 0) :]
        if now is None:
            own = [each._replace(speed=ZERO) for each in own]
        elif now.is_read:
            own = _serving(own, now, memories[clock])
        found += own
    return tuple(found)


def _serving(own: list[Server], now: Enabled, memory: str) -> list[Server]:
    if now.busy is None or now.speed is None:
        raise Unreadable(now.mode, "busy" if now.busy is None else "speed")
    own = own + [Server(now.clock, -1, math.inf, ZERO, ZERO, ZERO)] * (now.busy - len(own))
    idle = [each._replace(speed=ZERO) for each in own[: len(own) - now.busy]]
    return idle + [_running(each, now, now.speed, memory) for each in own[len(idle) :]]


def _running(server: Server, now: Enabled, speed: Fraction, memory: str) -> Server:
    if now.length == math.inf and memory != "calendar":
        return server._replace(mode=now.mode, speed=ZERO)
    if server.mode == now.mode:
        return server._replace(speed=speed)
    if now.length is None:
        raise Unreadable(now.mode, "length")
    if memory == "carry" and 0 < server.length < math.inf:  # it keeps the share that it has used
        scale = Fraction(now.length) / Fraction(server.length)
        age = server.age and server.age * scale
        server = server._replace(age=age if scale else ZERO, drift=server.drift * scale)
    return server._replace(mode=now.mode, length=now.length, speed=speed)


def at_rest(servers: Servers, period: Length | None) -> Servers:
    """As time is about to pass: in a period of this length or, if it is None, from an instant."""
    found = []
    for each in servers:
        is_steady = period is None or each.drift == each.speed
        if not is_steady and (not each.speed or each.length == math.inf):
            each = each._replace(age=None)
        elif not is_steady:
            how = "change the speed of" if each.drift else "start" if each.age == 0 else "resume"
            raise OffTimetable(each.mode, how)
        if each.age is None and each.speed and each.length < math.inf:
            raise OffTimetable(each.mode, "")
        if period is not None and each.left < period * (1 - SLACK):
            raise OffTimetable(each.mode, "shorten the delay of")
        found.append(each._replace(drift=ZERO if each.age is None else each.speed))
    return tuple(found)


def aged(servers: Servers, period: Fraction) -> Servers:
    """At the instant that ends a period."""
    return tuple(
        each._replace(age=None if each.age is None else each.age + each.drift * period, drift=ZERO)
        for each in servers
    )
