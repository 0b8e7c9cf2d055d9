"""Joining subnets into one checked net, in which places and transitions have numbers and full paths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from eoopn.errors import EoopnError, NetError, suggest
from eoopn.petri.arcs import Arc, Input, Put
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import NodePaths
from eoopn.petri.hints import with_mend
from eoopn.petri.inscriptions import marking_term
from eoopn.petri.instances import Instance, Instances, Subnet
from eoopn.petri.node_checks import check_nodes
from eoopn.petri.nodes import Link, Node
from eoopn.petri.places import Place
from eoopn.petri.resolving import resolved_arc, resolved_copy, resolved_place, resolved_transition
from eoopn.petri.rewards import read_reward
from eoopn.petri.tokens import Token
from eoopn.petri.transitions import Compare, Transition

_INSCRIPTIONS = ("guard", "priority", "weight", "delay", "speed", "servers", "branches")


def build(root: Subnet) -> BuiltNet:
    """Raises `NetError`, naming the node, if the net is badly wired or an expression in it is wrong."""
    instances = Instances.of(root)
    top, *inner = nets = instances.found
    built = BuiltNet(root.name, origin=root.origin, scope=top.scope)
    built.copies, built.uncertain = instances.copies, instances.uncertain
    built.subnets = {each.prefix[:-1]: each.net.kind for each in inner}
    built.subnet_parameters = {each.prefix[:-1]: each.scope.parameters for each in inner}
    built.timing_refusal = next((each.net.timing_refusal for each in nets if each.net.timing_refusal), None)
    _add_places(built, nets)
    _wire_ports(built, inner)
    places = NodePaths("place", built.place_numbers, built.copies)
    boards = {place.name: at for at, place in enumerate(built.places) if place.kind == "broadcast"}
    for each in nets:
        each.scope.places, each.scope.boards = places, boards
    _add_transitions(built, nets)
    check_nodes(built)
    _add_measures(built, nets)
    try:
        if isinstance(root.stop, str):
            built.stop_condition = marking_term(top.value(root.stop), "the net's stop condition ")
        elif root.stop:
            built.stop = built.link(root.stop)
    except EoopnError as error:
        raise top.blame(error, "", "stop_when") from None
    return built


def _add_places(built: BuiltNet, nets: list[Instance]) -> None:
    boards: dict[str, dict[str, tuple[str, Token]]] = {}
    for instance in nets:
        prefix, net = instance.prefix, instance.net
        for name, place in net.places.items():
            if prefix and name in net.ports:
                continue
            try:
                place = resolved_place(place, instance) if place.has_expression else place
            except EoopnError as error:
                raise instance.blame(error, f"place {prefix + name!r}", "places", name) from None
            path = name if place.kind == "broadcast" else prefix + name
            if path not in built.place_numbers:
                built.place_numbers[path] = len(built.places)
                built.places.append(Place(path, place.kind, place.capacity, place.tokens))
            number = built.place_numbers[prefix + name] = built.place_numbers[path]
            if built.places[number].kind != place.kind:
                cause = f"broadcast place {prefix + name!r} has the name of a place of the outermost net"
                raise instance.blame(NetError(cause), "", "places", name)
            for token, _ in place.tokens if place.kind == "broadcast" else ():
                # An outer net's first token of an id overrides those of the subnets in it.
                owner, first = boards.setdefault(name, {}).setdefault(token.id, (prefix, token))
                if first is not token and not prefix.startswith(owner):
                    cause = f"{owner + name!r} and {prefix + name!r} start with {first!r} and {token!r}"
                    raise instance.blame(NetError(cause), "", "places", name)
    for name, latest in boards.items():
        number = built.place_numbers[name]
        built.places[number] = replace(built.places[number], tokens=tuple((t, 1) for _, t in latest.values()))


def _wire_ports(built: BuiltNet, nets: list[Instance]) -> None:
    targets = {
        each.prefix + port: (outer.prefix, outer.net.wires[each.name].get(port, port), outer, each.name)
        for each in nets
        if (outer := each.outer)
        for port in sorted(each.net.ports)
    }
    for port, (prefix, target, outer, name) in targets.items():
        passed = {port}
        while prefix + target in targets and prefix + target not in built.place_numbers:
            if prefix + target in passed:
                cause = f"port {port!r} is wired to ports in a circle, and to no place"
                raise outer.blame(NetError(cause), "", "subnets", name, "wires")
            passed.add(prefix + target)
            prefix, target = targets[prefix + target][:2]
        try:
            built.place_numbers[port] = _find(built, prefix, target)
        except NetError as error:
            keys = "subnets", name, "wires", port.rpartition("/")[2]
            raise outer.blame(error, f"port {port!r} is not wired", *keys) from None


def _find(built: BuiltNet, prefix: str, name: str, *keys: str) -> int:
    number = built.place_numbers.get(prefix + name)
    if number is None:
        number = built.place_numbers.get(name)
        if number is None or built.places[number].kind != "broadcast":
            near = [path.removeprefix(prefix) for path in built.place_numbers if path.startswith(prefix)]
            hint = suggest(name, near)
            if keys and keys[0] in ("take", "read", "inhibit") and not set(name).isdisjoint("<>="):
                condition = f"not ({name})" if keys[0] == "inhibit" else name
                hint = f"; a condition goes in the guard, as in guard: {condition}"
            raise NetError(f"there is no place {name!r}{hint}", path=(*keys, name))
    return number


def _add_transitions(built: BuiltNet, nets: list[Instance]) -> None:
    for instance in nets:
        for name, transition in instance.net.transitions.items():
            built.node_numbers[path := instance.prefix + name] = len(built.nodes)
            try:
                built.nodes.append(_node(built, instance, transition))
            except EoopnError as error:
                key = next((f", in its {key}" for key in error.path[:1] if key in _INSCRIPTIONS), "")
                key *= not error.cause.startswith("its ")
                raise instance.blame(
                    with_mend(error, transition, built), f"transition {path!r}{key}", "transitions", name
                ) from None
    transitions = NodePaths("transition", built.node_numbers, built.copies)
    for instance in nets:
        for at, (path, arcs) in enumerate(instance.net.connections):
            try:
                for number in transitions.find(instance.prefix, path):
                    _attach(built, built.nodes[number], instance, arcs)
                    built.nodes[number].may_be_dead = False
            except EoopnError as error:
                raise instance.blame(error, f"transition {instance.prefix + path!r}", "connect", at) from None


def _node(built: BuiltNet, instance: Instance, written: Transition) -> Node:
    prefix, transition = instance.prefix, resolved_transition(written, instance)
    node = Node(len(built.nodes), prefix + written.name, transition, written, may_be_dead=written.may_be_dead)
    if instance.net.file:
        node.file, node.line = instance.net.file, instance.line(("transitions", written.name))
    node.varies = transition is not written
    _attach(built, node, instance, transition.arcs)
    node.votes = _links(built, node, instance, transition.votes) if transition.votes else []
    if node.varies and sum(isinstance(arc.count, int) for arc, _ in node.votes) < len(transition.votes):
        raise NetError("the count of an input that votes must be above 0, and the same in every marking")
    node.branches = [_links(built, node, instance, branch.arcs) for branch in transition.branches]
    if isinstance(transition, Compare):
        node.board = _find(built, prefix, transition.contest.place)
    return node


def _links(built: BuiltNet, node: Node, instance: Instance, arcs: Sequence[Arc]) -> list[Link[Any]]:
    links = []
    for written in arcs:
        if (place := built.place_numbers.get(instance.prefix + written.place)) is None:
            place = _find(built, instance.prefix, written.place, type(written).__name__.lower())
        if not written.needs_scope:  # as few of a large model's do
            links.append(Link(written, place))
            continue
        arc = resolved_arc(resolved_copy(written, (*node.transition.arcs, *arcs), instance), instance)
        if arc is not written:
            node.varies = True
            node.written_arcs += ((arc, written),)
        if arc is not None:
            links.append(Link(arc, place))
    return links


def _attach(built: BuiltNet, node: Node, instance: Instance, arcs: Sequence[Arc]) -> None:
    for link in _links(built, node, instance, arcs):
        arc, place = link
        if isinstance(arc, Input):
            (node.inputs if isinstance(arc.count, int) else node.counted).append(link)
        elif isinstance(arc, Put):
            node.puts.append(link)
        elif built.places[place].kind == "broadcast":
            raise NetError(f"the broadcast place {arc.place!r} cannot be cleared", path=("clear",))
        else:
            node.clears.append(place)


def _add_measures(built: BuiltNet, nets: list[Instance]) -> None:
    transitions = NodePaths("transition", built.node_numbers, built.copies)
    for instance in nets:
        for name, data in instance.net.measures.items():
            path = instance.prefix + name
            try:
                reward = read_reward(path, data, instance.scope, transitions)
                built.measures[path] = replace(
                    reward, file=instance.net.file, line=instance.line(("measures", name))
                )
            except EoopnError as error:
                raise instance.blame(error, f"measure {path!r}", "measures", name) from None
