"""The reference token game. It defines what a net means; the compiled kernel must agree with it."""

from __future__ import annotations

import math
import random
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real

from eoopn.calls import checked
from eoopn.engine import limits as runaway
from eoopn.engine.clock import SAME_INSTANT, Clock
from eoopn.engine.comparison import decide
from eoopn.engine.limits import Limits
from eoopn.engine.lint import check_net
from eoopn.engine.marking import Marking
from eoopn.errors import NetError
from eoopn.petri.modes import Mode, Moves, allowed, candidates
from eoopn.petri.net import Net
from eoopn.petri.tokens import ANY, Match, Token
from eoopn.petri.transitions import Compare, Delay
from eoopn.petri.wiring import BuiltNet, Node

NamedMoves = tuple[tuple[str, Token, int], ...]
"""The path of a place, a colour and a count."""


@dataclass(frozen=True)
class Firing:
    """One entry of a trace.

    Attributes:
        time: When the transition fired.
        transition: Its path.
        taken: The tokens that its arcs took, each as the path of a place, a token and a count. Tokens that
            were replaced or cleared are not among them.
        put: The tokens that it put, in the same form.
        mode: The transition with the tokens that it bound. `TokenGame.fire` takes it, to replay the firing.
        branch: The branch that a probability transition followed, from 0; otherwise None.
    """

    time: float
    transition: str
    taken: NamedMoves
    put: NamedMoves
    mode: Mode
    branch: int | None = None

    def __str__(self) -> str:
        def listed(moves: NamedMoves) -> str:
            return ", ".join(f"{place} [{f'{n} × ' if n > 1 else ''}{token}]" for place, token, n in moves)

        return f"{self.time:g}  {self.transition}: {listed(self.taken)} -> {listed(self.put)}"


class TokenGame:
    """Plays a net one firing at a time. This is the reference engine, which defines what a net means.

    Args:
        net: The net to play. It is not changed.
        seed: Fixes the random numbers. Without one, each game differs.
        limits: When a run counts as endless; by default, `Limits()`.

    Attributes:
        net: The net, built.
        time: The present time, from 0.
        trace: Every `Firing` so far, in order.
        marking: The tokens now in each place, by its number. `tokens` reads it by path.

    Raises:
        NetError: The net is malformed, or the seed is of no usable type.

    Example:
        >>> from eoopn.engine import TokenGame
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net().place("lit", tokens=1).place("dark")
        >>> game = TokenGame(net.add(Delay("fail", Take("lit"), Put("dark"), law=5)))
        >>> [mode.node.path for mode in game.enabled()]
        ['fail']
        >>> print(game.step())
        5  fail: lit [•] -> dark [•]
        >>> len(game.tokens("dark")), game.step()
        (1, None)
        >>> game.reset()
        >>> game.run(until=3), game.time
        ([], 3)
        >>> print(game.fire("fail", at=4))
        4  fail: lit [•] -> dark [•]
    """

    @checked
    def __init__(
        self, net: Net | BuiltNet, *, seed: int | str | None = None, limits: Limits | None = None
    ) -> None:
        self.net = net.build()
        check_net(self.net)
        self._limits = limits or Limits()
        self._initial = Marking(self.net.places)
        self._readers: dict[tuple[int, str | None], set[Node]] = defaultdict(set)
        for node in self.net.nodes:
            for key in _listens_to(node, self.net):
                self._readers[key].add(node)
        self.marking = self._initial
        self._first = {node: modes for node in self.net.nodes if (modes := self._find_modes(node))}
        self.reset(seed=seed)

    def reset(self, *, seed: int | str | None = None) -> None:
        """Go back to the initial marking and time 0, with an empty trace.

        Args:
            seed: Fixes the random numbers from here on. The earlier seed is not kept.

        Raises:
            NetError: The seed is of no usable type.
        """
        if not isinstance(seed, Integral | float | str | bytes | None):
            raise NetError(f"a seed is a whole number, got {seed!r}")
        self.time, self._until = 0.0, math.inf
        self.trace: list[Firing] = []
        self.marking = self._initial.copy()
        self._random = random.Random(int(seed) if isinstance(seed, Integral) else seed)
        self._clocks: dict[Hashable, Clock] = {}
        self._clocks_of: dict[int, set[Hashable]] = defaultdict(set)
        self._instant: dict[Node, list[Mode]] = {}
        self._timed: dict[Hashable, dict[Node, Mode]] = defaultdict(dict)
        self._recent: deque[str] = deque(maxlen=runaway.RECENT)
        self._at_instant = self._timed_firings = 0
        self._record(self._first, set())

    @checked
    def tokens(self, place: str, match: Match | None = ANY) -> list[Token]:
        """The tokens now in a place.

        Args:
            place: Its path.
            match: A pattern that the tokens must match. By default, all do.

        Returns:
            One entry for each token: oldest first if the place has a capacity, and else in firing order.

        Raises:
            NetError: The net has no such place.
        """
        return list(filter(match, self.marking.tokens(self.net.place(place))))

    @property
    def stopped(self) -> bool:
        """Whether the net's `stop_when` test holds."""
        return self.net.stop is not None and self.marking.passes(self.net.stop)

    def enabled(self) -> list[Mode]:
        """What may fire next.

        Returns:
            The enabled instantaneous modes of the highest priority or, if there are none, the timed modes
            whose clocks are running; in firing order. A mode is a transition with the tokens that it binds.
        """
        if self._instant:
            top = max(node.transition.priority for node in self._instant)
            modes = [m for each in self._instant.values() for m in each if m.node.transition.priority == top]
        else:
            modes = [clock.mode for clock in self._clocks.values() if clock.mode is not None]
        return sorted(modes, key=lambda mode: mode.order)

    def step(self, until: float = math.inf) -> Firing | None:
        """Make the next firing.

        Args:
            until: The latest time at which it may happen. If none does, time moves on to this.

        Returns:
            The firing; or None if the net has stopped, or has none by that time.

        Raises:
            NetError: `until` is not a time, or a function in the net fails.
            RunawayError: The run has passed one of its `Limits`.
        """
        if until is not math.inf and not (isinstance(until, Real) and until == until):
            raise NetError(f"until is a time, got {until!r}")
        self._until = until
        if self.stopped:
            return None
        if self._instant:
            modes = self.enabled()
            if modes[0].node.transition.weight is None:
                return self._fire(modes[0], None, self.time)
            weights = [mode.node.transition.weight or 0 for mode in modes]
            return self._fire(self._random.choices(modes, weights)[0], None, self.time)
        first = min((clock.due for clock in self._clocks.values()), default=math.inf)
        if first == math.inf or first > until * (1 + SAME_INSTANT):
            self.time = self.time if until == math.inf else max(self.time, until)
            return None
        due = [c.mode for c in self._clocks.values() if c.mode and c.due <= first * (1 + SAME_INSTANT)]
        return self._fire(min(due, key=lambda mode: mode.order), None, max(first, self.time))

    @checked
    def run(self, until: float = math.inf) -> list[Firing]:
        """Step until the net stops, nothing can fire, or time is up.

        Args:
            until: The time at which to end. Firings that are due just then are made.

        Returns:
            The whole `trace`, with any firings made before this call.

        Raises:
            NetError: `until` is not a time, or a function in the net fails.
            RunawayError: The run has passed one of its `Limits`.
        """
        while self.step(until):
            pass
        return self.trace

    @checked
    def fire(self, mode: Mode | str, *, branch: int | None = None, at: float | None = None) -> Firing:
        """Fire one of `enabled()` by choice.

        Args:
            mode: The mode, or a transition's path, which stands for its first enabled mode.
            branch: The branch that a probability transition follows, from 0. By default, one is drawn.
            at: When a timed mode fires, whatever its clock says. By default, now.

        Returns:
            The firing.

        Raises:
            NetError: The mode is unknown or not enabled, or cannot follow that branch or fire at that time.
            RunawayError: The run has passed one of its `Limits`.
        """
        node = self.net.node(mode) if isinstance(mode, str) else mode.node
        matching = (m for m in self.enabled() if (m.node is node if isinstance(mode, str) else m == mode))
        if (chosen := next(matching, None)) is None:
            others = ", ".join(dict.fromkeys(m.node.path for m in self.enabled())) or "nothing"
            raise node.error(f"it is not enabled; what may fire is {others}")
        if branch is not None and branch not in chosen.chances():
            raise node.error(f"it cannot follow branch {branch}")
        if at is not None and (at < self.time or (at > self.time and self._instant)):
            raise node.error(f"it cannot fire at time {at:g}; the time is {self.time:g}")
        return self._fire(chosen, branch, self.time if at is None else at)

    def _fire(self, mode: Mode, branch: int | None, time: float) -> Firing:
        node = mode.node
        if branch is None and node.branches:
            chances = mode.chances()
            (branch,) = self._random.choices(list(chances), list(chances.values()))
        takes, puts = mode.takes(), self._decision(node) + mode.puts(branch)
        if time > self.time:
            self.time, self._at_instant = time, 0
        touched: set[tuple[int, str | None]] = {(place, None) for place in node.clears}
        for place, token, count in takes:
            self.marking.take(place, token, count)
            touched.add((place, None))
        for place in node.clears:
            self.marking.clear(place)
        for place, token, count in puts:
            self.marking.put(place, token, count)
            touched |= {(place, None), (place, token.id)}
        spent = {key for number in node.restarts for key in self._clocks_of[number]}
        if isinstance(node.transition, Delay):
            spent.add(mode.clock)
        for key in spent:
            self._clocks.pop(key, None)
        readers = {reader for key in touched for reader in self._readers.get(key, ())}
        self._record({reader: self._find_modes(reader) for reader in readers}, spent)
        firing = Firing(self.time, node.path, self._named(takes), self._named(puts), mode, branch)
        self.trace.append(firing)
        self._check_limits(node, puts)
        return firing

    def _find_modes(self, node: Node) -> list[Mode]:
        """The transition's enabled modes, in firing order."""
        marking = self.marking
        if not all(map(marking.passes, node.inputs)):
            return []
        found = candidates(
            node, lambda link: list(marking.colours(link.place, link.arc.match, link.arc.oldest))
        )
        modes = [mode for mode in found if marking.degree(mode) and allowed(mode)]
        if modes and node.board is not None and not self._decision(node):
            return []
        return sorted(modes, key=lambda mode: mode.order) if len(modes) > 1 else modes

    def _decision(self, node: Node) -> Moves:
        """What a comparison transition would put on its board."""
        if not isinstance(node.transition, Compare) or (board := node.board) is None:
            return []
        marking = self.marking
        try:
            tokens = decide(node.transition.contest, marking.board(board), partial(marking.count, board))
        except NetError as error:
            raise node.error(error.cause) from None
        return [(board, token, 1) for token in tokens]

    def _record(self, found: dict[Node, list[Mode]], affected: set[Hashable]) -> None:
        """Note which modes are enabled now, and start, change or interrupt the clocks that this affects."""
        for node, modes in found.items():
            if not isinstance(node.transition, Delay):
                self._instant.pop(node, None)
                self._instant.update({node: modes} if modes else {})
                continue
            affected.update(key for key in self._clocks_of[node.number] if self._timed[key].pop(node, None))
            for mode in modes:
                self._timed[key := mode.clock].setdefault(node, mode)
                self._clocks_of[node.number].add(key)
                affected.add(key)
        running: list[Mode] = []
        for key in affected:
            if self._timed[key]:
                running.append(min(self._timed[key].values(), key=lambda mode: mode.order))
            elif key in self._clocks:
                self._clocks[key].pause(self.time)
                if self._clocks[key].memory == "restart":
                    del self._clocks[key]
        for mode in sorted(running, key=lambda mode: mode.order):  # a seed must not depend on set order
            self._run_clock(mode)

    def _run_clock(self, mode: Mode) -> None:
        delay = mode.node.transition
        assert isinstance(delay, Delay)
        if (clock := self._clocks.get(key := mode.clock)) is None:
            clock = self._clocks[key] = Clock(delay.memory, self._random.expovariate(1.0))
        if clock.mode != mode or delay.servers != 1:
            law, speed = mode.timing()
            clock.run(self.time, mode, law, speed * min(delay.servers, self.marking.degree(mode)))

    def _check_limits(self, node: Node, puts: Moves) -> None:
        self._recent.append(node.path)
        self._at_instant += 1
        self._timed_firings += isinstance(node.transition, Delay)
        for place, _, _ in puts:
            if self.net.places[place].kind == "simple" and self.marking.count(place) > self._limits.tokens:
                raise runaway.unbounded(self.net.places[place].name, self._recent, self._limits)
        if self._at_instant > self._limits.per_instant(len(self.net.nodes)):
            raise runaway.endless_loop(self._recent, self.time)
        if self._timed_firings > self._limits.timed_firings:
            raise runaway.endless_run(self._recent, self._limits, self.time, self.net, self._until)

    def _named(self, moves: Moves) -> NamedMoves:
        return tuple((self.net.places[place].name, token, count) for place, token, count in moves)


def _listens_to(node: Node, net: BuiltNet) -> Iterable[tuple[int, str | None]]:
    """The places, or on a broadcast place the ids, whose change can change the transition's modes."""
    for arc, place in (*node.inputs, *node.votes):
        ids = arc.match.ids if net.places[place].kind == "broadcast" else None
        yield from ((place, id) for id in ids or [None])
    if node.board is not None:
        yield node.board, None
