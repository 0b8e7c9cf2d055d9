"""Parameters of a net that can have no effect, in all of it or in some subnets."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any

from eoopn.errors import listed
from eoopn.petri.arcs import Arc
from eoopn.petri.net import Net
from eoopn.petri.places import TokenRecipe
from eoopn.petri.transitions import By, Transition
from eoopn.reading.uses import texts_in, used_parameters, without_names


def unused_parameters(net: Net, names: Iterable[str], also: Iterable[str] = ()) -> list[str]:
    """Those of the named parameters that neither the net nor the expressions in `also` depend on."""
    own, inner = _expressions(net)
    used = used_parameters(net.parameters, [*own, *inner, *also])
    return [name for name in names if name not in used]


def hidden_parameters(net: Net, names: Iterable[str]) -> dict[str, str]:
    """A warning for each of the named parameters that some subnet's default of the same name hides."""
    found = {}
    for name in names:
        following = _following(net.parameters, {name}) | {name}
        if paths := list(_hiding(net, name, following, following)):
            found[name] = (
                f"the parameter {name!r} does not reach subnet{'s' * (len(paths) > 1)} {listed(paths, 4)}, "
                f"whose template has a default of that name; to pass it on, add set: {{{name}: {name}}}"
            )
    return found


def _hiding(net: Net, name: str, seen: set[str], lent: set[str]) -> Iterator[str]:
    """The net sees `seen` of the parameters that follow the named one, and its subnets see `lent`."""
    for key, subnet in net.subnets.items():
        settings = net.settings.get(key, {})
        given = {
            each for each, data in settings.items() if used_parameters(dict.fromkeys(seen), texts_in(data))
        }
        defaults = {each: data for each, data in subnet.parameters.items() if each not in settings}
        # In a parameter's value, its own name is that of the outer net's.
        given |= {each for each in lent & defaults.keys() if _following({each: defaults[each]}, {each})}
        inner = given | (lent - subnet.parameters.keys())
        inner |= _following(defaults, inner)
        if name in seen and name in defaults and name not in inner:
            yield key
        for path in _hiding(subnet, name, inner, inner if subnet.lends_parameters else lent):
            yield f"{key}/{path}"


def _following(parameters: Mapping[str, Any], names: set[str]) -> set[str]:
    """The parameters that are worked out from any of the names."""
    known = {**parameters, **dict.fromkeys(names)}
    return {each for each, data in parameters.items() if names & used_parameters(known, texts_in(data))}


def _expressions(net: Net) -> tuple[list[str], list[str]]:
    """A net's own expressions, and those of its subnets that reach past the subnets' parameters."""
    places = [[place.capacity, *(count for _, count in place.tokens)] for place in net.places.values()]
    tokens = (token for place in net.places.values() for token, _ in place.tokens)
    places += [[given for _, given in token.set] for token in tokens if isinstance(token, TokenRecipe)]
    arcs = [_of_arc(arc) for _, each in net.connections for arc in each]
    transitions = [list(_of_transition(each)) for each in net.transitions.values()]
    own, inner = list(texts_in([places, arcs, transitions, net.counts, net.measures, net.stop])), []
    for name, subnet in net.subnets.items():
        settings = net.settings.get(name, {})
        used, passed = _reach(subnet, settings)
        own += texts_in([value for key, value in settings.items() if key in used])
        inner += passed
    return own, inner


def _reach(subnet: Net, settings: Container[str]) -> tuple[set[str], list[str]]:
    """The parameters of its own that a subnet uses, and the expressions that may name the outer net's."""
    own, inner = _expressions(subnet)
    if subnet.lends_parameters:
        own, inner = own + inner, []
    defaults = {name: None if name in settings else data for name, data in subnet.parameters.items()}
    used = used_parameters(defaults, own)
    # In a parameter's value, its own name is that of the outer net's.
    inner += (name for name in used if used_parameters({name: None}, texts_in(defaults[name])))
    own += texts_in([defaults[name] for name in used])
    return used, inner + [without_names(text, used) for text in own]


def _of_transition(transition: Transition) -> Iterator[Any]:
    keys = ("guard", "priority", "weight", "law", "speed", "servers")
    for given in (
        *(getattr(transition, key, None) for key in keys),
        *(b.chance for b in transition.branches),
    ):
        yield _by_colour(given)
    put = (arc for branch in transition.branches for arc in branch.arcs)
    yield from map(_of_arc, (*transition.arcs, *transition.votes, *put))


def _by_colour(given: Any) -> Any:
    return list(map(_by_colour, given.values.values())) if isinstance(given, By) else given


def _of_arc(arc: Arc) -> list[Any]:
    return [getattr(arc, "count", None), getattr(arc, "set", None)]
