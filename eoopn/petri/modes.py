"""Modes: a transition with a colour bound to each arc. Finding them is kept apart from firing them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial, wraps
from itertools import combinations, combinations_with_replacement, product
from typing import Any, cast

from eoopn.calls import F
from eoopn.errors import EoopnError, NetError, suggest
from eoopn.expressions.terms import Formula, NoValue, Term
from eoopn.petri.arcs import Copy, Input, Take
from eoopn.petri.formulas import bind
from eoopn.petri.functions import FunctionError
from eoopn.petri.inscriptions import checked_chances, checked_law, checked_speed, colour_of, is_function
from eoopn.petri.nodes import Link, Node
from eoopn.petri.tokens import PLAIN, Token
from eoopn.petri.transitions import By, Delay
from eoopn.reading.laws import VaryingLaw

Moves = list[tuple[int, Token, Any]]
"""Place, colour and count. Where a transition `varies`, a count may be a term over the marking."""


class _Binding(dict[str, Token]):
    def __missing__(self, name: str) -> Token:
        raise NetError(f"no arc binds {name!r}{suggest(name, self) or '; give a Read arc a name'}")


def _once(method: F) -> F:
    """A mode that has `answers` keeps what the method gives there."""

    @wraps(method)
    def remembering(mode: Mode, *arguments: Any) -> Any:
        if mode.answers is None:
            return method(mode, *arguments)
        if (key := (method, *arguments) if arguments else method) not in mode.answers:
            mode.answers[key] = method(mode, *arguments)
        return mode.answers[key]

    return cast(F, remembering)


class Mode:
    """One way in which a transition can fire. It is enabled when the marking has what it binds and tests."""

    __slots__ = ("answers", "binding", "bound", "key", "node", "quorum", "tests", "votes")

    def __init__(
        self,
        node: Node,
        chosen: tuple[int, ...],
        inputs: list[Link[Input]],
        tokens: tuple[tuple[Token, ...], ...],
    ) -> None:
        self.node = node
        self.answers: dict[Hashable, Any] | None = None
        self.key = (node.number, chosen, tokens)
        self.tests = [link for link in inputs if link.arc.binds is None] if tokens else inputs
        binders = [link for link in inputs if link.arc.binds is not None] if tokens else []
        self.bound = list(zip(binders, tokens, strict=True))
        self.binding = _Binding({link.arc.binds or "": each[0] for link, each in self.bound})
        self.votes, self.quorum = ([], 0) if chosen else (node.votes, node.transition.quorum)

    @property
    @_once
    def order(self) -> tuple[Any, ...]:
        """Sorts the mode that fires first to the front."""
        transition = self.node.transition
        tokens = [token.order for each in self.key[2] for token in each]
        return (-transition.priority, transition.weight is not None, self.node.number, self.key[1], tokens)

    def takes(self) -> Moves:
        """What a firing removes."""
        if not self.node.counted:
            return self.bound_takes()
        moves = list(self.bound_takes())
        for arc, place in self.node.counted:
            if isinstance(arc, Take) and (count := self._count(arc.count)):
                moves.append((place, colour_of(arc.match), count))
        return moves

    def _count(self, given: Any) -> Any:
        return count if isinstance(count := self.value(given, "count"), Formula) else int(count)

    @_once
    def bound_takes(self) -> Moves:
        """What a firing removes by the arcs whose counts are fixed."""
        return [
            move for link, tokens in self.bound if isinstance(link.arc, Take) for move in _moves(link, tokens)
        ]

    @_once
    def needs(self) -> dict[tuple[int, Token], int]:
        """How many tokens of each bound colour must be in each place. One token can be read and taken."""
        needed: dict[tuple[int, Token], int] = {}
        for place, token, count in self.bound_takes():
            needed[place, token] = needed.get((place, token), 0) + count
        for link, tokens in self.bound:
            for place, token, count in _moves(link, tokens):
                needed[place, token] = max(needed.get((place, token), 0), count)
        return needed

    @_once
    def puts(self, branch: int | None = None) -> Moves:
        """What a firing adds, in order."""
        moves = []
        for arc, place in self.node.puts + (self.node.branches[branch] if branch is not None else []):
            if arc.token is None:
                taken = (tokens[0] for link, tokens in self.bound if isinstance(link.arc, Take))
                token = next(taken, None) or next((move[1] for move in self.takes()), PLAIN)
            elif (token := self.value(arc.token, "output")) is None:
                continue
            elif not isinstance(token, Token):
                raise self.node.error(f"the arc to {arc.place!r} gave {token!r}, not a Token or None")
            if not self.node.varies and not arc.set:
                moves.append((place, token, arc.count))
            elif count := self._count(arc.count):
                changes = {
                    name: _field_value(self.value(each, name)) for name, each in (arc.set or {}).items()
                }
                moves.append((place, self.node.checked(partial(token.replace, **changes)), count))
        return moves

    @_once
    def chances(self) -> dict[int | None, Term]:
        """The chance of each branch that can be drawn; {None: 1} if the transition has no branches."""
        if not self.node.branches:
            return {None: 1.0}
        given = [self.value(branch.chance, "chance") for branch in self.node.transition.branches]
        chances = self.node.checked(checked_chances, given)
        return {
            branch: chance
            for branch, chance in enumerate(chances)
            if isinstance(chance, Formula) or chance > 0
        }

    @_once
    def timing(self) -> tuple[Any, Term]:
        """A delay's law and speed. Where the transition `varies`, they may be a `VaryingLaw` and a term."""
        delay = self.node.transition
        assert isinstance(delay, Delay)
        law, speed = self.value(delay.law, "law"), self.value(delay.speed, "speed")
        return self.node.checked(checked_law, law), self.node.checked(checked_speed, speed)

    @property
    @_once
    def clock(self) -> Hashable:
        """A delay's clock: one per mode, or, if it has a memory, one per id of the first bound token."""
        delay = self.node.transition
        assert isinstance(delay, Delay)
        if delay.memory == "restart":
            return self.key
        return (self.node.subnet, delay.clock or delay.name, self.bound[0][1][0].id if self.bound else "")

    def value(self, given: Any, role: str) -> Any:
        """A constant, or what a function or term comes to for this binding. `role` says what it is for."""
        if not is_function(given) and not (self.node.varies and isinstance(given, Formula | VaryingLaw)):
            return given
        try:
            if type(given) in (By, Copy):
                given = given(self.binding)
            if isinstance(given, VaryingLaw):
                return given.given(partial(bind, binding=self.binding))
            if not is_function(given):
                return bind(given, self.binding)
            return self.node.function(given, role)(self.binding, self.key)
        except FunctionError as error:
            named = self.node.error(error.cause)
            raise FunctionError(named.cause, file=named.file, line=named.line) from None
        except NoValue as error:
            subject = "" if error.path else f"the {role} that it sets "
            raise self.node.error(f"{subject}{error.cause}, for {dict(self.binding)}") from None
        except EoopnError as error:
            raise self.node.error(error.cause) from None
        except Exception as error:
            cause = f"its {role} function raised {error!r} for {dict(self.binding)}"
            if isinstance(error, TypeError | AttributeError):
                cause += "; it takes one argument, which maps the arcs' names to their tokens"
            raise self.node.error(cause) from error

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mode) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"<Mode {self.node.path!r} {dict(self.binding)}>"


def _field_value(value: Term) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _moves(link: Link[Input], tokens: tuple[Token, ...]) -> Moves:
    if len(tokens) == 1:
        return [(link.place, tokens[0], link.arc.count)]
    return [(link.place, token, count) for token, count in Counter(tokens).items()]


def candidates(node: Node, offered: Callable[[Link[Input]], Sequence[Token]]) -> Iterator[Mode]:
    """The modes over the colours offered to each binding arc, before the guard is asked."""
    subsets: Any = [()]
    if any(link.arc.binds is not None for link in node.votes):
        usable = [at for at, link in enumerate(node.votes) if link.arc.binds is None or offered(link)]
        subsets = combinations(usable, node.transition.quorum)
    for chosen in subsets:
        inputs = [node.votes[at] for at in chosen] + node.inputs
        choices = [_draws(offered(link), link.arc.count) for link in inputs if link.arc.binds is not None]
        for tokens in product(*choices):
            yield Mode(node, chosen, inputs, tokens)


@_once
def allowed(mode: Mode) -> bool:
    """Whether the transition's guard and weight let the mode fire, in some marking at least."""
    transition = mode.node.transition
    if transition.guard is not None and not mode.value(transition.guard, "guard"):
        return False
    return transition.weight is None or bool(mode.value(transition.weight, "weight"))


def _draws(colours: Sequence[Token], count: int) -> list[tuple[Token, ...]]:
    """The ways to draw `count` tokens. A draw of one colour alone is written as that colour, once."""
    if count == 1 or len(colours) < 2:
        return [(token,) for token in colours]
    if math.comb(len(colours) + count - 1, count) > 100_000:
        raise NetError(f"an arc can draw {count} tokens from {len(colours)} colours in too many ways")
    ordered = sorted(colours, key=lambda token: token.order)
    return [
        draw[:1] if draw[0] is draw[-1] else draw for draw in combinations_with_replacement(ordered, count)
    ]
