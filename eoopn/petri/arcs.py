"""Arcs. Each names a place as its own subnet knows it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral
from typing import Any, ClassVar

from eoopn.errors import NetError
from eoopn.petri.tokens import ANY, Match, Token

Binding = Mapping[str, Token]
"""The tokens that a firing binds, by the names of their arcs."""
MAX_COUNT = 10**9


@dataclass(frozen=True, slots=True)
class Input:
    """An arc from a place, about `count` of the tokens that `match`. Once built, a count may be a term."""

    place: str
    match: Match = ANY
    _: KW_ONLY
    count: Any = 1
    name: str | None = None
    oldest: bool = False

    def __post_init__(self) -> None:
        _check(self)
        if not isinstance(self.match, Match):
            raise _misplaced(self, self.match, "a Match")
        if not isinstance(self.name, str | None):
            raise NetError(f"the name of the arc from {self.place!r} is text, got {self.name!r}")
        if self.oldest and self.count != 1:
            raise NetError(f"the arc from {self.place!r} sees only the oldest token, so its count must be 1")

    @property
    def needs_scope(self) -> bool:
        """Whether building its net may change it."""
        return type(self.count) is not int

    @property
    def binds(self) -> str | None:
        """The name under which guards and outputs see the arc's token; None if the arc only tests."""
        return self.name


class Take(Input):
    """A simple arc: the firing removes tokens.

    Args:
        place: Its name in the transition's own net.
        match: The tokens that count; any by default.
        count: How many are removed: a number or an expression, where 0 is no arc. If it varies, the arc binds
            nothing, and takes plain tokens or those of the one colour that `match` gives in full.
        name: Under which guards and outputs see the token; the place's name by default.
        oldest: See only the token that has been longest in a place with a capacity, which makes a queue.
    """

    __slots__ = ()

    @property
    def binds(self) -> str:
        return self.name or self.place


class Read(Input):
    """An information arc: the tokens must be there, and stay.

    Args:
        place: Its name in the transition's own net.
        match: The tokens that count; any by default.
        count: How many must be there: a number or an expression.
        name: Under which guards and outputs see the token. Without one, the arc only tests.
        oldest: See only the token that has been longest in a place with a capacity, which makes a queue.
    """

    __slots__ = ()


class Inhibit(Input):
    """An inhibitor arc: the tokens must not be there.

    Args:
        place: Its name in the transition's own net.
        match: The tokens that count; any by default.
        count: There must be fewer than this: a number or an expression, where 0 is no arc.
        oldest: See only the token that has been longest in a place with a capacity, which makes a queue.
    """

    __slots__ = ()

    def __init__(self, place: str, match: Match = ANY, *, count: int | str = 1, oldest: bool = False) -> None:
        super().__init__(place, match, count=count, oldest=oldest)


class Copy:
    """As an output: a bound token, perhaps changed.

    Args:
        name: Under which an arc binds the token.
        changes: Other values for some of its fields.
    """

    def __init__(self, name: str, /, **changes: Any) -> None:
        if not isinstance(name, str):
            raise NetError(f"Copy takes the name under which an arc binds a token, got {name!r}")
        for key, value in changes.items():
            if callable(value) and not isinstance(value, type):
                raise NetError(
                    f"Copy({name!r}, {key}=…) takes a value. To work one out, give Put a function, "
                    f"as in lambda b: b[{name!r}].replace({key}=…), or set="
                )
        self.name, self.changes = name, changes

    def __call__(self, binding: Binding) -> Token:
        return binding[self.name].replace(**self.changes) if self.changes else binding[self.name]

    def __str__(self) -> str:
        return " ".join([self.name, *(f"{key}:={value}" for key, value in self.changes.items())])


@dataclass(frozen=True, slots=True)
class Put:
    """An arc to a place.

    Args:
        place: Its name in the transition's own net.
        token: A token, a `Copy`, or a function of the binding that gives a token, or None to put nothing. By
            default it is the first token taken, or a plain token if none is.
        count: How many are put: a number or an expression.
        set: Expressions for some of that token's fields, over parameters and the fields of bound tokens.
    """

    place: str
    token: Token | Callable[[Binding], Token | None] | None = None
    _: KW_ONLY
    count: Any = 1
    set: Mapping[str, Any] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        _check(self)
        if not isinstance(self.set, Mapping | None):
            raise NetError(f"the arc to {self.place!r} needs set={{field: expression}}, got {self.set!r}")
        given = self.token
        if isinstance(given, Match | type) or not (isinstance(given, Token | None) or callable(given)):
            raise _misplaced(self, given, "a Token, a Copy or a function")

    @property
    def needs_scope(self) -> bool:
        """Whether building its net may change it."""
        return type(self.count) is not int or self.set is not None or type(self.token) is Copy


@dataclass(frozen=True, slots=True)
class Clear:
    """A reset arc: the firing empties a place, before it puts any token.

    Args:
        place: Its name in the transition's own net.
    """

    place: str
    needs_scope: ClassVar[bool] = False

    def __post_init__(self) -> None:
        _check(self)


Arc = Input | Put | Clear


def _check(arc: Arc) -> None:
    if not isinstance(arc.place, str):
        kind = type(arc).__name__
        raise NetError(f"{kind} takes the name of one place first, as in {kind}('up'); got {arc.place!r}")
    if isinstance(arc, Clear) or isinstance(arc.count, str):
        return
    if not (isinstance(arc.count, int) and 1 <= arc.count <= MAX_COUNT):
        raise NetError(
            f"the count of the arc at {arc.place!r} must be a whole number above 0, got {arc.count!r}"
        )


def _misplaced(arc: Input | Put, given: Any, wanted: str) -> NetError:
    """The refusal of an arc's second argument, with the call that was probably meant."""
    start, is_put, mend = f"{type(arc).__name__}({arc.place!r}", isinstance(arc, Put), ""
    if isinstance(given, Integral):
        mend = f"; for several tokens, write {start}, count={given})"
    elif isinstance(given, str):
        mend = f"; write {start}, {'Token' if is_put else 'Match'}(id={given!r})), or one arc for each place"
    elif isinstance(given, Token):
        mend = f"; write {start}, {repr(given).replace('Token', 'Match', 1)})"
    elif callable(given) and not is_put:
        mend = "; a function goes in the transition's guard="
    return NetError(f"the arc {'to' if is_put else 'from'} {arc.place!r} needs {wanted}, got {given!r}{mend}")
