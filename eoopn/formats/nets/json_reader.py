"""Reading the JSON that `json_writer` writes. Nothing in it is evaluated."""

from __future__ import annotations

import json
import math
from collections.abc import Container, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from eoopn.errors import EoopnError, KeyPath, ModelError, suggest
from eoopn.files import PathLike
from eoopn.formats.nets.json_lines import key_lines, locate
from eoopn.formats.nets.json_writer import ARCS
from eoopn.formats.nets.values import (
    AMOUNT,
    COUNT,
    FORMAT,
    NUMBER,
    at,
    decode,
    decode_initial,
    decode_written,
    distinct,
    each_of,
    expect,
    named,
    pairs,
    record,
)
from eoopn.formats.text import read_text
from eoopn.laws import Law
from eoopn.model.system import System
from eoopn.petri import (
    And,
    Branch,
    Claim,
    Claimant,
    Compare,
    Contest,
    Delay,
    Match,
    Need,
    Net,
    NofR,
    Or,
    Probability,
    Token,
)
from eoopn.petri.places import TokenRecipe
from eoopn.petri.tokens import Condition
from eoopn.petri.transitions import Transition

T = TypeVar("T")
MAX_LOCATED = 200_000
"""The characters in a file whose errors are given a line."""
MAX_LISTED = 1_000_000
"""Tokens in a place that keeps them in order."""
_TRANSITIONS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "and": ({}, {"weight": AMOUNT}),
    "or": ({"votes": list}, {"weight": AMOUNT}),
    "n-of-r": ({"votes": list, "n": int}, {"weight": AMOUNT}),
    "probability": ({"branches": list}, {}),
    "delay": ({"law": object}, {"speed": object, "memory": str, "clock": str, "servers": object}),
    "comparison": ({"contest": dict}, {}),
}
"""The keys that each kind needs, and those that it may have."""
_ARC_KEYS: dict[str, dict[str, Any]] = {
    "take": {"pattern": int, "count": COUNT, "oldest": bool, "name": str},
    "read": {"pattern": int, "count": COUNT, "oldest": bool, "name": str},
    "inhibit": {"pattern": int, "count": COUNT, "oldest": bool},
    "put": {"token": dict, "count": COUNT, "set": dict},
    "clear": {},
}


def read_json(path: PathLike) -> Net:
    """Errors give the file, the key and, unless the file is huge, the line."""
    text = read_text(path)

    def lines() -> Mapping[KeyPath, int]:
        return key_lines(text) if len(text) < MAX_LOCATED else {}

    try:
        data = json.loads(text, object_pairs_hook=lambda items: distinct(items, "the key"))
        if "net" not in expect(data, dict):
            raise ModelError("this is not a saved net: the key 'net' is missing")
        if data.get("format") not in range(1, FORMAT + 1):
            raise ModelError(f"this version of eoopn reads nets of format 1 to {FORMAT}", path=("format",))
        record(data, {"format": int, "net": dict}, patterns=list, assembled=dict, timing_refusal=str)
        reader = _JsonNetReader(each_of(data, "patterns", _pattern))
        with at("net"):
            net = reader.net(data["net"])
        if data["format"] > 1:  # its expressions are checked only when the net is built and played
            locate(net, str(path), lines(), ("net",))
        net.timing_refusal = data.get("timing_refusal")
        if "assembled" in data:
            with at("assembled"):
                known = record(data["assembled"], {"from": dict, "changed": list})
                with at("from"):
                    net.origin = record(known["from"], {}, **{each.name: str for each in fields(System)})
                mark_built_in(net, set(_texts(known, "changed")))
        return net
    except EoopnError as error:
        found, keys = lines(), error.path
        line = next((found[keys[:end]] for end in range(len(keys), -1, -1) if keys[:end] in found), None)
        raise ModelError(error.cause, path=error.path, file=str(path), line=line) from None
    except ValueError as error:
        cause, line = getattr(error, "msg", "a number is too long"), getattr(error, "lineno", None)
        raise ModelError(f"not valid JSON: {cause}", file=str(path), line=line) from None
    except RecursionError:
        raise ModelError("the file is nested too deeply", file=str(path)) from None


def mark_built_in(net: Net, changed: Container[str] = (), prefix: str = "") -> None:
    """Take all but the `changed` transitions for those of built-in templates, which may be dead."""
    for name, transition in net.transitions.items():
        transition.may_be_dead = prefix + name not in changed
    for name, subnet in net.subnets.items():
        mark_built_in(subnet, changed, f"{prefix}{name}/")


def _texts(data: dict[str, Any], key: str) -> list[str]:
    return each_of(data, key, lambda item: expect(item, str))


def _numbered(items: list[T], number: Any, what: str) -> T:
    if not 0 <= expect(number, int) < len(items):
        raise ModelError(f"there is no {what} number {number}")
    return items[number]


def _pattern(data: Any) -> Match:
    return Match.of([tuple(map(_condition, expect(each, list))) for each in expect(data, list)])


def _condition(data: Any) -> Condition:
    word = "not" if "not" in expect(data, dict) else "in"
    record(data, {"field": str, word: list})
    values = _texts(data, word) if data["field"] == "id" else map(decode, data[word])
    return Condition(data["field"], frozenset(values), word == "not")


def _add_place(net: Net, data: Any) -> None:
    makers: dict[str, Any] = {"simple": net.place, "port": net.port, "information": net.information}
    makers["broadcast"] = net.broadcast
    record(data, {"name": str}, kind=str, capacity=COUNT, tokens=list)
    if (kind := data.get("kind", "simple")) not in makers:
        raise ModelError(f"unknown kind of place {kind!r}{suggest(kind, makers)}", path=("kind",))
    if kind == "broadcast" and "capacity" in data:
        raise ModelError("a broadcast place has no capacity", path=("capacity",))
    with at("tokens"):
        held = [
            (decode_initial(token), expect(count, COUNT)) for token, count in pairs(data.get("tokens", []))
        ]
        if not all(
            isinstance(token, Token | TokenRecipe) and (isinstance(n, str) or n > 0) for token, n in held
        ):
            raise ModelError("expected pairs of a token and a count above 0")
        fixed = [
            (token, count) for token, count in held if isinstance(count, int) and isinstance(token, Token)
        ]
        tokens: Any = dict(fixed)
        if len(tokens) < len(fixed) or "capacity" in data:
            if sum(count for _, count in fixed) > MAX_LISTED:
                raise ModelError(f"a place keeps at most {MAX_LISTED:,} tokens in order")
            tokens = tokens if len(tokens) == len(fixed) else [t for t, n in fixed for _ in range(n)]
    makers[kind](
        name := data["name"], tokens=tokens, **{key: data[key] for key in data.keys() & {"capacity"}}
    )
    if len(fixed) < len(held):
        net.places[name] = replace(net.places[name], tokens=tuple(held))


def _add_measure(net: Net, data: Any) -> None:
    with at("name"):
        name = expect(expect(data, dict).get("name"), str)
    if "self" in data:
        raise ModelError("unknown key", path=("self",))
    net.measure(name, **{key: expect(each, AMOUNT) for key, each in data.items() if key != "name"})


def _amounts(data: dict[str, Any], key: str) -> dict[str, Any]:
    return named(data, key, lambda item: expect(item, AMOUNT))


class _JsonNetReader:
    def __init__(self, patterns: list[Match]) -> None:
        self.patterns = patterns

    def net(self, data: Any) -> Net:
        lists = dict.fromkeys(("places", "transitions", "subnets", "connections", "measures"), list)
        texts = dict.fromkeys(("kind", "description", "time_unit"), str)
        record(
            data, {"name": str}, parameters=dict, lends_parameters=bool, stop=(dict, str), **texts, **lists
        )
        net = Net(data["name"], parameters=named(data, "parameters", decode_written))
        vars(net).update({key: data[key] for key in (*texts, "lends_parameters") if key in data})
        each_of(data, "places", lambda item: _add_place(net, item))
        each_of(data, "transitions", lambda item: net.add(self.transition(item)))
        each_of(data, "subnets", lambda item: self.include(net, item))
        each_of(data, "connections", lambda item: self.connect(net, item))
        each_of(data, "measures", lambda item: _add_measure(net, item))
        if (stop := data.get("stop")) is not None:
            with at("stop"):
                net.stop_when(stop if isinstance(stop, str) else self.arc(stop))
        return net

    def include(self, net: Net, data: Any) -> None:
        record(data, {"name": str, "net": dict}, wires=dict, set=dict, count=AMOUNT)
        wires = named(data, "wires", lambda place: expect(place, str))
        with at("net"):
            subnet = self.net(data["net"])
        net.include(data["name"], subnet, wires, set=_amounts(data, "set"), count=data.get("count"))

    def connect(self, net: Net, data: Any) -> None:
        record(data, {"transition": str, "arcs": list})
        net.connect(data["transition"], *each_of(data, "arcs", self.arc))

    def arc(self, data: Any) -> Any:
        kind = next((word for word in ARCS if word in expect(data, dict)), None)
        if kind is None:
            raise ModelError(f"an arc needs one of the keys {', '.join(ARCS)}")
        options = dict(record(data, {kind: str}, **_ARC_KEYS[kind]))
        if "pattern" in options:
            options["match"] = _numbered(self.patterns, options.pop("pattern"), "pattern")
        if "token" in options:
            with at("token"):
                options["token"] = decode(options["token"])
        if "set" in options:
            options["set"] = _amounts(options, "set")
        return ARCS[kind](options.pop(kind), **options)

    def transition(self, data: Any) -> Transition:
        with at("kind"):
            if (kind := expect(expect(data, dict).get("kind"), str)) not in _TRANSITIONS:
                raise ModelError(f"unknown kind of transition {kind!r}{suggest(kind, _TRANSITIONS)}")
        needed, optional = _TRANSITIONS[kind]
        optional = {"guard": (dict, str), "priority": AMOUNT, "restarts": list, **optional}
        record(data, {"name": str, "kind": str, "arcs": list, **needed}, branches=list, **optional)
        options: dict[str, Any] = {}
        for key in (key for key in ("law", *optional) if key in data):
            with at(key):
                options[key] = _texts(data, key) if key == "restarts" else decode_written(data[key])
        options["branches"] = each_of(data, "branches", self.branch)
        if isinstance(law := options.get("law", 0), str | dict):
            options["delay"] = options.pop("law")
        elif not (isinstance(law, Law) or callable(law) or (type(law) in NUMBER and 0 <= law < math.inf)):
            raise ModelError(f"expected a law or a time, got {data['law']!r:.60}", path=("law",))
        name, arcs, votes = data["name"], each_of(data, "arcs", self.arc), each_of(data, "votes", self.arc)
        match kind:
            case "or":
                return Or(name, *votes, when=arcs, **options)
            case "n-of-r":
                return NofR(name, data["n"], *votes, when=arcs, **options)
            case "probability":
                return Probability(name, *arcs, **options)
            case "comparison":
                with at("contest"):
                    contest = self.contest(data["contest"])
                return Compare(name, *arcs, contest=contest, **options)
        return (Delay if kind == "delay" else And)(name, *arcs, **options)

    def branch(self, data: Any) -> Branch:
        record(data, {"chance": object, "arcs": list})
        return Branch(decode(data["chance"]), *each_of(data, "arcs", self.arc))

    def contest(self, data: Any) -> Contest:
        record(
            data,
            {"place": str, "rule": str, "resources": list, "needs": list, "claimants": list},
            usable=dict,
        )
        needs: list[Need] = []

        def add_need(item: Any) -> None:
            record(item, {"count": int, "of": list})
            parts = [
                each if isinstance(each, str) else _numbered(needs, each, "earlier need")
                for each in item["of"]
            ]
            if not 0 <= item["count"] <= len(parts) + 1:
                raise ModelError(f"cannot need {item['count']} of {len(parts)}")
            needs.append(Need(item["count"], parts))

        def claim(item: Any) -> Claim:
            record(item, {"need": int, "wants": list})
            return Claim(_numbered(needs, item["need"], "need"), _texts(item, "wants"))

        def claimant(item: Any) -> Claimant:
            record(item, {"id": str, "priority": NUMBER, "tasks": dict})
            return Claimant(item["id"], item["priority"], named(item, "tasks", claim))

        each_of(data, "needs", add_need)
        usable = named(data, "usable", lambda number: _numbered(self.patterns, number, "pattern"))
        resources, claimants = _texts(data, "resources"), each_of(data, "claimants", claimant)
        return Contest(data["place"], data["rule"], resources, claimants, usable)
