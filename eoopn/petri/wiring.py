"""Joining subnets into one checked net, in which places and transitions have numbers and full paths."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

from eoopn.display import Displayed
from eoopn.errors import EoopnError, NetError, Unsupported, listed, suggest
from eoopn.petri.arcs import Arc, Binding, Clear, Copy, Input, Put, Read, Take
from eoopn.petri.functions import BindingFunction
from eoopn.petri.inscriptions import checked_chances, checked_law, checked_speed, is_function
from eoopn.petri.places import Place
from eoopn.petri.tokens import Token
from eoopn.petri.transitions import Compare, Delay, Probability, Transition

A = TypeVar("A")


class Subnet(Protocol):
    """What is read of a `Net`, whose attributes these are."""

    name: str
    kind: str
    places: dict[str, Place]
    ports: set[str]
    transitions: dict[str, Transition]
    subnets: dict[str, Self]
    wires: dict[str, dict[str, str]]
    connections: list[tuple[str, tuple[Arc, ...]]]
    stop: Read | None
    origin: Any
    timing_refusal: str | None


class Link(NamedTuple, Generic[A]):
    """An arc, and the number of its place."""

    arc: A
    place: int


@dataclass(eq=False, slots=True)
class Node:
    """A transition where it stands in the built net."""

    number: int
    path: str
    transition: Transition
    inputs: list[Link[Input]] = field(default_factory=list)
    votes: list[Link[Input]] = field(default_factory=list)
    clears: list[int] = field(default_factory=list)
    puts: list[Link[Put]] = field(default_factory=list)
    branches: list[list[Link[Put]]] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    """The numbers of the delay transitions whose clocks it restarts."""
    board: int | None = None
    """For a comparison transition, the broadcast place of its contest."""
    may_be_dead: bool = False
    """As its transition has it, unless it was given more arcs."""
    functions: dict[tuple[int, str], BindingFunction] | None = None
    """Those of the user's functions that have been called."""

    @property
    def subnet(self) -> str:
        """The path of the subnet that it belongs to; empty at the top."""
        return self.path.rpartition("/")[0]

    @property
    def outputs(self) -> list[Link[Put]]:
        """Its own arcs to places, and those of all its branches."""
        return [*self.puts, *(link for branch in self.branches for link in branch)]

    def function(self, given: Callable[[Binding], Any], role: str) -> BindingFunction:
        """One of its functions, with what is known of it so far."""
        if self.functions is None:
            self.functions = {}
        if (key := (id(given), role)) not in self.functions:
            self.functions[key] = BindingFunction(given, role)
        return self.functions[key]

    def checked(self, check: Callable[..., A], *values: Any) -> A:
        """What a check gives for some values. Its error names this transition."""
        try:
            return check(*values)
        except EoopnError as error:
            raise self.error(error.cause) from None

    def error(self, cause: str) -> NetError:
        """An error that names this transition."""
        return NetError(f"transition {self.path!r}: {cause}")

    def __repr__(self) -> str:
        return f"<Node {self.path!r}>"


@dataclass(eq=False, repr=False)
class BuiltNet(Displayed):
    """A net ready to run. A place's `name` is its path; a broadcast place's is its bare name."""

    name: str
    places: list[Place] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    """Each subnet's own transitions come before those of the subnets in it."""
    subnets: dict[str, str] = field(default_factory=dict)
    """The kind of each subnet, by path."""
    place_numbers: dict[str, int] = field(default_factory=dict)
    """By path, the paths of ports included."""
    node_numbers: dict[str, int] = field(default_factory=dict)
    stop: Link[Input] | None = None
    origin: Any = None
    timing_refusal: str | None = None
    """Both as `Net` has them."""

    def check_timing(self) -> None:
        """Raises `Unsupported` if figures that depend on the net's delays would be wrong."""
        if self.timing_refusal:
            raise Unsupported(self.timing_refusal)

    def place(self, path: str) -> int:
        """The number of the place or port at a path."""
        if not isinstance(path, str) or path not in self.place_numbers:
            raise NetError(f"unknown place {path!r}{_nearest_path(path, self.place_numbers)}")
        return self.place_numbers[path]

    def node(self, path: str) -> Node:
        """The transition at a path."""
        if not isinstance(path, str) or path not in self.node_numbers:
            raise NetError(f"unknown transition {path!r}{_nearest_path(path, self.node_numbers)}")
        return self.nodes[self.node_numbers[path]]

    def link(self, arc: Input) -> Link[Input]:
        """A test whose place is given by its path."""
        link = Link(arc, self.place(arc.place))
        if arc.oldest and self.places[link.place].capacity is None:
            raise NetError(f"only a place with a capacity knows its oldest token, and {arc.place!r} has none")
        return link

    def build(self) -> BuiltNet:
        """Itself, so that a built net serves wherever a net does."""
        return self

    def __repr__(self) -> str:
        return f"<BuiltNet {self.name!r}: {len(self.places)} places, {len(self.nodes)} transitions>"


def _nearest_path(given: object, paths: Collection[str]) -> str:
    """The tail of a message. A node of that very name in a subnet goes before one that only looks like it."""
    inside = [path for path in paths if path.endswith(f"/{given}")]
    return f"; give its whole path: {listed(inside, 4)}" if inside else suggest(given, paths)


def build(root: Subnet) -> BuiltNet:
    """Raises `NetError`, naming the node, if the net is badly wired."""
    built = BuiltNet(root.name, origin=root.origin)
    nets = list(_walk(root, ""))
    built.subnets = {prefix[:-1]: net.kind for prefix, net in nets[1:]}
    built.timing_refusal = next((net.timing_refusal for _, net in nets if net.timing_refusal), None)
    _add_places(built, nets)
    _wire_ports(built, nets)
    for prefix, net in nets:
        for name, transition in net.transitions.items():
            built.node_numbers[prefix + name] = len(built.nodes)
            built.nodes.append(_node(built, prefix, transition))
    for prefix, net in nets:
        for path, arcs in net.connections:
            _attach(built, node := built.node(prefix + path), prefix, arcs)
            node.may_be_dead = False
    memories: dict[tuple[str, str], str] = {}
    for node in built.nodes:
        _check(built, node)
        _check_constants(node)
        _link_clocks(built, node, memories)
    built.stop = built.link(root.stop) if root.stop else None
    return built


def _walk(net: Subnet, prefix: str) -> Iterator[tuple[str, Subnet]]:
    yield prefix, net
    for name, subnet in net.subnets.items():
        yield from _walk(subnet, f"{prefix}{name}/")


def _add_places(built: BuiltNet, nets: list[tuple[str, Subnet]]) -> None:
    boards: dict[str, dict[str, tuple[str, Token]]] = {}
    for prefix, net in nets:
        for name, place in net.places.items():
            if prefix and name in net.ports:
                continue
            path = name if place.kind == "broadcast" else prefix + name
            if path not in built.place_numbers:
                built.place_numbers[path] = len(built.places)
                built.places.append(Place(path, place.kind, place.capacity, place.tokens))
            number = built.place_numbers[prefix + name] = built.place_numbers[path]
            if built.places[number].kind != place.kind:
                raise NetError(
                    f"broadcast place {prefix + name!r} has the name of a place of the outermost net"
                )
            for token, _ in place.tokens if place.kind == "broadcast" else ():
                # An outer net's first token of an id overrides those of the subnets in it.
                owner, first = boards.setdefault(name, {}).setdefault(token.id, (prefix, token))
                if first is not token and not prefix.startswith(owner):
                    raise NetError(
                        f"{owner + name!r} and {prefix + name!r} start with {first!r} and {token!r}"
                    )
    for name, latest in boards.items():
        number = built.place_numbers[name]
        built.places[number] = replace(built.places[number], tokens=tuple((t, 1) for _, t in latest.values()))


def _wire_ports(built: BuiltNet, nets: list[tuple[str, Subnet]]) -> None:
    targets = {
        f"{prefix}{name}/{port}": (prefix, net.wires[name].get(port, port))
        for prefix, net in nets
        for name, subnet in net.subnets.items()
        for port in sorted(subnet.ports)
    }
    for port, (prefix, target) in targets.items():
        passed = {port}
        while prefix + target in targets and prefix + target not in built.place_numbers:
            if prefix + target in passed:
                raise NetError(f"port {port!r} is wired to ports in a circle, and to no place")
            passed.add(prefix + target)
            prefix, target = targets[prefix + target]
        built.place_numbers[port] = _find(built, prefix, target, f"port {port!r} is not wired")


def _find(built: BuiltNet, prefix: str, name: str, blame: str) -> int:
    number = built.place_numbers.get(prefix + name)
    if number is None:
        number = built.place_numbers.get(name)
        if number is None or built.places[number].kind != "broadcast":
            near = [path.removeprefix(prefix) for path in built.place_numbers if path.startswith(prefix)]
            raise NetError(f"{blame}: there is no place {name!r}{suggest(name, near)}")
    return number


def _node(built: BuiltNet, prefix: str, transition: Transition) -> Node:
    node = Node(len(built.nodes), prefix + transition.name, transition, may_be_dead=transition.may_be_dead)
    blame = f"transition {node.path!r}"
    _attach(built, node, prefix, transition.arcs)
    node.votes = [Link(arc, _find(built, prefix, arc.place, blame)) for arc in transition.votes]
    if isinstance(transition, Probability):
        node.branches = [
            [Link(arc, _find(built, prefix, arc.place, blame)) for arc in branch.arcs]
            for branch in transition.branches
        ]
    if isinstance(transition, Compare):
        node.board = _find(built, prefix, transition.contest.place, blame)
    return node


def _attach(built: BuiltNet, node: Node, prefix: str, arcs: tuple[Arc, ...]) -> None:
    blame = f"transition {node.path!r}"
    for arc in arcs:
        place = _find(built, prefix, arc.place, blame)
        if isinstance(arc, Clear) and built.places[place].kind == "broadcast":
            raise node.error(f"the broadcast place {arc.place!r} cannot be cleared")
        if isinstance(arc, Input):
            node.inputs.append(Link(arc, place))
        elif isinstance(arc, Put):
            node.puts.append(Link(arc, place))
        else:
            node.clears.append(place)


def _check(built: BuiltNet, node: Node) -> None:
    bound: list[str] = []
    for arc, place in (*node.inputs, *node.votes):
        if arc.oldest and built.places[place].capacity is None:
            raise node.error(
                f"only a place with a capacity knows its oldest token, and {arc.place!r} has none"
            )
        if (name := arc.binds) is not None:
            if isinstance(arc, Take) and built.places[place].kind == "broadcast":
                raise node.error(f"tokens cannot be removed from the broadcast place {arc.place!r}; use Read")
            if name in bound:
                raise node.error(f"two arcs bind the name {name!r}; give one another name=")
            bound.append(name)
    for put, _ in node.outputs:
        if isinstance(put.token, Copy) and put.token.name not in bound:
            raise node.error(f"no arc binds {put.token.name!r}{suggest(put.token.name, bound)}")
    if isinstance(node.transition, Compare):
        if bound or node.board is None or built.places[node.board].kind != "broadcast":
            raise node.error("a comparison binds no token, and its contest's place must be a broadcast place")
        try:
            node.transition.contest.tasks  # noqa: B018 - works out the claims, and so checks them
        except NetError as error:
            raise node.error(error.cause) from None
    elif not (node.inputs or node.votes or isinstance(node.transition, Delay)):
        raise node.error("it is instantaneous and has no input, so it would fire for ever")


def _check_constants(node: Node) -> None:
    """What is wrong for every colour is refused now, and not when a run first meets it."""
    transition = node.transition
    if isinstance(transition, Delay):
        if not is_function(transition.law):
            node.checked(checked_law, transition, transition.law)
        if not is_function(transition.speed):
            node.checked(checked_speed, transition.speed)
    elif isinstance(transition, Probability):
        given = [branch.chance for branch in transition.branches]
        if not any(map(is_function, given)):
            node.checked(checked_chances, given)


def _link_clocks(built: BuiltNet, node: Node, memories: dict[tuple[str, str], str]) -> None:
    transition = node.transition
    for name in transition.restarts:
        number = built.node_numbers.get(f"{node.subnet}/{name}".removeprefix("/"))
        if number is None or not isinstance(built.nodes[number].transition, Delay):
            raise node.error(f"it restarts {name!r}, which is no delay transition of its subnet")
        node.restarts.append(number)
    if isinstance(transition, Delay) and transition.memory != "restart":
        clock = (node.subnet, transition.clock or transition.name)
        if memories.setdefault(clock, transition.memory) != transition.memory:
            raise node.error(f"the transitions that share the clock {clock[1]!r} need the same memory")
