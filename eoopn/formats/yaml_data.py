"""YAML 1.2 as plain data, with the line of every key. Built from parser events, it runs no tag."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from eoopn.errors import KeyPath, ModelError

MAX_NESTING, MAX_VALUES = 50, 2_000_000
"""Values are counted with aliases written out."""
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_REAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+\.[0-9]*|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_DIGITS = re.compile(r"[-+]?[0-9][0-9.,]*")
_SURROGATE = re.compile("[\ud800-\udfff]")
_SEPARATING_TABS = re.compile(r"^[ \t]*(?=#|$)|(?<=\S)[ \t]+", re.MULTILINE)


class Real(float):
    """A number that remembers its spelling, in case it turns out to be a name, such as 1.10."""

    spelling: str


class Document:
    """`data`, and the `lines` of its keys. Keys are always text, and so are `true`, `007` and dates."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.lines: dict[KeyPath, int] = {}
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._values = self._deepest = 0
        try:
            self._events: Iterator[Any] = _parsed(text)
            next(self._events)
            if isinstance(next(self._events), events.StreamEndEvent):
                raise ModelError("the file is empty", line=1)
            first = next(self._events)
            self.lines[()] = first.start_mark.line + 1
            self.data = _copied(self._node(first, ()))
            next(self._events)
            if not isinstance(last := next(self._events), events.StreamEndEvent):
                raise _error("a file holds one YAML document, and a second begins here", last)
        except (YAMLError, AssertionError) as error:
            raise _syntax_error(error, text) from None
        except (ValueError, OverflowError) as error:
            if isinstance(error, ModelError):
                raise
            escape = re.search(r"\\U(?!000|0010)[0-9a-fA-F]{8}", text)
            line = text[: escape.start()].count("\n") + 1 if escape else 1
            cause = f"the escape {escape[0]} is no character" if escape else error
            raise ModelError(f"not valid YAML: {cause}", line=line) from None
        if self.data is None:
            raise ModelError("the file is empty", line=1)

    def _node(self, event: Any, path: KeyPath) -> Any:
        before, deepest = self._values, self._deepest
        self._values, self._deepest = before + 1, len(path)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise _error(f"the alias *{event.anchor} has no anchor that ends before it", event)
            data, size, depth = self._anchors[event.anchor]
            self._values, self._deepest = before + size, len(path) + depth
        if self._deepest > MAX_NESTING:
            raise _error(f"the file nests deeper than the limit of {MAX_NESTING} levels", event)
        if self._values > MAX_VALUES:
            raise _error(f"with its aliases written out, the file has more than {MAX_VALUES:,} values", event)
        if not isinstance(event, events.AliasEvent):
            data = self._fresh(event, path)
            if event.anchor:
                self._anchors[event.anchor] = (data, self._values - before, self._deepest - len(path))
        self._deepest = max(deepest, self._deepest)
        return data

    def _fresh(self, event: Any, path: KeyPath) -> Any:
        _refuse_tag(event)
        if isinstance(event, events.ScalarEvent):
            return _text(event) if event.style or event.tag else self._plain(event.value)
        if isinstance(event, events.MappingStartEvent):
            return self._mapping(path, in_braces=bool(event.flow_style))
        items: list[Any] = []
        while not isinstance(item := next(self._events), events.SequenceEndEvent):
            self.lines[*path, len(items)] = item.start_mark.line + 1
            items.append(self._node(item, (*path, len(items))))
        return items

    def _mapping(self, path: KeyPath, *, in_braces: bool) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        number: tuple[str, str] | None = None
        """The entry before this one, as it was written, if its value is plain digits."""
        while not isinstance(key := next(self._events), events.MappingEndEvent):
            if not isinstance(key, events.ScalarEvent):
                raise _error("a key must be a name", key)
            _refuse_tag(key)
            name, event = self._key(_text(key), not (key.style or key.tag)), next(self._events)
            written = event.value if isinstance(event, events.ScalarEvent) and not event.style else None
            if number and written == "" and name[:1].isdigit():
                # YAML cuts {rate: 0,001} at the comma. Joined again, it is refused where a number is read.
                number = number[0], f"{number[1]},{name}"
                own[number[0]] = number[1]
                continue
            number = (name, written) if in_braces and written and _DIGITS.fullmatch(written) else None
            here = (*path, name)
            if in_braces:
                self._check_entry(here, written, event)
            if here in self.lines:
                raise _error(f"duplicate key {name!r}; it is also on line {self.lines[here]}", key)
            self.lines[here] = key.start_mark.line + 1
            value = self._node(event, here)
            if name != "<<" or key.style:
                own[name] = value
                continue
            for each in value if isinstance(value, list) else [value]:
                if not isinstance(each, dict):
                    raise _error("only mappings can be merged with <<", key)
                merged = {**each, **merged}
        return {**merged, **own}

    def _plain(self, text: str) -> Any:
        return plain_value(text)

    def _key(self, name: str, is_bare: bool) -> str:
        return name

    def _check_entry(self, path: KeyPath, written: str | None, event: Any) -> None:
        """A subclass sees each entry within { } here, and how it is `written` if it is a bare scalar."""


def _parsed(text: str) -> Iterator[Any]:
    """The parser's events. It takes a tab for white space only within brackets, so others become spaces."""
    parser = YAML(typ="safe", pure=True)  # the C parser, where installed, reads only YAML 1.1
    if "\t" not in text:
        return iter(parser.parse(text))
    spaced = _SEPARATING_TABS.sub(lambda tabs: " " * len(tabs[0]), text)
    pieces, done = [], 0
    for event in parser.parse(spaced):
        if isinstance(event, events.ScalarEvent) and event.style:  # quoted text keeps its tabs
            start, end = event.start_mark.index, event.end_mark.index
            start = text.find("\n", start, end) if event.style in "|>" else text.find(event.style, start, end)
            if start >= 0:
                pieces += [spaced[done:start], text[start:end]]
                done = end
    return iter(parser.parse("".join([*pieces, spaced[done:]])))


def _refuse_tag(event: Any) -> None:
    if event.tag and event.tag != "tag:yaml.org,2002:str":
        raise _error(f"YAML tags such as {event.tag} are not supported; in logic, write 'not' for '!'", event)


def _text(event: Any) -> str:
    """A scalar's text. JSON escapes a character beyond U+FFFF as two surrogates, which are joined here."""
    if event.style != '"' or not _SURROGATE.search(event.value):
        return event.value
    text = event.value.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
    if half := _SURROGATE.search(text):
        raise _error(f"the escape \\u{ord(half[0]):x} is half of a surrogate pair, and no character", event)
    return text


def plain_value(text: str) -> Any:
    """What a scalar without quotes stands for."""
    if _WHOLE.fullmatch(text):
        return int(text)
    if _REAL.fullmatch(text) or text.lstrip("+-").lower() in (".inf", ".nan"):
        number = Real(text if _REAL.fullmatch(text) else text.replace(".", ""))
        number.spelling = text
        return number
    return None if text in ("", "~", "null", "Null", "NULL") else text


def _copied(data: Any) -> Any:
    """An alias gets its own copy, so that a table can fill in one phase and not the other."""
    if isinstance(data, dict):
        return {key: _copied(value) for key, value in data.items()}
    return list(map(_copied, data)) if isinstance(data, list) else data


def _error(cause: str, event: Any) -> ModelError:
    return ModelError(cause, line=event.start_mark.line + 1)


def _syntax_error(error: Exception, text: str) -> ModelError:
    mark = getattr(error, "problem_mark", None)
    line = mark.line + 1 if mark else text[: getattr(error, "position", 0)].count("\n") + 1
    problem = getattr(error, "problem", None) or getattr(error, "reason", None) or "it cannot be parsed"
    written, hint = "".join(text.split("\n")[line - 1 : line]), ""
    if isinstance(character := getattr(error, "character", None), int):
        hint = f", such as U+{character:04X}; remove it, or save the file as UTF-8"
    elif written.startswith("```"):
        hint = "; remove the lines of ``` around the model"
    elif re.search(r"(?m)^\s*(//|/\*)", "\n".join(text.split("\n")[:line])):
        hint = "; a comment begins with #"
    elif re.match(r" *\t", written):
        hint = "; indent with spaces, not tabs"
    elif re.search(r'"\s*([&|*+]|and\b|or\b)', written, re.IGNORECASE):
        hint = "; put single quotes around logic that begins with a quoted name"
    return ModelError(f"not valid YAML: {problem}{hint}", line=line)
