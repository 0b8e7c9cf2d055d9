"""What expressions can name in a net: the tokens in places, and the fields of bound tokens."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real

from eoopn.errors import ModelError, listed, suggest
from eoopn.expressions.scope import Scope, resolve
from eoopn.expressions.syntax import Name
from eoopn.expressions.terms import Formula, NoValue, Operation, Term, leaves, substitute, total
from eoopn.expressions.units import Dimension
from eoopn.petri.arcs import Binding
from eoopn.petri.functions import FunctionError
from eoopn.petri.places import Place
from eoopn.petri.tokens import ANY, Match, Token

_WORD = re.compile(r"[^\W\d]\w*")
_FIELD = re.compile(rf"({_WORD.pattern})\.({_WORD.pattern})")
_MOST_SHOWN = 16


@dataclass(frozen=True, slots=True)
class TokenCount(Formula):
    """The tokens in a place that are `where`: of a pattern, of one colour, or for which a term holds."""

    place: int
    where: Match | Token | Formula = ANY
    but: Token | None = None
    is_count = True

    def counts(self, token: Token) -> bool:
        """Whether a token is among them. One that lacks a field which the term reads is not."""
        if token is self.but or isinstance(self.where, Token):
            return token is self.where
        if isinstance(self.where, Match):
            return self.where(token)
        try:
            return bool(substitute(self.where, lambda leaf: _field(token, leaf.field)))
        except FunctionError:
            return False


@dataclass(frozen=True, slots=True)
class TokenField(Formula):
    """A field of the token that is bound under a name; with no name, of a token that is being counted."""

    name: str
    field: str


def _field(token: Token, name: str) -> Term:
    if (value := token.get(name)) is None:
        raise FunctionError(f"{token!r} has no field {name!r}{suggest(name, token.to_dict())}")
    if not isinstance(value, str | Real):
        raise NoValue(f"reads the {name} of {token!r}, which is neither a number nor text")
    return value if isinstance(value, str) else float(value)


def bind(term: Term, binding: Binding) -> Term:
    """The term for some bound tokens. What is left in it follows the marking."""

    def value(leaf: TokenCount | TokenField) -> Term:
        if isinstance(leaf, TokenField):
            return _field(binding[leaf.name], leaf.field) if leaf.name else leaf
        if not isinstance(leaf.where, Formula):
            return leaf
        where = substitute(leaf.where, value)
        return (
            TokenCount(leaf.place, where) if isinstance(where, Formula) else _all_or_none(leaf.place, where)
        )

    return substitute(term, value)


def _all_or_none(place: int, holds: Term) -> Term:
    return TokenCount(place) if holds else 0.0


def fields_in(term: Term) -> list[TokenField]:
    """The fields of tokens that a term reads."""
    found = list(leaves(term))
    found += [inner for each in found if isinstance(each, TokenCount) for inner in leaves(each.where)]
    return [each for each in found if isinstance(each, TokenField)]


def places_in(term: Term) -> set[int]:
    """The places whose tokens a term counts."""
    return {each.place for each in leaves(term) if isinstance(each, TokenCount)}


def marking_text(places: Sequence[Place], tokens: Callable[[int], int], first: Collection[int] = ()) -> str:
    """A marking, for a message. Of a large net it gives the places in `first`, and some that are marked."""
    numbers = list(range(len(places)))
    if len(numbers) > _MOST_SHOWN:
        numbers = [*sorted(first), *(each for each in numbers if each not in first and tokens(each))]
    shown = ", ".join(f"{places[each].name} = {tokens(each)}" for each in numbers[:_MOST_SHOWN])
    return f"the marking {shown or 'with no tokens'}{', …' * (len(places) > _MOST_SHOWN)}"


@dataclass
class NodePaths:
    """The numbers of a net's nodes of one kind by their paths, and the names of its counted subnets."""

    what: str
    numbers: Mapping[str, int]
    copies: Mapping[str, Sequence[str]]

    def find(self, prefix: str, path: str) -> list[int]:
        """The node at a path in a subnet; or those in all the copies, where a step is a counted subnet."""
        *steps, name = path.split("/")
        prefixes = [prefix]
        for step in steps:
            prefixes = [
                f"{each}{copy}/" for each in prefixes for copy in self.copies.get(each + step, [step])
            ]
        if any(each + name not in self.numbers for each in prefixes):
            raise ModelError(f"there is no {self.what} {path!r}{nearest_path(path, self.within(prefix))}")
        return list(dict.fromkeys(self.numbers[each + name] for each in prefixes))

    def within(self, prefix: str) -> list[str]:
        """The paths as a subnet knows them."""
        return [path.removeprefix(prefix) for path in self.numbers if path.startswith(prefix)]


def nearest_path(given: object, paths: Collection[str]) -> str:
    """The tail of a message. A node of that very name in a subnet goes before one that only looks like it."""
    inside = [path for path in paths if path.endswith(f"/{given}")]
    return f"; give its whole path: {listed(inside, 4)}" if inside else suggest(given, paths)


@dataclass
class NetScope(Scope):
    """The names in one subnet. Until it is given `places`, expressions can name only parameters."""

    prefix: str = ""
    places: NodePaths | None = None
    boards: Mapping[str, int] = field(default_factory=dict)
    """The broadcast places, which every subnet sees."""

    def named(self, name: str) -> tuple[Term, Dimension | None] | None:
        if name in self.parameters and self.variable(name) is not None and not _FIELD.fullmatch(name):
            raise ModelError(f"{name!r} is both a parameter and a place; rename one of them")
        return super().named(name)

    def variable(self, name: str) -> Term | None:
        if self.places is None or "/" in name:
            return None
        if (number := self.places.numbers.get(self.prefix + name, self.boards.get(name))) is not None:
            return TokenCount(number)
        return TokenField(*found.groups()) if (found := _FIELD.fullmatch(name)) else None

    def functions(self) -> Collection[str]:
        return ("tokens",) if self.places else ()

    def call(self, name: str, arguments: tuple[Term, ...]) -> Term:
        path, *tests = (arguments[0].text if isinstance(arguments[0], Name) else arguments[0], *arguments[1:])
        if not isinstance(path, str) or len(tests) > 1:
            raise ModelError('write tokens("lathe/in repair"), or tokens("down", id == "pump") for a colour')
        assert self.places is not None
        own = self.variable(path)
        numbers: Iterable[int] = [own.place] if isinstance(own, TokenCount) else self._anywhere(path)
        counts = [TokenCount(number) for number in numbers]
        if tests:
            fields = _FieldScope(self.time_unit, self.parameters, self.dimensions)
            where = Operation("number", (resolve(tests[0], fields)[0],), "the test in tokens()")
            counts = [replace(each, where=where) for each in counts]
            if not any(each.name for each in fields_in(where)):
                return total(bind(each, {}) for each in counts)
        return total(counts)

    def _anywhere(self, path: str) -> list[int]:
        """A path begins in this subnet or, failing that, in the outermost net."""
        assert self.places is not None
        try:
            return self.places.find(self.prefix, path)
        except ModelError as error:
            try:
                return self.places.find("", path)
            except ModelError:
                raise error from None

    def unknown(self, name: str) -> str:
        if name == "index" and self.prefix:
            return (
                "'index' is known only in the set of a counted subnet; give the template a parameter, "
                "and pass it on, as in set: {number: index}"
            )
        if self.places is None:
            return super().unknown(name)
        paths = self.places.within(self.prefix)
        hint = suggest(name, [*self.parameters, *(each for each in paths if "/" not in each)])
        if odd := [each for each in paths if each != name and name in _WORD.findall(each)]:
            hint = hint if "did you mean" in hint else f'; did you mean tokens("{odd[0]}")?'
        if self.prefix + name in self.places.copies or any(each.startswith(f"{name}/") for each in paths):
            hint = f'; it is a subnet, so write the path of a place in it as tokens("{name}/…")'
        if self.prefix and name in self.places.numbers:
            hint = "; to see that place of the outer net, list it among the template's ports"
        return f"{name[:80]!r} is neither a number, a parameter nor a place{hint}"


class _FieldScope(Scope):
    """In the test of `tokens`, a name that is no parameter is a field of the token."""

    def variable(self, name: str) -> Term | None:
        return TokenField(*found.groups()) if (found := _FIELD.fullmatch(name)) else TokenField("", name)
