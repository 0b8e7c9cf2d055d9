"""What is refused in a transition once its arcs are joined to their places."""

from __future__ import annotations

from eoopn.errors import NetError, suggest
from eoopn.laws import Exponential
from eoopn.petri.arcs import Copy, Take
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import fields_in, places_in
from eoopn.petri.inscriptions import checked_chances, checked_law, checked_speed, is_function
from eoopn.petri.nodes import Node
from eoopn.petri.transitions import Compare, Delay


def check_nodes(net: BuiltNet) -> None:
    """Check the transitions, and link their clocks. Until now, all that had text count as varying."""
    shared: dict[tuple[str, str], list[Node]] = {}
    for node in net.nodes:
        node.varies = node.varies and bool(node.formulas())
        _check_arcs(net, node)
        _check_constants(node)
        _link_clocks(net, node, shared)
    for nodes in shared.values():
        if any(
            node.varies or (len(nodes) > 1 and getattr(node.transition, "servers", 1) != 1) for node in nodes
        ):
            for node in nodes:
                node.varies = True


def _check_arcs(built: BuiltNet, node: Node) -> None:
    bound: list[str] = []
    for arc, place in (*node.inputs, *node.votes, *node.counted):
        if arc.oldest and built.places[place].capacity is None:
            raise node.error(
                f"only a place with a capacity knows its oldest token, and {arc.place!r} has none"
            )
        if (name := arc.binds) is not None:
            if isinstance(arc, Take) and built.places[place].kind == "broadcast":
                raise node.error(f"tokens cannot be removed from the broadcast place {arc.place!r}; use Read")
            if not isinstance(arc.count, int):
                continue
            if name in bound:
                raise node.error(f"two arcs bind the name {name!r}; give one another name=")
            bound.append(name)
    for put, _ in node.outputs:
        if isinstance(put.token, Copy) and put.token.name not in bound:
            raise node.error(f"no arc binds {put.token.name!r}{suggest(put.token.name, bound)}")
    if node.varies:
        _check_terms(node, bound)
    if isinstance(node.transition, Compare):
        if (
            bound
            or any(isinstance(arc, Take) for arc, _ in node.counted)
            or node.board is None
            or built.places[node.board].kind != "broadcast"
        ):
            raise node.error("a comparison binds no token, and its contest's place must be a broadcast place")
        try:
            node.transition.contest.tasks  # noqa: B018 - works out the claims, and so checks them
        except NetError as error:
            raise node.error(error.cause) from None
    elif not (node.inputs or node.votes or node.varies or isinstance(node.transition, Delay)):
        never = 0 in (node.transition.guard, node.transition.weight)
        if not never:
            raise node.error("it is instantaneous and has no input, so it would fire for ever")


def _check_terms(node: Node, bound: list[str]) -> None:
    for each in (each for formula in node.formulas() for each in fields_in(formula)):
        if each.name and each.name not in bound:
            hint = (
                suggest(each.name, bound)
                or "; a token is bound by an arc that takes it, or reads it by a name"
            )
            raise node.error(f"it reads {each.name}.{each.field}, and no arc binds {each.name!r}{hint}")
    for arc, _ in node.outputs:
        for name, term in (arc.set or {}).items():
            if places_in(term):
                raise node.error(
                    f"the {name} that it sets counts tokens, but a colour can depend only on parameters and "
                    "bound tokens; keep the number in a token's field"
                )


def _check_constants(node: Node) -> None:
    """What is wrong for every colour is refused now, and not when a run first meets it."""
    transition = node.transition
    if isinstance(transition, Delay):
        if not is_function(transition.law):
            node.checked(checked_law, transition.law)
        if not is_function(transition.speed):
            node.checked(checked_speed, transition.speed)
    if transition.branches:
        given = [branch.chance for branch in transition.branches]
        if not any(map(is_function, given)):
            node.checked(checked_chances, given)


def _link_clocks(built: BuiltNet, node: Node, shared: dict[tuple[str, str], list[Node]]) -> None:
    transition = node.transition
    for name in transition.restarts:
        number = built.node_numbers.get(f"{node.subnet}/{name}".removeprefix("/"))
        if number is None or not isinstance(built.nodes[number].transition, Delay):
            raise node.error(f"it restarts {name!r}, which is no delay transition of its subnet")
        node.restarts.append(number)
    if isinstance(transition, Delay) and transition.servers != 1:
        node.varies |= not (isinstance(transition.law, Exponential) and transition.servers)
    if isinstance(transition, Delay) and transition.memory != "restart":
        clock = (node.subnet, transition.clock or transition.name)
        (sharers := shared.setdefault(clock, [])).append(node)
        if getattr(sharers[0].transition, "memory", None) != transition.memory:
            raise node.error(f"the transitions that share the clock {clock[1]!r} need the same memory")
