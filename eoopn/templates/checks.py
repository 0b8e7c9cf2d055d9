"""Checking users' templates and hand-made changes against the protocol. A breach would go unseen in a run."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

from eoopn.calls import F, checked
from eoopn.engine.unfolding import unfold_partly
from eoopn.errors import NetError, listed, suggest, warn
from eoopn.expressions.terms import Operation, Term
from eoopn.model.system import System
from eoopn.petri import Net, Take, Token
from eoopn.petri.arcs import Input
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount
from eoopn.petri.nodes import Link, Node
from eoopn.templates.layout import Layout
from eoopn.templates.protocol import BOARD, HEALTH, HEALTH_STATES, Request, health


def built_in(template: F) -> F:
    """Decorates our own templates. They serve every model, so one model may have no use for a transition."""

    @wraps(template)
    def marking(*args: Any, **kwargs: Any) -> Net:
        net: Net = template(*args, **kwargs)
        for transition in net.transitions.values():
            transition.may_be_dead = True
        return net

    return checked(marking)  # type: ignore[return-value]


def vetted(template: Any, role: str, parameters: str) -> Callable[..., Net]:
    """A template that says what is wrong if it takes other `parameters` or returns no net."""
    call = f"def template({parameters}) -> Net"
    if isinstance(template, Net) or not callable(template):
        raise NetError(f"{role} needs a function that builds the subnet, {call}; got {template!r}")
    try:
        inspect.signature(template).bind(*parameters.split(","))
    except TypeError as error:
        raise NetError(f"{role} has the wrong parameters ({error}); write {call}") from None
    except ValueError:  # it has no signature to look at
        pass

    def building(*arguments: Any) -> Net:
        if not isinstance(net := template(*arguments), Net):
            mend = "end it with `return net`" if net is None else "return the net without calling build()"
            raise NetError(f"{role} must return a Net, and gave {net!r}; {mend}")
        return net

    return building


def check_component(layout: Layout, name: str, subnet: Net) -> None:
    """A component tells its own health and no other's, and answers the requests that the model sends it."""
    role, own, built = f"the template of {name!r}", health(name, "up").id, subnet.build()
    board = next((place for place in built.places if (place.name, place.kind) == (BOARD, "broadcast")), None)
    first = next((token for token, _ in (board.tokens if board else ()) if token.id == own), None)
    if first is None:
        raise NetError(
            f"{role} must start with its health token on the broadcast place: "
            'net.broadcast(BOARD, tokens=health(name, "up"))'
        )
    if first.state not in HEALTH_STATES:
        raise NetError(f"{role} starts as {first.state!r}, which counts as down; a working component is 'up'")
    heard = _heard(built)
    for kind, needed in (("hit", name in layout.struck), ("renew", name in layout.renewed)):
        if needed and Request(kind, name).id not in heard:
            raise NetError(f"{role} must answer Request({kind!r}, {name!r}), which this model sends")
    told = [each for each in _sent(built) if each[2].id.startswith(HEALTH)]
    for node, _, token in told:
        if token.id != own:
            raise NetError(
                f"{role}: transition {node.path!r} tells the health of {token.id.removeprefix(HEALTH)!r}; "
                "a component tells only its own, health(name, …), with the name that the template is given"
            )
    told = [each for each in told if each[1] == BOARD]
    if built.nodes and first.state == "up" and all(token.state == "up" for _, _, token in told):
        cause = f'{role} never fails: no transition has Put(BOARD, health(name, "failed"))'
        warn(cause)
    failed = {place for node, _, token in told if token.state != "up" for _, place in node.outputs}
    repairs = [node for node in built.nodes if not failed.isdisjoint(_taken_from(_inputs(node)))]
    working = {place for node, _, _ in told for place in _taken_from(node.inputs + node.counted)}
    if all(token.state != "up" for _, _, token in told) and first.state == "up":
        for node in (each for each in repairs if any(place in working for _, place in each.outputs)):
            warn(f'{role} stays down after {node.path!r}, which lacks Put(BOARD, health(name, "up"))')


def check_messages(net: BuiltNet, system: System) -> list[str]:
    """Raises `NetError` if a user's transition sends what no subnet hears. Returns notes for the result."""
    if net.stop_condition is not None:
        raise NetError(
            "a model's net stops when its missions are decided, and a stop_when condition would leave them "
            "undecided, to be counted as successes; remove it, or use eoopn.measure(net, …)"
        )
    heard, notes = _heard(net), []
    if net.measures:
        notes.append(
            f"The net's own measures, {listed(net.measures)}, are given by eoopn.measure, and not here."
        )
    for node, place, token in _sent(net) if not all(node.may_be_dead for node in net.nodes) else ():
        kind, _, name = token.id.partition(":")
        if node.may_be_dead or place != BOARD:
            continue
        if token.id.startswith(HEALTH):
            if name not in system.parts and token.id not in heard:
                hint = suggest(name, system.parts)
                raise node.error(f"it tells the health of {name!r}, which the model does not have{hint}")
            if token.state not in HEALTH_STATES:
                if token.state.strip().casefold() in (*HEALTH_STATES, "ok", "good", "working", "repaired"):
                    raise node.error(
                        f"a health is {', '.join(map(repr, HEALTH_STATES))}; got {token.state!r}"
                    )
                notes.append(f"The health {token.state!r} counts as down, as all but 'up' does.")
        elif kind in ("hit", "renew") and token.state == "sent" and token.id not in heard:
            raise node.error(
                f"no subnet answers Request({kind!r}, {name!r}); a built-in component listens only if "
                "the model has a shock, dependency or phase that sends it"
            )
    return list(dict.fromkeys(notes))


def _heard(net: BuiltNet) -> set[str]:
    """The ids that patterns name, and the texts in expressions, as in tokens("broadcast", id == "hit:a")."""
    heard = {id for node in net.nodes for arc, _ in _inputs(node) for id in arc.match.ids or ()}
    terms: list[Term] = [term for node in net.nodes if node.varies for term in node.formulas()]
    for term in terms:
        terms += (
            term.operands
            if isinstance(term, Operation)
            else [term.where]
            if isinstance(term, TokenCount)
            else []
        )
    return heard | {term for term in terms if isinstance(term, str)}


def _inputs(node: Node) -> list[Link[Input]]:
    return node.inputs + node.votes + node.counted


def _taken_from(links: list[Link[Input]]) -> set[int]:
    return {place for arc, place in links if isinstance(arc, Take)}


def _sent(net: BuiltNet) -> Iterator[tuple[Node, str, Token]]:
    """The tokens that transitions put, with the place: constants, and what users' outputs can give."""
    computed = False
    for node in net.nodes:
        for arc, place in node.outputs:
            if isinstance(arc.token, Token) and not arc.set:
                yield node, net.places[place].name, arc.token
            else:
                computed |= not node.may_be_dead and net.places[place].kind == "broadcast"
    for mode, outcomes in unfold_partly(net).outcomes.items() if computed else ():
        for place, token, _ in (move for _, _, puts in outcomes for move in puts):
            yield mode.node, net.places[place].name, token
