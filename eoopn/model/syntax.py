"""The text of logic: `a & (b | atleast(2, pumps))`. It is parsed, never evaluated."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence

from eoopn.errors import ModelError, suggest
from eoopn.model.logic import Logic, at_least, leaf, negation

MAX_NESTING = 100
_WORD = re.compile(r'\w+|"(?:[^"\\]|\\.)*"|\S', re.DOTALL)
_AND, _OR = ("&", "*", "and"), ("|", "+", "or")
_FUNCTIONS = ("atleast", "any", "all")
_RESERVED = ("and", "or", "not")


def quote(name: str) -> str:
    """A name as logic spells it: bare where it can be, else in double quotes."""
    if re.fullmatch(r"\w+", name) and name not in _RESERVED:
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def mentioned(text: str) -> list[str]:
    """Every word of the text that could be a name."""
    words = ["", "", *_WORD.findall(text), ""]
    return [
        _unquote(words[at])
        for at in range(2, len(words) - 1)
        if words[at] not in _RESERVED and words[at + 1] != "(" and words[at - 2 : at] != ["atleast", "("]
    ]


def parse(
    text: str,
    *,
    fails: bool = False,
    resolve: Callable[[str], Logic] = leaf,
    groups: Mapping[str, Sequence[str]] | None = None,
    count: Callable[[str], int] | None = None,
) -> Logic:
    """The success logic of `text`, which is a fault tree if `fails` (a name then means "is down").

    `resolve` gives the success logic of a name, and `count` the value of a parameter in `atleast`.
    """
    return _Parser(text, fails, resolve, groups or {}, count).whole()


def _unquote(word: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", word[1:-1]) if len(word) > 1 and word[0] == '"' else word


class _Parser:
    def __init__(
        self,
        text: str,
        fails: bool,
        resolve: Callable[[str], Logic],
        groups: Mapping[str, Sequence[str]],
        count: Callable[[str], int] | None,
    ) -> None:
        self.words = [*_WORD.findall(text), "", ""]
        self.at = 0
        self.fails, self.resolve, self.groups, self.count = fails, resolve, groups, count

    def whole(self) -> Logic:
        logic = self.either(0)
        if self.words[self.at]:
            raise self.expected("'&', '|' or the end")
        return logic

    def gate(self, need: int, inputs: list[Logic]) -> Logic:
        # "k of n are down" is the opposite of "n - k + 1 of n are up".
        return at_least(len(inputs) - need + 1 if self.fails else need, inputs)

    def accept(self, *words: str) -> bool:
        found = self.words[self.at] in words
        self.at += found
        return found

    def expected(self, what: str) -> ModelError:
        word = self.words[self.at]
        after = f" after {' '.join(self.words[max(self.at - 4, 0) : self.at])!r}" if self.at else ""
        hint = "; put a name with other signs in double quotes" if word in tuple("-./:") else ""
        return ModelError(
            f"in the logic, expected {what}{after}, got {repr(word) if word else 'the end'}{hint}"
        )

    def either(self, depth: int) -> Logic:
        terms = [self.both(depth)]
        while self.accept(*_OR):
            terms.append(self.both(depth))
        return terms[0] if len(terms) == 1 else self.gate(1, terms)

    def both(self, depth: int) -> Logic:
        factors = [self.atom(depth)]
        while self.accept(*_AND):
            factors.append(self.atom(depth))
        return factors[0] if len(factors) == 1 else self.gate(len(factors), factors)

    def atom(self, depth: int) -> Logic:
        if depth > MAX_NESTING:
            raise ModelError(f"the logic nests deeper than {MAX_NESTING} levels; name parts of it as blocks")
        if self.accept("not"):
            return negation(self.atom(depth + 1))
        if self.accept("("):
            logic = self.either(depth + 1)
            if not self.accept(")"):
                raise self.expected("')'")
            return logic
        name = self.name()
        if self.accept("("):
            return self.call(name, depth + 1)
        if name in self.groups:
            shown = quote(name)
            raise ModelError(f"{name!r} is a group; write all({shown}), any({shown}) or atleast(k, {shown})")
        return self.resolve(name)

    def name(self) -> str:
        word = self.words[self.at]
        if word in _RESERVED or not (word[:1].isalnum() or word[:1] == "_" or len(word) > 1):
            raise self.expected("a closing '\"'" if word == '"' else "a name")
        self.at += 1
        return _unquote(word)

    def call(self, function: str, depth: int) -> Logic:
        if function not in _FUNCTIONS:
            raise ModelError(f"unknown function {function!r} in the logic{suggest(function, _FUNCTIONS)}")
        need = self.need() if function == "atleast" else 1
        inputs: list[Logic] = []
        first = True
        while not self.accept(")"):
            if not first and not self.accept(","):
                raise self.expected("',' or ')'")
            first = False
            members = self.groups.get(_unquote(self.words[self.at]))
            if members is not None and self.words[self.at + 1] in (",", ")"):
                self.at += 1
                inputs += map(self.resolve, members)
            else:
                inputs.append(self.either(depth))
        if function == "atleast" and need > len(inputs):
            raise ModelError(f"atleast({need}, …) has only {len(inputs)} inputs")
        return self.gate(len(inputs) if function == "all" else need, inputs)

    def need(self) -> int:
        word = self.name()
        if not self.accept(","):
            raise self.expected("','")
        if word.isdecimal() and len(word) < 10:
            return int(word)
        if self.count is None:
            raise ModelError(f"atleast needs a whole number first, got {word!r}")
        return self.count(word)
