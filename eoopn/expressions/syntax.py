"""Parsing an expression. Names are not looked up here, and nothing is worked out."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from eoopn.errors import ModelError
from eoopn.expressions.terms import COMPARISONS, Formula, Operation, Term

MAX_LENGTH, MAX_DEPTH = 20_000, 40
_WORD = r"[^\W\d]\w*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_UNIT = rf"%|(?!(?:and|or|not|if)\b)(?:per\s+(?:{_NUMBER}\s*)?)?{_WORD}\b(?!\s*\()"
_LEXEME = re.compile(
    rf"""\s*(?:(?P<number>(?>{_NUMBER}))(?:\s*(?P<unit>{_UNIT}))?|(?P<word>{_WORD}(?:\.{_WORD})*)
    |(?P<text>"[^"]*"|'[^']*')|(?P<sign>\*\*|[=!<>]=|[-+*/()<>,])|(?P<other>&&|\|\||<>|\S))""",
    re.VERBOSE,
)
_TYPESET = {"×": "*", "·": "*", "−": "-", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!="}
_LOST_POWER = re.compile(r"(?<![\w.])10-[0-9]+")
"""What is left of 10⁻³ when it is pasted as plain text."""
_NO_SUM = re.compile(r"\+/?-|^[0-9]{4}-[0-9]{2}-[0-9]{2}$")
"""A tolerance or a date, which would pass for arithmetic."""
_MENDS = {
    "^": "a power is written **",
    "=": "compare with ==",
    "#": "a place's bare name is its number of tokens",
    "?": "write if(condition, a, b)",
    "%": "for a remainder, write a - b * floor(a / b)",
    **dict.fromkeys(("&", "&&", "|", "||", "!", "~"), "write and, or, not"),
    **dict.fromkeys("\"'", "its quote is not closed"),
}


@dataclass(frozen=True, slots=True)
class Name(Formula):
    """A name, perhaps with dots. After a number and a slash it `may_be_unit`, as in 2/year."""

    text: str
    may_be_unit: bool = False


@dataclass(frozen=True, slots=True)
class WithUnit(Formula):
    """A number, and the word or sign that follows it."""

    number: float
    unit: str


@dataclass(frozen=True, slots=True)
class Call(Formula):
    """A function, which may be unknown, and its arguments."""

    name: str
    arguments: tuple[Term, ...]


@lru_cache(maxsize=4096)
def parse(text: str) -> Term:
    """The term that some text spells. Raises `ModelError`, which says what is wrong and where."""
    if len(text) > MAX_LENGTH:
        raise ModelError(f"an expression may have {MAX_LENGTH:,} characters, and this has {len(text):,}")
    return _ExpressionParser(text).whole()


def shortened(text: str) -> str:
    """An expression in quotes, for a message."""
    text = " ".join(text.split())
    return repr(text if len(text) <= 80 else text[:79] + "…")


class _ExpressionParser:
    """By recursive descent, with Python's order of operators."""

    def __init__(self, text: str) -> None:
        self.text, self.at, self.depth = text, 0, 0
        self.lexemes = list(_LEXEME.finditer(text.rstrip()))
        self.signs = [_sign(each) for each in self.lexemes] + [""]

    def error(self, cause: str) -> ModelError:
        return ModelError(f"in {shortened(self.text)}, {cause}")

    def unexpected(self, wanted: str) -> ModelError:
        if self.at == len(self.lexemes):
            return self.error(f"{wanted} is missing at the end")
        found = self.lexemes[self.at][0].strip()
        mend = _MENDS.get(found, "")
        if found == ",":
            mend = "write decimals with a point, not a decimal comma"
        elif found == "if":
            mend = _MENDS["?"]
        return self.error(f"expected {wanted}, got {found[:40]!r}{mend and '; '}{mend}")

    def take(self, *signs: str) -> str | None:
        if (sign := self.signs[self.at]) not in signs:
            return None
        self.at += 1
        return sign

    def deeper(self, part: Callable[[], Term]) -> Term:
        self.descend()
        term = part()
        self.depth -= 1
        return term

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(f"the nesting passes the limit of {MAX_DEPTH} levels")

    def whole(self) -> Term:
        unquoted = re.sub(r""""[^"]*"|'[^']*'""", "", self.text)
        if _NO_SUM.search(unquoted):
            raise self.error("one number is needed, and this looks like a date or a tolerance")
        if lost := _LOST_POWER.search(unquoted):
            power = lost[0][3:]
            raise self.error(f"{lost[0]} may be a power of ten; write 1e-{power} or 10 - {power}")
        term = self.either()
        if self.at < len(self.lexemes):
            raise self.unexpected("an operator")
        return term

    def joined(self, word: str, part: Callable[[], Term]) -> Term:
        parts = [part()]
        while self.take(word):
            parts.append(part())
        return Operation(word, tuple(parts)) if len(parts) > 1 else parts[0]

    def either(self) -> Term:
        return self.joined("or", lambda: self.joined("and", self.negation))

    def negation(self) -> Term:
        if self.take("not"):
            return Operation("not", (self.deeper(self.negation),))
        left, tests = self.sum(), list[Term]()
        while sign := self.take(*COMPARISONS):  # a < b < c is a < b and b < c
            if tests and isinstance(left, Operation | Call):
                raise self.error("join two comparisons with 'and'")
            tests.append(Operation(sign, (left, left := self.sum())))
        return Operation("and", tuple(tests)) if len(tests) > 1 else tests[0] if tests else left

    def sum(self) -> Term:
        parts = [self.product()]
        while sign := self.take("+", "-"):
            parts.append(self.product() if sign == "+" else Operation("negative", (self.product(),)))
        return Operation("+", tuple(parts)) if len(parts) > 1 else parts[0]

    def product(self) -> Term:
        factors, depth = [self.signed()], self.depth
        while sign := self.take("*", "/"):
            if sign == "*":
                factors.append(self.signed())
                continue
            self.descend()
            factors = [Operation("/", (_product(factors), self.signed()))]
        self.depth = depth
        return _product(factors)

    def signed(self) -> Term:
        if sign := self.take("+", "-"):
            term = self.deeper(self.signed)
            return term if sign == "+" else Operation("negative", (term,))
        base = self.atom()
        return Operation("**", (base, self.deeper(self.signed))) if self.take("**") else base

    def atom(self) -> Term:
        if self.take("("):
            return self.closed(self.deeper(self.either))
        if self.at == len(self.lexemes) or self.signs[self.at] or self.lexemes[self.at]["other"]:
            raise self.unexpected("a number or a name")
        lexeme, self.at = self.lexemes[self.at], self.at + 1
        if lexeme["text"]:
            return lexeme["text"][1:-1]
        if lexeme["number"]:
            if (number := float(lexeme["number"])) > 1e308:
                raise self.error("a number is too large")
            return WithUnit(number, lexeme["unit"]) if lexeme["unit"] else number
        if not self.take("("):
            per = self.at > 2 and self.signs[self.at - 2] == "/" and self.lexemes[self.at - 3]["number"]
            return Name(lexeme["word"], bool(per))
        arguments = [self.deeper(self.either)]
        while self.take(","):
            arguments.append(self.deeper(self.either))
        return self.closed(Call(lexeme["word"], tuple(arguments)))

    def closed(self, term: Term) -> Term:
        if not self.take(")"):
            raise self.unexpected("')'")
        return term


def _product(factors: list[Term]) -> Term:
    return Operation("*", tuple(factors)) if len(factors) > 1 else factors[0]


def _sign(lexeme: re.Match[str]) -> str:
    if lexeme["word"] in ("and", "or", "not"):
        return lexeme["word"]
    return lexeme["sign"] or _TYPESET.get(lexeme["other"], "")


def names_in(term: Term) -> list[Name]:
    """The names in a parsed term."""
    if isinstance(term, Operation | Call):
        parts = term.operands if isinstance(term, Operation) else term.arguments
        return [name for each in parts for name in names_in(each)]
    return [term] if isinstance(term, Name) else []
