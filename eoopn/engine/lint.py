"""Patterns that can match nothing and transitions that can never fire, as the unfolding shows them.

A plain slip is refused, and the rest is warned of. Only certain findings are reported: the unfolding holds
every colour that can arise and perhaps more, so a transition that passes here may still be dead.
"""

from __future__ import annotations

import difflib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from eoopn.engine import measures as m
from eoopn.engine.lint_terms import counted_twice, of_terms, servers_by_colour
from eoopn.engine.lost_colours import refuse_lost_colours
from eoopn.engine.unfolding import Unfolding, unfold_partly
from eoopn.errors import NetError, listed, warn
from eoopn.petri.arcs import Copy, Inhibit, Input, Read
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import fields_in, places_in
from eoopn.petri.modes import Mode
from eoopn.petri.nodes import Link, Node
from eoopn.petri.rewards import Reward
from eoopn.petri.tokens import ANY, Condition, Token
from eoopn.petri.transitions import By

MAX_EXPLAINED = 4


def check_net(net: BuiltNet, unfolding: Unfolding | None = None, *, quiet: bool = False) -> None:
    """Raises `NetError` for a slip, and warns of what can never happen. Give any unfolding at hand."""
    nodes = [node for node in net.nodes if not node.may_be_dead]
    nodes = [node for node in nodes if not _is_switched_off(node)]
    if not nodes:
        return
    lint = _Lint(unfolding or unfold_partly(net))
    refuse_lost_colours(lint.unfolding)
    findings = [finding for node in nodes for finding in lint.of_functions(node)]
    findings += lint.misspelt_copies(nodes)
    dead = lint.dead(nodes)
    for node in nodes:
        for link in (*node.inputs, *node.votes):
            if (finding := lint.of_pattern(f"transition {node.path!r}", link)) and node not in dead:
                findings.append(finding)
        if node.varies:
            findings += of_terms(lint.all_values, f"transition {node.path!r}", node.formulas(), node)
            findings += counted_twice(net, node)
    findings += servers_by_colour(lint.unfolding, nodes)
    if net.stop_condition is not None:
        findings += of_terms(lint.all_values, "stop_when", [net.stop_condition])
    if net.stop is not None and (finding := lint.of_pattern("stop_when", net.stop)):
        findings.append(finding)
    if dead:
        explained = [f"transition {node.path!r} can never fire: {cause}" for node, cause in dead.items()]
        others = [node.path for node in dead][MAX_EXPLAINED:]
        findings.append("; ".join(explained[:MAX_EXPLAINED] + [f"nor can {listed(others)}"] * bool(others)))
    _warn([] if quiet else [*lint.namesakes(nodes), *findings])


def _is_switched_off(node: Node) -> bool:
    """By a parameter, as its writer meant it to be."""
    return node.transition is not node.written and 0 in (node.transition.guard, node.transition.weight)


def check_measures(
    net: BuiltNet, measures: Mapping[str, m.Public | Reward], unfolding: Unfolding | None
) -> None:
    """The same for the patterns and terms of some measures."""
    terms = {name: each.term for name, each in measures.items() if isinstance(each, Reward)}
    tests: list[tuple[str, Input]] = []
    for name, each in measures.items():
        if isinstance(each, m.Reached):
            tests += [(name, test) for test in each.tests]
        elif not isinstance(each, m.Firings | Reward):
            tests.append((name, Read(each.place, each.match)))
    if any(test.match != ANY for _, test in tests) or any(map(fields_in, terms.values())):
        lint = _Lint(unfolding or unfold_partly(net))
        _warn(filter(None, (lint.of_pattern(f"measure {name!r}", net.link(test)) for name, test in tests)))
        for name, term in terms.items():
            _warn(of_terms(lint.all_values, f"measure {name!r}", [term], net.measures.get(name)))


def _warn(findings: Iterable[str]) -> None:
    for finding in dict.fromkeys(findings):
        warn(finding)


class _Lint:
    def __init__(self, unfolding: Unfolding) -> None:
        self.unfolding, self.net = unfolding, unfolding.net

    @cached_property
    def values(self) -> dict[str, set[object]]:
        """For each field, its values in all the net's colours."""
        found: dict[str, set[object]] = {"id": set(), "state": set(), "priority": set()}
        for token in {token for colours in self.unfolding.colours for token in colours}:
            for field, value in token.to_dict().items():
                found.setdefault(field, set()).add(value)
        return found

    @property
    def all_values(self) -> dict[str, set[object]] | None:
        return self.values if self.unfolding.whole else None

    def of_functions(self, node: Node) -> Iterator[str]:
        """A function that gives None for some tokens may mean to. One that always does lacks a `return`."""
        for function in (node.functions or {}).values():
            if not function.gave_a_value and function.was_called:
                finding = f"its {function.role} function gives None for all tokens; does it lack a return?"
                if function.role == "guard" and self.unfolding.whole:
                    raise node.error(f"{finding} A guard gives True or False")
                yield f"transition {node.path!r}: {finding}"

    def misspelt_copies(self, nodes: Iterable[Node]) -> Iterator[str]:
        """A put may add a field. One that looks like another, and that nothing can read, is a slip."""
        puts = [(node, arc) for node in nodes for arc, _ in node.outputs]
        added: list[tuple[Node, str, Mapping[str, object]]] = [
            (n, "with" if n.file else "Copy", a.token.changes) for n, a in puts if isinstance(a.token, Copy)
        ]
        added += [(node, "set", arc.set) for node, arc in puts if arc.set]
        if not added or any(node.functions for node in self.net.nodes):
            return
        tokens = [token for place in self.net.places for token, _ in place.tokens]
        terms = [self.net.stop_condition or 0.0, *(each.term for each in self.net.measures.values())]
        terms += [term for node in self.net.nodes if node.varies for term in node.formulas()]
        read = {"id", "state", "priority", *(each.field for term in terms for each in fields_in(term))}
        for node in self.net.nodes:
            tokens += [arc.token for arc, _ in node.outputs if isinstance(arc.token, Token)]
            given = [
                *vars(node.transition).values(),
                *(b.chance for b in getattr(node.transition, "branches", ())),
            ]
            read |= {each.field for each in given if isinstance(each, By)}
            tests = (arc.match.alternatives for arc, _ in (*node.inputs, *node.counted, *node.votes))
            read |= {condition.field for each in tests for conditions in each for condition in conditions}
        known = read.union(*(token.attributes for token in tokens))
        for node, key, changes in added:
            for field in sorted(changes.keys() - known):
                if near := _nearest(field, known):
                    yield f"transition {node.path!r}: {key} adds the field {field!r}; did you mean {near!r}?"

    def of_pattern(self, owner: str, link: Link[Input]) -> str | None:
        """What is odd about an arc's pattern, if anything."""
        match, colours = link.arc.match, self.unfolding.colours[link.place]
        if match == ANY or not colours:
            return None
        conditions = [each for alternative in match.alternatives for each in alternative]
        for slip in filter(None, map(self._slip, conditions)):
            if not self.unfolding.whole:
                return f"{owner}: among the first colours that arise, {slip}"
            raise NetError(f"{owner}: {slip}")
        if not self.unfolding.whole:
            return None
        if not self.unfolding.matching(link.place, match):
            return f"{owner}: {self._unmatched(link)}"
        return next((f"{owner}: {each}" for each in map(self._oddity, conditions) if each), None)

    def _slip(self, condition: Condition) -> str | None:
        """A field or value that no token has, where it is plain what was meant."""
        field, seen = condition.field, self.values.get(condition.field)
        if seen is None:
            near = _nearest(field, self.values)
            return near and f"no token has the field {field!r}; did you mean {near!r}?"
        twins = {str(each): each for each in seen - condition.values}
        for value in sorted(condition.values - seen, key=repr):
            if isinstance(value, tuple) and not any(isinstance(each, tuple) for each in seen):
                return (
                    f"no token's {field} is a tuple, so {value!r} matches nothing; "
                    f"for any one of these values, write the list {list(value)!r}"
                )
            if str(value) in twins:
                return f"no token's {field} is {value!r}; did you mean {twins[str(value)]!r}?"
        return None

    def _oddity(self, condition: Condition) -> str | None:
        """The same where it may be meant, as in a template that serves many nets."""
        field, seen = condition.field, self.values.get(condition.field)
        if seen is None:
            return f"no token has the field {field!r}"
        others = [each for each in seen - condition.values if isinstance(each, str)]
        for value in sorted(condition.values - seen, key=repr)[:20]:
            if isinstance(value, str) and (near := _nearest(value, others)):
                return f"no token's {field} is {value!r}; did you mean {near!r}?"
        return None

    def _unmatched(self, link: Link[Input]) -> str:
        held = listed(map(str, self.unfolding.colours[link.place]), 6)
        pattern = str(link.arc.match) or "an empty pattern"
        return f"no token in {self.net.places[link.place].name!r} can match '{pattern}'; it can hold {held}"

    def dead(self, nodes: Iterable[Node]) -> dict[Node, str]:
        """Those of the transitions that can never fire, with the cause. First causes come first."""
        if not self.unfolding.whole:
            return {}
        live = self._reach[0]
        causes = {node: self._cause(node) for node in nodes if node not in live}
        return {node: causes[node][1] for node in sorted(causes, key=lambda node: causes[node][0])}

    def _cause(self, node: Node) -> tuple[bool, str]:
        """Whether it only follows from other dead transitions, and the cause."""
        for link in (*node.inputs, *node.votes):
            if not self._can_pass(link):
                name, colours = self.net.places[link.place].name, self._reach[1][link.place]
                if self._most(link.place) < link.arc.count and colours:
                    return False, f"{name!r} never holds {link.arc.count} tokens"
                if colours and not self.unfolding.matching(link.place, link.arc.match):
                    return False, self._unmatched(link)
                kind = "such " if link.arc.match != ANY else ""
                return link.place in self._fed, f"no {kind}token ever reaches {name!r}"
        return False, "its guard turns down all the tokens that can reach it"

    @cached_property
    def _fed(self) -> set[int]:
        """The places that some arc puts tokens in."""
        return {place for node in self.net.nodes for _, place in node.outputs} | self._boards

    @cached_property
    def _boards(self) -> set[int]:
        return {node.board for node in self.net.nodes if node.board is not None}

    def _most(self, number: int) -> float:
        place = self.net.places[number]
        if number in self._fed:
            return place.capacity or float("inf")
        return sum(count for _, count in place.tokens)

    def _can_pass(self, link: Link[Input], held: Mapping[int, set[Token]] | None = None) -> bool:
        if isinstance(link.arc, Inhibit):
            return True
        colours = (self._reach[1] if held is None else held)[link.place]
        matching = colours if link.arc.match is ANY else self.unfolding.matching(link.place, link.arc.match)
        return link.arc.count <= self._most(link.place) and any(each in colours for each in matching)

    @cached_property
    def _reach(self) -> tuple[set[Node], dict[int, set[Token]]]:
        """The transitions that may fire, and each place's colours. Unlike the unfolding, it heeds tests."""
        held = {number: {token for token, _ in each.tokens} for number, each in enumerate(self.net.places)}
        for board in self._boards:  # a comparison writes tokens of its own
            held[board] = set(self.unfolding.colours[board])
        live: set[Node] = set()
        waiting: dict[object, list[Mode]] = defaultdict(list)
        todo, fired = list(self.unfolding.modes), set[Mode]()
        while todo:
            if (mode := todo.pop()) in fired:
                continue
            if wanted := self._wanted(mode, held):
                for key in wanted:
                    waiting[key].append(mode)
                continue
            fired.add(mode)
            live.add(mode.node)
            for _, _, puts in self.unfolding.outcomes[mode]:
                for place, token, _ in puts:
                    if token not in held[place]:
                        held[place].add(token)
                        todo += waiting.pop((place, token), [])
        return live, held

    def _wanted(self, mode: Mode, held: Mapping[int, set[Token]]) -> list[object]:
        """Nothing if the mode may fire; else colours of which one must come first, or [None]."""
        for (place, token), count in mode.needs().items():
            if token not in held[place] or count > self._most(place):
                return [(place, token)]
        failing = [link for link in mode.tests if not self._can_pass(link, held)][:1]
        if not failing:
            failing = [link for link in mode.votes if not self._can_pass(link, held)]
            if len(mode.votes) - len(failing) >= mode.quorum:
                return []
        matching = self.unfolding.matching
        return [(place, token) for arc, place in failing for token in matching(place, arc.match)] or [None]

    def namesakes(self, nodes: Iterable[Node]) -> Iterator[str]:
        """Places of subnets with the name of one outside, where either leads nowhere: was a port meant?"""
        net, numbers = self.net, self.net.place_numbers
        read = {place for node in net.nodes for place in node.places_read()}
        used = read | places_in(net.stop_condition or 0.0)
        used |= {place for node in net.nodes for place in (*node.clears, *(p for _, p in node.outputs))}
        read |= {place for each in net.measures.values() for place in places_in(each.term)}
        users = {p: n for n in nodes for _, p in (*n.inputs, *n.counted, *n.votes, *n.outputs)}
        found: dict[tuple[str, str, bool], list[str]] = defaultdict(list)
        for number in sorted(users):
            *steps, name = (path := net.places[number].name).split("/")
            around = ("/".join([*steps[:depth], name]) for depth in reversed(range(len(steps))))
            if (outer := next((numbers[each] for each in around if each in numbers), number)) == number:
                continue
            is_idle = self.unfolding.whole and (not self._reach[1][number] or number not in read)
            if is_idle or outer not in used:
                found[net.places[outer].name, name, bool(users[number].file)].append(path)
        for (outside, name, in_file), paths in found.items():
            mend = f"write .port({name!r}) for .place({name!r})"
            mend = f"list {name} under the template's ports, and not its places" if in_file else mend
            others = f" (so too {listed(paths[1:], 3)})" if paths[1:] else ""
            yield (
                f"{paths[0]!r} is a place of its subnet alone{others}, and is not the place {outside!r}; "
                f"to share that one, {mend}"
            )


def _nearest(word: str, known: Iterable[str]) -> str | None:
    """A known word that this one may be a slip for."""
    folded = {each.casefold(): each for each in known}
    near = difflib.get_close_matches(word.casefold(), sorted(folded), n=1, cutoff=0.75)
    near += [each for each in sorted(folded) if len(each) > 2 and sorted(each) == sorted(word.casefold())]
    return folded[near[0]] if near else None
