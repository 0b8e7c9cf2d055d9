"""Writing a whole net, with its subnets and colours, as JSON. Python functions become tables."""

from __future__ import annotations

import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from eoopn.errors import NetError, Unsupported
from eoopn.formats.nets.json_versions import format_of
from eoopn.formats.nets.tabulating import Tabulator
from eoopn.formats.nets.values import TabulatedFunction, encode, encode_written
from eoopn.laws import as_law
from eoopn.petri import (
    By,
    Clear,
    Compare,
    Contest,
    Copy,
    Delay,
    Inhibit,
    Match,
    Need,
    Net,
    Put,
    Read,
    Take,
)
from eoopn.petri.arcs import Arc, Input
from eoopn.petri.places import Place
from eoopn.petri.tokens import ANY
from eoopn.petri.transitions import Transition
from eoopn.templates.origin import stamp

ARCS: dict[str, type[Arc]] = {"take": Take, "read": Read, "inhibit": Inhibit, "put": Put, "clear": Clear}


def net_json(net: Net, provenance: bool = False) -> bytes:
    """One line for each place and transition. `provenance` adds what is known of where the net came from."""
    writer = _JsonNetWriter(net)
    written = writer.net(net, "")
    data = {"format": format_of(written), "net": written, "patterns": list(map(_pattern, writer.patterns))}
    if provenance and net.origin is not None:
        changed = [path for path in writer.paths if not all(n.may_be_dead for n in writer.nodes(path))]
        data["assembled"] = {"from": stamp(net.origin), "changed": changed}
    if provenance and writer.built.timing_refusal:
        data["timing_refusal"] = writer.built.timing_refusal
    return (_laid_out(data) + "\n").encode(errors="backslashreplace")


class _JsonNetWriter(Tabulator):
    def __init__(self, root: Net) -> None:
        super().__init__(root)
        self.patterns: dict[Match, int] = {}
        """Arcs give a pattern by its number, since an assembled net repeats long ones many times."""
        self.paths: list[str] = []
        """Of the transitions as they are written, where a counted subnet stands for all its copies."""

    def net(self, net: Net, prefix: str) -> dict[str, Any]:
        return {"name": net.name} | _given(
            kind=net.kind,
            description=net.description,
            time_unit=net.time_unit,
            parameters=_numbers(net.parameters, f"parameter {prefix}"),
            lends_parameters=bool(net.parameters) and net.lends_parameters,
            places=[_place(place, name in net.ports, prefix) for name, place in net.places.items()],
            transitions=[self.transition(each, prefix + name) for name, each in net.transitions.items()],
            subnets=[self.subnet(net, name, f"{prefix}{name}/") for name in net.subnets],
            connections=[
                {"transition": path, "arcs": self.arcs(arcs, prefix + path)} for path, arcs in net.connections
            ],
            stop=net.stop if isinstance(net.stop, str) else net.stop and self.arc(net.stop, ""),
            measures=[
                {"name": name, **_numbers(measure, f"measure {prefix}{name}: ")}
                for name, measure in net.measures.items()
            ],
        )

    def subnet(self, outer: Net, name: str, prefix: str) -> dict[str, Any]:
        settings = _numbers(outer.settings.get(name, {}), f"parameter {prefix}")
        data = {"name": name, **_given(wires=outer.wires[name], set=settings)}
        if name in outer.counts:
            data["count"] = encode(outer.counts[name])
        return data | {"net": self.net(outer.subnets[name], prefix)}

    def transition(self, transition: Transition, path: str) -> dict[str, Any]:
        self.paths.append(path)
        data: dict[str, Any] = {
            "name": transition.name,
            "kind": transition.kind,
            "arcs": self.arcs(transition.arcs, path),
        }
        data |= _given(
            votes=self.arcs(transition.votes, path),
            n=transition.quorum if transition.kind == "n-of-r" else None,
            guard=self.value(transition.guard, path, "guard"),
            priority=_real(transition.priority),
            weight=transition.weight and _real(transition.weight),
            restarts=list(transition.restarts),
        )
        if isinstance(transition, Delay):
            data["law"] = self.value(transition.law, path, "law")
            defaults = {"speed": 1, "memory": "restart", "clock": None, "servers": 1}
            for name, default in defaults.items():
                if (given := getattr(transition, name)) != default:
                    data[name] = self.value(given, path, name)
        if transition.branches:
            data["branches"] = [
                {"chance": self.value(branch.chance, path, "chance"), "arcs": self.arcs(branch.arcs, path)}
                for branch in transition.branches
            ]
        if isinstance(transition, Compare):
            data["contest"] = self.contest(transition.contest)
        return data

    def arcs(self, arcs: tuple[Arc, ...], path: str) -> list[dict[str, Any]]:
        return [self.arc(arc, path) for arc in arcs]

    def arc(self, arc: Arc, path: str) -> dict[str, Any]:
        data: dict[str, Any] = {next(word for word, kind in ARCS.items() if isinstance(arc, kind)): arc.place}
        if isinstance(arc, Input):
            data |= {} if arc.match == ANY else {"pattern": self.pattern(arc.match)}
            data |= _given(name=arc.name, oldest=arc.oldest)
        elif isinstance(arc, Put):
            data |= _given(token=self.value(arc.token, path, "output"))
            data |= _given(set=_numbers(arc.set or {}, f"transition {path}: "))
        return data if isinstance(arc, Clear) or arc.count == 1 else {**data, "count": arc.count}

    def pattern(self, match: Match) -> int:
        return self.patterns.setdefault(match, len(self.patterns))

    def value(self, value: Any, path: str, role: str) -> Any:
        try:
            if callable(value) and not (type(value) in (By, Copy, TabulatedFunction) or as_law(value)):
                value = self.table(value, path, role)
            return encode_written(value)
        except (NetError, Unsupported) as error:
            raise Unsupported(f"the {role} of transition {path!r} cannot be saved: {error}") from None

    def contest(self, contest: Contest) -> dict[str, Any]:
        """Needs are numbered, each after its parts, so that one which many share is written once."""
        numbers: dict[Need, int] = {}
        needs: list[dict[str, Any]] = []

        def number(need: Need) -> int:
            if need not in numbers:
                parts = [each if isinstance(each, str) else number(each) for each in need.of]
                numbers[need] = len(needs)
                needs.append({"count": need.count, "of": parts})
            return numbers[need]

        claimants = [
            {
                "id": each.id,
                "priority": float(each.priority),
                "tasks": {
                    name: {"need": number(c.need), "wants": list(c.wants)} for name, c in each.tasks.items()
                },
            }
            for each in contest.claimants
        ]
        return {
            "place": contest.place,
            "rule": contest.rule,
            "resources": list(contest.resources),
            "needs": needs,
            "claimants": claimants,
            "usable": {name: self.pattern(match) for name, match in contest.usable.items()},
        }


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def _real(given: Any) -> float | str:
    return given if isinstance(given, str) else float(given)


def _numbers(given: Mapping[str, Any], subject: str) -> dict[str, Any]:
    """Numbers, expressions and laws by name. `subject` goes before the name in a refusal."""
    data = {}
    for name, value in given.items():
        try:
            data[name] = encode_written(float(value) if isinstance(value, Decimal | Fraction) else value)
        except Unsupported as error:
            raise Unsupported(f"{subject}{name}: {error}") from None
    return data


def _place(place: Place, is_port: bool, prefix: str) -> dict[str, Any]:
    try:
        tokens = encode(place.tokens)
    except Unsupported as error:
        raise Unsupported(f"a token in place {prefix + place.name!r}: {error}") from None
    kind = "port" if is_port else "" if place.kind == "simple" else place.kind
    return {"name": place.name} | _given(kind=kind, capacity=place.capacity, tokens=tokens)


def _pattern(match: Match) -> list[list[dict[str, Any]]]:
    return [
        [
            {"field": each.field, "not" if each.negated else "in": encode(each.values)["set"]}
            for each in conditions
        ]
        for conditions in match.alternatives
    ]


def _laid_out(data: Any, indent: str = "") -> str:
    """Nets and their lists are spread over lines; each item of those lists stays on one."""
    inner = indent + " "
    if isinstance(data, list) and data:
        rows, brackets = [_laid_out(e, inner) if isinstance(e, dict) else _compact(e) for e in data], "[]"
    elif isinstance(data, dict) and any(isinstance(data.get(key), dict | list) for key in _SPREAD):
        rows = [f'"{k}": {_compact(v) if k in _BY_NAME else _laid_out(v, inner)}' for k, v in data.items()]
        brackets = "{}"
    else:
        return _compact(data)
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(rows) + f"\n{indent}{brackets[1]}"


_SPREAD = ("net", "places", "transitions", "subnets")
_BY_NAME = ("wires", "parameters", "set")
"""Their keys are the user's own."""


def _compact(data: Any) -> str:
    return json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
