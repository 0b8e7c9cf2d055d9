"""Reading single values of a model or net, with errors that say where they stand."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

from eoopn.errors import KeyPath, ModelError, suggest_keyword
from eoopn.expressions.quantities import DIMENSION_NAMES
from eoopn.expressions.scope import Scope, read_expression
from eoopn.expressions.syntax import shortened
from eoopn.expressions.terms import Formula, Term
from eoopn.expressions.units import Dimension

_SURROGATE = re.compile("[\ud800-\udfff]")
_CONTROL = re.compile("[\x00-\x1f\x7f\ufffe\uffff]")


class UnknownKey(ModelError):
    """A mapping has a key that it should not. This often causes other errors, so it is reported first."""


@lru_cache(maxsize=1024)
def spelled_key(text: str) -> str:
    """A fixed key in its own spelling: `Time unit` is `time_unit`."""
    return re.sub(r"[-\s]+", "_", text.strip().casefold())


@dataclass(slots=True)
class Value:
    """A piece of a model's or net's data, and the keys that lead to it."""

    data: Any
    path: KeyPath = ()
    scope: Scope = field(default_factory=Scope)

    def error(self, cause: str) -> ModelError:
        """An error that points here."""
        return ModelError(cause, path=self.path)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Makes errors raised inside point here."""
        try:
            yield
        except ModelError as error:
            raise ModelError(error.cause, path=self.path + error.path) from None

    def expected(self, what: str) -> ModelError:
        """An error that sets what was expected against what is here."""
        if isinstance(self.data, Mapping | list | tuple):
            found = "a mapping" if isinstance(self.data, Mapping) else "a list"
        elif isinstance(self.data, int) and abs(self.data) > 1e80:
            found = "a huge number"
        else:
            found = "nothing" if self.data is None else " ".join(repr(self.data)[:80].split())
        return self.error(f"expected {what}, got {found}")

    def items(self) -> list[tuple[str, Value]]:
        """The entries of a mapping whose keys are names."""
        if self.data is None:
            return []
        if not isinstance(self.data, Mapping):
            raise self.expected("a mapping")
        found: dict[str, Value] = {}
        for key, data in self.data.items():
            name = key if isinstance(key, str) and key.isidentifier() else Value(key, self.path).name()
            value = Value(data, (*self.path, key if isinstance(key, str) else name), self.scope)
            if name in found:
                raise value.error(f"duplicate key {name!r}")
            found[name] = value
        return list(found.items())

    def keys(
        self, known: Collection[str], required: Collection[str] = (), hints: Mapping[str, str] | None = None
    ) -> dict[str, Value]:
        """The entries of a mapping whose keys are fixed. Their letter case does not matter.

        `hints` says what to write in place of some keys that are not known.
        """
        found: dict[str, Value] = {}
        for name, value in self.items():
            key = spelled_key(name)
            if key not in known:
                hint = f"; {hints[key]}" if hints and key in hints else suggest_keyword(key, known)
                if value.data is None and any(_may_have_commas(*each) for each in found.items()):
                    hint = "; within { }, put text or logic that has commas in quotes"
                raise UnknownKey(f"unknown key {name!r}{hint}", path=value.path)
            if key in found:
                raise value.error(f"duplicate key {key!r}")
            found[key] = value
        for key in required:
            if key not in found:
                raise self.error(f"the key {key!r} is missing")
        return found

    def elements(self) -> list[Value]:
        """The elements of a list that is not empty."""
        if not isinstance(self.data, list | tuple):
            raise self.expected("a list")
        if not self.data:
            raise self.error("the list is empty")
        return [Value(data, (*self.path, at), self.scope) for at, data in enumerate(self.data)]

    def text(self, what: str = "text") -> str:
        """Text that can be encoded, or a whole number as text."""
        if isinstance(self.data, str):
            if not self.data.isascii() and _SURROGATE.search(self.data):
                raise self.expected(f"{what} without surrogates, which are halves of characters")
            return self.data.strip()
        if hasattr(self.data, "spelling"):  # a name such as 1.10, which a file's reader took for a number
            self.scope.readings[self.path] = spelling = str(self.data.spelling)
            return spelling
        if isinstance(self.data, bool | float) or (self.data is None and what == "a name"):
            raise self.expected(f"{what} (in quotes, if it looks like a number, true or null)")
        if not isinstance(self.data, Integral) or abs(int(self.data)) > 1e80:
            raise self.expected(what)
        return str(self.data)

    def name(self) -> str:
        """Text that is not empty and can be written to any file."""
        name = self.text("a name")
        if not name or _CONTROL.search(name):
            raise self.expected("a name without control characters" if name else "a name")
        return name

    def choice(self, choices: Sequence[str]) -> str:
        """One of some fixed words."""
        word = re.sub("[- ]", "_", self.text(f"one of {', '.join(choices)}").casefold())
        if word not in choices:
            raise self.error(f"unknown value {self.data!r}{suggest_keyword(word, choices)}")
        return word

    def flag(self) -> bool:
        """True or false."""
        if isinstance(self.data, bool):
            return self.data
        if not any(map(self.is_word, ("true", "yes", "false", "no"))):
            raise self.expected("true or false")
        self.scope.readings[self.path] = flag = self.is_word("true") or self.is_word("yes")
        return flag

    def is_word(self, word: str) -> bool:
        """Whether this is the given keyword."""
        return isinstance(self.data, str) and self.data.strip().casefold() == word

    def number(self, *, time: bool = False, signed: bool = False, positive: bool = False) -> float:
        """A finite number or an expression of parameters; if a `time`, it may carry a unit."""
        return self.amount("time" if time else None, signed=signed, positive=positive)

    def amount(self, dimension: Dimension | None, *, signed: bool = False, positive: bool = False) -> float:
        """A `number` that may carry a unit of this dimension, in the model's unit of time."""
        number, found = self.quantity()
        self._check_dimension(found, dimension)
        if positive and number <= 0:
            raise self.error(f"must be above 0, got {number:g}")
        if number < 0 and not signed:
            raise self.error(f"must not be negative, got {number:g}")
        return number

    def _check_dimension(self, found: Dimension | None, dimension: Dimension | None) -> None:
        if found == "ratio" and dimension in ("time", "rate"):
            raise self.error(
                f"the units in {self.data.strip()!r} cancel, and {DIMENSION_NAMES[dimension]} belongs here; "
                "give one of its numbers a unit"
            )
        if found not in (None, "ratio", dimension):
            what = "the parameter " if self.is_parameter() else ""
            raise self.error(
                f"{what}{self.data.strip()!r} is {DIMENSION_NAMES[found]} by its unit, "
                f"but {DIMENSION_NAMES[None if dimension == 'number' else dimension]} belongs here"
            )

    def term(self, dimension: Dimension | None = None) -> Term:
        """What may follow the marking, or else is a constant. It may carry a unit of this dimension."""
        term, found = self.expression()
        self._check_dimension(found, dimension)
        return term

    def quantity(self) -> tuple[float, Dimension | None]:
        """A finite number with any unit or none, and the dimension of that unit."""
        number, dimension = self.expression()
        if isinstance(number, Formula):
            raise self.error(f"{shortened(self.data)} changes in a run, and this must be fixed before it")
        if isinstance(number, str):
            raise self.expected("a number")
        return number, dimension

    def expression(self) -> tuple[Term, Dimension | None]:
        """Any term, and the dimension that its units give it."""
        dimension = None
        if isinstance(self.data, str):
            with self.blamed():
                number, dimension = read_expression(self.data, self.scope)
        elif isinstance(self.data, float | Real | Decimal) and not isinstance(self.data, bool):
            try:
                number = float(self.data)
            except (OverflowError, ValueError):
                number = math.inf
        elif isinstance(self.data, list | tuple) and len(self.data) == 2:
            raise self.expected("one number, with a point and no decimal comma")
        else:
            raise self.expected("a number")
        if isinstance(number, float) and not abs(number) < 1e308:
            raise self.expected("a finite number")
        return number, dimension

    def likely_dimension(self) -> Dimension | None:
        """What its units make it, if the parameters that have none are plain numbers."""
        scope, text = self.scope, str(self.data).strip()
        taken: dict[str, Dimension | None] = {
            name: scope.dimensions.get(name) or scope.likely_dimensions.get(name) or "number"
            for name in (text, *re.findall(r"[\w.]+", text))
        }
        with suppress(ModelError):
            return replace(self, scope=replace(scope, dimensions=taken)).quantity()[1]
        return None

    def is_parameter(self) -> bool:
        """Whether this is a parameter's name."""
        return isinstance(self.data, str) and self.data.strip() in self.scope.parameters

    def share(self) -> float:
        """A number from 0 to 1, or a percentage."""
        number = self.amount("number")
        if number > 1:
            raise self.error(f"must be from 0 to 1, or a percentage with its sign, got {number:g}")
        return number

    def whole(self, least: int = 0, most: int = 1_000_000) -> int:
        """A whole number."""
        number = self.number()
        if number != int(number) or not least <= number <= most:
            raise self.error(f"must be a whole number from {least} to {most:,}, got {number:g}")
        return int(number)


def _may_have_commas(key: str, value: Value) -> bool:
    return key == "description" or (isinstance(value.data, str) and "(" in value.data)
