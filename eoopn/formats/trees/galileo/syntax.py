"""The statements of a Galileo file. It is parsed, never evaluated."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from eoopn.errors import ModelError, suggest
from eoopn.formats.draft import Origin, suggest_word
from eoopn.reading.values import Scope, Value

SPARES = ("wsp", "csp", "hsp", "spare")
PLAIN = ("and", "or", "vot")
ORDERED = ("pand", "por")
RULES = ("fdep", "seq", "mutex")
"""These constrain other elements, and have no failure of their own."""
_KINDS = (*SPARES, "and", "or", *ORDERED, *RULES)
_SHARES = ("prob", "dorm", "cov", "res")
_ATTRIBUTES = (*_SHARES, "lambda", "phases", "rate", "shape", "mean", "stddev", "repl", "repair")
_TOKEN = re.compile(
    r"""(?P<skip>\s+|//[^\n]*|\#[^\n]*|/\*.*?\*/)
    |(?P<end>;)
    |"(?P<quoted>[^"\n]*)"
    |(?P<key>[A-Za-z]\w*)[ \t]*=[ \t]*(?P<value>(?:(?!//|/\*)[^\s;"])*)
    |(?P<bare>(?:(?!//|/\*)[^\s;"])+)""",
    re.VERBOSE | re.DOTALL,
)


@dataclass
class GalileoElement:
    """A gate, or a basic event (kind `event`). An `fdep` with a `pdep` number strikes with that chance."""

    name: str
    kind: str
    origin: Origin
    inputs: list[str] = field(default_factory=list)
    numbers: dict[str, float] = field(default_factory=dict)
    need: int = 0
    """The k of a voting gate."""
    out_of: int | None = None


class _Lexeme(NamedTuple):
    kind: str
    text: str
    value: str
    line: int


def parse(
    text: str, file: str, parameters: Mapping[str, float | str]
) -> tuple[GalileoElement | None, dict[str, GalileoElement]]:
    """The `toplevel` statement, with the top event as its input, and the elements by name."""
    statements = list(_statements(text, file))
    if not statements:
        raise ModelError("the file is empty", file=file, line=1)
    top, scope = None, Scope("h")  # so that a unit is refused as such, and not for want of a time_unit
    elements: dict[str, GalileoElement] = {}
    declared = [each for each in statements if _keyword(each, file) == "param"]
    for statement in declared:
        name, origin = statement[1].text, Origin(file, statement[0].line)
        if name not in parameters:
            raise origin.error(f"the parameter {name!r} has no value; give it with --set {name}=VALUE")
        scope.parameters[name] = _number(name, str(parameters[name]), scope, origin)
    for name in parameters.keys() - scope.parameters.keys():
        hint = suggest(name, scope.parameters) or "; the tree has none"
        raise ModelError(f"unknown parameter {name!r}{hint}", file=file)
    for statement in statements:
        origin = Origin(file, statement[0].line)
        if _keyword(statement, file) == "toplevel":
            if top is not None:
                raise origin.error(f"a second toplevel; the first is on line {top.origin.line}")
            top = GalileoElement("toplevel", "toplevel", origin, [statement[1].text])
        elif _keyword(statement, file) is None:
            element = _element(statement, origin, scope)
            if (first := elements.setdefault(element.name, element)) is not element:
                raise origin.error(
                    f"{element.name!r} is defined twice; it is also on line {first.origin.line}"
                )
    return top, elements


def _statements(text: str, file: str) -> Iterator[list[_Lexeme]]:
    tokens: list[_Lexeme] = []
    at, line = 0, 1
    while at < len(text):
        if (found := _TOKEN.match(text, at)) is None:
            opened = "quotation mark" if text[at] == '"' else "comment"
            raise ModelError(f"this {opened} is never closed", file=file, line=line)
        if found["end"] and tokens:
            yield tokens
            tokens = []
        elif found["key"]:
            tokens.append(_Lexeme("attribute", found["key"].casefold(), found["value"], line))
        elif found.lastgroup in ("quoted", "bare"):
            tokens.append(_Lexeme(found.lastgroup, found[found.lastgroup].strip(), "", line))
        if len(tokens) > 2 and not found["skip"] and _runs_on(tokens):
            raise ModelError("expected ';' at the end of this line", file=file, line=tokens[-3].line)
        at, line = found.end(), line + found[0].count("\n")
    if tokens:
        raise ModelError("expected ';' at the end of this line", file=file, line=tokens[-1].line)


def _runs_on(tokens: list[_Lexeme]) -> bool:
    """Whether the last two tokens are the start of a new statement on a new line."""
    before, name, word = tokens[-3:]
    opens = word.kind == "attribute" or (word.kind == "bare" and _gate(word.text) is not None)
    return before.line < name.line and name.kind != "attribute" and opens


def _keyword(statement: list[_Lexeme], file: str) -> str | None:
    """`toplevel` or `param`, if the statement is one of those and not an element of that name."""
    first, *rest = statement
    if first.kind != "bare" or (word := first.text.casefold()) not in ("toplevel", "param"):
        return None
    if not rest or rest[0].kind == "attribute" or (len(rest) > 1 and _gate(rest[0].text)):
        return None
    if len(rest) > 1:
        raise Origin(file, first.line).error(f"{word} takes one name, and not {rest[1].text[:60]!r} as well")
    return word


def _gate(word: str) -> tuple[str, int, int | None] | None:
    """The kind of a gate, and the k and n of a vote."""
    word = re.sub(r"^(pand|por)(<=|-incl?)$", r"\1", word.casefold())
    if vote := re.fullmatch(r"vot([0-9]{1,6})|([0-9]{1,6})(?:of|/)([0-9]{1,6})", word):
        return "vot", int(vote[1] or vote[2]), int(vote[3]) if vote[3] else None
    return (word, 0, None) if word in _KINDS else None


def _element(statement: list[_Lexeme], origin: Origin, scope: Scope) -> GalileoElement:
    first, *rest = statement
    if first.kind == "attribute" or not rest:
        raise origin.error(f"expected a name and then a gate or attributes, got {first.text[:60]!r}")
    if not first.text or not first.text.isprintable():
        raise origin.error("a name must not be empty or hold control characters")
    element = GalileoElement(first.text, "event", origin)
    if rest[0].kind != "attribute":
        word = rest.pop(0).text
        if re.fullmatch(r"(pand|por)(<|-ex|-excl)", word.casefold()):
            raise origin.error(f"the exclusive gate {word!r} is not supported: here, together is in order")
        if (gate := _gate(word)) is None:
            hint = suggest_word(word, (*_KINDS, "2of3", "vot2", "pdep=0.5"))
            raise origin.error(f"unknown or unsupported gate {word[:60]!r}{hint}")
        element.kind, element.need, element.out_of = gate
    elif rest[0].text == "pdep":
        element.kind = "fdep"
        element.numbers["pdep"] = _number("pdep", rest.pop(0).value, scope, origin)
    for token in rest:
        if (token.kind == "attribute") != (element.kind == "event"):
            wanted = (
                "an attribute such as lambda=0.001" if element.kind == "event" else "the name of an input"
            )
            raise origin.error(f"in {element.name!r}, expected {wanted}, got {token.text[:60]!r}")
        if token.kind != "attribute":
            element.inputs.append(token.text)
        elif token.text not in _ATTRIBUTES:
            hint = suggest_word(token.text, _ATTRIBUTES)
            raise origin.error(f"unknown or unsupported attribute {token.text!r}{hint}")
        elif token.text in element.numbers:
            raise origin.error(f"{element.name!r} has {token.text}= twice")
        else:
            element.numbers[token.text] = _number(token.text, token.value, scope, origin)
    return element


def _number(key: str, text: str, scope: Scope, origin: Origin) -> float:
    """A number or a parameter, or a product or quotient of them."""
    signs, factors = ["*", *re.findall("[*/]", text)], re.split("[*/]", text)
    with origin.blamed(f"{key}={text[:60]}"):
        numbers = [Value(each, scope=scope).number(signed=True) for each in factors]
        if ("/", 0) in zip(signs, numbers, strict=True):
            raise ModelError("division by zero")
        product = math.prod(x if sign == "*" else 1 / x for sign, x in zip(signs, numbers, strict=True))
        value = Value(product)
        if key in ("repl", "phases"):
            return value.whole(least=1, most=1000)
        if key in (*_SHARES, "pdep"):
            return value.share()
        return value.number(signed=key == "mean", positive=key in ("rate", "shape", "stddev"))
