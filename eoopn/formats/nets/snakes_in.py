"""From a finite SNAKES net to ours, with a transition for each way in which one of its transitions fires."""

from __future__ import annotations

import pickle
import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from eoopn.calls import checked
from eoopn.errors import EoopnError, ModelError, Unsupported
from eoopn.formats.draft import fresh_name
from eoopn.formats.nets.plain import UNIT_RATE, UNTIMED
from eoopn.formats.nets.snakes_checks import check_plain
from eoopn.formats.nets.snakes_places import import_snakes
from eoopn.petri import Delay, Inhibit, Match, Net, Put, Read, Take, Token
from eoopn.petri.arcs import Arc
from eoopn.petri.net import node_name
from eoopn.petri.tokens import ANY, PLAIN, Condition

MAX_MARKINGS = 20_000
Bag = frozenset[tuple[tuple[str, Any], int]]
"""A place and a value, with how many there are."""


class _SnakesFiring(NamedTuple):
    taken: Bag
    put: Bag
    read: Bag
    whole: frozenset[str]
    """The places that must hold what is `read`, and nothing else."""


@checked
def from_snakes(source: Any, *, limit: int = MAX_MARKINGS) -> Net:
    """Convert a finite SNAKES net to a net with the same reachable markings.

    `dot` becomes the plain token, and any other value `v` becomes `Token(str(v), value=v)`. The values that
    can arise are found by playing the net, unless all its arcs are constants. A transition that never fires
    is left out.

    Args:
        source: A `snakes.nets.PetriNet`. It is left in the marking that it had.
        limit: The most markings to visit in playing it.

    Returns:
        A net in which every transition fires at rate 1.

    Raises:
        Unsupported: SNAKES is not installed; or the net has more markings than `limit`, draws random
            numbers, or has a firing rule that a plugin or subclass has changed.
        ModelError: `source` is no SNAKES net, or SNAKES cannot play it.

    Example:
        >>> import eoopn
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net("pump")
        >>> _ = net.place("up", tokens=1), net.place("down")
        >>> _ = net.add(Delay("fail", Take("up"), Put("down"), law=eoopn.Exponential(0.01)))
        >>> eoopn.state_space(eoopn.from_snakes(eoopn.to_snakes(net))).markings
        2
    """
    sn = import_snakes()
    if not isinstance(source, sn.PetriNet):
        raise ModelError(f"expected a snakes.nets.PetriNet, got a {type(source).__name__}")
    check_plain(source, sn)
    initial, chance = source.get_marking(), _random_state()
    try:
        firings = _explore(source, sn, limit)
    except EoopnError:
        raise
    except Exception as error:
        raise ModelError(f"SNAKES could not play the net: {error!r}") from error
    finally:
        source.set_marking(initial)
    if _random_state() != chance:
        raise Unsupported(
            "an expression of the SNAKES net draws random numbers, and one draw would be kept for ever; "
            "give each outcome a transition of its own"
        )
    return _SnakesImporter(source, sn, firings).net


def _random_state() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))


def _bag(flows: Iterable[tuple[Any, Iterable[Any]]]) -> Bag:
    return frozenset(Counter((place.name, value) for place, values in flows for value in values).items())


def _parts(label: Any, sn: Any) -> list[Any]:
    return [part for each in label for part in _parts(each, sn)] if type(label) is sn.MultiArc else [label]


def _tested(label: Any, sn: Any) -> Any:
    """What a test arc wraps, which SNAKES offers no public way to ask; any other label itself."""
    return label._annotation if type(label) is sn.Test else label


def _is_local(label: Any, sn: Any) -> bool:
    """Whether an input asks only for the tokens that it names, whatever else the place holds."""
    label = _tested(label, sn)
    if type(label) in (sn.MultiArc, sn.Tuple):
        return all(_is_local(each, sn) for each in label)
    return type(label) in (sn.Value, sn.Variable)


def _firing(transition: Any, mode: Any, sn: Any) -> _SnakesFiring:
    read: Counter[tuple[str, Any]] = Counter()
    whole = frozenset(place.name for place, label in transition.input() if not _is_local(label, sn))
    for place, label in transition.input():
        tests = [_tested(part, sn) for part in _parts(label, sn) if type(part) is sn.Test]
        for values in [place.tokens] if place.name in whole else [test.flow(mode) for test in tests]:
            read |= Counter((place.name, value) for value in values)
    taken = _bag((place, label.flow(mode)) for place, label in transition.input())
    put = _bag((place, label.flow(mode)) for place, label in transition.output())
    return _SnakesFiring(taken, put, frozenset(read.items()), whole)


def _explore(source: Any, sn: Any, limit: int) -> dict[str, dict[tuple[_SnakesFiring, str], None]]:
    """Each transition's firings, with a label for the mode of each."""
    transitions, places = list(source.transition()), list(source.place())
    found: dict[str, dict[tuple[_SnakesFiring, str], None]] = {each.name: {} for each in transitions}
    if all(not label.vars() and _is_local(label, sn) for each in transitions for _, label in each.input()):
        for each in (each for each in transitions if each.activated(sn.Substitution())):
            found[each.name][_firing(each, sn.Substitution(), sn), ""] = None
        return found
    seen = {start := _bag((place, place.tokens) for place in places)}
    waiting = [start]
    while waiting:
        marking, contents = Counter(dict(waiting.pop())), defaultdict(list)
        for name, value in marking.elements():
            contents[name].append(value)
        for place in places:
            place.reset(contents[place.name])
        for transition in transitions:
            for mode in transition.modes():
                firing = _firing(transition, mode, sn)
                found[transition.name][firing, _label(mode, sn)] = None
                after = frozenset((marking - Counter(dict(firing.taken)) + Counter(dict(firing.put))).items())
                if after not in seen:
                    seen.add(after)
                    waiting.append(after)
        if len(seen) > limit:
            raise Unsupported(
                f"the SNAKES net has more than {limit:,} markings; if it is finite, raise limit="
            )
    return found


def _label(mode: Any, sn: Any) -> str:
    return ", ".join(
        f"{name}={value}" for name, value in sorted(mode.items()) if not isinstance(value, sn.MultiSet)
    )


class _SnakesImporter:
    def __init__(
        self, source: Any, sn: Any, firings: dict[str, dict[tuple[_SnakesFiring, str], None]]
    ) -> None:
        self.net = Net(str(source.name), kind=UNTIMED)
        self.tokens: dict[Any, Token] = {sn.dot: PLAIN}
        self.colours: dict[str, set[Token]] = defaultdict(set)
        initial = [(each.name, value) for each in source.place() for value in each.tokens]
        found = [firing for ways in firings.values() for firing, _ in ways]
        bags = [*(each.put | each.read for each in found), *(each.taken for each in found)]
        for place, value in [*initial, *(held for bag in bags for held, _ in bag)]:
            self.colours[place].add(self.token(value))
        for place in source.place():
            self.net.place(node_name(str(place.name)), tokens=Counter(map(self.token, place.tokens)))
        taken = set(self.net.places)
        for name, ways in firings.items():
            for firing, label in sorted(ways, key=lambda way: way[1]):
                given = node_name(f"{name} [{label}]" if label and len(ways) > 1 else str(name))
                self.net.add(Delay(fresh_name(given, taken), *self.arcs(firing), law=UNIT_RATE))

    def token(self, value: Any) -> Token:
        return self.tokens.setdefault(
            value, value if isinstance(value, Token) else Token(str(value), value=value)
        )

    def match(self, place: str, token: Token) -> Match:
        """One colour, by the fields in which the place's colours differ."""
        fields = sorted({field for each in self.colours[place] for field in each.to_dict()})
        telling = [
            field for field in fields if any(e.get(field) != token.get(field) for e in self.colours[place])
        ]
        return Match.of([tuple(Condition(f, frozenset([token.get(f)])) for f in telling)]) if telling else ANY

    def _moves(self, bag: Bag) -> list[tuple[str, Token, int]]:
        moves = [(place, self.token(value), number) for (place, value), number in bag]
        return sorted(moves, key=lambda move: (str(move[0]), move[1].order))

    def arcs(self, firing: _SnakesFiring) -> Iterator[Arc]:
        for at, (place, token, number) in enumerate(self._moves(firing.taken)):
            yield Take(node_name(str(place)), self.match(place, token), count=number, name=f"x{at}")
        for place, token, number in self._moves(firing.read):
            yield Read(node_name(str(place)), self.match(place, token), count=number)
        for place in sorted(firing.whole, key=str):
            held = sum(number for (holder, _), number in firing.read if holder == place)
            yield Inhibit(node_name(str(place)), count=held + 1)
        for place, token, number in self._moves(firing.put):
            yield Put(node_name(str(place)), token, count=number)
