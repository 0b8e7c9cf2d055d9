"""The reference token game. It defines what a net means; the compiled kernel must agree with it."""

from __future__ import annotations

import math
import random
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from typing import Any

from eoopn.calls import checked
from eoopn.engine import limits as runaway
from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.comparison import decide
from eoopn.engine.limits import Limits
from eoopn.engine.lint import check_net
from eoopn.engine.marking import Marking
from eoopn.engine.remembered import Remembered
from eoopn.engine.running import RunningClocks
from eoopn.errors import NetError
from eoopn.expressions.terms import Formula
from eoopn.petri.built import BuiltNet
from eoopn.petri.modes import Mode, Moves, allowed
from eoopn.petri.net import Net
from eoopn.petri.nodes import Node
from eoopn.petri.tokens import ANY, Match, Token
from eoopn.petri.transitions import Compare, Delay
from eoopn.petri.varying import terms_of, value_in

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
        branch: The branch that the transition followed, from 0; otherwise None.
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
        self._remembered = Remembered()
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
        self._clocks = RunningClocks(self.marking, self.evaluate, partial(self._random.expovariate, 1.0))
        self._instant: dict[Node, list[Mode]] = {}
        self._recent: deque[str] = deque(maxlen=runaway.RECENT)
        self._at_instant = self._timed_firings = 0
        self._record(self._first)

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
        if self.net.stop_condition is not None:
            return bool(self.evaluate(self.net.stop_condition))
        return self.net.stop is not None and self.marking.passes(self.net.stop)

    @property
    def next_time(self) -> float:
        """When the next firing is due; infinite if the net is dead or has stopped."""
        return math.inf if self.stopped else self.time if self._instant else self._clocks.first_time()

    def evaluate(self, expression: Any, node: Node | None = None) -> float:
        """The value of an expression in the present marking.

        Args:
            expression: Text, such as "up + spare >= 2", or a term of the built net.
            node: The transition that an error is to name.

        Raises:
            NetError: The expression is wrong, or has no value in this marking.
        """
        if isinstance(expression, str):
            expression = self.net.reward(expression, {"mean": expression}).term
        value = (
            self._remembered.value(expression, self.marking)
            if isinstance(expression, Formula)
            else expression
        )
        if not isinstance(value, Formula):
            return value
        return value_in(self.net, self.marking.counted, expression, node)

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
            modes = self._clocks.modes()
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
            weights = [self._weight(mode) for mode in modes]
            return self._fire(self._random.choices(modes, weights)[0], None, self.time)
        first = self._clocks.first_time()
        if first == math.inf or first > until * (1 + SAME_INSTANT):
            self.time = self.time if until == math.inf else max(self.time, until)
            return None
        return self._fire(self._clocks.first_mode(first), None, max(first, self.time))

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
            branch: The branch that the transition follows, from 0. By default, one is drawn.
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
        if branch is not None and branch not in self._chances(chosen):
            raise node.error(f"it cannot follow branch {branch}")
        if at is not None and (at < self.time or (at > self.time and self._instant)):
            raise node.error(f"it cannot fire at time {at:g}; the time is {self.time:g}")
        return self._fire(chosen, branch, self.time if at is None else at)

    def _fire(self, mode: Mode, branch: int | None, time: float) -> Firing:
        node = mode.node
        if node.varies:
            self.evaluate(terms_of(mode).condition, node)
        if branch is None and node.branches:
            chances = self._chances(mode)
            (branch,) = self._random.choices(list(chances), list(chances.values()))
        takes, puts = mode.takes(), self._decision(node) + mode.puts(branch)
        if node.varies:
            takes, puts = self._counted(node, takes), self._counted(node, puts)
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
        self._clocks.spend(mode)
        readers = {reader for key in touched for reader in self._readers.get(key, ())}
        self._record({reader: self._find_modes(reader) for reader in readers})
        firing = Firing(self.time, node.path, self._named(takes), self._named(puts), mode, branch)
        self.trace.append(firing)
        self._check_limits(node, puts)
        return firing

    def _weight(self, mode: Mode) -> float:
        if not mode.node.varies:
            return mode.node.transition.weight
        self.evaluate(terms_of(mode).condition, mode.node)
        return self.evaluate(terms_of(mode).weight, mode.node)

    def _chances(self, mode: Mode) -> dict[int | None, float]:
        chances = {branch: self.evaluate(each, mode.node) for branch, each in mode.chances().items()}
        return {branch: chance for branch, chance in chances.items() if chance}

    def _counted(self, node: Node, moves: Moves) -> Moves:
        """With each count as it is in the present marking."""
        return [(place, token, n) for place, token, count in moves if (n := int(self.evaluate(count, node)))]

    def _may_hold(self, mode: Mode) -> bool:
        """A condition with no value counts as true, until it matters."""
        term = terms_of(mode).condition
        return (self._remembered.value(term, self.marking) if isinstance(term, Formula) else term) != 0

    def _find_modes(self, node: Node) -> list[Mode]:
        """The transition's enabled modes, in firing order."""
        marking = self.marking
        if not all(map(marking.passes, node.inputs)):
            return []
        found = self._remembered.candidates(node, marking)
        modes = [mode for mode in found if marking.degree(mode) and allowed(mode)]
        modes = list(filter(self._may_hold, modes)) if node.varies else modes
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

    def _record(self, found: dict[Node, list[Mode]]) -> None:
        """Note which modes are enabled now, and start, change or interrupt the clocks that this affects."""
        for node, modes in found.items():
            if isinstance(node.transition, Delay):
                self._clocks.enable(node, modes)
            else:
                self._instant.pop(node, None)
                self._instant.update({node: modes} if modes else {})
        self._clocks.update(self.time, tangible=not self._instant and not self.stopped)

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
    if node.varies:
        yield from ((place, None) for place in node.places_read())
