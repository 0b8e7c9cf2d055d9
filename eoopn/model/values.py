"""Reading single values of a model, with errors that say where they stand."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from eoopn.errors import KeyPath, ModelError, suggest
from eoopn.laws import KINDS, NEVER, Chance, Exponential, Law, as_law
from eoopn.model.units import SECONDS as SECONDS

_QUANTITY = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\W\d]*)")


def spelled_key(text: str) -> str:
    """A fixed key in its own spelling: `Time unit` is `time_unit`."""
    return re.sub(r"[-\s]+", "_", text.strip().casefold())


@dataclass
class Scope:
    """What numbers may refer to."""

    time_unit: str = ""
    parameters: dict[str, float] = field(default_factory=dict)


@dataclass(slots=True)
class Value:
    """A piece of a model's data, and the keys that lead to it."""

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
        else:
            found = "nothing" if self.data is None else repr(self.data)[:80]
        return self.error(f"expected {what}, got {found}")

    def items(self) -> list[tuple[str, Value]]:
        """The entries of a mapping whose keys are names."""
        if self.data is None:
            return []
        if not isinstance(self.data, Mapping):
            raise self.expected("a mapping")
        found: dict[str, Value] = {}
        for key, data in self.data.items():
            value = Value(data, (*self.path, str(key)), self.scope)
            name = Value(key, value.path, self.scope).name()
            if name in found:
                raise value.error(f"duplicate key {name!r}")
            found[name] = value
        return list(found.items())

    def keys(self, known: Collection[str], required: Collection[str] = ()) -> dict[str, Value]:
        """The entries of a mapping whose keys are fixed. Their letter case does not matter."""
        found: dict[str, Value] = {}
        for name, value in self.items():
            key = spelled_key(name)
            if key not in known:
                split = value.data is None and any("(" in str(each) for each in self.data.values())
                hint = "; within { }, put logic that has commas in quotes" if split else suggest(name, known)
                raise value.error(f"unknown key {name!r}{hint}")
            if key in found:
                raise value.error(f"duplicate key {key!r}")
            found[key] = value
        for key in required:
            if key not in found:
                raise self.error(f"the key {key!r} is missing")
        return found

    def keys_of(self, part: type, required: Collection[str] = ()) -> dict[str, Value]:
        """`keys`, for the fields of a dataclass."""
        return self.keys([each.name for each in fields(part)], required)

    def elements(self) -> list[Value]:
        """The elements of a list that is not empty."""
        if not isinstance(self.data, list | tuple):
            raise self.expected("a list")
        if not self.data:
            raise self.error("the list is empty")
        return [Value(data, (*self.path, at), self.scope) for at, data in enumerate(self.data)]

    def text(self, what: str = "text") -> str:
        """Text, or a whole number as text."""
        if hasattr(self.data, "spelling"):  # a name such as 1.10, which a file's reader took for a number
            return str(self.data.spelling)
        if isinstance(self.data, bool) or not isinstance(self.data, str | Integral):
            raise self.expected(what)
        return str(self.data).strip()

    def name(self) -> str:
        """Text that is not empty and can be written to any file."""
        name = self.text("a name")
        if not name or re.search("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]", name):
            raise self.expected("a name without control characters")
        return name

    def choice(self, choices: Sequence[str]) -> str:
        """One of some fixed words."""
        word = re.sub("[- ]", "_", self.text(f"one of {', '.join(choices)}").casefold())
        if word not in choices:
            raise self.error(f"unknown value {self.data!r}{suggest(word, choices)}")
        return word

    def is_word(self, word: str) -> bool:
        """Whether this is the given keyword."""
        return isinstance(self.data, str) and self.data.strip().casefold() == word

    def number(self, *, time: bool = False, signed: bool = False, positive: bool = False) -> float:
        """A finite number or a parameter's name; if a `time`, it may carry a unit."""
        if isinstance(self.data, str):
            number = self._spelled(self.data.strip(), time)
        elif isinstance(self.data, Real) and not isinstance(self.data, bool):
            number = float(self.data) if abs(self.data) < 1e308 else math.inf  # type: ignore[operator]
        else:
            raise self.expected("a number")
        if not math.isfinite(number):
            raise self.expected("a finite number")
        if positive and number <= 0:
            raise self.error(f"must be above 0, got {number:g}")
        if number < 0 and not signed:
            raise self.error(f"must not be negative, got {number:g}")
        return number

    def _spelled(self, text: str, time: bool) -> float:
        if text in self.scope.parameters:
            return self.scope.parameters[text]
        match = _QUANTITY.fullmatch(text)
        if match is None:
            hint = suggest(text, self.scope.parameters)
            if re.fullmatch(r"[-+\d.]+,\d.*", text):
                hint = "; write decimals with a point, and no separator for thousands"
            raise self.error(f"{text[:80]!r} is neither a number nor a parameter{hint}")
        number, unit = float(match[1]), match[2].casefold()
        if not unit:
            return number
        if not time:
            raise self.error(f"{text!r} has a unit, but only times may carry one")
        if unit not in SECONDS:
            raise self.error(f"unknown time unit {match[2]!r}{suggest(unit, SECONDS)}")
        if self.scope.time_unit.casefold() not in SECONDS:
            raise self.error(
                f"{text!r} has a unit, so time_unit must be set to ms, s, min, h, day, week or year"
            )
        return number * SECONDS[unit] / SECONDS[self.scope.time_unit.casefold()]

    def share(self) -> float:
        """A number from 0 to 1."""
        number = self.number()
        if number > 1:
            raise self.error(f"must be from 0 to 1, got {number:g}")
        return number

    def whole(self, least: int = 0, most: int = 1_000_000) -> int:
        """A whole number."""
        number = self.number()
        if number != int(number) or not least <= number <= most:
            raise self.error(f"must be a whole number from {least} to {most:,}, got {number:g}")
        return int(number)

    def law(self) -> Law:
        """The law of a time."""
        law = self.failure()
        if isinstance(law, Chance):
            raise self.error("{probability: p} is for failure in use only; give a rate, a mean or a type")
        return law

    def failure(self) -> Law | Chance:
        """The law of a time, or a chance of failure on demand."""
        with self.blamed():
            ready = self.data if isinstance(self.data, Chance) else as_law(self.data)
        if ready is not None:
            return ready
        if self.is_word("never"):
            return NEVER
        if not isinstance(self.data, Mapping):
            raise self.expected("a law such as {rate: 0.001}, {mean: 8} or never")
        named = [value for key, value in self.items() if key.casefold() == "type"]
        kind = KINDS[named[0].choice(list(KINDS))] if named else Exponential
        if kind is Exponential:
            return self._short_law(("rate", "mean") if named else ("rate", "mean", "probability"))
        keys = [each.name for each in fields(kind)]  # type: ignore[arg-type]
        given = self.keys(["type", *keys], required=keys)
        numbers = {key: given[key].number(time=key in kind.times, signed=True) for key in keys}
        with self.blamed():
            return kind(**numbers)

    def _short_law(self, forms: Sequence[str]) -> Law | Chance:
        given = self.keys(("type", *forms))
        given.pop("type", None)
        if len(given) != 1:
            raise self.error(f"this law needs just one of {', '.join(forms)}, or another type")
        ((key, value),) = given.items()
        if key == "probability":
            return Chance(value.share())
        rate = value.number() if key == "rate" else 1 / value.number(time=True, positive=True)
        with self.blamed():
            return Exponential(rate)
