"""The text of logic: `a & (b | atleast(2, pumps))`. It is parsed, never evaluated."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Mapping, Sequence
from itertools import pairwise

from eoopn.errors import ModelError, suggest_keyword
from eoopn.model.logic import Logic, at_least, leaf, negation

MAX_NESTING = 100
_WORD = re.compile(r'[^\s&*|+(),"]+|"(?:[^"\\]|\\.)*"|&&|\|\||\S', re.DOTALL)
_RESERVED = {"and": "&", "or": "|", "not": "not"}
_SIGNS = {**_RESERVED, "&&": "&", "*": "&", "||": "|", "+": "|", **{sign: sign for sign in "&|(),"}}
_FUNCTIONS = ("atleast", "any", "all")


def quote(name: str) -> str:
    """A declared name as logic may spell it: bare if it is a plain word, else in double quotes."""
    if re.fullmatch(r"\w+", name) and name not in _RESERVED:
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def mentioned(text: str, known: Container[str] = ()) -> list[str]:
    """Every word of the text that could be a name, given the `known` names."""
    return _operands(_words(text, known))


def parse(
    text: str,
    *,
    fails: bool = False,
    resolve: Callable[[str], Logic] = leaf,
    groups: Mapping[str, Sequence[str]] | None = None,
    count: Callable[[str], int] | None = None,
    known: Container[str] = (),
) -> Logic:
    """The success logic of `text`, which is a fault tree if `fails` (a name then means "is down").

    `resolve` gives the success logic of a name, and `count` the value of a parameter in `atleast`.
    A `known` name is not taken for an operator that is spelled like it, such as `OR`.
    """
    return _LogicParser(_words(text, known), fails, resolve, groups or {}, count).whole()


def _words(text: str, known: Container[str]) -> list[str]:
    """Names, and operators and functions in one spelling each. Bare words in a row are one name."""
    words: list[str] = []
    for word in _WORD.findall(text):
        if word in _SIGNS:
            if (
                word == "("
                and words
                and (function := re.sub("[-_ ]", "", words[-1].casefold())) in _FUNCTIONS
            ):
                words[-1] = function
            words.append(_SIGNS[word])
            continue
        follows_name = bool(words) and words[-1] not in _SIGNS
        if word.casefold() in _RESERVED and (word not in known or follows_name or words[-1:] == [")"]):
            words.append(_RESERVED[word.casefold()])
        elif follows_name and '"' not in (word[0], words[-1][0]):
            words[-1] += f" {word}"
        elif word[0] in "!~" and word not in known:
            words += ["not"] * (len(word) - len(word.lstrip("!~"))) + _words(word.lstrip("!~"), known)
        else:
            words.append(word)
    # A name with signs in it may stand alone, unless it reads as logic over other names.
    is_logic = text not in known or (
        text not in _RESERVED
        and all(name in known for name in _operands(words))
        and all(a in _SIGNS or a in _FUNCTIONS for a, b in pairwise(words) if b == "(")
    )
    return words if is_logic else [quote(text)]


def _operands(words: list[str]) -> list[str]:
    words = ["", "", *words, ""]
    return [
        _unquote(words[at])
        for at in range(2, len(words) - 1)
        if words[at] not in _SIGNS and words[at + 1] != "(" and words[at - 2 : at] != ["atleast", "("]
    ]


def _unquote(word: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", word[1:-1]) if len(word) > 1 and word[0] == '"' else word


class _LogicParser:
    def __init__(
        self,
        words: list[str],
        fails: bool,
        resolve: Callable[[str], Logic],
        groups: Mapping[str, Sequence[str]],
        count: Callable[[str], int] | None,
    ) -> None:
        self.words = [*words, "", ""]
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

    def accept(self, word: str) -> bool:
        found = self.words[self.at] == word
        self.at += found
        return found

    def expected(self, what: str) -> ModelError:
        word = self.words[self.at]
        after = f" after {' '.join(self.words[max(self.at - 4, 0) : self.at])!r}" if self.at else ""
        return ModelError(f"in the logic, expected {what}{after}, got {repr(word) if word else 'the end'}")

    def either(self, depth: int) -> Logic:
        terms = [self.both(depth)]
        while self.accept("|"):
            terms.append(self.both(depth))
        return terms[0] if len(terms) == 1 else self.gate(1, terms)

    def both(self, depth: int) -> Logic:
        factors = [self.atom(depth)]
        while self.accept("&"):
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
        if word in ("&", "|") and self.words[self.at + 1] == "(":
            raise self.expected("a name, all(…) or any(…)")
        if word in _SIGNS or word in ("", '"'):
            raise self.expected("a closing '\"'" if word == '"' else "a name")
        self.at += 1
        return _unquote(word)

    def call(self, function: str, depth: int) -> Logic:
        if function not in _FUNCTIONS:
            hint = suggest_keyword(function, _FUNCTIONS)
            raise ModelError(f"unknown function {function!r} in the logic{hint}")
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
