"""Rewriting logic so that it falls into independent parts. Nothing here changes what the logic means."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from eoopn.model.graphs import connected
from eoopn.model.logic import TRUE, Logic, all_of, at_least, negation, walk


def _is_and(node: Logic) -> bool:
    return not node.negated and node.need == len(node.inputs) > 1


def _is_or(node: Logic) -> bool:
    return node.need == 1 and len(node.inputs) > 1


def with_inputs(node: Logic, inputs: Sequence[Logic]) -> Logic:
    """The same kind of node over other inputs. An AND or an OR may be given fewer or more."""
    if not node.inputs:
        return node
    if node.negated:
        return negation(inputs[0])
    return all_of(inputs) if _is_and(node) else at_least(node.need, inputs)


def conjuncts(logic: Logic) -> list[Logic]:
    """The smallest parts that must all be true for the logic to be."""
    found, seen, stack = [], {TRUE}, [logic]
    while stack:
        if (node := stack.pop()) in seen:
            continue
        seen.add(node)
        if _is_and(node):
            stack += reversed(node.inputs)
        elif node.negated and _is_or(node.inputs[0]):
            stack += map(negation, reversed(node.inputs[0].inputs))
        else:
            found.append(node)
    return found


def independent_groups(parts: Iterable[Logic]) -> list[list[Logic]]:
    """The parts, grouped so that no two groups share a name."""
    roots = list(dict.fromkeys(parts))
    return connected(roots, ((each, node) for node in walk(*roots) for each in node.inputs))


def polarities(logic: Logic) -> tuple[set[str], set[str]]:
    """The names whose failure can make the logic false, and those whose failure can make it true."""
    signs: dict[Logic, set[bool]] = defaultdict(set, {logic: {True}})
    for node in reversed(list(walk(logic))):
        for each in node.inputs:
            signs[each] |= {sign != node.negated for sign in signs[node]}
    leaves = {node.name: found for node, found in signs.items() if node.name is not None}
    return {n for n, s in leaves.items() if True in s}, {n for n, s in leaves.items() if False in s}


def simplified(roots: Sequence[Logic]) -> list[Logic]:
    """The same logic, with nested gates of one kind merged and inputs that always go together gathered."""
    return _gathered(_merged(roots))


def _merged(roots: Sequence[Logic]) -> list[Logic]:
    uses = Counter([*roots, *(each for node in walk(*roots) for each in node.inputs)])
    new: dict[Logic, Logic] = {}
    for node in walk(*roots):
        inputs: list[Logic] = []
        for each in node.inputs:
            alike = (_is_and(node) and _is_and(new[each])) or (_is_or(node) and _is_or(new[each]))
            inputs += new[each].inputs if alike and uses[each] == 1 else [new[each]]
        new[node] = with_inputs(node, inputs)
    return [new[root] for root in roots]


def _gathered(roots: Sequence[Logic]) -> list[Logic]:
    """Independent inputs of the very same ANDs, or of the very same ORs, get a gate of their own."""
    users: dict[Logic, list[Logic]] = defaultdict(list)
    for node in walk(*roots):
        for each in node.inputs:
            users[each].append(node)
    independent, mates = modules(roots) - set(roots), defaultdict(list)
    for node, gates in users.items():
        if node in independent and (all(map(_is_and, gates)) or all(map(_is_or, gates))):
            mates[tuple(gates)].append(node)
    team_of = {node: team for team in mates.values() for node in team}
    new: dict[Logic, Logic] = {}
    for node in walk(*roots):
        teams = [team_of.get(each, [each]) for each in node.inputs]
        inputs = [
            with_inputs(node, [new[mate] for mate in team]) if len(team) > 1 else new[each]
            for each, team in zip(node.inputs, teams, strict=True)
            if each is team[0]
        ]
        new[node] = with_inputs(node, inputs)
    return [new[root] for root in roots]


def modules(roots: Sequence[Logic]) -> set[Logic]:
    """The nodes that are the only way to all that is below them, by Dutuit and Rauzy's linear method."""
    first: dict[Logic, int] = {}
    last: dict[Logic, int] = {}
    left: dict[Logic, int] = {}
    for date, (node, leaving) in enumerate(_tour(roots)):
        first.setdefault(node, date)
        last[node] = date
        if leaving:
            left[node] = date
    found: set[Logic] = set()
    spans: dict[Logic, tuple[int, int]] = {}
    for node, end in left.items():
        earliest = min((spans[each][0] for each in node.inputs), default=first[node])
        latest = max((spans[each][1] for each in node.inputs), default=end)
        if first[node] <= earliest and latest <= end:
            found.add(node)
        spans[node] = min(earliest, first[node]), max(latest, last[node])
    return found


def _tour(roots: Sequence[Logic]) -> Iterator[tuple[Logic, bool]]:
    """Each arrival at a node, depth first, and the one time that it is left."""
    seen: set[Logic] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        node, leaving = stack.pop()
        yield node, leaving
        if node not in seen:
            seen.add(node)
            stack += [(node, True), *((each, False) for each in reversed(node.inputs))]
