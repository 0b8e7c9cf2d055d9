"""Writing a transition and its arcs as the keys of a net file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from eoopn.formats.nets.tabulating import Tabulator
from eoopn.formats.nets.yaml import spelling
from eoopn.formats.nets.yaml.spelling import filled, name, number
from eoopn.petri import By, Clear, Compare, Copy, Delay, Put, Take
from eoopn.petri.arcs import Arc, Input
from eoopn.petri.inscriptions import is_function
from eoopn.petri.language.arcs import ARCS, FIRST_TAKEN, INPUTS, unnamed, with_colours
from eoopn.petri.language.colours import KnownNames
from eoopn.petri.language.transitions import BY_ORDER, THE_REST
from eoopn.petri.tabulated import TabulatedFunction
from eoopn.petri.tokens import ANY, Token
from eoopn.petri.transitions import Transition


@dataclass
class TransitionWriter:
    """For the transition at a `path`. In a net with no colours, no put says which token it puts."""

    tabulator: Tabulator
    path: str
    names: KnownNames
    has_colours: bool

    def transition(self, transition: Transition) -> dict[str, Any]:
        """Its keys, but for those that have their defaults."""
        arcs, votes = transition.arcs, transition.votes
        data: dict[str, Any] = {}
        if votes:
            group = self._runs(votes)
            data = (
                {"any_of": group} if transition.kind == "or" else {"at_least": transition.quorum, "of": group}
            )
        data |= self.arcs(arcs, votes=votes)
        if transition.guard is not None:
            data["guard"] = self._value(transition.guard, "guard", lambda each: each)
        if isinstance(transition, Delay):
            data |= self._timing(transition)
        elif isinstance(transition, Compare):
            data["contest"] = spelling.contest(transition.contest, self.names)
        elif transition.weight != 1:
            data["weight"] = BY_ORDER if transition.weight is None else number(transition.weight)
        data |= filled(priority=number(transition.priority), restarts=_one_or_list(transition.restarts))
        branches = [
            ({} if each.chance is None else {"chance": self._value(each.chance, "chance", _chance)})
            | self.arcs(each.arcs, arcs, votes)
            for each in transition.branches
        ]
        return data | filled(branches=branches)

    def _timing(self, delay: Delay) -> dict[str, Any]:
        data = {"delay": self._value(delay.law, "law", spelling.law)}
        if delay.speed != 1:
            data["speed"] = self._value(delay.speed, "speed", number)
        if delay.memory != "restart":
            data |= filled(memory=delay.memory, clock=delay.clock and name(delay.clock))
        inputs = [arc for node in self.tabulator.nodes(self.path) for arc, _ in (*node.inputs, *node.counted)]
        takes = any(isinstance(arc, Take) for arc in (*delay.arcs, *inputs))
        if delay.servers != 1 and (takes or isinstance(delay.servers, str)):  # else one serves
            data["servers"] = "inf" if delay.servers == float("inf") else delay.servers
        return data

    def _value(self, given: Any, role: str, spell: Callable[[Any], Any]) -> Any:
        """A constant, a value per colour, or the table of a function."""
        if (
            type(given) is By
            and role not in ("guard", "output")
            and not any(map(is_function, given.values.values()))
        ):
            pairs = [[spelling.field(key, KnownNames()), spell(each)] for key, each in given.values.items()]
            is_simple = all(isinstance(key, str | int | float) and len(str(key)) < 100 for key, _ in pairs)
            values = dict(pairs) if is_simple else pairs
            return {"by": name(given.field), **filled(of=given.of), "values": values}
        if not is_function(given):
            return spell(given)
        table = given if type(given) is TabulatedFunction else self.tabulator.table(given, self.path, role)
        return {
            "table": [
                [{name(bound): spelling.token(each, self.names) for bound, each in key}, spell(value)]
                for key, value in table.rows.items()
            ]
        }

    def arcs(
        self,
        arcs: Sequence[Arc],
        others: Sequence[Arc] = (),
        votes: Sequence[Arc] = (),
        *,
        joins: bool = False,
    ) -> dict[str, Any]:
        """By kind, if that keeps the order in which tokens are bound. `joins`: they come by `connect`."""
        inputs = [arc for arc in arcs if isinstance(arc, Input)]
        binders = [_kind(arc) for arc in inputs if arc.binds]
        turns = [kind for kind, _ in groupby(binders)]
        if len(turns) > 2:
            data = {"arcs": self._runs(inputs)}
        else:
            order = ("read", "take", "inhibit") if turns == ["read", "take"] else INPUTS
            data = {kind: self._entries([arc for arc in inputs if _kind(arc) == kind]) for kind in order}
        data["clear"] = _one_or_list(list(dict.fromkeys(arc.place for arc in arcs if isinstance(arc, Clear))))
        data["put"] = self._entries(self._puts(list(arcs), others, votes, joins))
        return filled(**data)

    def _runs(self, arcs: Sequence[Arc]) -> Any:
        """In their very order."""
        runs = [(kind, self._entries(list(run))) for kind, run in groupby(arcs, _kind)]
        return dict(runs) if len(dict(runs)) == len(runs) else [dict([run]) for run in runs]

    def _puts(self, arcs: list[Arc], others: Sequence[Arc], votes: Sequence[Arc], joins: bool) -> list[Arc]:
        """With no token where a file's own rule gives the same one."""
        first = next((arc for arc in (*votes, *others, *arcs) if isinstance(arc, Take)), None)
        is_sure = first is not None and isinstance(first.count, int) and all(first is not v for v in votes)
        usual = first.binds if first and is_sure and not joins else None

        takes_several = any(isinstance(arc, Take) and arc.count != 1 for arc in (*votes, *others, *arcs))

        def source(arc: Any) -> str | None:
            return usual if arc.token is None else arc.token.name

        for at, arc in enumerate(arcs):
            if not isinstance(arc, Put):
                continue
            arcs[at] = replace(arc, token=unnamed)
            if self.has_colours:
                is_passed_on = arc.token is None or (type(arc.token) is Copy and not arc.token.changes)
                is_passed_on &= arc.count == 1 or not takes_several  # which a file would have to spell out
                if not is_passed_on or source(with_colours(arcs, others, votes, joins)[at]) != source(arc):
                    arcs[at] = replace(arc, token=Copy(usual)) if arc.token is None and usual else arc
        return [arc for arc in arcs if isinstance(arc, Put)]

    def _entries(self, arcs: Sequence[Arc]) -> Any:
        entries = [(name(arc.place), self._arc(arc)) for arc in arcs]
        if len(dict(entries)) < len(entries):
            return [dict([entry]) for entry in entries]
        return _one_or_list(list(dict(entries))) if all(each == 1 for _, each in entries) else dict(entries)

    def _arc(self, arc: Any) -> Any:
        """Its count, or its keys if it has more."""
        if isinstance(arc, Put):
            data = self._output(arc.token)
            data |= filled(set={name(key): number(each) for key, each in (arc.set or {}).items()})
        else:
            data = {} if arc.match == ANY else {"match": spelling.pattern(arc.match, self.names)}
            data |= filled(name=arc.name and name(arc.name), oldest=bool(arc.oldest))
        count = number(arc.count)
        return data | ({} if count == 1 else {"count": count}) if data else count

    def _output(self, token: Any) -> dict[str, Any]:
        if token is unnamed or token is None:
            return {} if token else {"copy": FIRST_TAKEN}
        if type(token) is Copy:
            return {"copy": name(token.name)} | filled(**{"with": spelling.fields(token.changes, self.names)})
        data = self._value(
            token, "output", lambda each: None if each is None else spelling.token(each, self.names)
        )
        return {"token": data} if isinstance(token, Token) else data


def _kind(arc: Arc) -> str:
    return next(word for word, kind in ARCS.items() if isinstance(arc, kind))


def _chance(given: Any) -> Any:
    return THE_REST if given is None else number(given)


def _one_or_list(names: Sequence[str]) -> Any:
    return name(names[0]) if len(names) == 1 else list(map(name, names))
